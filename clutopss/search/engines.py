"""The kernels as the default search sees them: engines that anneal, a slice at a time."""

import math
from typing import Protocol

import numpy as np

from clutopss.kernels.day.annealer import DayAnnealer, Settings
from clutopss.kernels.routing.annealer import USUAL_PRICING_PERIOD, Annealer
from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.problems.schedule import ScheduleProblem
from clutopss.problems.travel import Indices, Ticks
from clutopss.search.pool import Individual
from clutopss.search.presets import Preset
from clutopss.search.scale import Scale

# Penalties and prices of a tick are in what a tick earns.
FIRST_PENALTY, HIGHEST_PENALTY, WAITING_PRICE = 3.0, 1500, 1.0
FASTEST_ADAPTATION, HASTE = 0.2, 8
"""The most by which a penalty changes at once, and the factor on that pace in a hurried anneal."""
WAITING_RELIEF = 0.3
"""In typical profits: the most that a move is expected to save in waiting."""
IN_ORDER = (0.72, 0.62)
"""The share of states in which no service starts early, when hot and when cold."""
BASE_CHARGE, FLAT_FROM = 0.08, 0.6
"""In hops: the least that an early start is charged, and where the charge turns nearly flat."""
EARLINESS_CEILING = (1.8, 9)
"""The highest penalty for an early start of weight 1, when hot and when cold."""
WEIGHT_RISE, WEIGHT_DECAY = 0.05, (0.006, 0.001)
"""How fast the weight of a node grows while it is early, and fades otherwise."""
FOCUS = 0.35
"""The share of the moves that begin at a cluster which is out of order."""
SPOT_BLINK_SHARE = 0.1
STRICT_FROM = 0.65
"""A fresh anneal is lenient up to this share of its cooling."""
RESERVE_LIMITS = (0.2, 1.0)
"""Shares of tmax; each anneal draws one. A wide reserve suits most short routes, but not all."""
EARLY_SHARE, EARLY_NODES = 0.07, 2
"""Under the ceiling, this share of the served nodes may be early while hot, and this many more."""
KICKED_ROUTE, KICKS_FROM = 120, 0.3
"""Routes of this many nodes get Lin-Kernighan kicks, from this share of the cooling on."""
INFEASIBLE_LEAD = 3
"""An infeasible state that leads the best by this many typical profits is forced to be feasible."""
SHIFTS_A_MOVE = 4
"""Changing this many promised starts costs as much as moving one visit to another crew."""
OVERTIME_WORTH = 0.75
"""The share of its earning that is lost with each tick that a route gives up."""


class Engine(Protocol):
    """A kernel that anneals one state, and remembers the best solution that it has met."""

    @property
    def profit(self) -> float:
        """The profit of the best feasible solution since `restart`; negative if there is none."""

    def restart(self, stops: Stops, scale: Scale) -> None:
        """Go on from these routes, and forget the best."""

    def run(self, steps: int, temperature: float) -> None:
        """Anneal for that many steps. The temperature is in the scale's typical profits."""

    def best(self) -> Individual:
        """Return the best feasible solution since `restart`."""

    def stops(self) -> Stops:
        """Return the routes of the present state, which may break rules."""

    @property
    def is_far_from_feasible(self) -> bool:
        """Whether the state breaks a rule, and pays far more than the best that breaks none."""

    def force_feasible(self, steps: int) -> None:
        """Go on cold for that many steps, and head for a state that breaks no rule."""


class RoutingEngine:
    """The engine for problems without windows. Its states may break rules, at a price."""

    def __init__(self, problem: Problem, preset: Preset, seed: int) -> None:
        self.preset, self.problem = preset, problem
        moves = dict(preset.moves)
        if problem.vehicles == 1:
            moves["tails"] = 0
        self.annealer = annealer = Annealer(problem, seed, moves)
        self.state, cluster_moves = annealer.state, annealer.cluster_moves
        self.state.focus = FOCUS
        annealer.route_heat = preset.route_heat
        annealer.weight_rise = 1 + WEIGHT_RISE
        annealer.route_moves.reach = preset.route_reach
        annealer.route_moves.timely_share = preset.timely_share
        cluster_moves.reach, cluster_moves.extra_draws = preset.cluster_reach, preset.extra_draws
        cluster_moves.polish = preset.polish
        cluster_moves.inserter.blink_share = preset.blink_share
        inserter = cluster_moves.sequence_inserter
        inserter.reach, inserter.blink_share = preset.insertion_reach, SPOT_BLINK_SHARE
        inserter.ban_share = preset.blink_share

    @property
    def profit(self) -> float:
        """The profit of the best feasible solution since `restart`; negative if there is none."""
        return self.annealer.best.profit

    def restart(self, stops: Stops, scale: Scale) -> None:
        """Go on from these routes with fresh prices, and forget the best."""
        preset, annealer, state = self.preset, self.annealer, self.state
        self.scale, self.fresh = scale, not any(stops)
        nodes = min(scale.nodes, self.problem.size)
        self.has_long_routes = nodes >= KICKED_ROUTE * self.problem.vehicles
        pace = preset.adaptation / nodes * annealer.pricing_period / USUAL_PRICING_PERIOD
        annealer.adaptation = min(pace, FASTEST_ADAPTATION)
        annealer.price_unit = scale.earning
        annealer.highest_penalty = HIGHEST_PENALTY * scale.richest / scale.profit
        np.asarray(annealer.cluster_moves.refusals)[:] = 0
        state.load([[]] * self.problem.vehicles)  # no charge may outlive its prices
        widest = RESERVE_LIMITS[annealer.rng.below(len(RESERVE_LIMITS))] * self.problem.horizon
        state.reserve = int(min(preset.reserve * scale.profit / scale.earning, widest))
        np.asarray(state.reserve_price)[:] = 0
        np.asarray(state.timing.weight)[:] = 1
        state.timing.base_charge = 1 + int(BASE_CHARGE * scale.hop)
        state.timing.flat_from = int(FLAT_FROM * scale.hop)
        state.earliness_penalty = FIRST_PENALTY * scale.earning
        annealer.cluster_moves.sequence_inserter.wait_price = WAITING_PRICE * scale.earning
        state.base_relief = WAITING_RELIEF * scale.profit if state.waiting else math.inf
        np.asarray(state.overtime_penalty)[:] = FIRST_PENALTY * scale.earning
        state.load(stops)
        annealer.best.profit = -1.0

    def branch_from(self, other: "RoutingEngine") -> None:
        """Go on from a copy of another engine's state, with prices that adapt faster."""
        self.restart(other.stops(), other.scale)
        self.copy_prices(other)
        self.annealer.adaptation = min(HASTE * self.annealer.adaptation, FASTEST_ADAPTATION)

    def copy_prices(self, other: "RoutingEngine") -> None:
        """Take over the penalties and the reserve that another engine has now."""
        np.asarray(self.state.overtime_penalty)[:] = other.state.overtime_penalty
        self.state.earliness_penalty = other.state.earliness_penalty
        self.state.reserve = other.state.reserve

    def run(self, steps: int, temperature: float) -> None:
        """Anneal for that many steps. The temperature is in the scale's typical profits."""
        annealer, kick_share = self.annealer, self.preset.kick_share
        self.set_prices(temperature)
        if self.has_long_routes and kick_share and self.preset.cooled(temperature) > KICKS_FROM:
            annealer.shorten(math.ceil(kick_share * steps))
        annealer.run(steps, temperature * self.scale.profit)

    def set_prices(self, temperature: float) -> None:
        """Set the price of length, and the aims of the penalties, for this temperature."""
        annealer, preset, state = self.annealer, self.preset, self.state
        cooled, horizon = preset.cooled(temperature), self.problem.horizon
        # Short routes pay less, or they would never reach customers far from the depot.
        fullness = min(max(state.routes.length) / max(horizon, 1), 1.0)
        weight = fullness**preset.fullness_power
        state.length_price = _between(preset.length_price, cooled) * weight * self.scale.earning
        annealer.reserve_ceiling = _between(preset.reserve_price, cooled) * self.scale.earning
        annealer.in_order_share = _between(IN_ORDER, cooled)
        annealer.on_time_share = _between(preset.on_time, cooled) ** (1 / self.problem.vehicles)
        annealer.weight_decay = 1 - _between(WEIGHT_DECAY, cooled)
        lenience = max(1 - cooled / STRICT_FROM, 0)
        self._price_order(cooled, lenience)
        if self.fresh:  # while the routes take their overall shape, tmax holds loosely
            loosened = min(2 * lenience, 1)
            annealer.on_time_share += loosened * (preset.loose_on_time - annealer.on_time_share)
        state.reprice()

    @property
    def value(self) -> float:
        """An estimate of what the state would pay once its broken rules were mended."""
        state = self.state
        overtime = sum(map(state.overtime, range(self.problem.vehicles)))
        return state.profit - OVERTIME_WORTH * self.scale.earning * overtime - state.timing_cost

    @property
    def is_far_from_feasible(self) -> bool:
        """Whether the state breaks a rule, and is far ahead of the best that breaks none."""
        lead = self.state.profit - max(self.profit, 0)
        return lead > INFEASIBLE_LEAD * self.scale.profit and not self.state.feasible()

    def force_feasible(self, steps: int) -> None:
        """Go on cold, while the price of each broken rule rises until clusters give way."""
        annealer = self.annealer
        annealer.on_time_share = annealer.in_order_share = 1.0
        annealer.earliness_ceiling = math.inf
        annealer.run(steps, self.preset.cold * self.scale.profit)

    def force_in(self, clusters: list[int]) -> None:
        """Serve these clusters at any cost. The search then makes room, or drops them again."""
        for cluster in clusters:
            self.annealer.cluster_moves.force_in(cluster)

    def _price_order(self, cooled: float, lenience: float) -> None:
        annealer, (hot, cold) = self.annealer, EARLINESS_CEILING
        annealer.earliness_ceiling = hot * (cold / hot) ** cooled * self.scale.earning
        annealer.most_early_nodes = EARLY_NODES + int(EARLY_SHARE * lenience * self.scale.nodes)

    def best(self) -> Individual:
        """Return the best feasible solution since `restart`."""
        best = self.annealer.best
        return Individual(best.profit, best.length, best.stops())

    def stops(self) -> Stops:
        """Return the routes of the present state, which may break rules."""
        return self.state.routes.stops()


class DayEngine:
    """The engine for problems with windows. Each step ruins a part of a plan and recreates it.

    A plan that lacks a required cluster is the best only until there is another.
    """

    def __init__(self, problem: ScheduleProblem, preset: Preset, seed: int) -> None:
        self.problem, self.preset, self.annealer = problem, preset, DayAnnealer(problem, seed)

    @property
    def profit(self) -> float:
        """The best plan's profit; negative while it lacks a required cluster."""
        return -1.0 if self.annealer.best_missing else self.annealer.best_profit

    def restart(self, stops: Stops, scale: Scale) -> None:
        """Go on from these routes, and forget the best."""
        self.scale, preset = scale, self.preset
        self.annealer.adopt(
            Settings(
                reach=preset.cluster_reach,
                longest_string=preset.longest_string,
                blink_share=preset.blink_share,
                waiting_weight=preset.waiting_weight,
                work_price=preset.work_price,
                room_share=preset.room_share,
                ruins_regions=preset.ruins_regions,
                move_price=preset.move_price * scale.hop,
                shift_price=preset.move_price * scale.hop / SHIFTS_A_MOVE,
            )
        )
        self.annealer.load(stops)

    def run(self, steps: int, temperature: float) -> None:
        """Anneal for that many steps. The temperature is in the scale's typical profits."""
        share = _between(self.preset.length_price, self.preset.cooled(temperature))
        self.annealer.anneal(steps, temperature * self.scale.profit, share * self.scale.earning)

    def best(self) -> Individual:
        """Return the best plan since `restart`."""
        stops = self.annealer.best_stops()  # its profit is a running sum, which may be a little off
        return Individual(self.problem.profit_of(stops), self.annealer.best_length, stops)

    def stops(self) -> Stops:
        """Return the routes of the present plan."""
        return self.annealer.plan.stops()

    @property
    def is_far_from_feasible(self) -> bool:
        """Whether the plan breaks a rule of time, which no plan of this engine ever does."""
        return False

    def force_feasible(self, steps: int) -> None:
        """Go on cold for that many steps, which is all that it takes here."""
        self.run(steps, self.preset.cold)

    def times_of(self, stops: Stops) -> tuple[Ticks, Ticks]:
        """Return each node's vehicle, or -1, and its earliest start.

        This uses the engine's plan, so it needs a `restart` afterwards.
        """
        self.annealer.plan.load(stops)
        visits = self.annealer.plan.visits[: self.problem.size]
        return visits["vehicle"].astype(np.int64), visits["earliest"].copy()

    def routes_near(self, heads: Indices, vehicles: Ticks, starts: Ticks) -> Stops:
        """Return routes that serve clusters on given vehicles at about given times.

        The clusters are those whose first nodes are `heads`. Those that do not fit are left out.
        """
        self.annealer.plan.load([[]] * self.problem.vehicles)
        self.annealer.inserter.insert_all_at(heads, vehicles, starts)
        return self.annealer.plan.stops()


def make_engine(problem: Problem, preset: Preset, seed: int) -> Engine:
    """Return the engine that suits the problem."""
    if isinstance(problem, ScheduleProblem):
        return DayEngine(problem, preset, seed)
    return RoutingEngine(problem, preset, seed)


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + share * (ends[1] - ends[0])
