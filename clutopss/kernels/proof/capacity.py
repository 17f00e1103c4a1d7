"""Whether the time that the vehicles have left can still hold the gain that is wanted."""

import numpy as np

from clutopss.kernels.proof.partial import PartialSolution
from clutopss.problems.problem import Problem
from clutopss.problems.travel import Ticks

MOST_GROUPS = 12


class Capacity:
    """Bounds the gain that a partial solution can still add, from the time that is left.

    It solves two fractional knapsacks for each group of vehicles, over the nodes that need that
    group. One counts service times, beside the routes as they are. The other ignores the routes,
    and charges each place a `toll` of half the way to its two nearest live places. A *place* is the
    nodes of one cluster that follow each other at one point, or a depot.

    A group is a bit for each vehicle. `gain` holds each cluster's gain, and `value` and `weight`
    the items of the present knapsack, in gains and in ticks.
    """

    def __init__(
        self, partial: PartialSolution, problem: Problem, nodes: list[int], shortest: Ticks
    ) -> None:
        self.partial = partial
        heads, sites = partial.heads, problem.site[nodes]
        cluster_of = problem.membership[2][nodes]
        begins = (np.diff(sites, prepend=-1) != 0) | (np.diff(cluster_of, prepend=-1) != 0)
        self.begins_place = begins.view(np.uint8)
        places = np.r_[np.flatnonzero(begins[:heads]), heads, partial.tails]
        apart = np.minimum(shortest, shortest.T)[:, places]
        apart[places, np.arange(len(places))] = 4 * problem.limit
        order = np.argsort(apart, kind="stable")
        self.near, self.near_way = places[order], np.take_along_axis(apart, order, axis=1)
        needs = sorted({int(drivers) for drivers in np.asarray(partial.drivers)[:heads]})
        groups = dict.fromkeys([*needs[:MOST_GROUPS], 2**problem.vehicles - 1])
        self.groups = np.array(list(groups), np.int64)
        self.toll = np.zeros(len(nodes), np.int64)
        self.gain, self.value, self.weight = np.zeros((3, partial.clusters))

    def allows(self, missing: float) -> bool:
        """Say whether the undecided clusters could still add the `missing` gain."""
        for k in range(self.groups.shape[0]):
            if not self._services_fit(self.groups[k], missing):
                return False
        if missing <= 0:
            return True
        self._set_tolls()
        for k in range(self.groups.shape[0]):
            if not self._places_fit(self.groups[k], missing):
                return False
        return True

    def _services_fit(self, group: int, missing: float) -> bool:
        room, longest_detour, count = 0, 0, 0
        for vehicle in range(self.partial.vehicles):
            if group & self.partial.bit(vehicle):
                room += self.partial.horizon - self.partial.length[vehicle]
        for k in range(self.partial.live_count):
            cluster, time = self.partial.live[k], 0
            served = self.partial.served[cluster]
            for node in range(self.partial.first[cluster], self.partial.first[cluster + 1]):
                if self.partial.vehicle[node] < 0 and not self.partial.drivers[node] & ~group:
                    time += self.partial.duration[node]
                    if served:
                        longest_detour = max(longest_detour, self.partial.detour[node])
            if served:
                room -= time
            else:
                self.value[count], self.weight[count] = self.gain[cluster], time
                count += 1
        return self._knapsack_reaches(count, room - longest_detour, missing)

    def _set_tolls(self) -> None:
        for k in range(self.partial.live_count):
            cluster = self.partial.live[k]
            for node in range(self.partial.first[cluster], self.partial.first[cluster + 1]):
                if self.begins_place[node]:
                    self.toll[node] = self._nearest_ways(node, 2) // 2
        ends = self._nearest_ways(self.partial.heads, 1) + self._nearest_ways(self.partial.tails, 1)
        self.toll[self.partial.heads] = ends // 2

    def _nearest_ways(self, node: int, count: int) -> int:
        total, k = 0, 0
        while count:  # the depots are always live
            other = self.near[node, k]
            if (
                other >= self.partial.heads
                or not self.partial.dropped[self.partial.cluster_of[other]]
            ):
                total += self.near_way[node, k]
                count -= 1
            k += 1
        return total

    def _places_fit(self, group: int, missing: float) -> bool:
        room, count = 0, 0
        for vehicle in range(self.partial.vehicles):
            if group & self.partial.bit(vehicle):
                room += self.partial.horizon - self.toll[self.partial.heads]
        for k in range(self.partial.live_count):
            cluster, time, toll, charged = self.partial.live[k], 0, 0, 0
            for node in range(self.partial.first[cluster], self.partial.first[cluster + 1]):
                if self.begins_place[node]:
                    toll, charged = self.toll[node], 0
                drivers = self.partial.drivers[node]
                if not drivers & ~group:
                    time += self.partial.duration[node]
                    if not drivers & charged:  # one more vehicle must come here
                        time += toll
                        charged |= drivers
            if self.partial.served[cluster]:
                room -= time
            else:
                self.value[count], self.weight[count] = self.gain[cluster], time
                count += 1
        return self._knapsack_reaches(count, room, missing)

    def _knapsack_reaches(self, count: int, room: float, missing: float) -> bool:
        """Say whether Dantzig's bound on the first `count` items reaches the `missing` gain."""
        if room < 0:
            return False
        while missing > 0.5 and count:
            best = 0
            for k in range(1, count):
                if self.value[k] * self.weight[best] > self.value[best] * self.weight[k]:
                    best = k
                elif not self.value[best]:
                    best = k
            if self.weight[best] > room:
                return self.value[best] * room / self.weight[best] > missing - 0.5
            missing -= self.value[best]
            room -= self.weight[best]
            count -= 1
            self.value[best], self.weight[best] = self.value[count], self.weight[count]
        return missing <= 0.5
