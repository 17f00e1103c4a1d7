"""Routes whose times keep every window, shift, break and gap."""

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from clutopss.days.breaks import BREAK
from clutopss.days.carryover import SAME_START
from clutopss.kernels.day import layout
from clutopss.kernels.ruler import table_or_ruler
from clutopss.model.solution import Stops, visits_of
from clutopss.problems.schedule import ScheduleProblem

WORK_A_NODE = 50
"""Delays that spread for longer than this are taken to run in a circle."""


class Plan:
    """All vehicles' routes as linked lists, with the range in which each visit can start.

    A route runs from the node `heads + vehicle` to `tails + vehicle`. All times are in ticks.
    `task[node]` holds what the problem says about a node, and never changes. `at[node]` says where
    and when it is served.

    Every move must keep this true: starting each routed node at its `earliest` keeps all rules, and
    it cannot start after its `latest`. A node `opens` and `closes` with the window and the phase
    that it was placed in. `way` is the drive that follows it, and `step` that with its duration and
    the breaks on the way.

    A *slot* is the stretch behind a node, and goes by that node's number. `most_spare` is the most
    time that a vehicle has to spare in a slot of the kept plan. `length` is the driving time of all
    routes. Of the visits with promises from an earlier plan, `stayed` counts those that are on
    their old vehicles, and `punctual` those of the kept plan that can have their old starts.

    Edits make up an open move, until `keep` or `restore` ends it. The first `changes` of `changed`
    are the nodes that differ from the kept plan, and the first `touches` of `touched` their
    vehicles.
    """

    if TYPE_CHECKING:  # the .pxd has it
        leg: Callable[[int, int], int]

    def __init__(self, problem: ScheduleProblem) -> None:
        vehicles, size = problem.vehicles, problem.size + 2 * problem.vehicles
        self.vehicles, self.heads, self.tails = vehicles, problem.size, problem.size + vehicles
        self.problem, self.way_home = problem, problem.ways_home
        self.table, self.ruler = table_or_ruler(problem.travel)
        self.task, self.window = layout.tasks_and_windows(problem)
        self.phase, self.visits = layout.phases(problem), layout.empty_routes(problem)
        self.at, self.kept = self.visits, self.visits.copy()
        self.most_spare = np.zeros(vehicles, np.int64)
        self.has_promised_starts = bool((problem.promised_start >= 0).any())
        self.same_start = int(problem.ticks(SAME_START))
        self.punctual, self.punctual_on = 0, np.zeros(vehicles, np.int32)
        self.carried, self.kept_carried = np.zeros((2, vehicles))

        self.changed, self.cuts, self.early, self.late, self.touched = np.zeros((5, size), np.int32)
        self.is_changed, self.is_touched, self.queued, self.on_trail = np.zeros((4, size), np.uint8)
        self.marked, self.earlier = np.zeros((2, size), np.int64)
        self.queue, self.trail = np.zeros((2, size + 1), np.int32)
        self.changes = self.touches = self.cut_count = self.mark = 0
        self.front = self.back = self.trail_count = 0
        self.load([[]] * vehicles)

    def load(self, stops: Stops) -> bool:
        """Replace the plan and keep it. If the routes break a rule of time, the plan is empty."""
        stops = self.problem.with_all_markers(stops)
        self.visits["vehicle"][: self.heads] = -1
        self.visits["way"] = self.length = self.stayed = 0
        windows, routed = layout.windows_in_use(self.problem, stops), []
        for vehicle, route in enumerate(stops):
            phase = self.at[self.heads + vehicle].phase
            for node in route:
                if node == BREAK:
                    phase += 1
                else:
                    window = self.task[node].first_window + windows.get(node, 0)
                    self._enter(node, vehicle, phase, window)
            nodes = [self.heads + vehicle, *visits_of(route), self.tails + vehicle]
            for node, after in pairwise(nodes):
                self._join(node, after)
            routed += nodes
        self.visits["earliest"], self.visits["latest"] = self.visits["opens"], self.visits["closes"]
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
        for vehicle in range(self.vehicles):
            self._sum_up(vehicle)
        return True

    def stops(self, visits: layout.Records | None = None) -> list[list[int]]:
        """Return the stops of the plan, or of a copy of its `visits`."""
        records = self.visits if visits is None else visits
        follows, phase, routes = records["next"].tolist(), records["phase"].tolist(), []
        for node in range(self.heads, self.tails):
            route: list[int] = []
            while node < self.tails:
                route += [BREAK] * (phase[follows[node]] - phase[node]) + [follows[node]]
                node = follows[node]
            route.pop()
            routes.append(route if visits_of(route) else [])
        return routes

    def keep(self) -> None:
        """Keep the open move."""
        for k in range(self.touches):
            self._sum_up(self.touched[k])
        self._close_move()

    def restore(self) -> None:
        """Take the open move back."""
        for k in range(self.changes):
            self.at[self.changed[k]] = self.kept[self.changed[k]]
        for k in range(self.touches):
            self.carried[self.touched[k]] = self.kept_carried[self.touched[k]]
        self.length, self.stayed = self.kept_length, self.kept_stayed
        self._close_move()

    def remove(self, node: int) -> None:
        """Take a node out of the plan. Remove whole clusters, and then call `retime`."""
        self.cuts[self.cut_count] = self.at[node].prev
        self.cut_count += 1
        self.unplace(node)

    def unplace(self, node: int) -> None:
        """Take a node out of its route, and leave all times as they are."""
        self._save(node)
        self._join(self.at[node].prev, self.at[node].next)
        self.length -= self.at[node].way
        self.carried[self.at[node].vehicle] -= self.task[node].load
        self.stayed -= self.at[node].vehicle == self.task[node].promised_vehicle
        self.at[node].vehicle, self.at[node].way = -1, 0

    def retime(self) -> bool:
        """Forget the times that rested on a removed node, and work them out again.

        Without the triangle inequality, a removal can also make others late.
        """
        early, late = self._loosen_starts(), self._loosen_deadlines()
        for k in range(self.cut_count):
            if self.at[self.cuts[k]].vehicle >= 0:
                self._enqueue(self.cuts[k])
        for k in range(early):
            self._enqueue(self.at[self.early[k]].prev)
            self._enqueue_with_ties(self.early[k])
        in_time = self._spread_delays(-1)
        self.accept_delays()
        if not in_time:
            return False
        for k in range(self.cut_count):
            if self.at[self.cuts[k]].vehicle >= 0:
                self._enqueue(self.at[self.cuts[k]].next)
        for k in range(late):
            self._enqueue(self.at[self.late[k]].next)
            self._enqueue_with_ties(self.late[k])
        self._spread_deadlines()
        self.cut_count = 0
        return True

    def place(self, node: int, slot: int, phase: int, window: int) -> bool:
        """Route the node, after its cluster's earlier ones, and delay what must wait for it.

        If that breaks a rule, `unplace` the cluster's nodes and call `undo_delays`; once the whole
        cluster is placed, call `settle`.
        """
        after, before = self.at[slot].next, self.task[node].before
        self._save(slot)
        self._save(node)
        self._enter(node, self.at[slot].vehicle, phase, window)
        self._join(slot, node)
        self._join(node, after)
        earliest = max(self.at[node].opens, self.at[slot].earliest + self.at[slot].step)
        latest = min(self.at[node].closes, self.at[after].latest - self.at[node].step)
        if before >= 0:
            earliest = max(earliest, self.at[before].earliest + self.task[node].least_gap)
            latest = min(latest, self.at[before].latest + self.task[node].most_gap)
        self.at[node].earliest, self.at[node].latest = earliest, latest
        self._enqueue(node)
        return self._spread_delays(node)

    def settle(self, first: int) -> None:
        """Finish placing the cluster that begins with this node, by updating the latest starts."""
        self.accept_delays()
        while first >= 0:
            self._enqueue(first)
            first = self.task[first].behind
        self._spread_deadlines()

    def accept_delays(self) -> None:
        """Keep the earliest starts that have been delayed since the last such call."""
        for k in range(self.trail_count):
            self.on_trail[self.trail[k]] = False
        self.trail_count = 0

    def undo_delays(self) -> None:
        """Restore those earliest starts."""
        for k in range(self.trail_count):
            self.at[self.trail[k]].earliest = self.earlier[self.trail[k]]
        self.accept_delays()

    def punctual_gain(self) -> int:
        """Return how many more promised starts the open move keeps than the kept plan does."""
        gain = 0
        for k in range(self.touches if self.has_promised_starts else 0):
            gain += self._count_punctual(self.touched[k]) - self.punctual_on[self.touched[k]]
        return gain

    def _count_punctual(self, vehicle: int) -> int:
        """Count the promised starts on a route, if each visit waits for its own where it can."""
        node, count = self.heads + vehicle, 0
        start = self.at[node].earliest
        while node < self.tails:
            start, node = start + self.at[node].step, self.at[node].next
            start, promised = max(start, self.at[node].earliest), self.task[node].promised_start
            if 0 <= promised <= self.at[node].latest + self.same_start:
                count += start <= promised + self.same_start
                start = max(start, promised)
        return count

    def _close_move(self) -> None:
        for k in range(self.changes):
            self.is_changed[self.changed[k]] = False
        for k in range(self.touches):
            self.is_touched[self.touched[k]] = False
        self.changes = self.touches = self.cut_count = 0
        self.kept_length, self.kept_stayed = self.length, self.stayed

    def _sum_up(self, vehicle: int) -> None:
        """Work out a route's spare time and load afresh, so that rounding cannot pile up."""
        node, spare, carried = self.heads + vehicle, 0, 0.0
        while node < self.tails:
            here = self.at[node]
            spare = max(spare, self.at[here.next].latest - here.earliest - here.step)
            carried += self.task[node].load
            node = here.next
        self.most_spare[vehicle], self.carried[vehicle] = spare, carried
        if self.has_promised_starts:
            self.punctual -= self.punctual_on[vehicle]
            self.punctual_on[vehicle] = self._count_punctual(vehicle)
            self.punctual += self.punctual_on[vehicle]

    def _enter(self, node: int, vehicle: int, phase: int, window: int) -> None:
        task, span = self.task[node], self.window[window]
        self.at[node].vehicle, self.at[node].phase = vehicle, phase
        self.at[node].opens = max(span.opens, self.phase[phase].opens)
        self.at[node].closes = min(span.closes, self.phase[phase].closes - task.duration)
        self.carried[vehicle] += task.load
        self.stayed += vehicle == task.promised_vehicle

    def _join(self, node: int, after: int) -> None:
        self._save(node)
        self._save(after)
        self.at[node].next, self.at[after].prev = after, node
        if node >= self.heads and after >= self.heads:  # an unused vehicle has no times to keep
            way, step = self.way_home[node - self.heads], 0
        else:
            way = self.leg(node, after)
            rest = self.phase[self.at[after].phase].rested - self.phase[self.at[node].phase].rested
            step = self.task[node].duration + way + rest
        self.length += way - self.at[node].way
        self.at[node].way, self.at[node].step = way, step

    def _save(self, node: int) -> None:
        if self.is_changed[node]:
            return
        self.is_changed[node], self.changed[self.changes] = True, node
        self.changes += 1
        self.kept[node] = self.at[node]
        vehicle = self.at[node].vehicle
        if vehicle >= 0 and not self.is_touched[vehicle]:
            self.is_touched[vehicle], self.touched[self.touches] = True, vehicle
            self.touches += 1
            self.kept_carried[vehicle] = self.carried[vehicle]

    def _loosen_starts(self) -> int:
        """List in `early` the nodes whose earliest start may rest on a removed one; reset it."""
        count, self.mark = 0, self.mark + 1
        for k in range(self.cut_count):
            if self.at[self.cuts[k]].vehicle >= 0:
                node = self.at[self.cuts[k]].next
                count = self._list_early(node, self.at[node].earliest, count)
        k = 0
        while k < count:
            node, k = self.early[k], k + 1
            time, task = self.at[node].earliest, self.task[node]
            if node < self.tails:
                count = self._list_early(self.at[node].next, time + self.at[node].step, count)
            if task.before >= 0:
                count = self._list_early(task.before, time - task.most_gap, count)
            if task.behind >= 0:
                count = self._list_early(
                    task.behind, time + self.task[task.behind].least_gap, count
                )
            self._save(node)
            self.at[node].earliest = self.at[node].opens
        return count

    def _list_early(self, node: int, time: int, count: int) -> int:
        """Add the node to `early`, if that time is what holds it back."""
        rests = self.at[node].earliest == time and time > self.at[node].opens
        if not rests or self.marked[node] == self.mark:
            return count
        self.marked[node], self.early[count] = self.mark, node
        return count + 1

    def _loosen_deadlines(self) -> int:
        """List in `late` the nodes whose latest start may rest on a removed one; reset it."""
        count, self.mark = 0, self.mark + 1
        for k in range(self.cut_count):
            if self.at[self.cuts[k]].vehicle >= 0:
                count = self._list_late(self.cuts[k], self.at[self.cuts[k]].latest, count)
        k = 0
        while k < count:
            node, k = self.late[k], k + 1
            time, prev, task = self.at[node].latest, self.at[node].prev, self.task[node]
            if node < self.heads:
                count = self._list_late(prev, time - self.at[prev].step, count)
            if task.before >= 0:
                count = self._list_late(task.before, time - task.least_gap, count)
            if task.behind >= 0:
                count = self._list_late(task.behind, time + self.task[task.behind].most_gap, count)
            self._save(node)
            self.at[node].latest = self.at[node].closes
        return count

    def _list_late(self, node: int, time: int, count: int) -> int:
        rests = self.at[node].latest == time and time < self.at[node].closes
        if not rests or self.marked[node] == self.mark:
            return count
        self.marked[node], self.late[count] = self.mark, node
        return count + 1

    def _enqueue_with_ties(self, node: int) -> None:
        self._enqueue(node)
        if self.task[node].before >= 0:
            self._enqueue(self.task[node].before)
        if self.task[node].behind >= 0:
            self._enqueue(self.task[node].behind)

    def _spread_delays(self, origin: int) -> bool:
        """Pass delays on from the queued nodes, and say whether all rules still hold.

        A delay that comes back to `origin` would never end.
        """
        work = WORK_A_NODE * self.queued.shape[0]
        while self.front != self.back:
            node = self._dequeue()
            while True:
                here, task, work = self.at[node], self.task[node], work - 1
                time, behind = here.earliest, task.behind
                if time > here.latest or work < 0:
                    return self._give_up()
                if task.before >= 0 and self._delay(task.before, time - task.most_gap):
                    self._enqueue(task.before)
                if behind >= 0 and self._delay(behind, time + self.task[behind].least_gap):
                    if behind == origin:
                        return self._give_up()
                    self._enqueue(behind)
                if node >= self.tails or not self._delay(here.next, time + here.step):
                    break
                node = here.next
                if node == origin:
                    return self._give_up()
        return True

    def _delay(self, node: int, time: int) -> bool:
        if self.at[node].vehicle < 0 or time <= self.at[node].earliest:
            return False
        if not self.on_trail[node]:
            self.on_trail[node], self.earlier[node] = True, self.at[node].earliest
            self.trail[self.trail_count] = node
            self.trail_count += 1
        self._save(node)
        self.at[node].earliest = time
        return True

    def _spread_deadlines(self) -> None:
        while self.front != self.back:
            node = self._dequeue()
            while True:
                time, task = self.at[node].latest, self.task[node]
                if task.before >= 0 and self._hasten(task.before, time - task.least_gap):
                    self._enqueue(task.before)
                behind = task.behind
                if behind >= 0 and self._hasten(behind, time + self.task[behind].most_gap):
                    self._enqueue(behind)
                if self.heads <= node < self.tails:
                    break
                node = self.at[node].prev
                if not self._hasten(node, time - self.at[node].step):
                    break

    def _hasten(self, node: int, time: int) -> bool:
        if self.at[node].vehicle < 0 or time >= self.at[node].latest:
            return False
        self._save(node)
        self.at[node].latest = time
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
