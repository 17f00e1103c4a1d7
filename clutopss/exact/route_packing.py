"""Team orienteering with short routes: list every set of customers that one vehicle can serve.

Packing those sets has a far tighter relaxation than any model on arcs. Its variables say how
much of each set is driven; its rows, that a customer is in one set at most, and that there are no
more sets than vehicles. The duals of the first kind are the customers' prices.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from clutopss.exact.models.time_windows import TooLarge, time_windows
from clutopss.model.distances import Floats
from clutopss.model.problem import Ticks
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Model, at_most, ones
from clutopss.solvers.relaxation import Relaxation

MOST_CUSTOMERS, COLUMNS_A_ROUND = 64, 60
# A model on arcs does well with two vehicles, so giving up early costs little there.
MOST_LABELS, MOST_LABELS_FOR_TWO = 25_000_000, 8_000_000
Sets = NDArray[np.uint64]
"""Bit k stands for customer k."""
Labels = tuple[Sets, NDArray[np.uint8], Ticks]
"""For each set and last customer, the earliest time of leaving there; sorted by set."""


class RoutePacking:
    """For vehicles that are alike and clusters of one node. Where it cannot decide: TooLarge."""

    def __init__(self, run: Run) -> None:
        self.run, problem = run, run.problem
        self.nodes = nodes = time_windows(run.problem).nodes
        if len(nodes) > MOST_CUSTOMERS or not run.problem.gains.exact:
            raise TooLarge
        self.most_labels = MOST_LABELS if problem.vehicles > 2 else MOST_LABELS_FOR_TWO
        self.first = problem.legs([0], nodes)[0] + problem.duration[nodes]
        self.steps = problem.legs(nodes, nodes) + problem.duration[nodes]
        self.home = problem.legs(nodes, [problem.end])[:, 0]
        self.latest = time_windows(run.problem).horizon - problem.to_end[nodes]
        worth = {problem.clusters[c][0]: float(run.problem.gains.of[c]) for c in problem.candidates}
        self.profit = np.array([worth.get(node, 0.0) for node in nodes])
        found = [np.zeros(1, np.uint64)]
        for sets, last, time in self._levels(list(range(len(nodes)))):
            found.append(
                _distinct(sets[time + self.home[last] <= time_windows(run.problem).horizon])
            )
        self.sets = np.concatenate(found)

    def solve(self) -> None:
        gains, self.prices, self.bound = self._price()
        self.run.offer_gain_bound(self.bound)
        if not self.run.finished:
            losses = gains.max() - gains
            near = np.flatnonzero(losses <= self._spare(0.0))
            order = near[np.argsort(losses[near])]
            self.by_price = np.argsort(-self.prices).tolist()
            self._pack([], (1 << len(self.nodes)) - 1, 0.0, self.sets[order], losses[order])
        if not self.run.finished:
            self.run.offer_gain_bound(-math.inf)

    def _spare(self, lost: float) -> float:
        return self.bound - self.run.cutoff - lost

    def _pack(self, chosen: list[int], left: int, lost: float, sets: Sets, losses: Floats) -> None:
        """Branch on the dearest customer: one of the sets serves it, or nobody does.

        A solution pays the bound, less its sets' losses and the prices of those it leaves out.
        `left` holds the customers that are neither served nor paid for in `lost`.
        """
        run = self.run
        if len(chosen) == run.problem.vehicles - 1 and len(sets):
            chosen, sets = [*chosen, int(sets[_totals(sets, self.profit).argmax()])], sets[:0]
        if _totals(np.array(chosen, np.uint64), self.profit).sum() >= run.wanted_gain:
            routes = [self._route(customers) for customers in chosen]
            if not run.offer(routes + [[]] * (run.problem.vehicles - len(routes))):
                raise TooLarge  # a route lies between the checker's tmax and the model's
        offered = int(np.bitwise_or.reduce(sets))
        if not offered:
            return
        undecided = [k for k in self.by_price if left >> k & 1]
        lost += sum(self.prices[k] for k in undecided if not offered >> k & 1)
        left &= offered
        for k in (k for k in undecided if offered >> k & 1):
            if self._spare(lost) < 0:
                return
            serving = sets & np.uint64(1 << k) != 0
            options = zip(sets[serving], losses[serving].tolist())
            sets, losses = sets[~serving], losses[~serving]
            for customers, loss in options:
                if loss > self._spare(lost) or run.finished:
                    break
                cheap = np.searchsorted(losses, self._spare(lost + loss), "right")
                apart = np.flatnonzero(sets[:cheap] & customers == 0)
                self._pack(
                    [*chosen, int(customers)],
                    left & ~int(customers),
                    lost + loss,
                    sets[apart],
                    losses[apart],
                )
            lost, left = lost + self.prices[k], left & ~(1 << k)

    def _levels(self, customers: list[int]) -> Iterator[Labels]:
        """Held and Karp's recurrence, for sets of one more customer each time."""
        last = np.array([k for k in customers if self.first[k] <= self.latest[k]], np.uint8)
        sets, time, total = np.uint64(1) << last.astype(np.uint64), self.first[last], 0
        while len(sets):
            yield sets, last, time
            starts = np.flatnonzero(np.r_[True, sets[1:] != sets[:-1]])
            heads, parts = sets[starts], []
            for k in customers:
                arrival = np.minimum.reduceat(time + self.steps[:, k].take(last), starts)
                keep = (arrival <= self.latest[k]) & (heads & np.uint64(1 << k) == 0)
                parts.append(
                    (
                        heads[keep] | np.uint64(1 << k),
                        np.full(keep.sum(), k, np.uint8),
                        arrival[keep],
                    )
                )
                total += len(parts[-1][0])
                if total > self.most_labels:
                    raise TooLarge
            sets, last, time = map(np.concatenate, zip(*parts))
            order = np.argsort(sets, kind="stable")
            sets, last, time = sets[order], last[order], time[order]

    def _price(self) -> tuple[Floats, Floats, float]:
        """Column generation. Returns each set's profit less its prices, those, and a bound."""
        columns, prices = self.sets[:1], np.zeros(len(self.nodes))
        vehicles, value = self.run.problem.vehicles, -math.inf
        while True:
            gains = _totals(self.sets, self.profit - prices)
            bound = prices.sum() + vehicles * gains.max()
            best = self.sets[
                np.argpartition(gains, -min(COLUMNS_A_ROUND, len(gains)))[-COLUMNS_A_ROUND:]
            ]
            done = bound < max(self.run.cutoff, value * (1 + 1e-7)) or self.run.finished
            if done or np.isin(best, columns).all():
                return gains, prices, bound
            columns = np.union1d(columns, best)
            relaxation = Relaxation(self._model(columns))
            relaxation.tighten(lambda values: [], math.inf)
            prices, value = np.maximum(relaxation.duals[:-1], 0), relaxation.objective

    def _model(self, columns: Sets) -> Model:
        model = Model()
        for profit in _totals(columns, self.profit).tolist():
            model.objective[model.column(math.inf, integer=False)] = profit
        for k in range(len(self.nodes)):
            model.add(at_most(ones(np.flatnonzero(columns & np.uint64(1 << k)).tolist()), 1))
        model.add(at_most(ones(model.objective), self.run.problem.vehicles))
        return model

    def _route(self, chosen: int) -> list[int]:
        customers = [k for k in range(len(self.nodes)) if chosen >> k & 1]
        route, onward = [], self.home
        for sets, last, time in reversed(list(self._levels(customers))):
            own = sets == chosen
            k = int(last[own][(time[own] + onward[last[own]]).argmin()])
            route.append(self.nodes[k])
            chosen, onward = chosen ^ 1 << k, self.steps[:, k]
        return route[::-1]


def _distinct(sets: Sets) -> Sets:
    return sets[np.r_[True, sets[1:] != sets[:-1]][: len(sets)]]


def _totals(sets: Sets, weights: Floats) -> Floats:
    """The sum of the weights in each set, by a table for every 16 bits."""
    totals = np.zeros(len(sets))
    words = sets.astype("<u8", copy=False).view("<u2").reshape(-1, 4)
    for low in range(0, len(weights), 16):
        table = np.zeros(1)
        for weight in weights[low : low + 16]:
            table = np.r_[table, table + weight]
        totals += table[words[:, low // 16]]
    return totals
