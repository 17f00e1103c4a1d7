"""The routes' overall course, found on a coarse map where each region is one customer.

An anneal of the full problem keeps to the towns that it meets first, since the first customer of
another town would have to pay for the whole way there. On the coarse map a town is a few customers.
"""

from random import Random

import numpy as np
from numpy.typing import NDArray

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.routes import Routes
from clutopss.kernels.routing.tour import TourOptimiser
from clutopss.model.instance import Cluster, Instance
from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.problems.routing import RoutingProblem
from clutopss.search.engines import Engine, RoutingEngine
from clutopss.search.presets import UNORDERED, UNORDERED_LONG
from clutopss.search.scale import Scale, calibrate
from clutopss.search.starts.empty import Start
from clutopss.search.worker import Worker

SERVED_REGIONS, MOST_REGIONS, MOST_FINE_REGIONS = 55, 250, 1500
FINE_FROM, COARSENING = 600, 4
"""With this many served customers, a region has only a few, and the map has a map of its own."""
MARGINAL_EARNING = 0.4
"""A customer counts if it pays this share of what its time earns on average."""
HOP_FACTOR = 1.13
"""A tour's edge, against the mean way to a point's two nearest, among uniform random points."""
STEPS_A_REGION, FRESH_EVERY = 250, 3
FEWEST_NODES, MAP_SHARE = 220, 0.2
"""From this many served nodes on, an anneal may give that share of its steps to a sketch."""
FINE_MAP_SHARE, MAP_HEAT, MAP_COLD = 0.45, 0.7, 0.1
CONTENDERS = 4
"""A remote group lies round the most remote of this many unserved clusters."""
GROUP_SHARE = (0.03, 0.4)
"""The range of its size on the map, as a share of the served regions."""


class Sketch(Start):
    """The start that follows routes found on a coarse map."""

    name = "sketch"

    def is_ready(self) -> bool:
        """Say whether the problem can be sketched, and is large enough for that to pay."""
        return self.worker.scale.nodes >= FEWEST_NODES and can_sketch(self.problem)

    def prepare(self, engine: Engine, steps: float) -> float:
        """Give the engine the sketched routes, and return the temperature."""
        worker = self.worker
        share = FINE_MAP_SHARE if worker.scale.nodes >= FINE_FROM else MAP_SHARE
        engine.restart(sketch(worker, self.problem, worker.scale, share * steps), worker.scale)
        return worker.preset.warm[1]  # any more, and the far towns would be lost again


class CoarseMap:
    """A small team orienteering `problem` whose customers are regions of a large one.

    Its node k + 1 stands for the customers `regions[k]`, and takes their time. `likely` are nodes
    that routes on it may serve, for a first scale.
    """

    def __init__(self, whole: Problem, scale: Scale, seed: int) -> None:
        self.whole, self.seed = whole, seed
        nodes, profits = whole.membership[1], whole.profit[whole.candidates]
        self.is_fine = scale.nodes >= FINE_FROM
        wanted = scale.nodes // COARSENING if self.is_fine else SERVED_REGIONS
        most = MOST_FINE_REGIONS if self.is_fine else MOST_REGIONS
        count = min(wanted * len(nodes) // scale.nodes, most)
        centres, region = _regions(whole, max(count, 1), seed)
        sites = whole.site[nodes]
        nearest = whole.site[whole.neighbours[sites, 1:3]]
        hops = HOP_FACTOR * whole.travel[sites[:, None], nearest].mean(axis=1)
        counts = profits >= MARGINAL_EARNING * scale.earning * (hops + whole.duration[nodes])
        self.regions = [nodes[counts & (region == k)].tolist() for k in range(len(centres))]
        profit, driving, work = (
            np.bincount(region, values * counts, len(centres))
            for values in (profits, hops, whole.duration[nodes])
        )
        self.likely = (
            1 + np.argsort(-profit, stable=True)[: count * scale.nodes // len(nodes)]
        ).tolist()
        places = [0, *centres, whole.end]
        travel = whole.legs(places, places)
        # The drive from one region to the next is part of the way through them.
        passing = HOP_FACTOR * np.sort(travel[1:-1])[:, 1:3].mean(axis=1)
        # As shares, since the sums may exceed the limits on an instance's numbers.
        shares, tmax = profit / (profit.max() or 1), max(whole.horizon, 1)
        self.problem = RoutingProblem(
            Instance(
                clusters=[Cluster(share, (k + 1,)) for k, share in enumerate(shares.tolist())],
                tmax=1,
                vehicles=whole.vehicles,
                travel=travel / tmax,
                durations=np.r_[0, work + np.maximum(driving - passing, 0), 0] / tmax,
                rule="all",
            )
        )

    def expand(self, stops: Stops) -> Stops:
        """Return short routes through all customers of these regions. They may be somewhat late."""
        routes = Routes(self.whole)
        optimiser = TourOptimiser(routes, RandomNumberGenerator(self.seed))
        for vehicle, coarse_route in enumerate(stops):
            last = routes.heads + vehicle
            for place in coarse_route:
                for node in self.regions[place - 1]:
                    routes.insert(node, last)
                    last = node
            routes.commit()
            optimiser.improve(vehicle, 0, True)
            routes.commit()
        return routes.stops()


def can_sketch(problem: Problem) -> bool:
    """Say whether any vehicle may serve any customer, and each customer pays on its own."""
    return (
        not (problem.has_windows or problem.any_node_pays)
        and problem.nodes_pay_alone
        and problem.identical_fleet
    )


def sketch(worker: Worker, problem: Problem, scale: Scale, steps: float) -> Stops:
    """Return routes for the problem, from a search of that many steps on its coarse map."""
    coarse = CoarseMap(problem, scale, worker.rng.getrandbits(32))
    if not (coarse.is_fine and coarse.problem.candidates):
        each = STEPS_A_REGION * len(coarse.regions)
        return coarse.expand(best_of_short_anneals(worker, coarse.problem, steps, each))
    scale = calibrate(coarse.problem, [coarse.likely])
    stops = sketch(worker, coarse.problem, scale, FINE_MAP_SHARE * steps)
    preset = UNORDERED_LONG if worker.preset is UNORDERED_LONG else UNORDERED
    engine = RoutingEngine(coarse.problem, preset, worker.rng.getrandbits(32))
    engine.restart(stops, calibrate(coarse.problem, stops))
    worker.cool(engine, (1 - FINE_MAP_SHARE) * steps, MAP_HEAT, end=MAP_COLD, offers=False)
    return coarse.expand(engine.stops())


def best_of_short_anneals(worker: Worker, problem: Problem, steps: float, each: float) -> Stops:
    """Return the best routes of many short anneals on a small team orienteering problem.

    They take `each` steps, and `steps` in all. Some begin empty, and the others from the best so
    far with a remote group of customers forced in.
    """
    empty: Stops = [[]] * problem.vehicles
    if not problem.candidates:
        return empty
    engine = RoutingEngine(problem, UNORDERED, worker.rng.getrandbits(32))
    best, profit, turn, last_step = empty, 0.0, 0, worker.budget.steps + steps
    scale, cold = calibrate(problem, best), UNORDERED.cold
    while (turn < FRESH_EVERY or worker.budget.steps < last_step) and not worker.budget.spent:
        if turn % FRESH_EVERY:
            engine.restart(best, scale)
            size = 2 + int(worker.rng.uniform(*GROUP_SHARE) * sum(map(len, best)))
            engine.force_in(remote_group(problem, best, size, worker.rng))
            worker.cool(engine, each / 2, worker.draw_from(UNORDERED.warm), end=cold, offers=False)
        else:
            engine.restart(empty, scale)
            worker.cool(engine, each, UNORDERED.hot, end=cold, offers=False)
        if engine.profit > profit:
            best, profit = engine.best().stops, engine.profit
            scale = calibrate(problem, best)
        turn += 1
    return best


def remote_group(problem: Problem, stops: Stops, size: int, rng: Random) -> list[int]:
    """Return unserved candidates that lie together, too far away for any single move."""
    heads, visited = problem.heads, [0, *(node for route in stops for node in route)]
    unserved = np.flatnonzero(~problem.served(stops))
    if not len(unserved):
        return []
    contenders = heads[[rng.choice(unserved) for _ in range(CONTENDERS)]]
    centre = contenders[problem.legs(contenders, visited).min(axis=1).argmax()]
    nearest = unserved[np.argsort(problem.legs([centre], heads[unserved])[0], stable=True)]
    return nearest[:size].tolist()


def _regions(problem: Problem, count: int, seed: int) -> tuple[list[int], NDArray[np.intp]]:
    """Return centres drawn as in k-means++, and for each candidate the nearest of them."""
    nodes, numbers = problem.membership[1], np.random.default_rng(seed)
    sites, centres = problem.site[nodes], list[int]()
    nearest, region = np.full(len(nodes), 3.0 * problem.limit), np.zeros(len(nodes), np.intp)
    while len(centres) < count and nearest.any():
        weights = np.cumsum(nearest**2)
        centre = np.searchsorted(weights, numbers.random() * weights[-1], side="right")
        ways = problem.travel[sites[centre], sites]
        region[ways < nearest] = len(centres)
        nearest = np.minimum(nearest, ways)
        centres.append(int(nodes[centre]))
    return centres, region
