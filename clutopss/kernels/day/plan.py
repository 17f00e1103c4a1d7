"""Routes whose times keep every window, shift and gap."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from clutopss.model.day_problem import DayProblem

WORK_A_NODE = 50
"""Delays that spread for longer than this are taken to run in a circle."""


class Plan:
    """Linked routes, from the node `heads + vehicle` to `tails + vehicle`.

    Starting every routed node at its `earliest` keeps all rules, and it cannot start after its
    `latest`. `step` is a node's duration with the leg that follows. A *slot* is the stretch behind
    a node, and goes by that node's number. Clusters are numbered as in `problem.candidates`.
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
        # All that a move changes lies in one block, which is quick to keep and to restore.
        self.block, self.kept = np.zeros((2, 6 * size), np.int64)
        parts = np.asarray(self.block).reshape(6, size)
        self.next, self.prev, self.vehicle, self.earliest, self.latest, self.step = parts
        self.queue, self.trail = np.zeros((2, size + 1), np.int32)
        self.queued, self.on_trail = np.zeros((2, size), np.uint8)
        self.earlier = np.zeros(size, np.int64)
        self.front = self.back = self.trail_count = 0
        self.clear()

    def clear(self) -> None:
        for node in range(self.heads):
            self.vehicle[node] = -1
        for vehicle in range(self.vehicles):
            self.vehicle[self.heads + vehicle] = self.vehicle[self.tails + vehicle] = vehicle
            self._join(self.heads + vehicle, self.tails + vehicle)
        self.retime()
        self.keep()

    def link(self, vehicle: int, route: Sequence[int]) -> None:
        """Give an unused vehicle a route. Call `retime` after the last one."""
        for node, after in pairwise([self.heads + vehicle, *route, self.tails + vehicle]):
            self._join(node, after)
            self.vehicle[node] = vehicle

    def keep(self) -> None:
        for k in range(self.block.shape[0]):
            self.kept[k] = self.block[k]

    def restore(self) -> None:
        for k in range(self.block.shape[0]):
            self.block[k] = self.kept[k]

    def leg(self, origin: int, destination: int) -> int:
        return self.travel[self.site[origin], self.site[destination]]

    def length(self) -> int:
        """The driving time of all routes."""
        total = 0
        for vehicle in range(self.vehicles):
            node = self.heads + vehicle
            while node < self.tails:
                total += self.step[node] - self.duration[node]
                node = self.next[node]
        return total

    def remove(self, node: int) -> None:
        """Call `retime` after the last removal, or `undo_delays` if it was just placed."""
        self._join(self.prev[node], self.next[node])
        self.vehicle[node] = -1

    def retime(self) -> bool:
        """From scratch. Without the triangle inequality, a removal can make others late."""
        for vehicle in range(self.vehicles):
            node, time = self.heads + vehicle, 0
            while True:
                self.earliest[node] = time = max(time, self.opens[node])
                self.latest[node] = self.closes[node]
                if time > self.closes[node]:
                    return self._give_up()
                if self.tied[node] or self.tied[node + 1]:
                    self._enqueue(node)
                if node >= self.tails:
                    break
                node, time = self.next[node], time + self.step[node]
        in_time = self._spread_delays(-1)
        self.accept_delays()
        if not in_time:
            return False
        for vehicle in range(self.vehicles):
            node = self.prev[self.tails + vehicle]
            while True:
                leaving = self.latest[self.next[node]] - self.step[node]
                self.latest[node] = min(self.latest[node], leaving)
                if self.tied[node] or self.tied[node + 1]:
                    self._enqueue(node)
                if node >= self.heads:
                    break
                node = self.prev[node]
        self._spread_deadlines()
        return True

    def place(self, node: int, slot: int) -> bool:
        """Route the node, after its cluster's earlier ones, and delay what must wait for it.

        If that breaks a rule, remove the cluster's nodes and call `undo_delays`; once the whole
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
        self.next[node], self.prev[after] = after, node
        self.step[node] = self.duration[node] + self.leg(node, after)
        if node >= self.heads and after >= self.heads:
            self.step[node] = 0  # an unused vehicle stays at home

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
                if node >= self.heads:
                    break
                node = self.prev[node]
                if not self._hasten(node, time - self.step[node]):
                    break

    def _hasten(self, node: int, time: int) -> bool:
        if self.vehicle[node] < 0 or time >= self.latest[node]:
            return False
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
