"""Routes whose times keep every window, shift and gap."""

from itertools import pairwise

import numpy as np

from clutopss.model.day_problem import DayProblem
from clutopss.model.solution import Stops

WORK_A_NODE = 50
"""Delays that spread for longer than this are taken to run in a circle."""


class Plan:
    """Linked routes, from the node `heads + vehicle` to `tails + vehicle`.

    Starting every routed node at its `earliest` keeps all rules, and it cannot start after its
    `latest`. `step` is a node's duration with the leg that follows. A *slot* is the stretch behind
    a node, and goes by that node's number. `length` is the driving time of all routes.

    A move costs what it changes. The first `changes` of `changed` are the nodes that differ from
    the kept plan, and only their old values are saved.
    """

    def __init__(self, problem: DayProblem) -> None:
        vehicles, size = problem.vehicles, problem.size + 2 * problem.vehicles
        self.vehicles, self.heads, self.tails = vehicles, problem.size, problem.size + vehicles
        depots = np.zeros(2 * vehicles, np.int64)
        self.travel = problem.travel
        self.site = np.r_[problem.site, problem.starts, problem.ends].astype(np.int32)
        self.duration = np.r_[problem.duration, depots]
        begins, ends = np.tile(problem.shifts, (2, 1)).T
        self.opens = np.r_[problem.opens, begins]
        self.closes = problem.lenient(np.r_[problem.closes, ends], problem.instance.origin)
        self.least_gap = np.r_[problem.least_gap, depots]
        self.most_gap = problem.lenient(np.r_[problem.most_gap, depots], 0)
        self.tied = np.r_[problem.tied, depots, 0].astype(np.uint8)
        fields = np.zeros((6, size), np.int64)
        self.next, self.prev, self.vehicle, self.earliest, self.latest, self.step = fields
        self.kept, self.is_changed = np.zeros((size, 6), np.int64), np.zeros(size, np.uint8)
        self.changed, self.cuts, self.early, self.late = np.zeros((4, size), np.int32)
        self.marked = np.zeros(size, np.int64)
        self.changes = self.cut_count = self.mark = 0
        self.queue, self.trail = np.zeros((2, size + 1), np.int32)
        self.queued, self.on_trail = np.zeros((2, size), np.uint8)
        self.earlier = np.zeros(size, np.int64)
        self.front = self.back = self.trail_count = 0
        self.load([[]] * vehicles)

    def load(self, stops: Stops) -> bool:
        """Replace the plan and keep it. If the routes break a rule of time, the plan is empty."""
        np.asarray(self.vehicle)[:], np.asarray(self.step)[:], self.length = -1, self.duration, 0
        np.asarray(self.earliest)[:], np.asarray(self.latest)[:] = self.opens, self.closes
        routed = []
        for vehicle, route in enumerate(stops):
            nodes = [self.heads + vehicle, *route, self.tails + vehicle]
            np.asarray(self.vehicle)[nodes] = vehicle
            for node, after in pairwise(nodes):
                self._join(node, after)
            routed += nodes
        for node in routed:
            self._enqueue(node)
        in_time = self._spread_delays(-1)
        self.accept_delays()
        if not in_time:
            self.load([[]] * self.vehicles)
            return False
        for node in reversed(routed):
            self._enqueue(node)
        self._spread_deadlines()
        self.keep()
        return True

    def keep(self) -> None:
        for k in range(self.changes):
            self.is_changed[self.changed[k]] = False
        self.changes, self.cut_count, self.kept_length = 0, 0, self.length

    def restore(self) -> None:
        for k in range(self.changes):
            node = self.changed[k]
            self.next[node], self.prev[node] = self.kept[node, 0], self.kept[node, 1]
            self.vehicle[node], self.step[node] = self.kept[node, 2], self.kept[node, 3]
            self.earliest[node], self.latest[node] = self.kept[node, 4], self.kept[node, 5]
        self.length = self.kept_length
        self.keep()

    def was_routed(self, node: int) -> bool:
        """In the kept plan, for a node that has changed."""
        return self.kept[node, 2] >= 0

    def leg(self, origin: int, destination: int) -> int:
        return self.travel[self.site[origin], self.site[destination]]

    def remove(self, node: int) -> None:
        """Remove whole clusters, and then call `retime`."""
        self.cuts[self.cut_count] = self.prev[node]
        self.cut_count += 1
        self.unplace(node)

    def unplace(self, node: int) -> None:
        self._save(node)
        self._join(self.prev[node], self.next[node])
        self.length -= self.step[node] - self.duration[node]
        self.vehicle[node], self.step[node] = -1, self.duration[node]

    def retime(self) -> bool:
        """Forget the times that rested on a removed node, and work them out again.

        Without the triangle inequality, a removal can also make others late.
        """
        early, late = self._loosen_starts(), self._loosen_deadlines()
        for k in range(self.cut_count):
            if self.vehicle[self.cuts[k]] >= 0:
                self._enqueue(self.cuts[k])
        for k in range(early):
            self._enqueue(self.prev[self.early[k]])
            self._enqueue_with_ties(self.early[k])
        in_time = self._spread_delays(-1)
        self.accept_delays()
        if not in_time:
            return False
        for k in range(self.cut_count):
            if self.vehicle[self.cuts[k]] >= 0:
                self._enqueue(self.next[self.cuts[k]])
        for k in range(late):
            self._enqueue(self.next[self.late[k]])
            self._enqueue_with_ties(self.late[k])
        self._spread_deadlines()
        self.cut_count = 0
        return True

    def place(self, node: int, slot: int) -> bool:
        """Route the node, after its cluster's earlier ones, and delay what must wait for it.

        If that breaks a rule, `unplace` the cluster's nodes and call `undo_delays`; once the whole
        cluster is placed, call `settle`.
        """
        after = self.next[slot]
        self._join(slot, node)
        self._join(node, after)
        self.vehicle[node] = self.vehicle[slot]
        self.earliest[node] = max(self.opens[node], self.earliest[slot] + self.step[slot])
        self.latest[node] = min(self.closes[node], self.latest[after] - self.step[node])
        if self.tied[node]:
            ready = self.earliest[node - 1] + self.least_gap[node]
            self.earliest[node] = max(self.earliest[node], ready)
            self.latest[node] = min(self.latest[node], self.latest[node - 1] + self.most_gap[node])
        self._enqueue(node)
        return self._spread_delays(node)

    def settle(self, first: int, count: int) -> None:
        self.accept_delays()
        for node in range(first, first + count):
            self._enqueue(node)
        self._spread_deadlines()

    def accept_delays(self) -> None:
        for k in range(self.trail_count):
            self.on_trail[self.trail[k]] = False
        self.trail_count = 0

    def undo_delays(self) -> None:
        for k in range(self.trail_count):
            self.earliest[self.trail[k]] = self.earlier[self.trail[k]]
        self.accept_delays()

    def _join(self, node: int, after: int) -> None:
        self._save(node)
        self._save(after)
        self.next[node], self.prev[after] = after, node
        is_unused = node >= self.heads and after >= self.heads  # then it stays at home
        step = 0 if is_unused else self.duration[node] + self.leg(node, after)
        self.length += step - self.step[node]
        self.step[node] = step

    def _save(self, node: int) -> None:
        if not self.is_changed[node]:
            self.is_changed[node], self.changed[self.changes] = True, node
            self.changes += 1
            self.kept[node, 0], self.kept[node, 1] = self.next[node], self.prev[node]
            self.kept[node, 2], self.kept[node, 3] = self.vehicle[node], self.step[node]
            self.kept[node, 4], self.kept[node, 5] = self.earliest[node], self.latest[node]

    def _loosen_starts(self) -> int:
        """List in `early` the nodes whose earliest start may rest on a removed one; reset it."""
        count, self.mark = 0, self.mark + 1
        for k in range(self.cut_count):
            if self.vehicle[self.cuts[k]] >= 0:
                node = self.next[self.cuts[k]]
                count = self._list_early(node, self.earliest[node], count)
        k = 0
        while k < count:
            node, k = self.early[k], k + 1
            time = self.earliest[node]
            if node < self.tails:
                count = self._list_early(self.next[node], time + self.step[node], count)
            if self.tied[node]:
                count = self._list_early(node - 1, time - self.most_gap[node], count)
            if self.tied[node + 1]:
                count = self._list_early(node + 1, time + self.least_gap[node + 1], count)
            self._save(node)
            self.earliest[node] = self.opens[node]
        return count

    def _list_early(self, node: int, time: int, count: int) -> int:
        """If that time is what holds it back."""
        rests = self.earliest[node] == time and time > self.opens[node]
        if not rests or self.marked[node] == self.mark:
            return count
        self.marked[node], self.early[count] = self.mark, node
        return count + 1

    def _loosen_deadlines(self) -> int:
        """The same for the latest starts, in `late`."""
        count, self.mark = 0, self.mark + 1
        for k in range(self.cut_count):
            if self.vehicle[self.cuts[k]] >= 0:
                count = self._list_late(self.cuts[k], self.latest[self.cuts[k]], count)
        k = 0
        while k < count:
            node, k = self.late[k], k + 1
            time, before = self.latest[node], self.prev[node]
            if node < self.heads:
                count = self._list_late(before, time - self.step[before], count)
            if self.tied[node]:
                count = self._list_late(node - 1, time - self.least_gap[node], count)
            if self.tied[node + 1]:
                count = self._list_late(node + 1, time + self.most_gap[node + 1], count)
            self._save(node)
            self.latest[node] = self.closes[node]
        return count

    def _list_late(self, node: int, time: int, count: int) -> int:
        rests = self.latest[node] == time and time < self.closes[node]
        if not rests or self.marked[node] == self.mark:
            return count
        self.marked[node], self.late[count] = self.mark, node
        return count + 1

    def _enqueue_with_ties(self, node: int) -> None:
        self._enqueue(node)
        if self.tied[node]:
            self._enqueue(node - 1)
        if self.tied[node + 1]:
            self._enqueue(node + 1)

    def _spread_delays(self, origin: int) -> bool:
        """From the queued nodes. A delay that comes back to `origin` would never end."""
        work = WORK_A_NODE * self.queued.shape[0]
        while self.front != self.back:
            node = self._dequeue()
            while True:
                time, work = self.earliest[node], work - 1
                if time > self.latest[node] or work < 0:
                    return self._give_up()
                if self.tied[node] and self._delay(node - 1, time - self.most_gap[node]):
                    self._enqueue(node - 1)
                if self.tied[node + 1] and self._delay(node + 1, time + self.least_gap[node + 1]):
                    if node + 1 == origin:
                        return self._give_up()
                    self._enqueue(node + 1)
                if node >= self.tails or not self._delay(self.next[node], time + self.step[node]):
                    break
                node = self.next[node]
                if node == origin:
                    return self._give_up()
        return True

    def _delay(self, node: int, time: int) -> bool:
        if self.vehicle[node] < 0 or time <= self.earliest[node]:
            return False
        if not self.on_trail[node]:
            self.on_trail[node], self.earlier[node] = True, self.earliest[node]
            self.trail[self.trail_count] = node
            self.trail_count += 1
        self._save(node)
        self.earliest[node] = time
        return True

    def _spread_deadlines(self) -> None:
        while self.front != self.back:
            node = self._dequeue()
            while True:
                time = self.latest[node]
                if self.tied[node] and self._hasten(node - 1, time - self.least_gap[node]):
                    self._enqueue(node - 1)
                if self.tied[node + 1] and self._hasten(node + 1, time + self.most_gap[node + 1]):
                    self._enqueue(node + 1)
                if self.heads <= node < self.tails:
                    break
                node = self.prev[node]
                if not self._hasten(node, time - self.step[node]):
                    break

    def _hasten(self, node: int, time: int) -> bool:
        if self.vehicle[node] < 0 or time >= self.latest[node]:
            return False
        self._save(node)
        self.latest[node] = time
        return True

    def _enqueue(self, node: int) -> None:
        if not self.queued[node]:
            self.queued[node], self.queue[self.back] = True, node
            self.back = self.back + 1 if self.back < self.queued.shape[0] else 0

    def _dequeue(self) -> int:
        node = self.queue[self.front]
        self.queued[node] = False
        self.front = self.front + 1 if self.front < self.queued.shape[0] else 0
        return node

    def _give_up(self) -> bool:
        while self.front != self.back:
            self._dequeue()
        return False
