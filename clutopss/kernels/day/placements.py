"""The places in a plan where a visit fits."""

import numpy as np

from clutopss.kernels.day.layout import PLACEMENT
from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.rounding import ROUNDING
from clutopss.problems.schedule import ScheduleProblem

ROWS, NOTHING = 6, -(2**62)

MOST_VEHICLES, NEAR_VEHICLES, STRANGERS = 32, 8, 4
"""A visit that more vehicles can serve is offered to a few that have changed, as many that are
near, and some others. So a step costs about the same in a fleet of any size.
"""


class Placements:
    """Finds the placements of a visit.

    A placement is a slot, a phase and a window, in which a visit can start from `low` to `high`.
    Its cost is in ticks: its detour, `waiting_weight` for each tick that the vehicle would wait,
    the `move_price` off its promised vehicle, and the `shift_price` for each promised start that it
    breaks. Each `row` holds the `count` placements of one visit.

    A slot with less time to spare than the visit takes is passed over, and so is a vehicle with
    none that has more. A short cut could make room there, so a search that `is_thorough` looks.

    A gap may forbid a visit to come before an earlier visit of its cluster on one route, or after
    it, or both. Such earlier visits are marked in `precedes` and `follows`.
    """

    def __init__(self, problem: ScheduleProblem, plan: Plan, rng: RandomNumberGenerator) -> None:
        self.plan, self.rng, self.can = plan, rng, problem.can.view(np.uint8)
        self.capacity, self.in_teams = problem.capacity * (1 + ROUNDING / 2), problem.in_teams
        self.related, size = problem.related, problem.size + 2 * problem.vehicles
        self.symmetric = problem.travel.symmetric
        width = 2 * size + self.plan.phase.shape[0] + self.plan.window.shape[0]
        self.row = np.zeros((ROWS, width), PLACEMENT)
        self.first_able = np.r_[0, np.cumsum(problem.can.sum(axis=1))].astype(np.int32)
        self.able = np.broadcast_to(np.arange(problem.vehicles, dtype=np.int16), problem.can.shape)[
            problem.can
        ]
        self.count = np.zeros(ROWS, np.int32)
        self.banned, self.precedes, self.follows = np.zeros((3, size), np.int64)
        self.marked, self.listed = np.zeros((2, problem.vehicles), np.int64)
        self.stamp, self.mark, self.is_thorough, self.at_random = 1, 0, True, False
        self.blink_share = self.waiting_weight = self.move_price = self.shift_price = 0.0

    def find(self, row: int, node: int, opens: int, closes: int, anywhere: bool) -> int:
        """List in a row the node's placements with a start between those times, and count them.

        It looks `anywhere`, or only on the vehicles of the open move.
        """
        self.count[row] = 0
        self._mark_earlier_visits(node)
        self.needed = NOTHING if self.is_thorough else self.plan.task[node].duration
        if not anywhere:
            for k in range(min(self.plan.touches, 2 * NEAR_VEHICLES)):
                self._find_on(row, node, self.plan.touched[k], opens, closes)
        elif self.first_able[node + 1] - self.first_able[node] > MOST_VEHICLES:
            self._find_in_large_fleet(row, node, opens, closes)
        else:
            for k in range(self.first_able[node], self.first_able[node + 1]):
                self._find_on(row, node, self.able[k], opens, closes)
        return self.count[row]

    def find_at(self, node: int, slot: int) -> int:
        """List in row 0 the node's placements in one slot, and count them."""
        self.count[0], task = 0, self.plan.task[node]
        self._mark_earlier_visits(node)
        if self._may_serve(node, self.plan.at[slot].vehicle):
            opens = self.plan.window[task.first_window].opens
            closes = self.plan.window[task.last_window].closes
            coming, going = self.plan.leg(slot, node), self.plan.leg(node, self.plan.at[slot].next)
            self._list(0, node, slot, opens, closes, coming, going)
        return self.count[0]

    def _find_in_large_fleet(self, row: int, node: int, opens: int, closes: int) -> None:
        """Look on the vehicles that have changed or are near, and on a few others at random."""
        task, first = self.plan.task[node], self.first_able[node]
        likely = self.plan.at[task.before].vehicle if task.keeps_vehicle else task.promised_vehicle
        self._find_once(row, node, likely, opens, closes)
        near = MOST_VEHICLES if self.is_thorough else NEAR_VEHICLES
        for k in range(min(self.plan.touches, near)):
            self._find_once(row, node, self.plan.touched[k], opens, closes)
        for k in range(min(self.related.shape[1], MOST_VEHICLES)):
            vehicle = self.plan.at[self.related[node, k]].vehicle
            if vehicle >= 0 and self.listed[vehicle] != self.mark and near:
                self._find_once(row, node, vehicle, opens, closes)
                near -= self.can[node, vehicle]
        able = self.first_able[node + 1] - first
        offset, left = self.rng.below(able), MOST_VEHICLES if self.is_thorough else STRANGERS
        for k in range(offset, offset + able):
            vehicle = self.able[first + (k if k < able else k - able)]
            self._find_once(row, node, vehicle, opens, closes)
            left -= self.marked[vehicle] != self.mark  # or a large team would never be complete
            if not left:
                break

    def _find_once(self, row: int, node: int, vehicle: int, opens: int, closes: int) -> None:
        if vehicle >= 0 and self.listed[vehicle] != self.mark:
            self.listed[vehicle] = self.mark
            self._find_on(row, node, vehicle, opens, closes)

    def _find_on(self, row: int, node: int, vehicle: int, opens: int, closes: int) -> None:
        may_have_time = (
            self.plan.is_touched[vehicle] or self.plan.most_spare[vehicle] >= self.needed
        )
        if may_have_time and self._may_serve(node, vehicle):
            self._walk(row, node, vehicle, opens, closes)

    def _walk(self, row: int, node: int, vehicle: int, opens: int, closes: int) -> None:
        slot, end = self.plan.heads + vehicle, self.plan.tails + vehicle
        if self.marked[vehicle] == self.mark:
            slot, end = self._first_slot(vehicle), self._end_of_slots(vehicle)
        duration, tails, measured = self.plan.task[node].duration, self.plan.tails, -1
        coming = going = 0
        while slot != end and slot < tails:
            earliest, after = self.plan.at[slot].earliest, self.plan.at[slot].next
            if earliest > closes:
                break
            due = self.plan.at[after].latest
            spare = due - earliest - self.plan.at[slot].step
            if due >= opens + duration and spare >= self.needed:
                # Where the way back is as long, one slot's way out is the next one's way in.
                if not self.symmetric:
                    coming = self.plan.leg(slot, node)
                else:
                    coming = going if measured == slot else self.plan.leg(node, slot)
                room = spare + self.plan.at[slot].way - duration - coming
                if room >= 0:
                    going, measured = self.plan.leg(node, after), after
                    if going <= room:
                        self._list(row, node, slot, opens, closes, coming, going)
            slot = after

    def _list(
        self, row: int, node: int, slot: int, opens: int, closes: int, coming: int, going: int
    ) -> None:
        here, task = self.plan.at[slot], self.plan.task[node]
        after = self.plan.at[here.next]
        if self.plan.task[here.next].comes_first or (task.comes_first and slot < self.plan.heads):
            return
        arrival = here.earliest + self.plan.task[slot].duration + coming
        arrival -= self.plan.phase[here.phase].rested
        due = after.latest - going - task.duration - self.plan.phase[after.phase].rested
        for phase in range(here.phase, after.phase + 1):
            part = self.plan.phase[phase]
            for window in range(task.first_window, task.last_window + 1):
                span = self.plan.window[window]
                low = max(opens, span.opens, part.opens, arrival + part.rested)
                high = min(closes, span.closes, part.closes - task.duration, due + part.rested)
                if low > high or self.banned[slot] == self.stamp:
                    continue
                if self.rng.unit() < self.blink_share or self.count[row] == self.row.shape[1]:
                    continue
                cost = (
                    coming + going - here.way + self.waiting_weight * (low - arrival - part.rested)
                )
                if 0 <= task.promised_vehicle != here.vehicle:
                    cost += self.move_price
                if self.plan.has_promised_starts:
                    cost += self.shift_price * self._broken_starts(
                        node, slot, low, high, coming, going
                    )
                k, self.count[row] = self.count[row], self.count[row] + 1
                self.row[row, k].cost = self.rng.unit() if self.at_random else cost
                self.row[row, k].low, self.row[row, k].high = low, high
                self.row[row, k].slot, self.row[row, k].vehicle = slot, here.vehicle
                self.row[row, k].phase, self.row[row, k].window = phase, window

    def _broken_starts(
        self, node: int, slot: int, low: int, high: int, coming: int, going: int
    ) -> int:
        """Estimate how many promised starts a placement breaks: the visit's, and a neighbour's."""
        promised = self.plan.task[node].promised_start
        broken = (
            promised >= 0
            and not low - self.plan.same_start <= promised <= high + self.plan.same_start
        )
        promised = self.plan.task[slot].promised_start
        if promised >= 0:
            low = max(low, promised + self.plan.task[slot].duration + coming)
        promised = self.plan.task[self.plan.at[slot].next].promised_start
        if promised >= 0:
            high = min(high, promised - going - self.plan.task[node].duration)
        return broken + (low > high + self.plan.same_start)

    def _may_serve(self, node: int, vehicle: int) -> bool:
        task = self.plan.task[node]
        if not self.can[node, vehicle] or (self.in_teams and self.marked[vehicle] == self.mark):
            return False
        if task.keeps_vehicle and 0 <= self.plan.at[task.before].vehicle != vehicle:
            return False
        return not task.load or self.plan.carried[vehicle] + task.load <= self.capacity[vehicle]

    def _mark_earlier_visits(self, node: int) -> None:
        self.mark += 1
        other, least, most = node, 0, 0
        while self.plan.task[other].before >= 0:
            task = self.plan.task[other]
            other, least, most = task.before, least + task.least_gap, most + task.most_gap
            if self.plan.at[other].vehicle >= 0:
                self.marked[self.plan.at[other].vehicle] = self.mark
                if -least < self.plan.task[node].duration + self.plan.leg(node, other):
                    self.precedes[other] = self.mark
                if most < self.plan.task[other].duration + self.plan.leg(other, node):
                    self.follows[other] = self.mark

    def _first_slot(self, vehicle: int) -> int:
        """Return the slot behind the last visit that must precede.

        That is the tail if a visit that must follow lies ahead of it.
        """
        slot = node = self.plan.heads + vehicle
        blocked = False
        while node < self.plan.tails:
            blocked |= self.follows[node] == self.mark
            if self.precedes[node] == self.mark:
                slot = self.plan.tails + vehicle if blocked else node
            node = self.plan.at[node].next
        return slot

    def _end_of_slots(self, vehicle: int) -> int:
        node = self.plan.heads + vehicle
        while node < self.plan.tails and self.follows[node] != self.mark:
            node = self.plan.at[node].next
        return node
