"""Routes as linked lists, with a journal so that a trial move can be taken back."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from clutopss.kernels.ruler import table_or_ruler
from clutopss.problems.problem import Problem


class Routes:
    """All vehicles' routes, as doubly linked lists.

    Vehicle v drives from its own start node `heads + v` to its own end node `tails + v`. Edits make
    up an *open change*, until `commit` keeps it or `undo` takes it back.

    Always current:
        next, prev: Each routed node's neighbours on its route.
        owner: Each node's vehicle, or -1 if it is on no route.
        onward: The drive from each routed node to the next, in ticks.
        length: Each route's driving and service time, in ticks.

    As of the last commit:
        rank: Numbers that rise along a route. They leave gaps, so that a commit need not walk the
            rest of the route.
        clock: The time from a route's start to each node, unless `clock_is_stale`.
        committed_length: What `length` was.

    About the open change:
        dirty: The vehicles whose routes it touches.
        anchor: For each of those, the last node up to which the route is as it was; else -1.
        moved: Whether it has inserted or removed each node.
        edit_node, edit_prev, edit_coming, edit_going: Its journal, with an entry for each edit.
    """

    if TYPE_CHECKING:  # the .pxd has the time between two sites, and between two nodes
        way: Callable[[int, int], int]
        leg: Callable[[int, int], int]

    def __init__(self, problem: Problem) -> None:
        size, vehicles = problem.size, problem.vehicles
        self.size, self.vehicles, self.heads, self.tails = size, vehicles, size, size + vehicles
        self.horizon, self.symmetric = problem.horizon, problem.travel.symmetric
        (self.table, self.ruler), self.near = table_or_ruler(problem.travel), problem.neighbours
        self.width = problem.neighbours.shape[1]
        self.can = problem.can.view(np.uint8)
        original = np.r_[0:size, [0] * vehicles, [problem.end] * vehicles]
        self.site, self.duration = problem.site[original], problem.duration[original]
        slots = len(original)
        self.next, self.prev, self.owner = np.full((3, slots), -1, np.int32)
        self.rank, self.clock, self.onward = np.zeros((3, slots), np.int64)
        self.clock_is_stale = np.ones(vehicles, np.uint8)
        self.length, self.committed_length = np.full(
            (2, vehicles), problem.leg(0, problem.end), np.int64
        )
        self.moved = np.zeros(slots, np.uint8)
        self.anchor, self.dirty = np.full((2, vehicles), -1, np.int32)
        self.edit_node, self.edit_prev = np.zeros((2, 12 * slots), np.int32)
        self.edit_coming, self.edit_going = np.zeros((2, 12 * slots), np.int64)
        self.dirty_count = self.edits = 0
        self.last_rank = 1 << 60
        for vehicle in range(vehicles):
            head, tail = self.heads + vehicle, self.tails + vehicle
            self.next[head], self.prev[tail] = tail, head
            self.onward[head] = self.length[vehicle]
            self.owner[head] = self.owner[tail] = vehicle
            self.rank[head], self.rank[tail] = 0, self.last_rank

    def stops(self) -> list[list[int]]:
        """Return each route's nodes, without the depots."""
        routes: list[list[int]] = [[] for _ in range(self.vehicles)]
        for vehicle in range(self.vehicles):
            node = self.next[self.heads + vehicle]
            while node < self.size:
                routes[vehicle].append(node)
                node = self.next[node]
        return routes

    def copy_to(self, stops: Any) -> int:
        """Write the routes one after another, each ended by its tail."""
        count = 0
        for vehicle in range(self.vehicles):
            node = self.heads + vehicle
            while node < self.tails:
                node = stops[count] = self.next[node]
                count += 1
        return count

    def touch(self, before: int) -> None:
        """Note that a route may differ after this node."""
        vehicle = self.owner[before]
        anchor = self.anchor[vehicle]
        if anchor < 0:
            self.dirty[self.dirty_count] = vehicle
            self.dirty_count += 1
            self.anchor[vehicle] = before
        elif not self.moved[before] and self.rank[before] < self.rank[anchor]:
            self.anchor[vehicle] = before

    def insert(self, node: int, before: int) -> None:
        """Put a node that is on no route right after the node `before`."""
        self.touch(before)
        self._log(node, ~before, before)
        coming, going = self.leg(before, node), self.leg(node, self.next[before])
        detour = coming + self.duration[node] + going - self.onward[before]
        self.length[self.owner[before]] += detour
        self.onward[before], self.onward[node] = coming, going
        self._link(node, before)

    def remove(self, node: int) -> None:
        """Take a node out of its route."""
        before = self.prev[node]
        self.touch(before)
        self._log(node, before, before)
        direct = self.leg(before, self.next[node])
        detour = self.onward[before] + self.duration[node] + self.onward[node] - direct
        self.length[self.owner[node]] -= detour
        self.onward[before] = direct
        self._unlink(node)

    def undo(self) -> None:
        """Take the open change back."""
        for k in range(self.edits - 1, -1, -1):
            node, before = self.edit_node[k], self.edit_prev[k]
            if before < 0:
                before = ~before
                self._unlink(node)
            else:
                self._link(node, before)
            self.onward[before], self.onward[node] = self.edit_coming[k], self.edit_going[k]
            self.moved[node] = False
        for k in range(self.dirty_count):
            vehicle = self.dirty[k]
            self.length[vehicle] = self.committed_length[vehicle]
            self.anchor[vehicle] = -1
        self.dirty_count = self.edits = 0

    def commit(self) -> None:
        """Keep the open change."""
        for k in range(self.edits):
            node = self.edit_node[k]
            if self.moved[node] and self.owner[node] >= 0:
                self._rank_around(node)
            self.moved[node] = False
        for k in range(self.dirty_count):
            vehicle = self.dirty[k]
            self.committed_length[vehicle] = self.length[vehicle]
            self.anchor[vehicle], self.clock_is_stale[vehicle] = -1, True
        self.dirty_count = self.edits = 0

    def time_from(self, node: int) -> int:
        """Return the time from the arrival at a node to its route's end. No change may be open."""
        vehicle = self.owner[node]
        if self.clock_is_stale[vehicle]:
            self.clock_is_stale[vehicle], last = False, self.heads + vehicle
            while last < self.tails:
                after = self.next[last]
                self.clock[after] = self.clock[last] + self.duration[last] + self.onward[last]
                last = after
        return self.length[vehicle] - self.clock[node]

    def _rank_around(self, node: int) -> None:
        """Rank the stretch of moved nodes that holds this one; if it has no room, the route."""
        before, after, count = self.prev[node], self.next[node], 1
        while self.moved[before]:
            before, count = self.prev[before], count + 1
        while self.moved[after]:
            after, count = self.next[after], count + 1
        if self.rank[after] - self.rank[before] <= count:
            before, after = self.heads + self.owner[node], self.tails + self.owner[node]
            count = self.size
        step = (self.rank[after] - self.rank[before]) // (count + 1)
        while self.next[before] != after:
            node = self.next[before]
            self.rank[node], self.moved[node] = self.rank[before] + step, False
            before = node

    def _link(self, node: int, before: int) -> None:
        after = self.next[before]
        self.next[before] = self.prev[after] = node
        self.prev[node], self.next[node] = before, after
        self.owner[node] = self.owner[before]

    def _unlink(self, node: int) -> None:
        before, after = self.prev[node], self.next[node]
        self.next[before], self.prev[after] = after, before
        self.owner[node] = -1

    def _log(self, node: int, old_prev: int, before: int) -> None:
        """Note the two drives that an edit will change. An insertion's `old_prev` is `~before`."""
        k = self.edits
        self.edit_node[k], self.edit_prev[k] = node, old_prev
        self.edit_coming[k], self.edit_going[k] = self.onward[before], self.onward[node]
        self.edits, self.moved[node] = k + 1, True
