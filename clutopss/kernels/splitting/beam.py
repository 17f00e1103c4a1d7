"""The feasibility check and knapsack bound of the CluTOP split (Yahiaoui et al. 2019, 4.1)."""

from typing import Any

import cython
import numpy as np

from clutopss.kernels.routing.state import State


class GiantTour:
    """An order of all nodes, which routes must follow.

    `decided[cluster]` is 1 if the cluster is selected, -1 if it is rejected, and 0 if it is open.
    `chosen` holds the selected nodes in order. In their shortest split, `begin[v, k]` is where
    vehicle v begins if it ends before position k, and k if it is not used. Times are in ticks.
    """

    def __init__(self, state: State, tour: list[int]) -> None:
        self.state, self.routes = state, state.routes
        self.tour, self.length = np.array(tour, np.int32), len(tour)
        size, vehicles = state.routes.size, state.routes.vehicles
        self.chosen = np.zeros(size, np.int32)
        self.begin = np.zeros((vehicles, size), np.int32)
        self.kind = np.zeros(size, np.int8)
        self.reach = np.zeros(size, np.int64)
        self.cost = np.zeros((2, size), np.int64)
        self.share, self.weight = np.zeros((2, size))

    def bound(self, decided: Any) -> float:
        """Return the most that any completion can pay; negative if the selection does not fit."""
        if not self._fits(decided):
            return -1.0
        with cython.nogil:
            spent = self._least_time()
            self._weigh(decided)
        room = float(self.routes.vehicles) * self.routes.horizon - spent
        share, weight = np.asarray(self.share), np.asarray(self.weight)
        free = 0.0
        for cluster in range(self.state.clusters):
            free += self.state.profit_of[cluster] if decided[cluster] >= 0 else 0.0
        items = np.flatnonzero(share)
        items = items[np.argsort(weight[items] / share[items], kind="stable")]
        over = np.cumsum(weight[items]) - room
        lost = np.clip(over / np.maximum(weight[items], 1e-9), 0, 1) * share[items]
        return free - float(lost.sum())

    def stops(self, decided: Any) -> list[list[int]]:
        """Return the shortest routes of selected clusters that fit."""
        self._fits(decided)
        self._least_time()
        chosen, routes, end = np.asarray(self.chosen).tolist(), [], self.count
        for vehicle in range(self.routes.vehicles - 1, -1, -1):
            routes.append(chosen[self.begin[vehicle, end] : end])
            end = self.begin[vehicle, end]
        return routes

    def _fits(self, decided: Any) -> bool:
        """Fill one vehicle after another. A node's `kind` is the highest of its clusters'."""
        for k in range(self.length):
            self.kind[self.tour[k]] = -1
        for cluster in range(self.state.clusters):
            for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                node = self.state.members[member]
                self.kind[node] = max(self.kind[node], decided[cluster])
        self.count = self.vehicles_used = 0
        end, last, load = self.routes.size - 1, -1, 0
        for k in range(self.length):
            node = self.tour[k]
            if self.kind[node] != 1:
                continue
            rest = self.routes.horizon - self.routes.duration[node] - self.routes.leg(node, end)
            if last < 0 or load + self.routes.leg(last, node) > rest:
                if self.vehicles_used == self.routes.vehicles or self.routes.leg(0, node) > rest:
                    return False
                self.vehicles_used += 1
                last, load = 0, 0
            load += self.routes.leg(last, node) + self.routes.duration[node]
            last = self.chosen[self.count] = node
            self.count += 1
        return True

    def _least_time(self) -> int:
        """Return the least total time of the chosen nodes, split for a limited fleet."""
        end, never = self.routes.size - 1, self.routes.horizon * self.routes.vehicles + 1
        for k in range(self.count):
            step = self.routes.leg(self.chosen[k - 1], self.chosen[k]) if k else 0
            self.reach[k + 1] = self.reach[k] + step + self.routes.duration[self.chosen[k]]
            self.cost[0, k + 1] = never
        for vehicle in range(self.routes.vehicles):
            old = vehicle % 2
            for k in range(1, self.count + 1):
                least, self.begin[vehicle, k] = self.cost[old, k], k
                # The first vehicle can only begin at the first node.
                for begin in range(k - 1 if vehicle else 0, -1, -1):
                    total = self.reach[k] - self.reach[begin + 1]
                    if total > self.routes.horizon:
                        break
                    total += self.routes.leg(0, self.chosen[begin]) + self.routes.leg(
                        self.chosen[k - 1], end
                    )
                    total += self.routes.duration[self.chosen[begin]]
                    if total <= self.routes.horizon and self.cost[old, begin] + total < least:
                        least, self.begin[vehicle, k] = self.cost[old, begin] + total, begin
                self.cost[1 - old, k] = least
        return self.cost[self.routes.vehicles % 2, self.count]

    def _weigh(self, decided: Any) -> None:
        """Give each open node its share of its open clusters' profit, and its least detour."""
        for k in range(self.length):
            self.share[self.tour[k]] = 0.0
        for cluster in range(self.state.clusters):
            missing = 0
            for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                missing += self.kind[self.state.members[member]] == 0
            for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                if decided[cluster] == 0 and self.kind[self.state.members[member]] == 0:
                    self.share[self.state.members[member]] += (
                        self.state.profit_of[cluster] / missing
                    )
        end = self.routes.size - 1
        for k in range(self.length):
            node = self.tour[k]
            least = 4 * self.routes.horizon
            # A place may not skip a selected node.
            for left in range(k - 1, -2 if self.kind[node] == 0 else k - 1, -1):
                a = self.tour[left] if left >= 0 else 0
                if left >= 0 and self.kind[a] < 0:
                    continue
                for right in range(k + 1, self.length + 1):
                    b = self.tour[right] if right < self.length else end
                    if b == end or self.kind[b] >= 0:
                        least = min(
                            least,
                            self.routes.leg(a, node)
                            + self.routes.leg(node, b)
                            - self.routes.leg(a, b),
                        )
                    if least <= 0 or self.kind[b] == 1:
                        break
                if least <= 0 or self.kind[a] == 1:
                    break
            self.weight[node] = max(least, 0) + self.routes.duration[node]
