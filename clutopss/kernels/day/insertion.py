"""Putting a cluster's visits into a plan, one after another, each where it costs least."""

from typing import Any

import numpy as np

from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.day_problem import DayProblem

ATTEMPTS, IMPOSSIBLE = 3, 1e300
MOST_VEHICLES = 64
"""In a larger fleet a visit is offered to this many: those near it, and others at random."""


class Inserter:
    """A slot costs its detour, and `waiting_weight` for each tick that the vehicle would wait.

    Row 0 of the work space lists the slots of one visit, with the range of its start in each, and
    row 1 those of the visit that follows it.

    A gap may forbid a visit to come before an earlier visit of its cluster on one route, or after
    it, or both. Such earlier visits are marked in `precedes` and `follows`.
    """

    def __init__(self, problem: DayProblem, plan: Plan, rng: RandomNumberGenerator) -> None:
        self.plan, self.rng, self.can = plan, rng, problem.can.view(np.uint8)
        size = problem.size + 2 * problem.vehicles
        self.slot, self.low, self.high = np.zeros((3, 2, size), np.int64)
        self.cost = np.zeros((2, size))
        self.banned = np.zeros(size, np.int64)
        self.precedes, self.follows = np.zeros((2, size), np.int64)
        self.marked = np.zeros(problem.vehicles, np.int64)
        self.related, self.mark = problem.related, 0
        self.fleet, self.listed = np.zeros((2, problem.vehicles + 1), np.int64)
        self.stamp, self.best_slot, self.impossible = 1, -1, IMPOSSIBLE
        self.blink_share = self.waiting_weight = 0.0

    def estimate(self, first: int) -> float:
        """About what the cluster that begins with this node would cost, or `impossible`."""
        self.stamp += 1
        return self._choose(first)

    def insert(self, first: int, count: int) -> bool:
        """Slots that looked right but were not are banned, and it tries again."""
        self.stamp += 1
        for _ in range(ATTEMPTS):
            placed, fits = 0, True
            while fits and placed < count and self._choose(first + placed) < IMPOSSIBLE:
                fits = self.plan.place(first + placed, self.best_slot)
                placed += 1
            if fits and placed == count:
                self.plan.settle(first, count)
                return True
            if not placed:
                break
            # Where a visit has no slot at all, the first one has chosen a bad time.
            self.banned[self.plan.prev[first if fits else first + placed - 1]] = self.stamp
            self._take_back(first, placed)
        return False

    def insert_at(self, first: int, count: int, vehicles: Any, starts: Any) -> bool:
        """Each visit on a given vehicle, behind all that it can do before the visit's start."""
        for node in range(first, first + count):
            if vehicles[node] < 0:
                self._take_back(first, node - first)
                return False
            slot = self.plan.heads + vehicles[node]
            while self.plan.next[slot] < self.plan.heads and self._is_before(
                self.plan.next[slot], node, starts[node]
            ):
                slot = self.plan.next[slot]
            if not self.plan.place(node, slot):
                self._take_back(first, node - first + 1)
                return False
        self.plan.settle(first, count)
        return True

    def _is_before(self, other: int, node: int, start: int) -> bool:
        done = self.plan.earliest[other] + self.plan.duration[other]
        return done + self.plan.leg(other, node) <= start

    def _take_back(self, first: int, placed: int) -> None:
        for node in range(first, first + placed):
            self.plan.unplace(node)
        self.plan.undo_delays()

    def _choose(self, node: int) -> float:
        """Sets `best_slot`, and returns its cost with that of the cluster's next visit."""
        opens, closes = self.plan.opens[node], self.plan.closes[node]
        if self.plan.tied[node]:
            opens = max(opens, self.plan.earliest[node - 1] + self.plan.least_gap[node])
            closes = min(closes, self.plan.latest[node - 1] + self.plan.most_gap[node])
        count, following, least = self._list_slots(0, node, opens, closes), 0, IMPOSSIBLE
        if count and self.plan.tied[node + 1]:
            opens = max(self.plan.opens[node + 1], opens + self.plan.least_gap[node + 1])
            closes = min(self.plan.closes[node + 1], closes + self.plan.most_gap[node + 1])
            following = self._list_slots(1, node + 1, opens, closes)
        for k in range(count):
            cost = self.cost[0, k]
            if cost < least and self.plan.tied[node + 1]:
                cost += min(self._next_elsewhere(node, k, following), self._next_behind(node, k))
            if cost < least:
                least, self.best_slot = cost, self.slot[0, k]
        return least

    def _list_slots(self, row: int, node: int, opens: int, closes: int) -> int:
        count, duration = 0, self.plan.duration[node]
        self._mark_own_visits(node)
        for k in range(self._list_vehicles(node)):
            vehicle = self.fleet[k]
            slot, end = self.plan.heads + vehicle, self.plan.tails + vehicle
            if self.marked[vehicle] == self.mark:
                slot, end = self._first_slot(vehicle), self._end_of_slots(vehicle)
            while slot != end and slot < self.plan.tails:
                after, free = (
                    self.plan.next[slot],
                    self.plan.earliest[slot] + self.plan.duration[slot],
                )
                if free > closes:
                    break
                if self.plan.latest[after] >= max(opens, free) + duration:
                    coming, going = self.plan.leg(slot, node), self.plan.leg(node, after)
                    low = max(opens, free + coming)
                    high = min(closes, self.plan.latest[after] - going - duration)
                    if low <= high and self._is_open(slot):
                        saved = self.plan.step[slot] - self.plan.duration[slot]
                        waiting = self.waiting_weight * (low - free - coming)
                        self.cost[row, count] = coming + going - saved + waiting
                        self.slot[row, count] = slot
                        self.low[row, count], self.high[row, count] = low, high
                        count += 1
                slot = after
        return count

    def _list_vehicles(self, node: int) -> int:
        """In `fleet`. One that has a visit of the same cluster is seldom of use, and is extra."""
        count, vehicles, self.room = 0, self.plan.vehicles, MOST_VEHICLES
        vehicle = 0
        if vehicles > MOST_VEHICLES:
            vehicle = self.rng.below(vehicles)
            for k in range(self.related.shape[1]):
                near = self.plan.vehicle[self.related[node, k]]
                if near >= 0 and self.room > MOST_VEHICLES // 4:
                    count = self._list_vehicle(node, near, count)
        for _ in range(vehicles):
            count = self._list_vehicle(node, vehicle, count)
            if not self.room:
                break
            vehicle = vehicle + 1 if vehicle + 1 < vehicles else 0
        return count

    def _list_vehicle(self, node: int, vehicle: int, count: int) -> int:
        is_new = self.can[node, vehicle] & (self.listed[vehicle] != self.mark)
        self.fleet[count], self.listed[vehicle] = vehicle, self.mark
        self.room -= is_new & (self.marked[vehicle] != self.mark)
        return count + is_new

    def _mark_own_visits(self, node: int) -> None:
        self.mark += 1
        other, least, most = node, 0, 0
        while self.plan.tied[other]:
            least, most = least + self.plan.least_gap[other], most + self.plan.most_gap[other]
            other -= 1
            if self.plan.vehicle[other] >= 0:
                self.marked[self.plan.vehicle[other]] = self.mark
                if -least < self.plan.duration[node] + self.plan.leg(node, other):
                    self.precedes[other] = self.mark
                if most < self.plan.duration[other] + self.plan.leg(other, node):
                    self.follows[other] = self.mark

    def _first_slot(self, vehicle: int) -> int:
        """Behind the last visit that must precede; the tail if one that must follow lies ahead."""
        slot = node = self.plan.heads + vehicle
        blocked = False
        while node < self.plan.tails:
            blocked |= self.follows[node] == self.mark
            if self.precedes[node] == self.mark:
                slot = self.plan.tails + vehicle if blocked else node
            node = self.plan.next[node]
        return slot

    def _end_of_slots(self, vehicle: int) -> int:
        node = self.plan.heads + vehicle
        while node < self.plan.tails and self.follows[node] != self.mark:
            node = self.plan.next[node]
        return node

    def _is_open(self, slot: int) -> bool:
        return self.banned[slot] != self.stamp and self.rng.unit() >= self.blink_share

    def _next_elsewhere(self, node: int, k: int, following: int) -> float:
        """The cheapest other slot for the next visit, if this one takes its slot number `k`."""
        least_gap, most_gap = self.plan.least_gap[node + 1], self.plan.most_gap[node + 1]
        overlap = -self.plan.duration[node + 1] < least_gap and most_gap < self.plan.duration[node]
        slot, least = self.slot[0, k], IMPOSSIBLE
        for other in range(following):
            if (
                self.cost[1, other] < least
                and self.low[1, other] <= self.high[0, k] + most_gap
                and self.high[1, other] >= self.low[0, k] + least_gap
                and self.plan.vehicle[self.slot[1, other]]
                != (self.plan.vehicle[slot] if overlap else -1)
                and (self.slot[1, other] != slot or least_gap <= -self.plan.duration[node + 1])
            ):
                least = self.cost[1, other]
        return least

    def _next_behind(self, node: int, k: int) -> float:
        """The cost of the next visit right behind this one."""
        after, second = self.plan.next[self.slot[0, k]], node + 1
        coming, going = self.plan.leg(node, second), self.plan.leg(second, after)
        gap = max(self.plan.duration[node] + coming, self.plan.least_gap[second])
        low = max(self.low[0, k] + gap, self.plan.opens[second])
        high = self.plan.latest[after] - going - self.plan.duration[second]
        if not self.can[second, self.plan.vehicle[after]] or gap > self.plan.most_gap[second]:
            return IMPOSSIBLE
        if low > min(high, self.plan.closes[second]):
            return IMPOSSIBLE
        return coming + going - self.plan.leg(node, after)
