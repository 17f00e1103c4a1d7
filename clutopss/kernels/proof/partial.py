"""A partial solution: routes that more nodes may still be put into, anywhere.

It relaxes the problem in two ways, so that an insertion never makes room: vehicles may wait, and
they drive shortest paths. Nodes are numbered cluster by cluster, in the order of service; the
vehicles' starts (`heads`) and ends (`tails`) follow. A *slot* is the stretch of a route behind one
of its nodes, and goes by that node's number.
"""

import numpy as np

from clutopss.problems.problem import Problem
from clutopss.problems.travel import Ticks

MOST_SWEEPS = 30


class PartialSolution:
    """One node of the branch-and-bound: partial routes, and what is decided of the clusters.

    A cluster is *live* until it is `dropped`. A `served` one's nodes are *pending* until routed.

    For each node, `earliest` and `latest` bound its start in ticks, and the bits of `drivers` are
    the vehicles that may still serve it. Its `slot_count` possible slots lie in `slots` from
    `slot_first` on, and the best of them adds the driving time `detour`. No step may rule out a
    start or a slot that some completion uses.
    """

    def __init__(self, problem: Problem, nodes: list[int], shortest: Ticks) -> None:
        size, vehicles = len(nodes), problem.vehicles
        self.first = problem.membership[0]
        self.clusters, self.vehicles = len(problem.candidates), vehicles
        self.heads = size - 2 * vehicles
        self.tails = size - vehicles
        self.horizon, self.slack = problem.limit, problem.slack
        self.cluster_of = problem.membership[2][nodes]
        self.duration = duration = problem.duration[nodes]
        self.step = shortest + duration[:, None]
        self.gap = duration - problem.slack
        self.offset = np.cumsum(self.gap) - self.gap
        # All that a branch changes lies in one block, which is quick to save and restore.
        self.block = block = np.zeros(10 * size, np.int64)
        parts = block.reshape(10, size)
        self.next, self.vehicle, self.earliest, self.latest, self.drivers = parts[:5]
        self.slot_first, self.slot_count, self.served, self.dropped, self.length = parts[5:]
        self.detour, self.reserved, self.behind = np.zeros((3, size), np.int64)
        self.live = np.zeros(self.clusters, np.int32)
        depths = self.heads + self.clusters + 2
        self.slots = np.empty(depths * (size * size // 4 + size), np.int16)
        self.top = self.live_count = 0
        self.inserted = self.split = -1
        for vehicle in range(vehicles):
            self.next[self.heads + vehicle] = self.tails + vehicle
            self.vehicle[self.heads + vehicle] = vehicle
            self.length[vehicle] = self.step[self.heads + vehicle, self.tails + vehicle]
        for node in range(size):
            self.latest[node] = self.horizon
        for node in range(self.heads):
            self.vehicle[node], self.slot_first[node] = -1, self.top
            for vehicle in np.flatnonzero(problem.can[nodes[node]]).tolist():
                self.drivers[node] |= self.bit(vehicle)
                self.slots[self.top] = self.heads + vehicle
                self.slot_count[node] += 1
                self.top += 1

    def bit(self, vehicle: int) -> int:
        """Return the set that holds only this vehicle."""
        one = 1
        return one << vehicle

    def save(self, stack: Ticks, depth: int) -> None:
        """Copy all that a branch changes into a row of the stack."""
        for k in range(self.block.shape[0]):
            stack[depth, k] = self.block[k]

    def restore(self, stack: Ticks, depth: int, top: int) -> None:
        """Go back to what was saved at this depth."""
        for k in range(self.block.shape[0]):
            self.block[k] = stack[depth, k]
        self.top = top

    def insert(self, node: int, slot: int) -> None:
        """Put a node into a slot."""
        vehicle, after = self.vehicle[slot], self.next[slot]
        self.length[vehicle] += (
            self.step[slot, node] + self.step[node, after] - self.step[slot, after]
        )
        self.next[slot], self.next[node] = node, after
        self.vehicle[node], self.drivers[node] = vehicle, self.bit(vehicle)
        self.inserted, self.split = node, slot
        at, passed = self.heads + vehicle, False
        while at < self.tails:
            passed = passed or at == node
            self.behind[at] = passed
            at = self.next[at]

    def decide(self, cluster: int, served: bool) -> None:
        """Settle that a cluster is served, or that it is dropped."""
        self.served[cluster], self.dropped[cluster] = served, not served
        self.inserted = self.split = -1

    def propagate(self) -> bool:
        """Narrow times and slots, and drop the clusters that no longer fit. False at a dead end."""
        self.live_count = 0
        for cluster in range(self.clusters):
            if not self.dropped[cluster]:
                self.live[self.live_count] = cluster
                self.live_count += 1
        if not self._narrow_times() or not self._reserve():
            return False
        kept = 0
        for k in range(self.live_count):
            cluster = self.live[k]
            if self._narrow_cluster(cluster):
                self.live[kept] = cluster
                kept += 1
            elif self.served[cluster]:
                return False
            else:
                self.dropped[cluster] = True
        self.live_count = kept
        return True

    def _narrow_times(self) -> bool:
        """Narrow times along the routes and the served clusters. Stopping early is safe."""
        for _ in range(MOST_SWEEPS):
            for vehicle in range(self.vehicles):
                if not self.narrow_route(vehicle):
                    return False
            if not self.narrow_chains():
                break
        return True

    def narrow_chains(self) -> bool:
        """Narrow times along the served clusters, and say whether a routed node's changed."""
        changed = False
        for k in range(self.live_count):
            if self.served[self.live[k]]:
                changed |= self._narrow_chain(self.live[k])
        return changed

    def narrow_route(self, vehicle: int) -> bool:
        """Narrow the times along one route, and say whether any start is left for each node."""
        node, count = self.heads + vehicle, 0
        while node < self.tails:
            after = self.next[node]
            arrival = self.earliest[node] + self.step[node, after]
            self.earliest[after] = max(self.earliest[after], arrival)
            self.slots[self.top + count] = node  # free space, borrowed for the way back
            node, count = after, count + 1
        for k in range(count - 1, -1, -1):
            before = self.slots[self.top + k]
            leaving = self.latest[node] - self.step[before, node]
            self.latest[before] = min(self.latest[before], leaving)
            if self.earliest[before] > self.latest[before]:
                return False
            node = before
        return True

    def _narrow_chain(self, cluster: int) -> bool:
        """Narrow the times along one cluster, and say whether a routed node's changed."""
        changed = False
        for node in range(self.first[cluster] + 1, self.first[cluster + 1]):
            if self.earliest[node] < self.earliest[node - 1] + self.gap[node - 1]:
                self.earliest[node] = self.earliest[node - 1] + self.gap[node - 1]
                changed |= self.vehicle[node] >= 0
        for node in range(self.first[cluster + 1] - 2, self.first[cluster] - 1, -1):
            if self.latest[node] > self.latest[node + 1] - self.gap[node]:
                self.latest[node] = self.latest[node + 1] - self.gap[node]
                changed |= self.vehicle[node] >= 0
        return changed

    def _reserve(self) -> bool:
        """Reserve time on its vehicle for each pending node that only one vehicle can serve."""
        for vehicle in range(self.vehicles):
            self.reserved[vehicle] = self.length[vehicle]
        for k in range(self.live_count):
            cluster = self.live[k]
            for node in range(self.first[cluster], self.first[cluster + 1]):
                if self._is_reserved(node):
                    vehicle = self.vehicle[self.slots[self.slot_first[node]]]
                    self.reserved[vehicle] += self.duration[node]
                    if self.reserved[vehicle] > self.horizon:
                        return False
        return True

    def _is_reserved(self, node: int) -> bool:
        return (
            self.served[self.cluster_of[node]] != 0
            and self.vehicle[node] < 0
            and not self.drivers[node] & (self.drivers[node] - 1)
        )

    def _narrow_cluster(self, cluster: int) -> bool:
        for node in range(self.first[cluster], self.first[cluster + 1]):
            if node > self.first[cluster]:
                ready = self.earliest[node - 1] + self.gap[node - 1]
                self.earliest[node] = max(self.earliest[node], ready)
            if self.vehicle[node] < 0 and not self._narrow_slots(node):
                return False
        self._narrow_chain(cluster)
        for node in range(self.first[cluster], self.first[cluster + 1]):
            if self.earliest[node] > self.latest[node]:
                return False
        return True

    def _narrow_slots(self, node: int) -> bool:
        """Copy the node's slots that still fit to the top; the last insertion split one in two."""
        counted = self.duration[node] if self._is_reserved(node) else 0
        wrong_side = self._wrong_side(node)
        earliest, latest, least, drivers = self.horizon, 0, self.horizon, 0
        source, end = self.slot_first[node], self.slot_first[node] + self.slot_count[node]
        top, slot = self.top, -2
        while source < end or slot == self.split:
            if slot == self.split:
                slot = self.inserted
            else:
                slot, source = self.slots[source], source + 1
            after, vehicle = self.next[slot], self.vehicle[slot]
            longer = self.step[slot, node] + self.step[node, after] - self.step[slot, after]
            if self.reserved[vehicle] + longer - counted > self.horizon:
                continue
            if self.behind[slot] == wrong_side and vehicle == self.vehicle[self.inserted]:
                continue
            low = max(self.earliest[node], self.earliest[slot] + self.step[slot, node])
            high = min(self.latest[node], self.latest[after] - self.step[node, after])
            if low <= high:
                earliest, latest, least = min(earliest, low), max(latest, high), min(least, longer)
                drivers |= self.bit(vehicle)
                self.slots[top] = slot
                top += 1
        self.earliest[node], self.latest[node] = earliest, latest
        self.drivers[node], self.detour[node] = drivers, least - self.duration[node]
        self.slot_first[node], self.slot_count[node] = self.top, top - self.top
        self.top = top
        return drivers != 0

    def _wrong_side(self, node: int) -> int:
        """Return the value of `behind` that the node's order with the inserted one rules out."""
        if self.inserted < 0 or self.cluster_of[node] != self.cluster_of[self.inserted]:
            return -1
        early, late = min(node, self.inserted), max(node, self.inserted)
        if self.offset[late] - self.offset[early] + self.duration[late] <= 0:
            return -1  # services that take no time can come in any order
        return node == early
