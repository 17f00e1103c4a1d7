"""What looks like a misunderstanding, although the instance is valid."""

import math
from collections.abc import Iterator

import numpy as np

from clutopss.days.day import Day
from clutopss.model.instance import BenchmarkInstance, Instance

SLOWEST_KMH, FASTEST_KMH = 2, 200
MOST_KM_A_SHIFT, ENDLESS = 5000, 1e7
"""A longer shift stands for one with no end."""
SHORTEST_MINUTES, LONGEST_MINUTES = 1, 240
"""Of a typical drive."""
SAMPLE = 100


def notices_about(instance: Instance) -> list[str]:
    if isinstance(instance, Day):
        return [*instance.doubts, *(list(_odd_speed(instance)) or _odd_travel(instance))]
    return list(_decimal_degrees(instance))


def _odd_speed(day: Day) -> Iterator[str]:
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


def _odd_travel(day: Day) -> Iterator[str]:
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


def _longest_shift(day: Day) -> float:
    return max(ends - begins for begins, ends in map(day.shift, range(day.vehicles)))


def _decimal_degrees(instance: Instance) -> Iterator[str]:
    measured = instance.travel is None and instance.metric == "geographic"
    if not measured or instance.coordinates is None or isinstance(instance, BenchmarkInstance):
        return
    minutes = np.round(100 * (np.abs(instance.coordinates) % 1), 6)
    for node, axis in np.argwhere(minutes >= 60)[:1]:
        yield (
            f"the metric 'geographic' reads degrees.minutes, but node {node} has "
            f"{instance.coordinates[node, axis]:g}, with 60 minutes or more; for decimal degrees, "
            "use 'lat' and 'lon' (JSON version 2, or clutopss.Day), or give a 'travel' matrix"
        )
