"""The rules that a day adds to the course's: shifts, windows, gaps, breaks, loads and crews."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from clutopss.days.breaks import time_on_break
from clutopss.days.parts import as_interval
from clutopss.model.constraints import Constraints, Violation
from clutopss.model.rounding import ROUNDING
from clutopss.model.solution import Solution, starts_of

if TYPE_CHECKING:
    from clutopss.days.day import Day


class DayConstraints(Constraints):
    """Finds the rules that a day's solution breaks. The brief's numbers mean nothing here."""

    time_limit_name = "its shift ends at"

    def __init__(self, day: "Day", tolerance: float) -> None:
        super().__init__(day, tolerance)
        self.day = day

    def violations(self, solution: Solution, paid: list[int]) -> Iterator[Violation]:
        """Yield the rules that well-formed routes break, the course's first."""
        for violation in super().violations(solution, paid):
            yield replace(violation, constraint=None)
        for vehicle, route in enumerate(solution.routes):
            if len(route) > 2:
                yield from self._wrong_breaks(solution, vehicle)
                yield from self._wrong_route(solution, vehicle)
        yield from self._wrong_starts(solution, paid)
        yield from self._wrong_jobs(solution, paid)

    def _may_leave_at(self, time: float) -> bool:
        return True  # leaving before the shift is a broken rule, but no malformed solution

    def _standstill(self, solution: Solution, vehicle: int, since: float, until: float) -> float:
        return time_on_break(solution.breaks_of(vehicle), since, until)

    def _is_outside(self, time: float, span: Sequence[float], since: float = 0.0) -> bool:
        return self.exceeds(since + span[0], time) or self.exceeds(time, since + span[1])

    def _wrong_starts(self, solution: Solution, paid: list[int]) -> Iterator[Violation]:
        """Check that each visit starts within one of its windows, and keeps its gap."""
        day, start = self.day, starts_of(solution)
        windows, gaps = day.windows.tolist(), day.gaps.tolist()
        for node, at in start.items():
            allowed = day.several_windows.get(node) or [windows[node]]
            if all(self._is_outside(at, window) for window in allowed):
                spans = " and ".join(_span_text(window, day.time_text) for window in allowed)
                outside = f"outside its window{'s' * (len(allowed) > 1)} {spans}"
                message = f"{self.names.the_node(node)} starts at {day.time_text(at)}, {outside}"
                yield Violation(None, message, node)
        for c in paid:
            for first, node in pairwise(day.clusters[c].nodes):
                # The later of the two sets the allowance, so a gap below 0 is turned round.
                backwards = [-end for end in reversed(gaps[node])]
                if self._is_outside(start[node], gaps[node], start[first]) and self._is_outside(
                    start[first], backwards, start[node]
                ):
                    message = (
                        f"{self.names.the_node(node)} starts {start[node] - start[first]:.12g} "
                        f"after the one before, outside its gap {_span_text(gaps[node])}"
                    )
                    yield Violation(None, message, node)

    def _wrong_jobs(self, solution: Solution, paid: list[int]) -> Iterator[Violation]:
        """Check that required jobs are served, and that those which need one vehicle have one."""
        day = self.day
        driver = {node: v for v, route in enumerate(solution.routes) for node in route}
        for c in paid:
            nodes = day.clusters[c].nodes
            if day.jobs[c].same_vehicle and len({driver[node] for node in nodes}) > 1:
                message = f"{self.names.the_cluster(c)} needs one vehicle for all visits"
                yield Violation(None, message, nodes[-1])
        for c in sorted(set(day.required) - set(paid)):
            yield Violation(None, f"{self.names.the_cluster(c)} is required, but not served")

    def _wrong_route(self, solution: Solution, vehicle: int) -> Iterator[Violation]:
        """Check a vehicle's departure and its load, and that it goes on where it was going."""
        day, route, left = self.day, solution.routes[vehicle], solution.times[vehicle][0]
        who, capacity = self.names.the_vehicle(vehicle), day.fleet[vehicle].capacity
        if self.exceeds(day.shift(vehicle)[0], left):
            message = f"{who} leaves at {day.time_text(left)}, before its shift"
            yield Violation(None, message, None, vehicle)
        if capacity is not None:
            load = math.fsum(day.loads[list(route)])
            if load > capacity * (1 + ROUNDING):
                message = f"{who} has a load of {load:.12g}, above its capacity {capacity:.12g}"
                yield Violation(None, message, None, vehicle)
        for node in day.carryover.next_visits.intersection(route[2:]):
            message = f"{who} is on its way to {self.names.the_node(node)}, so that is next"
            yield Violation(None, message, node)

    def _wrong_breaks(self, solution: Solution, vehicle: int) -> Iterator[Violation]:
        """Check that a vehicle takes its breaks in turn and in full, and during no visit."""
        day, exceeds, who = self.day, self.exceeds, self.names.the_vehicle(vehicle)
        taken, due = solution.breaks_of(vehicle), day.fleet[vehicle].breaks
        if len(taken) != len(due):
            message = f"{who} takes {len(taken)} of its {len(due)} breaks"
            yield Violation(None, message, None, vehicle)
            return
        free, shift_end = day.shift(vehicle)
        for (start, end), given in zip(taken, due):
            window, fault = as_interval(given.window), ""
            if not math.isfinite(start + end) or self._is_outside(start, window):
                fault = f"is outside its window {_span_text(window, day.time_text)}"
            elif exceeds(start + given.duration, end):
                fault = f"is shorter than {given.duration:.12g}"
            elif exceeds(free, start) or exceeds(end, shift_end):
                fault = "is outside its shift, or within another break"
            the_break, free = f"the break of {who} at {day.time_text(start)}", end
            if fault:
                yield Violation(None, f"{the_break} {fault}", None, vehicle)
            for node, at in zip(solution.routes[vehicle][1:-1], solution.times[vehicle][1:]):
                if exceeds(end, at) and exceeds(at + float(day.durations[node]), start):
                    message = f"{the_break} overlaps {self.names.the_node(node)}"
                    yield Violation(None, message, node, vehicle)


def _span_text(ends: Sequence[float], text: Callable[[float], str] = "{:.12g}".format) -> str:
    return "[{}, {}]".format(*("null" if end == math.inf else text(end) for end in ends))
