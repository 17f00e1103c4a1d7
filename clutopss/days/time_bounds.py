"""The earliest and the latest starts of a day's visits, for stops with a marker for each break.

Windows, gaps, shifts and breaks are all bounds on a start, or on the difference of two starts.
So the earliest starts are longest paths, which rounds of "hold back what starts too early" find.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

from clutopss.days.breaks import legs_of_breaks
from clutopss.model.rounding import ROUNDING, allowance
from clutopss.model.solution import Solution, Stops, visits_of
from clutopss.model.timing import Times, drive

if TYPE_CHECKING:
    from clutopss.days.day import Day


class TimeBounds:
    """Works out the bounds for one set of stops."""

    def __init__(self, day: "Day", stops: Stops) -> None:
        self.day = day
        self.routes = tuple((0, *visits_of(route), day.size - 1) for route in stops)
        self.breaks = [
            list(zip(legs_of_breaks(route), due)) for route, due in zip(stops, day.due_breaks)
        ]
        # From the start of each visit to the arrival at the next, with the breaks on the way.
        self.steps: list[list[float]] = []
        for vehicle, route in enumerate(self.routes):
            steps = (day.durations[list(route[:-1])] + day.legs(vehicle, route)).tolist()
            for leg, due in self.breaks[vehicle] if len(route) > 2 else ():
                steps[leg] += due.duration
            self.steps.append(steps)

    def earliest(self, not_before: Mapping[int, float]) -> Solution:
        """Return the routes with their earliest starts, and without their breaks."""
        day, routes, origin = self.day, self.routes, self.day.origin
        # Times count from the origin here, so that their sums keep their small digits.
        leaving = [max(float(day.shift(v)[0]) - origin, 0.0) for v in range(len(routes))]
        release = self._releases()
        for node, at in not_before.items():
            release[node] = max(at - origin, release.get(node, 0.0))
        hopeless = 2 * day.length + max([origin, *not_before.values()]) - origin
        # A longest path settles within one round for each node; more means a deadlock.
        rounds = most_rounds = sum(map(len, routes)) + 1
        while rounds:
            rounds -= 1
            times = tuple(drive(*way, release) for way in zip(routes, self.steps, leaving))
            start = {node: at for route, ats in zip(routes, times) for node, at in zip(route, ats)}
            if max(start.values(), default=0) > hopeless:
                break
            if self._wait_for_windows(start, release):
                rounds = most_rounds
            elif not self._keep_gaps(start, release):
                break
        if origin:
            times = tuple(tuple(origin + at for at in ats) for ats in times)
        return Solution(routes, times)

    def latest(self, timed: Solution, ends: list[float], not_after: Mapping[int, float]) -> Times:
        """Return each visit's latest start, if each vehicle must be at its end by its `ends`.

        A visit with several windows stays in the one that it has in `timed`.
        """
        origin, deadlines = self.day.origin, self._deadlines(timed)
        # The latest times are the earliest ones of the day run backwards, with all times negated.
        release = {
            node: origin - min(at, not_after.get(node, at)) for node, at in deadlines.items()
        }
        backwards = [
            (route[::-1], steps[::-1], origin - end)
            for route, steps, end in zip(self.routes, self.steps, ends)
        ]
        for _ in range(sum(map(len, self.routes)) + 1):
            start = {n: at for way in backwards for n, at in zip(way[0], drive(*way, release))}
            if not self._keep_gaps(start, release, backwards=True):
                break
        return {node: origin - at for node, at in start.items()}

    def is_in_time(self, timed: Solution) -> bool:
        """Say whether no visit is too late for its window, its next break or its shift."""
        deadline = self._deadlines(timed)
        return not any(
            is_after(self.day, at, min(deadline[node], self.day.shift(vehicle)[1]))
            for vehicle, (route, times) in enumerate(zip(timed.routes, timed.times))
            for node, at in zip(route, times)
            if len(route) > 2
        )

    def _releases(self) -> Times:
        """Return when each node may start, by its first window and the break before it."""
        day = self.day
        release = dict(enumerate((day.windows[:, 0] - day.origin).tolist()))
        for route, breaks in zip(self.routes, self.breaks):
            for leg, due in breaks:
                for node in route[1:-1][leg : leg + 1]:
                    release[node] = max(release[node], due.opens - day.origin + due.duration)
        return release

    def _deadlines(self, timed: Solution) -> Times:
        """Return by when each node must start, by the window that it is in and its next break."""
        day = self.day
        deadline = dict(enumerate(day.windows[:, 1].tolist()))
        for route, times, breaks in zip(timed.routes, timed.times, self.breaks):
            for node, at in zip(route, times) if day.several_windows else ():
                ends = (last for _, last in day.windows_at(node) if not is_after(day, at, last))
                deadline[node] = next(ends, deadline[node])
            for leg, due in breaks:
                if leg:
                    node = route[leg]
                    deadline[node] = min(deadline[node], due.closes - float(day.durations[node]))
        return deadline

    def _wait_for_windows(self, start: Times, release: Times) -> bool:
        """Hold back the visits that fall between two windows; say whether there were any."""
        day, origin, delayed = self.day, self.day.origin, False
        for node, windows in day.several_windows.items():
            for (_, closes), (opens, _) in pairwise(windows) if node in start else ():
                if start[node] < opens - origin and is_after(day, start[node] + origin, closes):
                    release[node], delayed = opens - origin, True
        return delayed

    def _keep_gaps(self, start: Times, release: Times, backwards: bool = False) -> bool:
        """Hold back either visit of each broken gap; say whether there were any."""
        delayed = False
        for cluster in self.day.clusters:
            for first, second in pairwise(cluster.nodes):
                if first not in start or second not in start:
                    continue
                least, most = self.day.gaps[second].tolist()
                if backwards:
                    first, second = second, first
                noise = ROUNDING / 2 * max(abs(start[first]), abs(start[second]))
                for node, ready in ((second, start[first] + least), (first, start[second] - most)):
                    if ready > start[node] + noise:
                        start[node] = release[node] = ready
                        delayed = True
        return delayed


def is_after(day: "Day", time: float, limit: float) -> bool:
    """Say whether a time is later than a limit, by more than rounding explains."""
    return time > limit + allowance(time, day.origin)
