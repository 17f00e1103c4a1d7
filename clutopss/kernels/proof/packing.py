"""Depth-first search for disjoint sets of customers, one for each vehicle, of a wanted gain."""

from typing import Any

import cython
import numpy as np

from clutopss.model.distances import Floats


class SetPacking:
    """Searches for the best choice of disjoint sets, given dual prices of the customers.

    A set is a bit for each customer. A solution pays `bound`, less its sets' `losses` and the
    `prices` of the customers that it leaves out.

    `by_price` lists the customers, the dearest first. The sets are sorted by their `lead`, the
    first place in that list that they hold, and are chosen in that order. So each choice leaves out
    all dearer customers that are not served yet; `skipped` sums their prices, by depth and lead. At
    each depth, the first `count` of `options` are the sets that may follow those `chosen`.
    """

    def __init__(
        self,
        sets: Any,
        gains: Floats,
        losses: Floats,
        lead: Any,
        prices: Floats,
        by_price: Any,
        vehicles: int,
    ) -> None:
        self.sets, self.gains, self.losses, self.lead = sets, gains, losses, lead
        self.prices, self.by_price, self.vehicles = prices, by_price, vehicles
        self.words, self.customers = sets.shape[1], len(prices)
        self.options = np.empty((vehicles, len(sets)), np.int32)
        np.asarray(self.options)[0] = np.arange(len(sets))
        self.count, self.tried, self.chosen = np.zeros((3, vehicles), np.int32)
        self.served, self.offered = np.zeros((2, vehicles, self.words), np.uint64)
        self.lost, self.gain = np.zeros((2, vehicles))
        self.skipped = np.zeros((vehicles, self.customers))
        self.count[0] = len(sets)
        self.bound = self.wanted = 0.0
        self.depth = self.found = 0
        self._sum_skipped(0)

    @property
    def exhausted(self) -> bool:
        """Whether every branch has been explored."""
        return self.depth < 0

    def explore(self, steps: int) -> list[int]:
        """Take up to that many steps, and return the sets of a solution of the `wanted` gain.

        The list is empty if it meets none.
        """
        self.found = 0
        with cython.nogil:
            while steps and self.depth >= 0 and not self.found:
                steps -= 1
                self._next_branch()
        return np.asarray(self.chosen)[: self.found].tolist()

    def _next_branch(self) -> None:
        depth = self.depth
        if self.tried[depth] == self.count[depth]:
            self.depth -= 1
            return
        option = self.chosen[depth] = self.options[depth, self.tried[depth]]
        self.tried[depth] += 1
        gain, lost = self.gain[depth] + self.gains[option], self.lost[depth] + self.losses[option]
        if gain >= self.wanted:
            self.found = depth + 1
        if depth + 1 == self.vehicles or self.skipped[depth, self.lead[option]] > self._spare(lost):
            return
        self.gain[depth + 1], self.lost[depth + 1] = gain, lost
        for word in range(self.words):
            self.served[depth + 1, word] = self.served[depth, word] | self.sets[option, word]
        self._sum_skipped(depth + 1)
        self._list_options(depth + 1)
        if self._price_of_the_rest(depth + 1) <= self._spare(lost):
            self.depth += 1

    def _spare(self, lost: float) -> float:
        """Return how much more may be lost. Gains are whole, so the margin only covers rounding."""
        return self.bound - lost - self.wanted + 0.01

    def _sum_skipped(self, depth: int) -> None:
        total = 0.0
        for place in range(self.customers):
            self.skipped[depth, place] = total
            customer = self.by_price[place]
            if not self.served[depth, customer >> 6] >> (customer & 63) & 1:
                total += self.prices[customer]

    def _list_options(self, depth: int) -> None:
        spare, count = self._spare(self.lost[depth]), 0
        is_last = depth + 1 == self.vehicles
        for word in range(self.words):
            self.offered[depth, word] = self.served[depth, word]
        for k in range(self.tried[depth - 1], self.count[depth - 1]):
            option = self.options[depth - 1, k]
            if self.sets[option, 0] & self.served[depth, 0]:
                continue
            if is_last and self.skipped[depth, self.lead[option]] > spare:
                break
            if self.losses[option] <= spare and self._is_apart(option, depth):
                self.options[depth, count] = option
                count += 1
                for word in range(self.words):
                    self.offered[depth, word] |= self.sets[option, word]
        self.count[depth], self.tried[depth] = count, 0

    def _is_apart(self, option: int, depth: int) -> bool:
        for word in range(1, self.words):
            if self.sets[option, word] & self.served[depth, word]:
                return False
        return True

    def _price_of_the_rest(self, depth: int) -> float:
        """Return the price of the customers that are neither served nor in any option."""
        total = 0.0
        for customer in range(self.customers):
            if not self.offered[depth, customer >> 6] >> (customer & 63) & 1:
                total += self.prices[customer]
        return total
