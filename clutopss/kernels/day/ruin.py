"""The ways to take clusters out of a plan."""

import numpy as np

from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.problems.schedule import ScheduleProblem

MOST_ROUTES, MOST_CLUSTERS = 3, 10


class Ruin:
    """Removes whole clusters from a plan, in one of three ways.

    After each call, the first `count` of `removed` are the nodes that have left the plan, and the
    caller must `retime` it. After `make_room`, each visit has its `start` and its `crew`, which is
    -1 where none was free.
    """

    def __init__(self, problem: ScheduleProblem, plan: Plan, rng: RandomNumberGenerator) -> None:
        self.plan, self.rng = plan, rng
        self.related, self.can = problem.related, problem.can.view(np.uint8)
        self.opens, self.closes, self.capacity = problem.earliest, problem.latest, problem.capacity
        self.removed, self.doomed = np.zeros((2, problem.size), np.int32)
        self.touched, self.holder, self.on_path = np.zeros((3, problem.vehicles), np.int64)
        self.start, self.crew = np.zeros((2, problem.size), np.int64)
        self.count = self.stamp = self.path = 0
        self.longest_string = 10

    def strings(self, centre: int) -> None:
        """Remove consecutive visits near the centre from a few routes.

        This is the string removal of Christiaens and Vanden Berghe.
        """
        self.count, self.stamp = 0, self.stamp + 1
        routes = 1 + self.rng.below(MOST_ROUTES)
        for k in range(self.related.shape[1]):
            node = self.related[centre, k]
            vehicle = self.plan.at[node].vehicle
            if vehicle < 0 or self.touched[vehicle] == self.stamp or not self.can[centre, vehicle]:
                continue
            self.touched[vehicle], routes = self.stamp, routes - 1
            length, found = 1 + self.rng.below(1 + self.rng.below(self.longest_string)), 0
            for _ in range(self.rng.below(length)):
                if self.plan.at[node].prev < self.plan.heads:
                    node = self.plan.at[node].prev
            while found < length and node < self.plan.heads:
                self.doomed[found] = node
                node, found = self.plan.at[node].next, found + 1
            self._remove_doomed(found)
            if not routes:
                break

    def region(self, centre: int) -> None:
        """Remove most of the few clusters that are nearest to the centre."""
        self.count, clusters = 0, 1 + self.rng.below(MOST_CLUSTERS)
        for k in range(self.related.shape[1]):
            node = self.doomed[0] = self.related[centre, k]
            if clusters and self.plan.at[node].vehicle >= 0 and self.rng.below(4):
                self._remove_doomed(1)
                clusters -= 1

    def make_room(self, first: int) -> None:
        """Draw a start for each of a cluster's visits, and clear it on a vehicle of its own."""
        self.count, self.stamp, node = 0, self.stamp + 1, first
        while node >= 0:
            opens, closes, task = self.opens[node], self.closes[node], self.plan.task[node]
            if task.last_window > task.first_window:
                windows = task.last_window + 1 - task.first_window
                span = self.plan.window[task.first_window + self.rng.below(windows)]
                opens, closes = max(opens, span.opens), min(closes, span.closes)
            if node != first:
                closes = min(closes, self.start[task.before] + task.most_gap)
                opens = max(opens, self.start[task.before] + task.least_gap)
            self.start[node] = opens + max(closes - opens, 0) // 64 * self.rng.below(65)
            self.crew[node], self.path = -1, self.path + 1
            if task.keeps_vehicle:
                self.crew[node] = self.crew[task.before]
            else:
                self._match(node)
            node = task.behind
        while first >= 0:
            if self.crew[first] >= 0:
                self._clear(self.crew[first], first, self.start[first])
            first = self.plan.task[first].behind

    def _match(self, node: int) -> bool:
        """Find the node a free vehicle, or one whose visit can move on: an augmenting path."""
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
        first = self.plan.at[head].opens + self.plan.leg(head, node)
        last = self.plan.at[tail].closes - self.plan.leg(node, tail) - self.plan.task[node].duration
        return self.can[node, vehicle] and first <= self.start[node] <= last

    def _clear(self, vehicle: int, node: int, start: int) -> None:
        """Remove the vehicle's visits that are in the way, and others until the load fits."""
        other, found = self.plan.at[self.plan.heads + vehicle].next, 0
        excess = self.plan.carried[vehicle] + self.plan.task[node].load - self.capacity[vehicle]
        ahead = self.plan.carried[vehicle]
        while other < self.plan.heads:
            here, task = self.plan.at[other], self.plan.task[other]
            fits_before = here.earliest + task.duration + self.plan.leg(other, node) <= start
            arrival = start + self.plan.task[node].duration + self.plan.leg(node, other)
            is_ballast = excess > 0 and task.load > 0 and self.rng.unit() * ahead <= excess
            if is_ballast or (not fits_before and arrival > here.latest):
                self.doomed[found] = other
                found, excess = found + 1, excess - task.load
            other, ahead = here.next, ahead - task.load
        self._remove_doomed(found)

    def _remove_doomed(self, found: int) -> None:
        """Remove the first `found` nodes of `doomed`, with the rest of their clusters."""
        for k in range(found):
            node = self.doomed[k]
            if self.plan.at[node].vehicle < 0:
                continue
            while self.plan.task[node].before >= 0:
                node = self.plan.task[node].before
            while node >= 0:
                self.plan.remove(node)
                self.removed[self.count] = node
                self.count, node = self.count + 1, self.plan.task[node].behind
