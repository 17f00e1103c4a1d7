"""What follows for a partial solution from the rule that vehicles do not wait.

A vehicle can then be delayed only by the nodes that are still put into its route. So a slot has a
longest time as well as a shortest, and a slot that no node fits into is rigid.
"""

import numpy as np

from clutopss.kernels.proof.partial import PartialSolution
from clutopss.problems.problem import Problem
from clutopss.problems.travel import Ticks

MOST_SWEEPS = 30


class NoWaiting:
    """Narrows a partial solution's times further, where no vehicle may wait.

    `fillers` counts the nodes that still fit into each slot, and `filler` is one of them. No order
    of those takes longer than a round trip to each from one end of the slot, since a leg is at most
    `excess` longer than the shortest way. The `trips` arrays hold the sums of those, and `longest`
    each slot's longest time, in ticks.
    """

    def __init__(
        self, partial: PartialSolution, problem: Problem, nodes: list[int], shortest: Ticks
    ) -> None:
        legs, duration = problem.legs(nodes, nodes), problem.duration[nodes][:, None]
        self.partial, self.real_step = partial, legs + duration
        self.excess = int((legs - shortest).max())
        self.round_trip = shortest + shortest.T + duration + self.excess
        self.fillers, self.filler, self.start = np.zeros((3, len(nodes)), np.int64)
        self.trips_from_front, self.trips_from_back = np.zeros((2, len(nodes)), np.int64)
        self.longest, self.path = np.zeros((2, len(nodes)), np.int64)

    def propagate(self) -> bool:
        """Narrow the times further, after the partial solution has. False at a dead end."""
        self._count_fillers()
        for slot in range(self.partial.tails):
            if self.partial.vehicle[slot] >= 0:
                self.longest[slot] = self._longest(slot)
        for _ in range(MOST_SWEEPS):
            for vehicle in range(self.partial.vehicles):
                if not self._narrow_route(vehicle) or not self.partial.narrow_route(vehicle):
                    return False
            if not self.partial.narrow_chains():
                break
        return True

    def holds(self) -> bool:
        """Say whether the routes as they are keep the rules, over the real legs."""
        for vehicle in range(self.partial.vehicles):
            node = self.partial.heads + vehicle
            while node < self.partial.tails:
                after = self.partial.next[node]
                self.start[after] = self.start[node] + self.real_step[node, after]
                node = after
            if self.start[node] > self.partial.horizon:
                return False
        for k in range(self.partial.live_count):
            cluster = self.partial.live[k]
            if self.partial.served[cluster]:
                for node in range(self.partial.first[cluster], self.partial.first[cluster + 1] - 1):
                    if self.start[node + 1] < self.start[node] + self.partial.gap[node]:
                        return False
        return True

    def _count_fillers(self) -> None:
        for slot in range(self.partial.tails):
            self.fillers[slot] = self.trips_from_front[slot] = self.trips_from_back[slot] = 0
        for k in range(self.partial.live_count):
            cluster = self.partial.live[k]
            for node in range(self.partial.first[cluster], self.partial.first[cluster + 1]):
                if self.partial.vehicle[node] < 0:
                    self._count_filler(node)

    def _count_filler(self, node: int) -> None:
        for k in range(self.partial.slot_count[node]):
            slot = self.partial.slots[self.partial.slot_first[node] + k]
            self.fillers[slot] += 1
            self.filler[slot] = node
            self.trips_from_front[slot] += self.round_trip[node, slot]
            self.trips_from_back[slot] += self.round_trip[node, self.partial.next[slot]]

    def _longest(self, slot: int) -> int:
        """Return the longest time from the start of a slot's first node to that of its second."""
        after, filler = self.partial.next[slot], self.filler[slot]
        direct = self.real_step[slot, after]
        if self.fillers[slot] == 0:
            return direct
        if self.fillers[slot] == 1:
            return max(direct, self.real_step[slot, filler] + self.real_step[filler, after])
        trips = min(self.trips_from_front[slot], self.trips_from_back[slot])
        return self.partial.step[slot, after] + self.excess + trips

    def _narrow_route(self, vehicle: int) -> bool:
        """Pass latest starts forwards along a route, and earliest starts backwards."""
        node, count = self.partial.heads + vehicle, 0
        self.partial.latest[node] = 0
        while node < self.partial.tails:
            after = self.partial.next[node]
            arrival = self.partial.latest[node] + self.longest[node]
            self.partial.latest[after] = min(self.partial.latest[after], arrival)
            self.path[count] = node
            node, count = after, count + 1
        for k in range(count - 1, -1, -1):
            before = self.path[k]
            leaving = self.partial.earliest[node] - self.longest[before]
            self.partial.earliest[before] = max(self.partial.earliest[before], leaving)
            if self.partial.earliest[before] > self.partial.latest[before]:
                return False
            node = before
        return True
