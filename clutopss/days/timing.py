"""Working out the times of a day's routes: visits, breaks, and when each crew leaves."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from clutopss.days.breaks import BREAK, arrival, departure, with_markers
from clutopss.days.promised_starts import starts_near_promises
from clutopss.days.time_bounds import TimeBounds, is_after
from clutopss.model.rounding import allowance
from clutopss.model.solution import Solution, Spans, Stops, visits_of
from clutopss.model.timing import Timing

if TYPE_CHECKING:
    from clutopss.days.day import Day

MOST_TRIES = 400
"""How many legs are tried for the breaks of routes that come without markers."""


class DayTiming(Timing):
    """Gives a day's routes their times. Crews may wait, and each that is used takes its breaks."""

    def __init__(self, day: "Day") -> None:
        super().__init__(day)
        self.day, self.has_breaks = day, any(day.due_breaks)

    def preferred(self, earliest: Solution) -> Solution:
        """Keep the promised starts, and let each crew leave as late as it can at no cost."""
        day, stops, timed = self.day, self.stops_of(earliest), earliest
        bounds, fixed = TimeBounds(day, stops), {}
        if day.carryover.promised_starts:
            fixed = starts_near_promises(day, bounds, earliest)
            timed = bounds.earliest(fixed)
        ends = [times[-2] + steps[-1] for times, steps in zip(timed.times, bounds.steps)]
        latest = bounds.latest(timed, ends, fixed)
        held = fixed | {
            route[1]: latest[route[1]]
            for route, times in zip(timed.routes, timed.times)
            if len(route) > 2 and latest[route[1]] > times[1] + allowance(times[-1], day.origin)
        }
        return self.with_departures(self.earliest(stops, held) if held else earliest)

    def completed(self, solution: Solution, tolerance: float = 0.0) -> Solution:
        """Fill in the breaks if the solution has none. Coming home is then timed after those."""
        if not self.has_breaks or solution.breaks:
            return solution
        day, all_times, breaks = self.day, [], []
        for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
            breaks.append(self._soonest_breaks(vehicle, route, times, tolerance))
            if breaks[-1]:
                left = times[-2] + float(day.durations[route[-2]])
                home = arrival(left, float(day.legs(vehicle, route)[-1]), breaks[-1])
                times = (float(day.shift(vehicle)[0]), *times[1:-1], home)
            all_times.append(times)
        return Solution(solution.routes, tuple(all_times), tuple(breaks))

    def with_departures(self, solution: Solution) -> Solution:
        """Let each crew leave just in time, so that it waits at home and not at its first door."""
        day, all_times = self.day, list[tuple[float, ...]]()
        for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
            begins = float(day.shift(vehicle)[0])
            if len(route) == 2:
                all_times.append((begins, begins))
                continue
            leg = float(day.legs(vehicle, route)[0])
            leaving = departure(times[1], leg, solution.breaks_of(vehicle))
            waits = leaving > begins + allowance(times[1], day.origin)
            all_times.append((leaving if waits else begins, *times[1:]))
        return Solution(solution.routes, tuple(all_times), solution.breaks)

    def stops_of(self, solution: Solution) -> list[list[int]]:
        """Return the stops, with a marker for each break that the solution has."""
        if not (solution.breaks and len(solution.times) == len(solution.routes)):
            return super().stops_of(solution)
        timed = enumerate(zip(solution.routes, solution.times))
        return [with_markers(route, times, solution.breaks_of(v)) for v, (route, times) in timed]

    def count_markers(self, vehicle: int) -> int:
        """Return how many breaks the vehicle takes, if it is used."""
        return len(self.day.due_breaks[vehicle])

    def with_all_markers(
        self, stops: Stops, not_before: Mapping[int, float] | None = None
    ) -> Stops:
        """Add a marker for each break that lacks one, by a depth-first search for their legs."""
        day, not_before = self.day, not_before or {}
        lacking = [
            (vehicle, due)
            for vehicle, route in enumerate(stops if self.has_breaks else ())
            for due in day.due_breaks[vehicle][list(route).count(BREAK) :]
            if visits_of(route)
        ]
        if not lacking:
            return stops

        def options(routes: Stops, timed: Solution, k: int) -> Iterator[Stops]:
            """The last leg that it can begin on comes first, as it holds up the fewest visits."""
            vehicle, due = lacking[k]
            route, start = routes[vehicle], dict(zip(timed.routes[vehicle], timed.times[vehicle]))
            for position in reversed(range(len(route) + 1)):
                last = route[position - 1] if position else BREAK
                if last == BREAK or not is_after(
                    day, start[last] + day.durations[last], due.closes
                ):
                    longer = [*route[:position], BREAK, *route[position:]]
                    yield [*routes[:vehicle], longer, *routes[vehicle + 1 :]]
                if last == BREAK:
                    return

        def attempt(routes: Stops) -> tuple[Solution, bool]:
            bounds = TimeBounds(day, routes)
            timed = bounds.earliest(not_before)
            return timed, bounds.is_in_time(timed)

        (bare, may_fit), guess = attempt(stops), stops
        for k in range(len(lacking)):
            guess = next(options(guess, bare, k))
        if attempt(guess)[1] or not may_fit:
            return guess
        choices = [options(stops, bare, 0)]
        for _ in range(MOST_TRIES):
            while choices and not (routes := next(choices[-1], None)):
                choices.pop()
            if not choices or not routes:
                break
            timed, fits = attempt(routes)
            if fits and len(choices) == len(lacking):
                return routes
            if fits:
                choices.append(options(routes, timed, len(choices)))
        return guess

    def _earliest(self, stops: Stops, not_before: Mapping[int, float]) -> Solution:
        bounds = TimeBounds(self.day, self.with_all_markers(stops, not_before))
        return self.completed(bounds.earliest(not_before))

    def _soonest_breaks(
        self, vehicle: int, route: Sequence[int], times: Sequence[float], tolerance: float
    ) -> Spans:
        """Take each break as soon as the visits leave room, which leaves most room for the next.

        One that has no room starts in its window all the same, for the checker to name.
        """
        day, spans = self.day, list[tuple[float, float]]()
        legs, starts = day.legs(vehicle, route).tolist(), [*times[1:-1], math.inf]
        frees = [day.shift(vehicle)[0], *(day.durations[list(route[1:-1])] + times[1:-1]).tolist()]
        leg = 0
        for opens, closes, duration in day.due_breaks[vehicle] if len(route) > 2 else ():
            while True:
                start = max(opens, frees[leg], spans[-1][1] if spans else 0.0)
                ready = max(start, frees[leg] + legs[leg]) + duration
                noise = tolerance + allowance(ready, day.origin)
                if ready <= starts[leg] + noise or frees[leg + 1] > closes + noise:
                    break
                leg += 1
            spans.append((start, start + duration))
            legs[leg] += duration
        return tuple(spans)
