"""Routing a cluster's nodes, each at a cheap place next to its neighbours."""

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.state import State


class Inserter:
    """Nothing is placed right after the node `barred`, unless that is -1."""

    def __init__(self, state: State, rng: RandomNumberGenerator) -> None:
        self.state, self.routes, self.rng = state, state.routes, rng
        self.reach, self.stay_share, self.blink_share = 8, 0.9, 0.2
        self.guess, self.listed = np.zeros((2, state.routes.tails), np.int64)
        self.beside, self.spots = np.zeros((2, 2 * state.routes.width + 16), np.int32)
        self.barred, self.stamp = -1, 0

    def add(self, cluster: int, threshold: float) -> bool:
        """Route a cluster. False, with the state half edited, if `threshold` is out of reach."""
        self.state.toggle(cluster)
        self.ready, self.due = 0, -1
        if self.state.one_of:
            return self._add_one(cluster, threshold)
        if self.state.ordered:
            return self._add_sequence(cluster, threshold)
        return self._add_all(cluster, threshold)

    def _add_one(self, cluster: int, threshold: float) -> bool:
        first = self.state.first[cluster]
        size = self.state.first[cluster + 1] - first
        self._forget(self.state.optimistic_gain() - threshold)
        offset = self.rng.below(size)
        for k in range(1 if self.rng.unit() < self.blink_share else min(size, 12)):
            self._scan(self.state.members[first + (offset + k) % size], -1)
        if self.best_before >= 0:
            self.routes.insert(self.best_node, self.best_before)
        return self.best_before >= 0

    def _add_all(self, cluster: int, threshold: float) -> bool:
        first = self.state.first[cluster]
        size = self.state.first[cluster + 1] - first
        offset = self.rng.below(size) if size > 1 else 0
        for k in range(size):
            node = self.state.members[first + (offset + k) % size]
            if self.routes.owner[node] < 0:
                self._forget(self.state.optimistic_gain() - threshold)
                self._scan(node, -1)
                if self.best_before < 0:
                    return False
                self.routes.insert(node, self.best_before)
        return True

    def _add_sequence(self, cluster: int, threshold: float) -> bool:
        """Place the nodes forwards or backwards, each in time for the one placed before it."""
        first, end = self.state.first[cluster], self.state.first[cluster + 1]
        forwards = self.rng.below(2)
        last = -1
        for k in range(first, end):
            node = self.state.members[k if forwards else first + end - 1 - k]
            if (
                last >= 0
                and self.routes.site[last] == self.routes.site[node]
                and self.routes.can[node, self.routes.owner[last]]
                and self.rng.unit() < self.stay_share
            ):
                before = last if forwards else self.routes.prev[last]
            else:
                only = -1
                if self.rng.unit() < self.blink_share:
                    only = self.rng.below(self.routes.vehicles)
                    only = only if self.routes.can[node, only] else -1
                self._forget(self.state.optimistic_gain() - threshold)
                self._scan(node, only)
                before = self.best_before
                if before < 0:
                    return False
            self.guess[node] = self._arrival(before, node)
            self.routes.insert(node, before)
            if forwards:
                self.ready = max(self.ready, self.guess[node]) + self.routes.duration[node]
            else:
                self.due = self.guess[node]
            last = node
        return True

    def _forget(self, most: float) -> None:
        self.best_before, self.best_cost = -1, most

    def _scan(self, node: int, only: int) -> None:
        """Look for a better place for the node, in the route of `only` unless that is -1."""
        here, duration = self.routes.site[node], self.routes.duration[node]
        timed = self.ready > 0 or self.due >= 0
        least, best = self.best_cost, -1
        for k in range(self._gather(node, only)):
            before = self.spots[k]
            vehicle, left = self.routes.owner[before], self.routes.site[before]
            right = self.routes.site[self.routes.next[before]]
            detour = self.routes.travel[left, here] + self.routes.travel[here, right]
            detour += duration - self.routes.travel[left, right]
            spare = max(self.routes.horizon - self.routes.length[vehicle], 0)
            cost = self.state.length_price * detour
            cost += self.state.overtime_penalty[vehicle] * max(detour - spare, 0)
            if timed:
                start = self._arrival(before, node)
                early = self.ready - start if self.due < 0 else start + duration - self.due
                cost += self.state.earliness_penalty * max(early, 0)
            best = before if cost < least else best
            least = min(cost, least)
        if best >= 0:
            self.best_node, self.best_before, self.best_cost = node, best, least

    def _gather(self, node: int, only: int) -> int:
        """List in `spots` the places beside the nearest routed nodes and at some routes' ends.

        Counting instead of branching matters here: these tests cannot be predicted.
        """
        site, found = self.routes.site[node], 0
        for k in range(self.routes.width):
            other = self.beside[found] = self.routes.near[site, k]
            vehicle = self.routes.owner[other]
            able = self.routes.can[node, max(vehicle, 0)]
            found += able & (vehicle >= 0) & ((only < 0) | (vehicle == only))
            if found == self.reach:
                break
        self.stamp += 1
        if self.barred >= 0:
            self.listed[self.barred] = self.stamp
        count = 0
        for k in range(found):
            count = self._list(self.beside[k], count)
            count = self._list(self.routes.prev[self.beside[k]], count)
        vehicles = self.routes.vehicles
        vehicle = only if only >= 0 else self.rng.below(vehicles)
        left = 1 if only >= 0 or found == self.reach else 4
        for _ in range(vehicles):
            if self.routes.can[node, vehicle]:
                count = self._list(self.routes.heads + vehicle, count)
                count = self._list(self.routes.prev[self.routes.tails + vehicle], count)
                left -= 1
                if not left:
                    break
            vehicle = vehicle + 1 if vehicle + 1 < vehicles else 0
        return count

    def _list(self, before: int, count: int) -> int:
        self.spots[count] = before
        count += self.listed[before] != self.stamp
        self.listed[before] = self.stamp
        return count

    def _arrival(self, before: int, node: int) -> int:
        """An estimate: it misses what the open change did earlier in the route."""
        guess, settled = self.guess[before], self.state.timing.start[before]
        start = guess if self.routes.moved[before] else settled
        leg = self.routes.travel[self.routes.site[before], self.routes.site[node]]
        return start + self.routes.duration[before] + leg
