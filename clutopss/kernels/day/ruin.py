"""The ways to take clusters out of a plan."""

import numpy as np

from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.day_problem import DayProblem


class Ruin:
    """After each call, the first `count` of `removed` are the nodes that have left the plan.

    After `make_room`, each visit has its `start` and its `crew`, which is -1 where none was free.
    """

    def __init__(self, problem: DayProblem, plan: Plan, rng: RandomNumberGenerator) -> None:
        self.plan, self.rng = plan, rng
        self.related, self.can = problem.related, problem.can.view(np.uint8)
        self.opens, self.closes = problem.earliest, problem.latest
        self.removed, self.doomed = np.zeros((2, problem.size), np.int32)
        self.touched, self.holder, self.on_path = np.zeros((3, problem.vehicles), np.int64)
        self.start, self.crew = np.zeros((2, problem.size), np.int64)
        self.count = self.stamp = self.path = 0
        self.longest_string, self.most_routes = 10, 3

    def strings(self, centre: int) -> None:
        """Consecutive visits near the centre, from a few routes (Christiaens and Vanden Berghe)."""
        self.count, self.stamp = 0, self.stamp + 1
        routes = 1 + self.rng.below(self.most_routes)
        for k in range(self.related.shape[1]):
            node = self.related[centre, k]
            vehicle = self.plan.vehicle[node]
            if vehicle < 0 or self.touched[vehicle] == self.stamp or not self.can[centre, vehicle]:
                continue
            self.touched[vehicle], routes = self.stamp, routes - 1
            length, found = 1 + self.rng.below(1 + self.rng.below(self.longest_string)), 0
            for _ in range(self.rng.below(length)):
                if self.plan.prev[node] < self.plan.heads:
                    node = self.plan.prev[node]
            while found < length and node < self.plan.heads:
                self.doomed[found] = node
                node, found = self.plan.next[node], found + 1
            self._remove_doomed(found)
            if not routes:
                break

    def make_room(self, first: int, count: int) -> None:
        """Draw a start for each of a cluster's visits, and clear it on a vehicle of its own."""
        self.count, self.stamp = 0, self.stamp + 1
        for node in range(first, first + count):
            opens, closes = self.opens[node], self.closes[node]
            if node > first:
                closes = min(closes, self.start[node - 1] + self.plan.most_gap[node])
                opens = max(opens, self.start[node - 1] + self.plan.least_gap[node])
            self.start[node] = opens + max(closes - opens, 0) // 64 * self.rng.below(65)
            self.crew[node], self.path = -1, self.path + 1
            self._match(node)
        for node in range(first, first + count):
            if self.crew[node] >= 0:
                self._clear(self.crew[node], node, self.start[node])

    def _match(self, node: int) -> bool:
        """Find it a free vehicle, or one whose visit can move to another: an augmenting path."""
        vehicles = self.plan.vehicles
        offset = self.rng.below(vehicles)
        for k in range(2 * vehicles):
            vehicle = (offset + k) % vehicles
            taken = self.touched[vehicle] == self.stamp
            if taken != (k >= vehicles) or not self._is_on_duty(vehicle, node):
                continue
            if taken:
                if self.on_path[vehicle] == self.path:
                    continue
                self.on_path[vehicle] = self.path
                if not self._match(self.holder[vehicle]):
                    continue
            self.touched[vehicle], self.holder[vehicle], self.crew[node] = self.stamp, node, vehicle
            return True
        return False

    def _is_on_duty(self, vehicle: int, node: int) -> bool:
        head, tail = self.plan.heads + vehicle, self.plan.tails + vehicle
        first = self.plan.opens[head] + self.plan.leg(head, node)
        last = self.plan.closes[tail] - self.plan.leg(node, tail) - self.plan.duration[node]
        return self.can[node, vehicle] and first <= self.start[node] <= last

    def _clear(self, vehicle: int, node: int, start: int) -> None:
        other, found = self.plan.next[self.plan.heads + vehicle], 0
        while other < self.plan.heads:
            done = self.plan.earliest[other] + self.plan.duration[other]
            fits_before = done + self.plan.leg(other, node) <= start
            arrival = start + self.plan.duration[node] + self.plan.leg(node, other)
            if not fits_before and arrival > self.plan.latest[other]:
                self.doomed[found] = other
                found += 1
            other = self.plan.next[other]
        self._remove_doomed(found)

    def _remove_doomed(self, found: int) -> None:
        """With the rest of their clusters."""
        for k in range(found):
            node = self.doomed[k]
            if self.plan.vehicle[node] < 0:
                continue
            while self.plan.tied[node]:
                node -= 1
            while True:
                self.plan.remove(node)
                self.removed[self.count] = node
                self.count, node = self.count + 1, node + 1
                if not self.plan.tied[node]:
                    break
