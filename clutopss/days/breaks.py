"""A crew's breaks: when they can start, and where they lie in its route.

Visits in a given order have one earliest start only once each break has its leg. So stops hold the
marker `BREAK` for each. Routes with times need no markers: the breaks go where they fit.
"""

from collections.abc import Sequence
from typing import NamedTuple

from clutopss.days.parts import Vehicle, as_interval
from clutopss.model.rounding import allowance
from clutopss.model.solution import Spans

BREAK = -1


class DueBreak(NamedTuple):
    """A break that can start from `opens` to `closes`, given the shift and the other breaks."""

    opens: float
    closes: float
    duration: float


def due_breaks_of(vehicle: Vehicle) -> tuple[DueBreak, ...]:
    """Return the vehicle's breaks, each narrowed to leave room for the shift and for the others.

    If they do not fit, one of them closes before it opens.
    """
    begins, ends = as_interval(vehicle.shift)
    windows = [as_interval(given.window) for given in vehicle.breaks]
    durations = [given.duration for given in vehicle.breaks]
    free, due, opens, closes = begins, ends, list[float](), list[float]()
    for (first, _), duration in zip(windows, durations):
        opens.append(max(free, first))
        free = opens[-1] + duration
    for (_, last), duration in zip(reversed(windows), reversed(durations)):
        closes.insert(0, due := min(due - duration, last))
    # Whether they fit is judged forwards, as the checker does. Going backwards subtracts, and
    # leaves a break that fits exactly with a window that closes just before it opens.
    limits = [*(last for _, last in windows), ends]
    if all(at <= limit + allowance(at, begins) for at, limit in zip([*opens, free], limits)):
        closes = list(map(max, opens, closes))
    return tuple(map(DueBreak, opens, closes, durations))


def with_markers(route: Sequence[int], times: Sequence[float], breaks: Spans) -> list[int]:
    """Return the stops of a timed route, with a marker at the position of each break."""
    stops = list(route[1:-1])
    for start, end in reversed(breaks):
        stops.insert(sum(at < (start + end) / 2 for at in times[1:-1]), BREAK)
    return stops


def legs_of_breaks(stops: Sequence[int]) -> list[int]:
    """Return, for each marker among one vehicle's stops, how many visits come before it."""
    positions = [position for position, node in enumerate(stops) if node == BREAK]
    return [position - k for k, position in enumerate(positions)]


def arrival(leaving: float, leg: float, breaks: Spans) -> float:
    """Return when a drive ends. A break that begins on the way holds the vehicle up."""
    reached = leaving + leg
    for start, end in breaks:
        if start < reached and end > leaving:
            reached += end - max(start, leaving)
    return reached


def departure(reached: float, leg: float, breaks: Spans) -> float:
    """Return the last moment to leave for a drive that must end at `reached`."""
    leaving = reached - leg
    for start, end in reversed(breaks):
        if (start + end) / 2 < reached and end > leaving:
            leaving -= end - start
    return leaving


def time_on_break(breaks: Spans, since: float, until: float) -> float:
    """Return how much of the time from `since` to `until` the breaks take."""
    return sum(max(min(end, until) - max(start, since), 0) for start, end in breaks)
