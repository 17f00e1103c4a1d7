"""A start in which vehicles whose skills add up drive together, as convoys.

A convoy can serve a cluster's services in any order of its vehicles. An anneal from the empty
solution seldom finds that: it lets one vehicle come long after the other, which is easier to time.
"""

from random import Random

import numpy as np
from numpy.typing import NDArray

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.problems.routing import RoutingProblem
from clutopss.search.engines import Engine, RoutingEngine
from clutopss.search.presets import UNORDERED, in_towns
from clutopss.search.scale import Scale, calibrate
from clutopss.search.starts.empty import Start
from clutopss.search.starts.sketch import best_of_short_anneals, can_sketch, sketch
from clutopss.search.worker import Worker

MOST_VEHICLES, SHORTEST_ROUTE = 6, 40
"""Convoys pay in fleets up to that size, if a vehicle serves at least this many nodes."""
LINE_UPS = 6
WORK_SHARE, LONGER = 0.7, 1.15
"""Not every vehicle of a convoy goes to each cluster, nor waits for all the work there. So a convoy
spends that share of a cluster's service times, and has this many times tmax."""
STEPS_A_CLUSTER, SKETCH_SHARE = 1200, 0.6
HEAT, MAP_SHARE = 0.38, 0.15
"""The anneal begins at this temperature, after that share of its steps on the map."""
STEPS_A_NODE = 700
"""With fewer in the whole budget, an anneal has no time to get rid of the convoys' waits."""


class Convoy(Start):
    """The start in which each convoy follows one tour through whole clusters."""

    name, in_convoy = "convoy", True

    def is_ready(self) -> bool:
        """Say whether convoys may pay, and there is time to get rid of their waits."""
        scale, steps = self.worker.scale, self.worker.budget.total_steps
        return convoys_may_pay(self.problem, scale) and steps >= STEPS_A_NODE * scale.nodes

    def prepare(self, engine: Engine, steps: float) -> float:
        """Give the engine the convoys' routes, and return the temperature."""
        stops = convoy_routes(self.worker, MAP_SHARE * steps)
        engine.restart(stops, calibrate(self.problem, stops))
        return HEAT


class ConvoyMap(RoutingProblem):
    """A team orienteering problem with a customer for each cluster, and a vehicle for each convoy.

    Node k + 1 stands for the whole problem's candidate k. Only the part of `Problem` that the
    kernels read is set. The first convoy must have all of the fleet's skills.
    """

    def __init__(self, whole: Problem, convoys: list[list[int]]) -> None:
        self.whole, self.convoys = whole, convoys
        first, members, _ = whole.membership
        count = len(whole.candidates)
        self.size, self.end, self.vehicles = count + 2, count + 1, len(convoys)
        self.any_node_pays = self.waiting = False
        self.travel = whole.travel
        self.site = whole.site[[0, *whole.heads, whole.end]]
        self.horizon = self.limit = int(LONGER * whole.horizon)
        self.shifts = np.tile([0, self.horizon], (self.vehicles, 1))
        self.tolerance = whole.tolerance
        work = WORK_SHARE * np.add.reduceat(whole.duration[members], first[:-1])
        self.duration = np.r_[0, work, 0].astype(np.int64)
        self.can = np.zeros((self.size, self.vehicles), np.bool_)
        for number, convoy in enumerate(convoys):
            skilled = whole.can[members][:, convoy].any(axis=1)
            self.can[1:-1, number] = np.logical_and.reduceat(skilled, first[:-1])
        self.clusters = [(k + 1,) for k in range(count)]
        self.profit = whole.profit[whole.candidates]
        self.candidates, self.nodes = list(range(count)), list(range(1, self.end))

    def expand(self, stops: Stops) -> Stops:
        """Return the vehicles' routes that follow the convoys' tours.

        They keep every order if the vehicles wait, and may be somewhat late.
        """
        whole = self.whole
        routes: list[list[int]] = [[] for _ in range(whole.vehicles)]
        for convoy, customers in zip(self.convoys, stops):
            for customer in customers:
                nodes = list(whole.clusters[whole.candidates[customer - 1]])
                while nodes:
                    runs = whole.can[nodes][:, convoy].cumprod(axis=0).sum(axis=0)
                    routes[convoy[runs.argmax()]] += nodes[: runs.max()]
                    del nodes[: runs.max()]
        return routes


def convoys_may_pay(problem: Problem, scale: Scale) -> bool:
    """Say whether a few vehicles have long routes, and a cluster's services lie together."""
    if not problem.ordered or problem.must_drive:
        return False
    if problem.vehicles > min(MOST_VEHICLES, scale.nodes / SHORTEST_ROUTE):
        return False
    earlier, later = problem.successions([problem.nodes])
    ways = problem.travel[problem.site[earlier], problem.site[later]]
    return bool(ways.mean() <= scale.hop / 2)


def line_up(problem: Problem, rng: Random) -> list[list[int]]:
    """Divide the fleet into convoys. Of a few greedy tries, that with most skills in all wins."""
    can = problem.can[problem.nodes]
    line_ups = [_greedy_line_up(can, rng) for _ in range(LINE_UPS)]
    return max(line_ups, key=lambda convoys: sum(can[:, c].any(axis=1).sum() for c in convoys))


def convoy_routes(worker: Worker, steps: float) -> Stops:
    """Return the vehicles' routes, after a search of about that many steps for the convoys'."""
    problem = worker.problem
    convoy_map = ConvoyMap(problem, line_up(problem, worker.rng))
    served_clusters = worker.scale.nodes * len(problem.candidates) / len(problem.nodes)
    each = min(STEPS_A_CLUSTER * served_clusters, steps / 2)
    if not (in_towns(problem) and can_sketch(convoy_map)):
        return convoy_map.expand(best_of_short_anneals(worker, convoy_map, steps, each))
    scale = calibrate(convoy_map, best_of_short_anneals(worker, convoy_map, 0, each / 4))
    engine = RoutingEngine(convoy_map, UNORDERED, worker.rng.getrandbits(32))
    engine.restart(sketch(worker, convoy_map, scale, SKETCH_SHARE * steps), scale)
    steps *= 1 - SKETCH_SHARE
    worker.cool(engine, steps, UNORDERED.warm[1], end=UNORDERED.cold, offers=False)
    return convoy_map.expand(engine.stops())


def _greedy_line_up(can: NDArray[np.bool_], rng: Random) -> list[list[int]]:
    """Form convoys, each taking in the vehicle that adds most skills while one adds any."""
    left, convoys = rng.sample(range(can.shape[1]), can.shape[1]), []
    while left:
        convoy = [left.pop()]
        while left and (added := can[~can[:, convoy].any(axis=1)][:, left].sum(axis=0)).any():
            convoy.append(left.pop(added.argmax()))
        convoys.append(convoy)
    return convoys
