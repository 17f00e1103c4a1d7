"""Team orienteering: list each set of customers that one vehicle of a better solution could serve.

Packing those sets has a far tighter relaxation than any model on arcs. Its variables say how
much of each set is driven; its rows, that a customer is in one set at most, and that there are no
more sets than vehicles. The duals of the first kind are the customers' prices.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from clutopss.exact.models.time_windows import Mask, TooLarge, time_windows
from clutopss.exact.route_bound import RouteBound
from clutopss.kernels.proof.packing import SetPacking
from clutopss.model.distances import Floats
from clutopss.problems.travel import Ticks
from clutopss.solvers.linear import Model, at_most, ones
from clutopss.solvers.relaxation import Relaxation

COLUMNS_A_ROUND, STEPS_AT_ONCE = 60, 500
# A model on arcs does well with two vehicles, so giving up early costs little there.
MOST_LABELS, MOST_LABELS_FOR_TWO = 20_000_000, 4_000_000
Sets = NDArray[np.uint64]
"""A row of words for each set; bit k of the row stands for customer k."""
Labels = tuple[Sets, NDArray[np.uint8], Ticks]
"""For each set and last customer, the earliest time of leaving there; sorted by set."""


class RoutePacking:
    """Lists the sets that a better solution could use, and packs them.

    It begins where the `RouteBound` has ended, and raises TooLarge where it cannot decide.
    """

    def __init__(self, relaxed: RouteBound) -> None:
        self.run, problem = relaxed.run, relaxed.run.problem
        if not problem.gains.exact:
            raise TooLarge
        self.nodes, self.profit = nodes, _ = relaxed.nodes, relaxed.gains
        self.most_labels = MOST_LABELS if problem.vehicles > 2 else MOST_LABELS_FOR_TWO
        self.horizon, self.duration = time_windows(problem).horizon, problem.duration[nodes]
        self.first = problem.legs([0], nodes)[0] + self.duration
        self.steps = problem.legs(nodes, nodes) + self.duration
        self.home = problem.legs(nodes, [problem.end])[:, 0]
        self.latest = problem.latest[nodes] + problem.duration[nodes]
        self.singles = np.zeros((len(nodes), len(nodes) // 64 + 1), np.uint64)
        for k in range(len(nodes)):
            self.singles[k, k // 64] = 1 << k % 64
        self.completions, self.tick_step = relaxed.completions(), relaxed.tick_step
        self.worth = relaxed.worth
        self.least_value = relaxed.best_value - (relaxed.bound - self.run.cutoff)
        found = [np.zeros((1, self.singles.shape[1]), np.uint64)]
        for sets, last, time in self._levels(list(range(len(nodes)))):
            sets = sets[time + self.home[last] <= self.horizon]
            sets = sets[_starts(sets)]
            found.append(sets[_totals(sets, self.worth) >= self.least_value])
        self.sets = np.concatenate(found)

    def solve(self) -> None:
        """Find the best packing, and offer it with its proof."""
        run = self.run
        gains, prices, bound = self._price()
        run.offer_gain_bound(bound)
        losses = gains.max() - gains
        near = np.flatnonzero((losses <= bound - run.cutoff) & self.sets.any(axis=1))
        sets, losses, by_price = self.sets[near], losses[near], np.argsort(-prices, stable=True)
        lead = np.zeros(len(sets), np.int64)
        for place in reversed(range(len(prices))):
            lead[_holds(sets, int(by_price[place]))] = place
        order = np.lexsort((losses, lead))
        sets, vehicles = sets[order], run.problem.vehicles
        packing = SetPacking(
            sets, _totals(sets, self.profit), losses[order], lead[order], prices, by_price, vehicles
        )
        packing.bound = bound
        while not run.finished:
            packing.wanted = run.wanted_gain
            if routes := [self._route(sets[k]) for k in packing.explore(STEPS_AT_ONCE)]:
                if not run.offer(routes + [[]] * (vehicles - len(routes))):
                    raise TooLarge  # a route lies between the checker's tmax and the model's
            elif packing.exhausted:
                return run.offer_gain_bound(-math.inf)

    def _levels(self, customers: list[int]) -> Iterator[Labels]:
        """Yield the labels of Held and Karp's recurrence, for one more customer each time.

        A label is dropped if no way home can make its route worth the `least_value`.
        """
        last = np.array([k for k in customers if self.first[k] <= self.latest[k]], np.uint8)
        sets, time, total = self.singles[last], self.first[last], 0
        while len(sets):
            yield sets, last, time
            starts = _starts(sets)
            heads, parts = sets[starts], []
            missing = self.least_value - _totals(heads, self.worth)
            for k in customers:
                leaving = np.minimum.reduceat(time + self.steps[:, k].take(last), starts)
                keep = np.flatnonzero((leaving <= self.latest[k]) & ~_holds(heads, k))
                left = self.horizon - leaving[keep] + self.duration[k]
                keep = keep[self.completions[k].take(left // self.tick_step) >= missing[keep]]
                parts.append(
                    (heads[keep] | self.singles[k], np.full(len(keep), k, np.uint8), leaving[keep])
                )
                total += len(keep)
                if total > self.most_labels or self.run.finished:
                    raise TooLarge
            sets, last, time = map(np.concatenate, zip(*parts))
            order = np.lexsort(sets.T)
            sets, last, time = sets[order], last[order], time[order]

    def _price(self) -> tuple[Floats, Floats, float]:
        """Run column generation; return each set's profit less its prices, those, and a bound."""
        columns, prices = self.sets[:1], np.zeros(len(self.nodes))
        vehicles, value = self.run.problem.vehicles, -math.inf
        while True:
            gains = _totals(self.sets, self.profit - prices)
            bound = prices.sum() + vehicles * gains.max()
            best = self.sets[
                np.argpartition(gains, -min(COLUMNS_A_ROUND, len(gains)))[-COLUMNS_A_ROUND:]
            ]
            done = bound < max(self.run.cutoff, value * (1 + 1e-7)) or self.run.finished
            more = np.unique(np.r_[columns, best], axis=0)
            if done or len(more) == len(columns):
                return gains, prices, bound
            columns = more
            relaxation = Relaxation(self._model(columns))
            relaxation.tighten(lambda values: [], math.inf)
            prices, value = np.maximum(relaxation.duals[:-1], 0), relaxation.objective

    def _model(self, columns: Sets) -> Model:
        model = Model()
        for profit in _totals(columns, self.profit).tolist():
            model.objective[model.column(math.inf, integer=False)] = profit
        for k in range(len(self.nodes)):
            model.add(at_most(ones(np.flatnonzero(_holds(columns, k)).tolist()), 1))
        model.add(at_most(ones(model.objective), self.run.problem.vehicles))
        return model

    def _route(self, chosen: Sets) -> list[int]:
        customers = [k for k in range(len(self.nodes)) if (chosen & self.singles[k]).any()]
        route, onward = [], self.home
        for sets, last, time in reversed(list(self._levels(customers))):
            is_chosen = (sets == chosen).all(axis=1)
            k = int(last[is_chosen][(time[is_chosen] + onward[last[is_chosen]]).argmin()])
            route.append(self.nodes[k])
            chosen, onward = chosen ^ self.singles[k], self.steps[:, k]
        return route[::-1]


def _holds(sets: Sets, customer: int) -> Mask:
    return sets[:, customer // 64] & np.uint64(1 << customer % 64) != 0


def _starts(sets: Sets) -> NDArray[np.intp]:
    """Return where each run of equal sets begins."""
    return np.flatnonzero(np.r_[True, (sets[1:] != sets[:-1]).any(axis=1)][: len(sets)])


def _totals(sets: Sets, weights: Floats) -> Floats:
    """Return the sum of the weights in each set, by a table for every 16 bits."""
    totals = np.zeros(len(sets))
    words = np.ascontiguousarray(sets, "<u8").view("<u2")
    for low in range(0, len(weights), 16):
        table = np.zeros(1)
        for weight in weights[low : low + 16]:
            table = np.r_[table, table + weight]
        totals += table[words[:, low // 16]]
    return totals
