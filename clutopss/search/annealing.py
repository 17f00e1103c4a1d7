"""The kernels as the default search sees them: things that anneal, a slice at a time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from clutopss.kernels.routing.annealer import Annealer
from clutopss.kernels.synchronised.ruin_and_recreate import RuinAndRecreate
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops
from clutopss.search.parameters import Parameters


@dataclass(frozen=True)
class Individual:
    profit: float
    length: int
    stops: Stops
    strict: bool = False
    """Individual without the waiting that the instance allows."""

    @property
    def merit(self) -> tuple[float, int]:
        return float(f"{self.profit:.12g}"), -self.length


class Engine(Protocol):
    @property
    def profit(self) -> float:
        """Of the best feasible solution since `restart`; negative if there is none."""

    def restart(self, stops: Stops, shake: int, tenure: int) -> None: ...

    def run(self, steps: int, temperature: float, cooled: float, record: float) -> None:
        """`cooled` is the share of the anneal that is over, `record` the best profit known."""

    def best(self) -> Individual: ...

    def nearest_miss(self) -> Stops | None:
        """Routes that would beat the record if they did not break a rule slightly."""


class RoutingEngine:
    """For the rules `sequence`, `all` and `any`."""

    def __init__(self, problem: Problem, parameters: Parameters, seed: int) -> None:
        self.parameters, self.vehicles = parameters, problem.vehicles
        self.fleet_time = float(problem.vehicles * max(problem.horizon, 1))
        moves = dict(parameters.moves)
        if problem.vehicles == 1:
            moves["tails"] = 0
        self.annealer = annealer = Annealer(problem, seed, moves)
        annealer.route_heat, annealer.adaptation = parameters.route_heat, parameters.adaptation
        annealer.pricing_period = max(parameters.pricing_period, 2 * problem.vehicles)
        annealer.price_unit = (
            (problem.profit[problem.candidates].sum() or 1.0) / 2 / self.fleet_time
        )
        annealer.route_moves.reach = parameters.route_reach
        annealer.cluster_moves.reach = parameters.cluster_reach
        annealer.cluster_moves.polish = parameters.polish
        inserter = annealer.cluster_moves.inserter
        inserter.reach = parameters.insertion_reach
        inserter.stay_share, inserter.blink_share = parameters.stay, parameters.blind
        self.state = annealer.state
        if problem.ordered:
            hop, timing = _usual_hop(problem), self.state.timing
            timing.base_charge, timing.knee = (
                1 + int(parameters.base_charge * hop),
                int(parameters.knee * hop),
            )
            self.state.focus = parameters.focus
        self.state.earliness_penalty = 3 * annealer.price_unit
        np.asarray(self.state.overtime_penalty)[:] = 3 * annealer.price_unit

    @property
    def profit(self) -> float:
        return self.annealer.best.profit

    def restart(self, stops: Stops, shake: int, tenure: int) -> None:
        self.length_weight = 1 - self.parameters.variety * self.annealer.rng.unit()
        self.state.load(stops)
        np.asarray(self.annealer.cluster_moves.tabu_until)[:] = 0
        self.annealer.cluster_moves.shake(shake, tenure)
        self.annealer.best.profit = -1.0

    def run(self, steps: int, temperature: float, cooled: float, record: float) -> None:
        annealer, parameters = self.annealer, self.parameters
        annealer.on_time_share = _between(parameters.on_time, cooled) ** (1 / self.vehicles)
        annealer.in_order_share = _between(parameters.in_order, cooled)
        earning = max(record, self.profit, 0.0) / self.fleet_time
        self.state.length_price = (
            self.length_weight * _between(parameters.length_price, cooled) * earning
        )
        self.state.reprice()
        if record != annealer.profit_to_beat:
            annealer.profit_to_beat, annealer.least_violation = record, np.inf
        annealer.run(steps, temperature)

    def best(self) -> Individual:
        best = self.annealer.best
        return Individual(best.profit, best.length, best.stops())

    def nearest_miss(self) -> Stops | None:
        missed = self.annealer.least_violation < np.inf
        self.annealer.least_violation = np.inf
        return self.annealer.nearest_miss.stops() if missed else None


class TeamEngine:
    """For the rule `together`."""

    def __init__(self, problem: Problem, parameters: Parameters, seed: int) -> None:
        self.problem, self.parameters = problem, parameters
        self.search = RuinAndRecreate(problem, seed)
        self.search.most_removed = parameters.most_removed
        self.search.schedule.blink = parameters.blind

    @property
    def profit(self) -> float:
        return self.search.best_profit

    def restart(self, stops: Stops, shake: int, tenure: int) -> None:
        self.search.schedule.load(self.problem, stops)
        np.asarray(self.search.tabu_until)[:] = 0
        self.search.shake(shake, tenure)
        self.search.best_profit = -1.0

    def run(self, steps: int, temperature: float, cooled: float, record: float) -> None:
        earning = max(record, self.profit, 0.0) / (
            self.problem.vehicles * max(self.problem.horizon, 1)
        )
        self.search.anneal(
            steps, temperature, _between(self.parameters.length_price, cooled) * earning
        )

    def best(self) -> Individual:
        best = self.search.best
        best.restore()
        return Individual(best.profit, best.length, best.stops())

    def nearest_miss(self) -> Stops | None:
        return None


def make_engine(problem: Problem, parameters: Parameters, seed: int) -> Engine:
    return (TeamEngine if problem.rule == "together" else RoutingEngine)(problem, parameters, seed)


def _usual_hop(problem: Problem) -> float:
    """The mean travel time from a node to its eighth nearest."""
    sites = problem.site[problem.nodes]
    near = problem.neighbours[sites, :8][:, -1]
    return float(problem.travel[sites, problem.site[near]].mean())


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + share * (ends[1] - ends[0])
