"""The problem model in its general form: a real crew's day. docs/crews.md gives its rules."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.model import plain
from clutopss.model.day_parts import Job, Place, Vehicle
from clutopss.model.distances import METRICS, Floats, great_circle
from clutopss.model.errors import PartError
from clutopss.model.instance import (
    MAX_CLUSTERS,
    MAX_NODES,
    MAX_NUMBER,
    MAX_VEHICLES,
    Cluster,
    Instance,
    require_roads,
)
from clutopss.model.names import Names, hint
from clutopss.model.timespan import longest_leg, rounded_up

Part = TypeVar("Part", Place, Vehicle, Job)
MAX_VISITS = MAX_NODES - 2


class Day(Instance):
    """An `Instance` with windows, shifts, own depots, gaps and required jobs. Vehicles may wait.

    All times are plain numbers in one unit. In a `Solution`, the visits are the nodes from 1 on,
    job by job; node 0 is each vehicle's own start, and the last node its own end.

    Args:
        places: The `Place`s.
        vehicles: The `Vehicle`s.
        clusters: The `Job`s.
        travel: The times between the places, in their order; None or infinity where there is no
            road. By default they follow from the coordinates.
        speed: Without `travel`: kilometres, or units of x and y, in one unit of time. It is
            needed with lat and lon, and is otherwise 1.
        name: For messages and pictures.

    Attributes:
        places: As given.
        fleet: The `Vehicle`s; `vehicles` is their number, as in any instance.
        jobs: The `Job`s; `clusters` holds their nodes, as in any instance.

    Raises:
        InputError: An argument is wrong; the message names the place, vehicle or cluster.
    """

    places: tuple[Place, ...]
    fleet: tuple[Vehicle, ...]
    jobs: tuple[Job, ...]
    speed: float | None
    # For each node: its place, its window, and its gap from the node before.
    site: NDArray[np.intp]
    windows: Floats
    gaps: Floats
    depots: tuple[tuple[int, int | None], ...]
    length: float
    """Every plan can be carried out from `origin` on and within this time."""

    def __init__(
        self,
        *,
        places: Sequence[Place],
        vehicles: Sequence[Vehicle],
        clusters: Sequence[Job],
        travel: ArrayLike | None = None,
        speed: float | None = None,
        name: str = "",
    ) -> None:
        vars(self).update(
            places=_parts(places, Place, "places", range(1, MAX_NODES + 1)),
            fleet=_parts(vehicles, Vehicle, "vehicles", range(1, MAX_VEHICLES + 1)),
            jobs=_parts(clusters, Job, "clusters", range(MAX_CLUSTERS + 1)),
            travel=None if travel is None else plain.roads(travel),
            speed=None if speed is None else plain.number(speed, "speed"),
            name=str(name),
            rule="day",
            allow_waiting=True,
        )
        vars(self).update(_as_nodes(self))
        vars(self).update(_geometry(self))
        vars(self).update(_timespan(self))

    def replace(self, **changes: Any) -> "Day":
        """A copy with some of the constructor's arguments changed."""
        kept = {key: getattr(self, key) for key in ("places", "travel", "speed", "name")}
        return type(self)(**{**kept, "vehicles": self.fleet, "clusters": self.jobs, **changes})

    @property
    def size(self) -> int:
        return len(self.site)

    def place_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The times between places, given as indices or as arrays of them that broadcast."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.travel is not None:
            return np.where(i == j, 0.0, self.travel[i, j])
        assert self.coordinates is not None
        distance = great_circle if self.metric == "great circle" else METRICS["euclidean"]
        return distance(self.coordinates[i], self.coordinates[j]) / (self.speed or 1)

    @property
    def may_have_short_cuts(self) -> bool:
        """Whether the way through a third place can be shorter than the direct one."""
        return self.travel is not None

    def travel_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The times between nodes. Node 0 and the last node stand for the first vehicle's start."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        return self.place_times(self.site[i], self.site[j])

    def shift(self, vehicle: int) -> tuple[float, float]:
        return _closed(self.fleet[vehicle].shift)

    def sites(self, vehicle: int, route: Sequence[int]) -> list[int]:
        start, end = self.depots[vehicle]
        sites = [start, *self.site[list(route[1:-1])].tolist()]
        return [*sites, sites[-1] if end is None or len(route) == 2 else end]

    def legs(self, vehicle: int, route: Sequence[int]) -> Floats:
        sites = self.sites(vehicle, route)
        return self.place_times(sites[:-1], sites[1:])

    def can_serve(self, vehicle: int, node: int) -> bool:
        assert self.services is not None
        skills, service = self.fleet[vehicle].skills, self.services[node]
        return skills is None or service is None or service in skills


def _parts(given: object, kind: type[Part], key: str, counts: range) -> tuple[Part, ...]:
    parts = tuple(plain.of_type(part, kind, f"each of {key}") for part in plain.items(given, key))
    if len(parts) not in counts:
        raise PartError(f"there must be {counts[0]} to {counts[-1]:,} {key}", key)
    seen: dict[str, int] = {}
    for index, part in enumerate(parts):
        if seen.setdefault(part.name, index) != index:
            raise PartError(f"two {key} are named {part.name!r}", key, index)
    return parts


def _as_nodes(day: Day) -> dict[str, Any]:
    """The attributes of an instance that follow from the parts."""
    site_of = {place.name: site for site, place in enumerate(day.places)}

    def find(place: object, who: str, key: str, index: int) -> int:
        if place not in site_of:
            fault = f"{who} names the unknown place {place!r}{hint(place, site_of)}"
            raise PartError(fault, key, index)
        return site_of[str(place)]

    depots = []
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
        nodes = range(len(labels), len(labels) + len(job.visits))
        clusters.append(Cluster(job.profit, tuple(nodes)))
        for k, (node, visit) in enumerate(zip(nodes, job.visits)):
            labels.append(f"visit {k} of cluster {job.name!r}")
            site[node] = find(visit.place, labels[-1], "clusters", c)
            windows[node] = _closed(visit.window or (0, None))
            if k:
                gaps[node] = _closed(visit.gap or (durations[node - 1], None))
    for array in (site, durations, windows, gaps):
        array.flags.writeable = False
    return dict(
        clusters=tuple(clusters),
        required=tuple(c for c, job in enumerate(day.jobs) if job.required),
        vehicles=len(day.fleet),
        tmax=max(_closed(vehicle.shift)[1] for vehicle in day.fleet),
        services=(None, *(visit.service for visit in visits), None),
        skills=None,
        site=site,
        durations=durations,
        windows=windows,
        gaps=gaps,
        depots=tuple(depots),
        names=Names(
            vehicles=[vehicle.name for vehicle in day.fleet],
            clusters=[job.name for job in day.jobs],
            places=list(site_of),
            nodes=[*labels, "its end"],
        ),
    )


def _closed(span: tuple[float, float | None]) -> tuple[float, float]:
    return span[0], math.inf if span[1] is None else span[1]


def _geometry(day: Day) -> dict[str, Any]:
    """Coordinates are (x, y) or (lon, lat), if all places have the same kind."""
    on_globe, count = day.places[0].lat is not None, len(day.places)
    points = [(place.lon, place.lat) if on_globe else (place.x, place.y) for place in day.places]
    odd = next((site for site, point in enumerate(points) if point[0] is None), None)
    if day.speed is not None and not 1 / MAX_NUMBER <= day.speed <= MAX_NUMBER:
        raise PartError(f"speed must be a positive number, not {day.speed}", "speed")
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
    elif on_globe and day.speed is None:
        raise PartError("lat and lon need a speed, in kilometres for each unit of time", "places")
    return dict(
        coordinates=plain.array(points, "coordinates", 2) if odd is None else None,
        metric="great circle" if on_globe else "euclidean",
    )


def _timespan(day: Day) -> dict[str, float]:
    begins, ends = np.array([day.shift(vehicle) for vehicle in range(day.vehicles)]).T
    from_first = day.place_times(0, np.arange(len(day.places)))
    longest_shift = min(float((ends - begins).max()), MAX_NUMBER)
    leg, opens = longest_leg(day, from_first, longest_shift), day.windows[1:-1, 0]
    origin = max(float(begins.min()), float(np.floor(min(opens, default=0) - leg)) - 1)
    last_release = max(begins.max(), opens.max(where=opens <= day.tmax, initial=0), origin)
    # At worst all visits follow one another, each after the longest leg and its gap.
    waits = np.r_[day.durations, day.gaps[:, 0], -day.gaps[:, 1]].clip(0)
    chain = waits.sum(where=waits <= day.tmax - origin) + day.size * leg
    length = min(rounded_up(float(last_release - origin + chain)), max(day.tmax - origin, 0))
    return dict(origin=origin, length=length)
