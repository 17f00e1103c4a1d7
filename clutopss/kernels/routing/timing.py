"""Start times under the order within clusters, recomputed only where a move reaches."""

from itertools import pairwise

import cython
import numpy as np

from clutopss.kernels.routing.routes import Routes
from clutopss.model.problem import Problem

MOST_WEIGHT = 100.0
LAGS = 0
"""The lags share one weight. It is kept at the start depot, which is never early."""


class Timing:
    """`drive` or `wait` times the open change into `trial`; `commit` copies that to `start`.

    `early[node]` is the charge for starting before the end of the cluster's `earlier` node, and
    `earliness` the sum of those. `last_early` is the node that was last found to be early.
    `earliness` also holds the `lag_charge`: each of the `lags` (a, b, t) asks that b start at least
    t after a.

    A node's `weight` multiplies its charge. It remembers where the order has been broken of late,
    so that one stubborn pair does not raise the price for all the others.
    """

    def __init__(self, problem: Problem, routes: Routes) -> None:
        slots = routes.tails + routes.vehicles
        earlier, later = np.full((2, slots), -1, np.int32)
        for cluster in problem.candidates if problem.ordered else ():
            for first, second in pairwise(problem.clusters[cluster]):
                later[first], earlier[second] = second, first
        pieces = problem.fixed if problem.ordered else []
        for first, second in zip(pieces[::2], pieces[1::2]):
            later[first], earlier[second] = second, first
        self.earlier, self.later = earlier, later
        self.gap = np.r_[problem.gap, np.zeros(2 * routes.vehicles, np.int64)]
        self.lags, self.lag_count = problem.lags, len(problem.lags)
        self.lag_charge = self.trial_lag_charge = 0
        self.start, self.trial, self.early, self.seen = np.zeros((4, slots), np.int64)
        for vehicle in range(routes.vehicles):
            self.start[routes.tails + vehicle] = routes.length[vehicle]
        self.weight = np.ones(slots)
        self.cursor = np.zeros(routes.vehicles, np.int32)
        self.earliness = self.trial_earliness = self.stamp = self.last_early = self.early_nodes = 0
        self.base_charge, self.knee, self.tolerance = 1, problem.horizon, problem.tolerance

    def drive(self, routes: Routes, most: float) -> bool:
        """Time the routes without waiting. Give up as soon as the earliness exceeds `most`."""
        self.stamp += 1
        found = replaced = 0
        for k in range(routes.dirty_count):
            last = routes.anchor[routes.dirty[k]]
            clock = self.start[last] + routes.duration[last]
            while last < routes.tails:
                node = routes.next[last]
                clock += routes.travel[routes.site[last], routes.site[node]]
                self.trial[node], self.seen[node] = clock, self.stamp
                # Each pair is counted when the second of its two times becomes known.
                other = self.earlier[node]
                if other >= 0:
                    at = self._known(routes, other)
                    if at >= 0:
                        found += self._charge(at + self.gap[other] - clock, node)
                        replaced += self.early[node]
                other = self.later[node]
                if other >= 0:
                    at = self._known(routes, other)
                    if at >= 0:
                        found += self._charge(clock + self.gap[node] - at, other)
                        replaced += self.early[other]
                if found > most:
                    return False
                clock += routes.duration[node]
                last = node
        if self.earliness:
            for k in range(routes.edits):
                node = routes.edit_node[k]
                if routes.owner[node] < 0 and self.seen[node] != self.stamp:
                    self.seen[node] = self.stamp
                    replaced += self.early[node]
        self.trial_earliness = self.earliness - self.lag_charge + found - replaced
        self.trial_lag_charge = self._charge_lags()
        self.trial_earliness += self.trial_lag_charge
        return self.trial_earliness <= most

    def wait(self, routes: Routes) -> bool:
        """Time the routes with waiting. False means that vehicles wait for each other for ever."""
        self._spread(routes)
        self.stamp += 1
        for k in range(routes.dirty_count):
            last = self.cursor[k] = routes.anchor[routes.dirty[k]]
            self.trial[last] = self.start[last]
        advanced = blocked = True
        while advanced and blocked:
            advanced = blocked = False
            for k in range(routes.dirty_count):
                last = self.cursor[k]
                while last < routes.tails:
                    node = routes.next[last]
                    clock = self.trial[last] + routes.duration[last]
                    clock += routes.travel[routes.site[last], routes.site[node]]
                    other = self.earlier[node]
                    if other >= 0:
                        at = self._known(routes, other)
                        if at < 0:
                            blocked = True
                            break
                        clock = max(clock, at + routes.duration[other])
                    self.trial[node], self.seen[node] = clock, self.stamp
                    advanced, last = True, node
                self.cursor[k] = last
        return not blocked

    def commit(self, routes: Routes) -> None:
        for k in range(routes.dirty_count):
            node = routes.anchor[routes.dirty[k]]
            while node < routes.tails:
                node = routes.next[node]
                self.start[node] = self.trial[node]
        if not self.earliness and not self.trial_earliness:
            return
        self.earliness, self.lag_charge = self.trial_earliness, self.trial_lag_charge
        for k in range(routes.edits):
            self.early[routes.edit_node[k]] = 0
        for k in range(routes.dirty_count):
            node = routes.next[routes.anchor[routes.dirty[k]]]
            while node < routes.tails:
                self._settle_pair(routes, node)
                if self.later[node] >= 0:
                    self._settle_pair(routes, self.later[node])
                node = routes.next[node]

    def reweigh(self, routes: Routes, rise: float, decay: float) -> bool:
        """Make early nodes heavier and the others lighter. False once one can get no heavier.

        It also counts the `early_nodes`.
        """
        heaviest, self.early_nodes = 1.0, 0
        for node in range(routes.size):
            if self.early[node]:
                self.early_nodes += 1
                self.weight[node] = min(self.weight[node] * rise, MOST_WEIGHT)
                heaviest = max(heaviest, self.weight[node])
                self.earliness -= self.early[node]
                self._settle_pair(routes, node)
                self.earliness += self.early[node]
            else:
                self.weight[node] = max(self.weight[node] * decay, 1.0)
        if self.lag_charge:
            self.weight[LAGS] = min(self.weight[LAGS] * rise / decay, MOST_WEIGHT)
            heaviest = max(heaviest, self.weight[LAGS])
            self.earliness -= self.lag_charge
            self.stamp += 1  # forget the times of the last trial
            self.lag_charge = self._charge_lags()
            self.earliness += self.lag_charge
        return heaviest < MOST_WEIGHT

    def _charge_lags(self) -> int:
        total = 0
        for k in range(self.lag_count):
            ready = self._time(self.lags[k, 0]) + self.lags[k, 2]
            total += self._charge(ready - self._time(self.lags[k, 1]), LAGS)
        return total

    def _settle_pair(self, routes: Routes, node: int) -> None:
        other = self.earlier[node]
        if other >= 0:
            ticks = self.start[other] + self.gap[other] - self.start[node]
            self.early[node] = self._charge(ticks, node)
            if self.early[node]:
                self.last_early = node

    def _charge(self, ticks: int, node: int) -> int:
        """Nearly flat past the knee, since one move mends a large earliness as well as a small."""
        if ticks <= self.tolerance:
            return 0
        charged = min(ticks, self.knee + ((ticks - self.knee) >> 5))
        return cython.cast(cython.longlong, (self.base_charge + charged) * self.weight[node])

    def _stands(self, routes: Routes, node: int) -> bool:
        """Whether the node lies before every change to its route."""
        anchor = routes.anchor[routes.owner[node]]
        return anchor < 0 or (not routes.moved[node] and routes.rank[node] <= routes.rank[anchor])

    def _time(self, node: int) -> int:
        return self.trial[node] if self.seen[node] == self.stamp else self.start[node]

    def _known(self, routes: Routes, node: int) -> int:
        if self.seen[node] == self.stamp:
            return self.trial[node]
        return self.start[node] if self._stands(routes, node) else -1

    def _spread(self, routes: Routes) -> None:
        """Pull the anchors back until all that may have to wait for the change lies after them."""
        self.stamp += 1
        grown = True
        while grown:
            grown = False
            k = 0
            while k < routes.dirty_count:
                node = routes.next[routes.anchor[routes.dirty[k]]]
                while node < routes.tails and self.seen[node] != self.stamp:
                    self.seen[node] = self.stamp
                    other = self.later[node]
                    if other >= 0 and self._stands(routes, other):
                        routes.touch(routes.prev[other])
                        grown = True
                    node = routes.next[node]
                k += 1
