"""What looks like a misunderstanding in a day, although the day is valid."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from clutopss.days.parts import as_interval
from clutopss.days.time_bounds import is_after
from clutopss.model.distances import shortest_paths

if TYPE_CHECKING:
    from clutopss.days.day import Day

SLOWEST_KMH, FASTEST_KMH = 2, 200
MOST_KM_A_SHIFT, ENDLESS = 5000, 1e7
"""A longer shift stands for one with no end."""
SHORTEST_MINUTES, LONGEST_MINUTES = 1, 240
"""The range in which a typical drive is believable."""
SAMPLE = 100


def notices_about(day: "Day", now: float = -math.inf) -> Iterator[str]:
    """Yield the reader's notices, one for a wrong unit, and one for each crew that is of no use.

    A crew whose shift is over by `now` needs no explaining.
    """
    yield from day.reader_notices
    yield from list(_odd_speed(day)) or _odd_travel(day)
    for vehicle, cause in unusable_vehicles(day).items():
        if day.shift(vehicle)[1] > now:
            yield f"{day.names.the_vehicle(vehicle)} can never be used: {cause}"


def unusable_vehicles(day: "Day") -> dict[int, str]:
    """Return the vehicles that could serve nothing whatever the jobs were, each with the cause."""
    causes = {v: _unfit_break(day, v) or _unreachable_end(day, v) for v in range(day.vehicles)}
    return {vehicle: cause for vehicle, cause in causes.items() if cause}


def _unfit_break(day: "Day", vehicle: int) -> str | None:
    for given, due in zip(day.fleet[vehicle].breaks, day.due_breaks[vehicle]):
        if due.opens > due.closes:
            what = "breaks do" if day.fleet[vehicle].breaks[1:] else "break does"
            return (
                f"its {what} not fit into its shift {_span_text(day, day.shift(vehicle))} "
                f"(a break of {given.duration:g} must start "
                f"{_span_text(day, as_interval(given.window))})"
            )
    return None


def _unreachable_end(day: "Day", vehicle: int) -> str | None:
    (start, end), (begins, ends) = day.depots[vehicle], day.shift(vehicle)
    if end is None or start == end:
        return None
    ready = begins + sum(due.duration for due in day.due_breaks[vehicle])
    way = float(day.place_times(start, end))
    if day.travel is not None and not ready + way < ends:  # a detour may be quicker
        way = float(shortest_paths(day.travel, [start])[end])
    if way < math.inf and not is_after(day, ready + way, ends):
        return None
    drive = "there is no road" if way == math.inf else f"the drive takes {way:.6g}"
    return (
        f"it cannot reach its end {day.names.the_place(end)} within its shift "
        f"{_span_text(day, (begins, ends))} ({drive})"
    )


def _span_text(day: "Day", span: tuple[float, float]) -> str:
    until = "on" if span[1] == math.inf else f"to {day.time_text(span[1])}"
    return f"from {day.time_text(span[0])} {until}"


def _odd_speed(day: "Day") -> Iterator[str]:
    if day.travel is not None:
        for key in ("speed", "speed_kmh"):
            if getattr(day, key) is not None:
                yield f"{key} has no effect, since travel gives the times"
    elif day.speed_kmh and not SLOWEST_KMH <= day.speed_kmh <= FASTEST_KMH:
        yield f"speed_kmh is {day.speed_kmh:g}, which is no vehicle's speed in km/h"
    elif day.speed and day.metric == "great circle":
        advice = "it counts kilometres in one unit of time; for km/h and minutes, give speed_kmh"
        shift = _longest_shift(day)
        if day.has_clock_times and not SLOWEST_KMH <= 60 * day.speed <= FASTEST_KMH:
            yield f"speed {day.speed:g} means {60 * day.speed:,.4g} km/h: {advice}"
        elif shift < ENDLESS and day.speed * shift > MOST_KM_A_SHIFT:
            yield f"speed {day.speed:g} means {day.speed * shift:,.0f} km in a shift: {advice}"


def _odd_travel(day: "Day") -> Iterator[str]:
    places = np.arange(0, len(day.places), math.ceil(len(day.places) / SAMPLE))
    legs = day.place_times(places[:, None], places)
    if not len(legs := legs[(legs > 0) & (legs < math.inf)]):
        return
    typical, near = float(np.median(legs)), float(np.quantile(legs, 0.1))
    in_minutes = day.has_clock_times or day.speed_kmh is not None
    units = "the travel times in seconds" if day.travel is not None else "x and y in metres"
    if in_minutes and near > LONGEST_MINUTES:
        yield f"a typical drive takes {typical:,.0f} minutes: are {units}?"
    elif in_minutes and typical < SHORTEST_MINUTES:
        units = "the travel times in hours" if day.travel is not None else "x and y in degrees"
        yield f"a typical drive takes {typical:.2g} minutes: are {units}?"
    elif day.travel is not None and typical > _longest_shift(day):
        yield f"a typical drive takes {typical:g}, more than any shift: are both in one unit?"


def _longest_shift(day: "Day") -> float:
    return max(ends - begins for begins, ends in map(day.shift, range(day.vehicles)))
