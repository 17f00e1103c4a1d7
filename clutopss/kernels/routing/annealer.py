"""The inner loop: random moves, accepted by the Metropolis rule, at prices that adapt."""

from collections.abc import Mapping

import cython
import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.cluster_moves import ClusterMoves
from clutopss.kernels.routing.replica import Replica
from clutopss.kernels.routing.route_moves import RouteMoves
from clutopss.kernels.routing.snapshot import Snapshot
from clutopss.kernels.routing.state import State
from clutopss.kernels.routing.tour import TourOptimiser
from clutopss.problems.problem import Problem

MOVES = (
    *("add", "drop", "exchange", "reinsert", "rebuild", "add_chain", "drop_stretch"),
    *("relocate", "swap", "tails", "reverse", "three_opt", "kick"),
)
if not cython.compiled:  # the .pxd has them as an enum
    ADD, DROP, EXCHANGE, REINSERT, REBUILD, ADD_CHAIN, DROP_STRETCH = range(7)
    RELOCATE, SWAP, TAILS, REVERSE, THREE_OPT, KICK = range(7, 13)
USUAL_PRICING_PERIOD = 64
KICKS_A_MOVE = 4
RESERVE_SHARE = 0.6
"""The last tick of a vehicle's reserve costs this share of a tick of its overtime.

So the price falls where the reserve would keep a vehicle from ever being full.
"""
FAR_OVERTIME = 0.3
"""A share of tmax. Overtime beyond it costs at least the `price_unit`."""


class Annealer:
    """Anneals a state, and keeps the `best` feasible one that it meets.

    A state may break rules: a vehicle may be late, and a service may start too early for its
    cluster. Each has a penalty, which rises while the rule is broken and falls while it holds.

    Attributes:
        roulette: 1,024 kinds of move, each as often as its weight asks.
        tried: How often each kind of move was tried. `accepted` counts those that were kept.
        price_unit: What a tick earns on average. The limits on penalties are multiples of it.
        on_time_share: In which share of the states each vehicle should be in time.
        in_order_share: In which share of them no service should be early.
        earliness_ceiling: The penalty for earliness stays below it while the nodes' weights can
            rise, unless that leaves more than `most_early_nodes`.
        reserve_ceiling: The most that a tick of a vehicle's reserve may cost.
        highest_penalty: A rule whose penalty gets this high costs a cluster its place.
    """

    def __init__(self, problem: Problem, seed: int, weights: Mapping[str, float]) -> None:
        self.state, self.rng = State(problem), RandomNumberGenerator(seed)
        self.tour = TourOptimiser(self.state.routes, self.rng)
        self.cluster_moves = ClusterMoves(problem, self.state, self.rng, self.tour)
        self.route_moves = RouteMoves(self.state, self.rng)
        self.best, self.replica = Snapshot(self.state), Replica(self.state)
        shares = np.cumsum([weights.get(name, 0.0) for name in MOVES])
        cards = (np.arange(1024) + 0.5) / 1024 * shares.max()
        self.roulette = np.searchsorted(shares, cards).astype(np.uint8)
        self.tried, self.accepted = np.zeros((2, len(MOVES)), np.int64)
        self.route_heat, self.adaptation = 1.0, 0.01
        self.pricing_period = max(USUAL_PRICING_PERIOD, 2 * problem.vehicles)
        self.steps_at_these_prices = 0
        self.on_time_share = self.in_order_share = 0.5
        self.price_unit, self.far_overtime = 1.0, FAR_OVERTIME * problem.horizon
        self.earliness_ceiling, self.weight_rise, self.weight_decay = 1e300, 1.0, 1.0
        self.reserve_ceiling = 0.0
        self.highest_penalty, self.most_early_nodes = 1e4, problem.size

    def run(self, steps: int, temperature: float) -> None:
        """Try that many moves at this temperature, which is in units of profit."""
        with cython.nogil:
            self.anneal(steps, temperature)

    def shorten(self, kicks: int) -> None:
        """Run iterated Lin-Kernighan on a random route, which must have no order to keep."""
        with cython.nogil:
            self._kick(kicks)
            self.state.try_commit(-1e300)

    def anneal(self, steps: int, temperature: float) -> None:
        """Do what `run` does, for a kernel that has already released the GIL."""
        for _ in range(steps):
            if self.replica.follows:
                self.replica.catch_up()
            kind = self.roulette[self.rng.below(1024)]
            # Drawn before the move, so that the move can give up as soon as it cannot win.
            threshold = -temperature * self.rng.exponential()
            self.tried[kind] += 1
            if self.move(kind, threshold * self.route_heat if kind >= RELOCATE else threshold):
                self.accepted[kind] += 1
                self.keep_if_best()
            self.steps_at_these_prices += 1  # across calls, which may be shorter than the period
            if self.steps_at_these_prices >= self.pricing_period:
                self.steps_at_these_prices = 0
                self._adapt_prices()

    def keep_if_best(self) -> None:
        """Copy the state to `best`, if it is feasible and better."""
        if self.best.beaten_by(self.state) and self.state.feasible():
            self.best.keep(self.state)

    def move(self, kind: int, threshold: float) -> bool:
        """Try one move of the kind `MOVES[kind]`, and say whether it was kept."""
        return self._propose(kind, threshold) and self.replica.commit(threshold)

    def _propose(self, kind: int, threshold: float) -> bool:
        if kind == ADD:
            return self.cluster_moves.add(threshold)
        if kind == DROP:
            return self.cluster_moves.drop(threshold)
        if kind == EXCHANGE:
            return self.cluster_moves.exchange(threshold)
        if kind == REINSERT:
            return self.cluster_moves.reinsert(threshold)
        if kind == REBUILD:
            return self.cluster_moves.rebuild(threshold)
        if kind == ADD_CHAIN:
            return self.cluster_moves.add_chain(threshold)
        if kind == DROP_STRETCH:
            return self.cluster_moves.drop_stretch(threshold)
        if kind == RELOCATE:
            return self.route_moves.relocate(threshold)
        if kind == SWAP:
            return self.route_moves.swap(threshold)
        if kind == TAILS:
            return self.route_moves.exchange_tails(threshold)
        if kind == REVERSE:
            return self.route_moves.reverse(threshold)
        if kind == THREE_OPT:
            return self.route_moves.three_opt(threshold)
        self._kick(KICKS_A_MOVE)
        return self.state.accepts(threshold)

    def _kick(self, kicks: int) -> None:
        self.tour.improve(self.rng.below(self.state.routes.vehicles), kicks, False)

    def _adapt_prices(self) -> None:
        for vehicle in range(self.state.routes.vehicles):
            self._adapt_overtime_penalty(vehicle)
        if self.state.ordered and (not self.state.waiting or self.state.timing.charges_waits):
            self._adapt_earliness_penalty()
        self.state.reprice()

    def _adapt_overtime_penalty(self, vehicle: int) -> None:
        overtime = self.state.overtime(vehicle)
        price = self._adapted(
            self.state.overtime_penalty[vehicle], overtime > 0, self.on_time_share
        )
        if overtime > self.far_overtime:  # an idle vehicle's price has sunk, and rises too slowly
            price = max(price, self.price_unit)
        self.state.overtime_penalty[vehicle] = price
        last_tick = min(RESERVE_SHARE * price, self.reserve_ceiling)
        self.state.reserve_price[vehicle] = last_tick / max(2 * self.state.reserve, 1)
        if price >= self.highest_penalty * self.price_unit:
            self._force_out(vehicle)

    def _adapt_earliness_penalty(self) -> None:
        before, early = self.state.earliness_penalty, self.state.timing.earliness > 0
        price = self._adapted(before, early, self.in_order_share)
        weights_can_rise = self.state.timing.reweigh(self.weight_rise, self.weight_decay)
        if weights_can_rise and price > self.earliness_ceiling:
            too_many = self.state.timing.early_nodes > self.most_early_nodes
            price = max(self._adapted(before, too_many, 0.5), self.earliness_ceiling)
        if price >= self.highest_penalty * self.price_unit:
            self._force_out(-1)
            price /= 2  # that makes others early, which need time to be mended
        self.state.earliness_penalty = price

    def _force_out(self, vehicle: int) -> None:
        if self.cluster_moves.force_out(vehicle):
            self.replica.commit(-1e300)

    def _adapted(self, price: float, broken: bool, share: float) -> float:
        """Return the next price, so that it settles where its rule holds in `share` of states."""
        price *= 1 + self.adaptation * (share if broken else share - 1)
        return min(max(price, 0.02 * self.price_unit), self.highest_penalty * self.price_unit)
