"""Where a day's breaks lie in its routes.

Visits have one earliest start in a given order, but only once each break has its leg. So routes
without times hold a `BREAK` for each. Routes with times need none: the breaks go where they fit.
"""

import math
from collections.abc import Iterator, Sequence

from clutopss.days.day import Day, Rest
from clutopss.model.timespan import allowance

BREAK = -1

Spans = tuple[tuple[float, float], ...]


def visits_of(route: Sequence[int]) -> list[int]:
    return [int(node) for node in route if node != BREAK]


def marked(route: Sequence[int], times: Sequence[float], breaks: Spans) -> list[int]:
    """The stops of a whole route, with a mark for each break."""
    stops = list(route[1:-1])
    for start, end in reversed(breaks):
        stops.insert(sum(at < (start + end) / 2 for at in times[1:-1]), BREAK)
    return stops


def breaks_by_leg(day: Day, vehicle: int, stops: Sequence[int]) -> Iterator[tuple[int, Rest]]:
    """For each mark, how many visits come before it, and its break."""
    marks = [position for position, node in enumerate(stops) if node == BREAK]
    return zip((position - k for k, position in enumerate(marks)), day.rests[vehicle])


def take_breaks(
    day: Day, vehicle: int, route: Sequence[int], times: Sequence[float], tolerance: float = 0.0
) -> Spans:
    """Each as soon as the visits' starts leave room for it, which leaves most room for the next.

    One that has no room starts in its window all the same, for the checker to name.
    """
    legs, spans = day.legs(vehicle, route).tolist(), list[tuple[float, float]]()
    starts = [*times[1:-1], math.inf]
    frees = [day.shift(vehicle)[0], *(day.durations[list(route[1:-1])] + times[1:-1]).tolist()]
    leg = 0
    for opens, closes, duration in day.rests[vehicle] if len(route) > 2 else ():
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


def arrival(leaving: float, leg: float, breaks: Spans) -> float:
    """A break that begins on the way holds the vehicle up."""
    reached = leaving + leg
    for start, end in breaks:
        if start < reached and end > leaving:
            reached += end - max(start, leaving)
    return reached


def departure(reached: float, leg: float, breaks: Spans) -> float:
    """The last moment to leave."""
    leaving = reached - leg
    for start, end in reversed(breaks):
        if (start + end) / 2 < reached and end > leaving:
            leaving -= end - start
    return leaving
