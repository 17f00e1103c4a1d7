"""The kernels as the default search sees them: engines that anneal, a slice at a time."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from clutopss.kernels.day.annealer import DayAnnealer
from clutopss.kernels.routing.annealer import USUAL_PRICING_PERIOD, Annealer
from clutopss.kernels.synchronised.ruin_and_recreate import RuinAndRecreate
from clutopss.model.day_problem import DayProblem
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops
from clutopss.search.parameters import Parameters
from clutopss.search.scale import Scale

# Penalties and prices of a tick are in what a tick earns.
FIRST_PENALTY, HIGHEST_PENALTY, WAITING_PRICE = 3.0, 1500, 1.0
FASTEST_ADAPTATION = 0.2
WAITING_RELIEF = 0.3
"""In typical profits: the most that a move is expected to save in waiting."""
IN_ORDER = (0.72, 0.62)
"""The share of states in which no service starts early, when hot and when cold."""
BASE_CHARGE = 0.08
"""In hops: the least that an early start is charged."""
# A fresh start is lenient up to these shares of its cooling.
STRETCH_UNTIL, STRICT_FROM = 0.3, 0.65
LOOSE_ON_TIME = 0.25
EARLY_SHARE, EARLY_NODES = 0.07, 2
"""Under the ceiling, this share of the served nodes may be early while hot, and this many more."""
RESERVE_LIMITS = (0.2, 1.0)
"""Shares of tmax; each anneal draws one. A wide reserve suits most short routes, but not all."""
LONG_ROUTE, KICKS_FROM = 120, 0.3
"""Routes of this many nodes get Lin-Kernighan kicks, from this share of the cooling on."""
STRANDED_LEAD = 3
"""In typical profits."""
OVERTIME_WORTH = 0.75
"""The share of its earning that is lost with each tick that a route gives up."""
MOST_REMOVED = 8


@dataclass(frozen=True)
class Individual:
    profit: float
    length: int
    stops: Stops
    waits: bool = False
    """Whether the routes may rely on waiting."""

    @property
    def merit(self) -> tuple[float, int]:
        return float(f"{self.profit:.13g}"), -self.length


class Engine(Protocol):
    @property
    def profit(self) -> float:
        """Of the best feasible solution since `restart`; negative if there is none."""

    def restart(
        self, stops: Stops, scale: Scale, *, stretch: float = 0.0, length_price: float = 0.0
    ) -> None:
        """While hot, tmax is longer by the share `stretch`, so that routes spread over the map.

        The best solution is that of the highest profit less `length_price` for each tick.
        """

    def run(self, steps: int, temperature: float) -> None:
        """The temperature is in the scale's typical profits."""

    def forget_best(self) -> None: ...

    def best(self) -> Individual: ...


class RoutingEngine:
    """For the rules `sequence`, `all` and `any`."""

    def __init__(self, problem: Problem, parameters: Parameters, seed: int) -> None:
        self.parameters, self.problem = parameters, problem
        moves = dict(parameters.moves)
        if problem.vehicles == 1:
            moves["tails"] = 0
        self.annealer = annealer = Annealer(problem, seed, moves)
        self.state, cluster_moves = annealer.state, annealer.cluster_moves
        self.state.focus = parameters.focus
        annealer.route_heat = parameters.route_heat
        annealer.weight_rise = 1 + parameters.weight_rise
        annealer.route_moves.reach = parameters.route_reach
        annealer.route_moves.timely_share = parameters.timely_share
        cluster_moves.reach, cluster_moves.rivals = parameters.cluster_reach, parameters.rivals
        cluster_moves.polish = parameters.polish
        cluster_moves.inserter.blink_share = parameters.blink_share
        inserter = cluster_moves.sequence_inserter
        inserter.reach, inserter.blink_share = (
            parameters.insertion_reach,
            parameters.spot_blink_share,
        )
        inserter.ban_share = parameters.blink_share

    @property
    def profit(self) -> float:
        return self.annealer.best.profit

    def restart(
        self, stops: Stops, scale: Scale, *, stretch: float = 0.0, length_price: float = 0.0
    ) -> None:
        parameters, annealer, state = self.parameters, self.annealer, self.state
        self.scale, self.stretch, self.fresh = scale, stretch, not any(stops)
        nodes = min(scale.nodes, self.problem.size)
        is_part = bool(self.problem.fixed)
        self.has_long_routes = not is_part and nodes >= LONG_ROUTE * self.problem.vehicles
        pace = parameters.adaptation / nodes * annealer.pricing_period / USUAL_PRICING_PERIOD
        annealer.adaptation = min(pace, FASTEST_ADAPTATION)
        annealer.price_unit = scale.earning
        annealer.highest_penalty = HIGHEST_PENALTY * scale.richest / scale.profit
        np.asarray(annealer.cluster_moves.refusals)[:] = 0
        state.load([[]] * self.problem.vehicles)  # no charge may outlive its prices
        state.routes.horizon = self.problem.horizon
        widest = RESERVE_LIMITS[annealer.rng.below(len(RESERVE_LIMITS))] * self.problem.horizon
        state.reserve = int(min(parameters.reserve * scale.profit / scale.earning, widest))
        np.asarray(state.reserve_price)[:] = 0
        np.asarray(state.timing.weight)[:] = 1
        state.timing.base_charge = 1 + int(BASE_CHARGE * scale.hop)
        state.timing.knee = int(parameters.knee * scale.hop)
        state.earliness_penalty = FIRST_PENALTY * scale.earning
        annealer.cluster_moves.sequence_inserter.wait_price = WAITING_PRICE * scale.earning
        state.base_relief = WAITING_RELIEF * scale.profit if state.waiting else math.inf
        np.asarray(state.overtime_penalty)[:] = FIRST_PENALTY * scale.earning
        state.load(stops)
        annealer.best.length_price = length_price
        self.forget_best()

    def run(self, steps: int, temperature: float) -> None:
        annealer, parameters, state = self.annealer, self.parameters, self.state
        cooled, horizon = parameters.cooled(temperature), self.problem.horizon
        # Short routes pay less, or they would never reach customers far from the depot.
        fullness = min(max(state.routes.length) / max(horizon, 1), 1.0)
        weight = fullness**parameters.fullness_power
        state.length_price = _between(parameters.length_price, cooled) * weight * self.scale.earning
        annealer.reserve_ceiling = _between(parameters.reserve_price, cooled) * self.scale.earning
        annealer.in_order_share = _between(IN_ORDER, cooled)
        annealer.on_time_share = _between(parameters.on_time, cooled) ** (1 / self.problem.vehicles)
        annealer.weight_decay = 1 - _between(parameters.weight_decay, cooled)
        lenience = max(1 - cooled / STRICT_FROM, 0)
        self._price_order(cooled, lenience)
        if self.fresh:
            self._relax(cooled, lenience)
        state.reprice()
        if self.has_long_routes and parameters.kick_share and cooled > KICKS_FROM:
            annealer.shorten(math.ceil(parameters.kick_share * steps))
        annealer.run(steps, temperature * self.scale.profit)
        if state.routes.horizon > horizon:
            self.forget_best()

    @property
    def value(self) -> float:
        """About what the state would pay once its broken rules were mended."""
        state = self.state
        overtime = sum(map(state.overtime, range(self.problem.vehicles)))
        return state.profit - OVERTIME_WORTH * self.scale.earning * overtime - state.timing_cost

    @property
    def is_stranded(self) -> bool:
        """Whether the state breaks a rule, and is far ahead of the best that breaks none."""
        lead = self.state.profit - max(self.profit, 0)
        return lead > STRANDED_LEAD * self.scale.profit and not self.state.feasible()

    def land(self, steps: int) -> None:
        """Go on cold, while the price of each broken rule rises until clusters give way."""
        annealer = self.annealer
        annealer.on_time_share = annealer.in_order_share = 1.0
        annealer.earliness_ceiling = math.inf
        annealer.run(steps, self.parameters.cold * self.scale.profit)

    def force_in(self, clusters: list[int]) -> None:
        """The anneal that follows makes room for them, or drops them again."""
        for cluster in clusters:
            self.annealer.cluster_moves.force_in(cluster)

    def _price_order(self, cooled: float, lenience: float) -> None:
        annealer, (hot, cold) = self.annealer, self.parameters.earliness_ceiling
        annealer.earliness_ceiling = hot * (cold / hot) ** cooled * self.scale.earning
        annealer.most_early_nodes = EARLY_NODES + int(EARLY_SHARE * lenience * self.scale.nodes)

    def _relax(self, cooled: float, lenience: float) -> None:
        """While the routes take their overall shape, the rules hold loosely."""
        annealer = self.annealer
        stretch = self.stretch * max(1 - cooled / STRETCH_UNTIL, 0)
        self.state.routes.horizon = int(self.problem.horizon * (1 + stretch))
        loosened = min(2 * lenience, 1) * self.parameters.looseness
        annealer.on_time_share += loosened * (LOOSE_ON_TIME - annealer.on_time_share)

    def forget_best(self) -> None:
        self.annealer.best.profit = -1.0

    def best(self) -> Individual:
        best, state = self.annealer.best, self.state
        waits = state.waiting and not state.timing.charges_waits
        return Individual(best.profit, best.length, best.stops(), waits)


class SynchronisedEngine:
    """For the rule `together`."""

    def __init__(self, problem: Problem, parameters: Parameters, seed: int) -> None:
        self.problem, self.parameters = problem, parameters
        self.search = RuinAndRecreate(problem, seed)
        self.search.most_removed = MOST_REMOVED
        self.search.schedule.blink = parameters.blink_share

    @property
    def profit(self) -> float:
        return self.search.best_profit

    def restart(
        self, stops: Stops, scale: Scale, *, stretch: float = 0.0, length_price: float = 0.0
    ) -> None:
        self.scale = scale
        self.search.schedule.load(self.problem, stops)
        self.forget_best()

    def run(self, steps: int, temperature: float) -> None:
        share = _between(self.parameters.length_price, self.parameters.cooled(temperature))
        self.search.anneal(steps, temperature * self.scale.profit, share * self.scale.earning)

    def forget_best(self) -> None:
        self.search.best_profit = -1.0

    def best(self) -> Individual:
        best = self.search.best
        best.restore()
        return Individual(best.profit, best.length, best.stops())


class DayEngine:
    """For a `Day`. A plan that lacks a required cluster is the best only until there is another."""

    def __init__(self, problem: DayProblem, parameters: Parameters, seed: int) -> None:
        self.parameters, self.annealer = parameters, DayAnnealer(problem, seed)
        self.annealer.inserter.blink_share = parameters.blink_share
        self.annealer.reach = parameters.cluster_reach
        self.annealer.waiting_weight = parameters.waiting_weight
        self.annealer.ruin.longest_string = parameters.longest_string

    @property
    def profit(self) -> float:
        return -1.0 if self.annealer.best_missing else self.annealer.best_profit

    def restart(
        self, stops: Stops, scale: Scale, *, stretch: float = 0.0, length_price: float = 0.0
    ) -> None:
        self.scale = scale
        self.annealer.load(stops)

    def run(self, steps: int, temperature: float) -> None:
        share = _between(self.parameters.length_price, self.parameters.cooled(temperature))
        self.annealer.anneal(steps, temperature * self.scale.profit, share * self.scale.earning)

    def forget_best(self) -> None:
        self.annealer.keep_as_best()

    def best(self) -> Individual:
        annealer = self.annealer
        return Individual(annealer.best_profit, annealer.best_length, annealer.best_stops())


def make_engine(problem: Problem, parameters: Parameters, seed: int) -> Engine:
    if isinstance(problem, DayProblem):
        return DayEngine(problem, parameters, seed)
    kind = SynchronisedEngine if problem.rule == "together" else RoutingEngine
    return kind(problem, parameters, seed)


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + share * (ends[1] - ends[0])
