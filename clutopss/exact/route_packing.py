"""Team orienteering with short routes: list every set of customers that one vehicle can serve.

Packing those sets has a far tighter relaxation than any model on arcs.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from clutopss.exact.attempt import Attempt
from clutopss.exact.linear import Effort, Model, at_most, ones
from clutopss.exact.reach import TooLarge
from clutopss.exact.relaxation import Relaxation
from clutopss.model.distances import Floats
from clutopss.model.problem import Ticks

MOST_CUSTOMERS, MOST_LABELS, MOST_COLUMNS, COLUMNS_A_ROUND = 64, 12_000_000, 60_000, 60
Sets = NDArray[np.uint64]
"""Bit k stands for customer k."""
Labels = tuple[Sets, NDArray[np.uint8], Ticks]
"""For each set and last customer, the earliest time of leaving there; sorted by set."""


class RoutePacking:
    """For vehicles that are alike and clusters of one node. Long routes raise TooLarge."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt, problem = attempt, attempt.problem
        self.nodes = nodes = attempt.reach.nodes
        if len(nodes) > MOST_CUSTOMERS:
            raise TooLarge
        self.first = problem.legs([0], nodes)[0] + problem.duration[nodes]
        self.steps = problem.legs(nodes, nodes) + problem.duration[nodes]
        self.home = problem.legs(nodes, [problem.end])[:, 0]
        self.latest = attempt.reach.horizon - problem.homeward[nodes]
        worth = {problem.clusters[c][0]: problem.profit[c] for c in problem.candidates}
        self.profit = np.array([worth.get(node, 0.0) for node in nodes])
        found = [np.zeros(1, np.uint64)]
        for sets, last, time in self._levels(list(range(len(nodes)))):
            found.append(_distinct(sets[time + self.home[last] <= attempt.reach.horizon]))
        self.sets = np.concatenate(found)

    def solve(self) -> None:
        attempt, vehicles = self.attempt, self.attempt.problem.vehicles
        gains, bound = self._price()
        attempt.offer_bound(bound)
        if attempt.over:
            return
        # A route that is this far from the best priced one is in no solution that pays enough.
        columns = self.sets[gains >= gains.max() - (bound - attempt.wanted) - 1e-9 * bound]
        if len(columns) > MOST_COLUMNS:
            raise TooLarge
        model = self._model(columns, whole=True)
        model.cutoff = attempt.wanted
        effort = Effort(seconds=attempt.seconds_left, threads=attempt.options.threads)
        outcome = attempt.solver.solve(model, effort)
        if outcome.values is not None:
            routes = [self._route(int(chosen)) for chosen in columns[outcome.values > 0.5]]
            attempt.offer(routes + [[]] * (vehicles - len(routes)))
        attempt.offer_bound(outcome.bound)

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
                if total > MOST_LABELS:
                    raise TooLarge
            sets, last, time = map(np.concatenate, zip(*parts))
            order = np.argsort(sets, kind="stable")
            sets, last, time = sets[order], last[order], time[order]

    def _price(self) -> tuple[Floats, float]:
        """Column generation. Returns each set's profit less its customers' prices, and a bound."""
        columns, prices = self.sets[:1], np.zeros(len(self.nodes))
        vehicles, value = self.attempt.problem.vehicles, -math.inf
        while True:
            gains = _totals(self.sets, self.profit - prices)
            bound = prices.sum() + vehicles * gains.max()
            best = self.sets[
                np.argpartition(gains, -min(COLUMNS_A_ROUND, len(gains)))[-COLUMNS_A_ROUND:]
            ]
            done = bound < max(self.attempt.wanted, value * (1 + 1e-7)) or self.attempt.over
            if done or np.isin(best, columns).all():
                return gains, bound
            columns = np.union1d(columns, best)
            relaxation = Relaxation(self._model(columns, whole=False))
            relaxation.tighten(lambda values: [], math.inf)
            prices, value = np.maximum(relaxation.duals()[:-1], 0), relaxation.value

    def _model(self, columns: Sets, whole: bool) -> Model:
        model = Model()
        for profit in _totals(columns, self.profit).tolist():
            model.gain[model.column(1 if whole else math.inf, whole=whole)] = profit
        for k in range(len(self.nodes)):
            model.add(at_most(ones(np.flatnonzero(columns & np.uint64(1 << k)).tolist()), 1))
        model.add(at_most(ones(model.gain), self.attempt.problem.vehicles))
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
