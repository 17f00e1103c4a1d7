"""Routing the nodes of a cluster that has no order, each at a cheap place by its neighbours."""

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.state import State


class Inserter:
    """Inserts the nodes of a cluster that has no order.

    A *spot* is an edge of a route, named by the node before it. `spots` lists those that are tried
    for a node: beside its `reach` nearest routed nodes, which `beside` holds. A spot is in the list
    if its entry in `listed` equals `stamp`. Nothing is placed right after the node `barred`, unless
    that is -1.
    """

    def __init__(self, state: State, rng: RandomNumberGenerator) -> None:
        self.state, self.routes, self.rng = state, state.routes, rng
        self.reach, self.blink_share = 9, 0.2
        self.listed = np.zeros(state.routes.tails, np.int64)
        self.beside, self.spots = np.zeros((2, 2 * state.routes.width + 16), np.int32)
        self.barred, self.stamp = -1, 0

    def add(self, cluster: int, threshold: float) -> bool:
        """Route a cluster. False, with the state half edited, if `threshold` is out of reach."""
        self.state.toggle(cluster)
        if self.state.one_of:
            return self._add_one(cluster, threshold)
        return self._add_all(cluster, threshold)

    def _add_one(self, cluster: int, threshold: float) -> bool:
        first = self.state.first[cluster]
        size = self.state.first[cluster + 1] - first
        self._forget(self.state.optimistic_gain() - threshold)
        offset = self.rng.below(size)
        for k in range(1 if self.rng.unit() < self.blink_share else min(size, 12)):
            self._scan(self.state.members[first + (offset + k) % size])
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
                self._scan(node)
                if self.best_before < 0:
                    return False
                self.routes.insert(node, self.best_before)
        return True

    def _forget(self, most: float) -> None:
        self.best_before, self.best_cost = -1, most

    def _scan(self, node: int) -> None:
        """Look for a better place for the node."""
        here, duration = self.routes.site[node], self.routes.duration[node]
        least, best = self.best_cost, -1
        symmetric = self.routes.symmetric  # then one row of the table serves for both legs
        for k in range(self._gather(node)):
            before = self.spots[k]
            vehicle, left = self.routes.owner[before], self.routes.site[before]
            right = self.routes.site[self.routes.next[before]]
            coming = self.routes.way(here, left) if symmetric else self.routes.way(left, here)
            detour = coming + self.routes.way(here, right)
            detour += duration - self.routes.onward[before]
            spare = max(self.routes.horizon - self.routes.length[vehicle], 0)
            cost = self.state.length_price * detour
            cost += self.state.overtime_penalty[vehicle] * max(detour - spare, 0)
            best = before if cost < least else best
            least = min(cost, least)
        if best >= 0:
            self.best_node, self.best_before, self.best_cost = node, best, least

    def _gather(self, node: int) -> int:
        """List in `spots` the places beside the nearest routed nodes and at some routes' ends.

        Counting instead of branching matters here: these tests cannot be predicted.
        """
        site, found = self.routes.site[node], 0
        for k in range(self.routes.width):
            other = self.beside[found] = self.routes.near[site, k]
            vehicle = self.routes.owner[other]
            able = self.routes.can[node, max(vehicle, 0)]
            found += able & (vehicle >= 0)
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
        vehicle = self.rng.below(vehicles)
        left = 1 if found == self.reach else 4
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
