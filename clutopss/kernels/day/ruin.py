"""The ways to take clusters out of a plan."""

import numpy as np

from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.day_problem import DayProblem

VEHICLE_DRAWS = 30


class Ruin:
    """After each call, the first `count` of `removed` are the nodes that have left the plan."""

    def __init__(self, problem: DayProblem, plan: Plan, rng: RandomNumberGenerator) -> None:
        self.plan, self.rng = plan, rng
        self.related, self.can = problem.related, problem.can.view(np.uint8)
        self.opens, self.closes = problem.earliest, problem.latest
        self.removed, self.doomed = np.zeros((2, problem.size), np.int32)
        self.touched = np.zeros(problem.vehicles, np.int64)
        self.count = self.stamp = 0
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
        """For each of a cluster's visits, clear a random time on a vehicle that can do it."""
        self.count, self.stamp, start = 0, self.stamp + 1, 0
        for node in range(first, first + count):
            opens, closes = self.opens[node], self.closes[node]
            if node > first:
                closes = min(closes, start + self.plan.most_gap[node])
                opens = max(opens, start + self.plan.least_gap[node])
            for _ in range(VEHICLE_DRAWS):
                vehicle = self.rng.below(self.plan.vehicles)
                head, tail = self.plan.heads + vehicle, self.plan.tails + vehicle
                low = max(opens, self.plan.opens[head] + self.plan.leg(head, node))
                high = self.plan.closes[tail] - self.plan.leg(node, tail) - self.plan.duration[node]
                high = min(high, closes)
                if self.can[node, vehicle] and low <= high and self.touched[vehicle] != self.stamp:
                    self.touched[vehicle] = self.stamp
                    start = low + (high - low) // 64 * self.rng.below(65)
                    self._clear(vehicle, node, start)
                    break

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
