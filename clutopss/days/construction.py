"""The steps of `Day`'s constructor. Each checks the parts, and returns some of the attributes."""

import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from clutopss.days.breaks import due_breaks_of
from clutopss.days.clock import ClockTime
from clutopss.days.parts import GivenSpan, Job, Place, Vehicle, as_interval, windows_of
from clutopss.model import arguments
from clutopss.model.errors import PartError
from clutopss.model.instance import Cluster
from clutopss.model.names import Names, hint
from clutopss.model.timespan import longest_leg, round_up
from clutopss.model.validation import (
    MAX_CLUSTERS,
    MAX_NODES,
    MAX_NUMBER,
    MAX_VEHICLES,
    require_roads,
)

if TYPE_CHECKING:
    from clutopss.days.day import Day

Part = TypeVar("Part", Place, Vehicle, Job)
MAX_VISITS = MAX_NODES - 2


class MissingSpeedError(PartError):
    """The places have latitudes and longitudes, but the day has no speed."""


def checked_parts(places: object, vehicles: object, jobs: object) -> dict[str, Any]:
    """Return the three lists of parts, each of the right type and with unique names."""
    return dict(
        places=_parts(places, Place, "places", range(1, MAX_NODES + 1)),
        fleet=_parts(vehicles, Vehicle, "vehicles", range(1, MAX_VEHICLES + 1)),
        jobs=_parts(jobs, Job, "clusters", range(MAX_CLUSTERS + 1)),
    )


def _parts(given: object, kind: type[Part], key: str, counts: range) -> tuple[Part, ...]:
    parts = tuple(
        arguments.of_type(part, kind, f"each of {key}") for part in arguments.items(given, key)
    )
    if len(parts) not in counts:
        raise PartError(f"there must be {counts[0]} to {counts[-1]:,} {key}", key)
    seen: dict[str, int] = {}
    for index, part in enumerate(parts):
        if seen.setdefault(part.name, index) != index:
            raise PartError(f"two {key} are named {part.name!r}", key, index)
    return parts


def nodes(day: "Day") -> dict[str, Any]:
    """Number the visits as nodes, and return the arrays and names that go by those numbers."""
    site_of = {place.name: site for site, place in enumerate(day.places)}

    def find(place: object, who: str, key: str, index: int) -> int:
        if place not in site_of:
            fault = f"{who} names the unknown place {place!r}{hint(place, site_of)}"
            raise PartError(fault, key, index)
        return site_of[str(place)]

    def allowed_for(names: Collection[str], who: str, job: int) -> frozenset[int]:
        for name in sorted(set(names) - number_of.keys()):
            fault = f"{who} names the unknown vehicle {name!r}{hint(name, number_of)}"
            raise PartError(fault, "clusters", job)
        return frozenset(number_of[name] for name in names)

    number_of = {vehicle.name: v for v, vehicle in enumerate(day.fleet)}
    depots, several_windows, allowed = [], {}, {}
    for v, vehicle in enumerate(day.fleet):
        who = f"vehicle {vehicle.name!r}"
        end = None if vehicle.end is None else find(vehicle.end, who, "vehicles", v)
        depots.append((find(vehicle.start, who, "vehicles", v), end))
    visits = [visit for job in day.jobs for visit in job.visits]
    if len(visits) > MAX_VISITS:
        raise PartError(f"there may be {MAX_VISITS:,} visits at most", "clusters")
    size, labels, clusters = len(visits) + 2, ["its start"], []
    site = np.full(size, depots[0][0], np.intp)
    durations = np.array([0, *(visit.duration for visit in visits), 0], np.float64)
    windows, gaps = np.tile([0, math.inf], (size, 1)), np.tile([-math.inf, math.inf], (size, 1))
    for c, job in enumerate(day.jobs):
        members = range(len(labels), len(labels) + len(job.visits))
        clusters.append(Cluster(job.profit, tuple(members)))
        for k, (node, visit) in enumerate(zip(members, job.visits)):
            labels.append(f"visit {k} of cluster {job.name!r}")
            site[node] = find(visit.place, labels[-1], "clusters", c)
            spans = _merged(windows_of(visit))
            windows[node] = spans[0][0], spans[-1][1]
            if len(spans) > 1:
                several_windows[node] = spans
            if visit.vehicles is not None:
                allowed[node] = allowed_for(visit.vehicles, labels[-1], c)
            if k:
                gaps[node] = as_interval(visit.gap or (durations[node - 1], None))
    for array in (site, durations, windows, gaps):
        array.flags.writeable = False
    return dict(
        clusters=tuple(clusters),
        required=tuple(c for c, job in enumerate(day.jobs) if job.required),
        vehicles=len(day.fleet),
        tmax=max(as_interval(vehicle.shift)[1] for vehicle in day.fleet),
        services=(None, *(visit.service for visit in visits), None),
        skills=None,
        site_named=site_of,
        site=site,
        position_in_job=(0, *(k for job in day.jobs for k in range(len(job.visits))), 0),
        durations=durations,
        windows=windows,
        gaps=gaps,
        loads=arguments.array([0, *(visit.load for visit in visits), 0], "loads", 1),
        several_windows=several_windows,
        allowed=allowed,
        due_breaks=tuple(map(due_breaks_of, day.fleet)),
        visits=tuple(visits),
        has_clock_times=_has_clock_times(day),
        depots=tuple(depots),
        names=Names(
            vehicles=[vehicle.name for vehicle in day.fleet],
            clusters=[job.name for job in day.jobs],
            places=list(site_of),
            nodes=[*labels, "its end"],
        ),
    )


def _merged(spans: Sequence[GivenSpan]) -> list[tuple[float, float]]:
    """Return the spans in order, with those that overlap made one."""
    merged: list[tuple[float, float]] = []
    for opens, closes in sorted(map(as_interval, spans)):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        else:
            merged.append((opens, closes))
    return merged or [as_interval(None)]


def _has_clock_times(day: "Day") -> bool:
    spans = [vehicle.shift for vehicle in day.fleet]
    spans += [given.window for vehicle in day.fleet for given in vehicle.breaks]
    spans += [window for job in day.jobs for visit in job.visits for window in windows_of(visit)]
    return any(isinstance(at, ClockTime) for span in spans for at in span)


def geometry(day: "Day") -> dict[str, Any]:
    """Return the metric, and the coordinates if all places have (x, y) or all have (lon, lat)."""
    on_globe, count = day.places[0].lat is not None, len(day.places)
    points = [(place.lon, place.lat) if on_globe else (place.x, place.y) for place in day.places]
    odd = next((site for site, point in enumerate(points) if point[0] is None), None)
    for key, speed in (("speed", day.speed), ("speed_kmh", day.speed_kmh)):
        if speed is not None and not 1 / MAX_NUMBER <= speed <= MAX_NUMBER:
            raise PartError(f"{key} must be a positive number, not {speed}", key)
    if day.speed and day.speed_kmh:
        raise PartError("give speed or speed_kmh, not both", "speed_kmh")
    if day.travel is not None:
        if day.travel.shape != (count, count):
            rows, columns = day.travel.shape
            raise PartError(
                f"travel needs a row and a column for each of the {count} places, "
                f"but has {rows} rows of {columns}",
                "travel",
            )
        require_roads(day.travel, day.names)
    elif odd is not None:
        wanted = "lat and lon" if on_globe else "x and y" if odd else "coordinates"
        raise PartError(
            f"place {day.places[odd].name!r} has no {wanted}: without travel, all places need "
            "lat and lon, or all need x and y",
            "places",
            odd,
        )
    elif on_globe and not (day.speed or day.speed_kmh):
        raise MissingSpeedError(
            "lat and lon need a speed: speed_kmh where times are minutes, or else speed, in "
            "kilometres for each unit of time",
            "places",
        )
    return dict(
        coordinates=arguments.array(points, "coordinates", 2) if odd is None else None,
        metric="great circle" if on_globe else "euclidean",
    )


def timespan(day: "Day") -> dict[str, float]:
    """Return the `origin` and the `length` of the stretch of time in which anything can happen."""
    begins, ends = np.array([day.shift(vehicle) for vehicle in range(day.vehicles)]).T
    from_first = day.place_times(0, np.arange(len(day.places)))
    longest_shift = min(float((ends - begins).max()), MAX_NUMBER)
    leg, opens = longest_leg(day, from_first, longest_shift), day.windows[1:-1, 0]
    breaks = np.array([due for of_vehicle in day.due_breaks for due in of_vehicle]).reshape(-1, 3)
    origin = (
        float(np.floor(min(np.r_[opens, breaks[:, 0]], default=0) - leg - breaks[:, 2].sum())) - 1
    )
    origin = max(float(begins.min()), origin)
    later = [window[0] for windows in day.several_windows.values() for window in windows]
    opens = np.r_[opens, later, breaks[:, 0], list(day.carryover.promised_starts.values())]
    last_release = max(begins.max(), opens.max(where=opens <= day.tmax, initial=0), origin)
    # At worst all visits and breaks follow one another, each after the longest leg and its gap.
    waits = np.r_[day.durations, day.gaps[:, 0], -day.gaps[:, 1], breaks[:, 2]].clip(0)
    chain = waits.sum(where=waits <= day.tmax - origin) + day.size * leg
    length = min(round_up(float(last_release - origin + chain)), max(day.tmax - origin, 0))
    return dict(origin=origin, length=length)
