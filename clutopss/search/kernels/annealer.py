"""The inner loop: random moves, accepted by the Metropolis rule, at prices that adapt."""

from collections.abc import Mapping

import cython
import numpy as np

from clutopss.model.problem import Problem
from clutopss.search.kernels.cluster_moves import ClusterMoves
from clutopss.search.kernels.dice import Dice
from clutopss.search.kernels.plan import Plan
from clutopss.search.kernels.record import Record
from clutopss.search.kernels.route_moves import RouteMoves
from clutopss.search.kernels.tour import Tour

MOVES = (
    *("add", "drop", "exchange", "reinsert", "rebuild"),
    *("relocate", "swap", "tails", "reverse", "kick"),
)
if not cython.compiled:  # the .pxd has them as an enum
    ADD, DROP, EXCHANGE, REINSERT, REBUILD, RELOCATE, SWAP, TAILS, REVERSE, KICK = range(10)


class Annealer:
    """`best` is the best feasible plan met, and `nearest_miss` a better one that is not."""

    def __init__(self, problem: Problem, seed: int, weights: Mapping[str, float]) -> None:
        self.plan, self.dice = Plan(problem), Dice(seed)
        self.tour = Tour(self.plan.routes, self.dice)
        self.cluster_moves = ClusterMoves(self.plan, self.dice, self.tour)
        self.route_moves = RouteMoves(self.plan, self.dice)
        self.best, self.nearest_miss = Record(self.plan), Record(self.plan)
        shares = np.cumsum([weights.get(name, 0.0) for name in MOVES])
        cards = (np.arange(1024) + 0.5) / 1024 * shares.max()
        self.deck = np.searchsorted(shares, cards).astype(np.uint8)
        self.tried, self.accepted = np.zeros((2, len(MOVES)), np.int64)
        self.route_heat, self.adaptation, self.pricing_period = 1.0, 0.01, 64
        self.on_time_share = self.in_order_share = 0.5
        self.price_unit = 1.0
        self.least_violation = self.profit_to_beat = 1e300

    def run(self, steps: int, temperature: float) -> None:
        with cython.nogil:
            self._run(steps, temperature)

    def _run(self, steps: int, temperature: float) -> None:
        until_pricing = self.pricing_period
        for _ in range(steps):
            kind = self.deck[self.dice.below(1024)]
            # Drawn before the move, so that the move can give up as soon as it cannot win.
            least = -temperature * self.dice.exponential()
            self.tried[kind] += 1
            if self.move(kind, least * self.route_heat if kind >= RELOCATE else least):
                self.accepted[kind] += 1
                self._observe()
            until_pricing -= 1
            if not until_pricing:
                until_pricing = self.pricing_period
                self._adapt_prices()
            self.cluster_moves.step += 1

    def move(self, kind: int, least: float) -> bool:
        """Try one move of the kind `MOVES[kind]`, and say whether it was kept."""
        if kind == ADD:
            return self.cluster_moves.add(least)
        if kind == DROP:
            return self.cluster_moves.drop(least)
        if kind == EXCHANGE:
            return self.cluster_moves.exchange(least)
        if kind == REINSERT:
            return self.cluster_moves.reinsert(least)
        if kind == REBUILD:
            return self.cluster_moves.rebuild(least)
        if kind == RELOCATE:
            return self.route_moves.relocate(least)
        if kind == SWAP:
            return self.route_moves.swap(least)
        if kind == TAILS:
            return self.route_moves.exchange_tails(least)
        if kind == REVERSE:
            return self.route_moves.reverse(least)
        self.tour.improve(self.dice.below(self.plan.routes.fleet), 4, False)
        return self.plan.try_commit(least)

    def _observe(self) -> None:
        if not self.best.beaten_by(self.plan):
            return
        if self.plan.feasible():
            self.best.keep(self.plan)
        elif self.plan.profit > self.profit_to_beat:
            violation = self.plan.timing.earliness
            for vehicle in range(self.plan.routes.fleet):
                violation += self.plan.overtime(vehicle)
            if violation < self.least_violation:
                self.least_violation = violation
                self.nearest_miss.keep(self.plan)

    def _adapt_prices(self) -> None:
        for vehicle in range(self.plan.routes.fleet):
            price, late = self.plan.overtime_price[vehicle], self.plan.overtime(vehicle) > 0
            self.plan.overtime_price[vehicle] = self._adapted(price, late, self.on_time_share)
        if not self.plan.waiting:
            price, early = self.plan.early_price, self.plan.timing.earliness > 0
            self.plan.early_price = self._adapted(price, early, self.in_order_share)
        self.plan.reprice()

    def _adapted(self, price: float, broken: bool, share: float) -> float:
        """The price settles where its rule holds in `share` of the states."""
        price *= 1 + self.adaptation * (share if broken else share - 1)
        return min(max(price, 0.02 * self.price_unit), 1e4 * self.price_unit)
