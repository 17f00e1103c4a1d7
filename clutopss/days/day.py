"""The problem model in its general form: a real crew's day. docs/days.md gives its rules."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.days.clock import ClockTime, clock_text
from clutopss.days.parts import GivenSpan, Job, Place, Vehicle, closed, windows_of
from clutopss.model import arguments
from clutopss.model.distances import FORMULAS, METRICS, Floats, Formula, great_circle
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
from clutopss.model.timespan import allowance, longest_leg, rounded_up

Part = TypeVar("Part", Place, Vehicle, Job)
MAX_VISITS = MAX_NODES - 2


class Rest(NamedTuple):
    """A break that can start from `opens` to `closes`."""

    opens: float
    closes: float
    duration: float


class Day(Instance):
    """An `Instance` with windows, shifts, own depots, gaps and required jobs. Vehicles may wait.

    All times are plain numbers in one unit. Shifts and windows also take clock times such as
    "08:30", and that unit is then the minute. In a `Solution`, the visits are the nodes from 1 on,
    job by job; node 0 is each vehicle's own start, and the last node its own end.

    Args:
        places: The `Place`s.
        vehicles: The `Vehicle`s.
        clusters: The `Job`s.
        travel: The times between the places, in their order; None or infinity where there is no
            road. By default they follow from the coordinates.
        speed: Without `travel`: kilometres, or units of x and y, in one unit of time. It is
            needed with lat and lon, and is otherwise 1.
        speed_kmh: In place of `speed`, where times are minutes.
        name: For messages and pictures.

    Attributes:
        places: As given.
        fleet: The `Vehicle`s; `vehicles` is their number, as in any instance.
        jobs: The `Job`s; `clusters` holds their nodes, as in any instance.

    Raises:
        InputError: An argument is wrong; the message names the place, vehicle or cluster.
    """

    driving_matters = True

    places: tuple[Place, ...]
    fleet: tuple[Vehicle, ...]
    jobs: tuple[Job, ...]
    speed: float | None
    speed_kmh: float | None
    has_clock_times: bool
    # For each node: its place, the span of its windows, its gap from the node before, its load.
    site: NDArray[np.intp]
    windows: Floats
    gaps: Floats
    loads: Floats

    # For the nodes that have them: several windows, and the only vehicles allowed.
    several_windows: Mapping[int, Sequence[tuple[float, float]]]
    allowed: Mapping[int, frozenset[int]]

    rests: tuple[tuple[Rest, ...], ...]
    depots: tuple[tuple[int, int | None], ...]
    length: float
    """Every plan can be carried out from `origin` on and within this time."""

    # Only a day from a spreadsheet has these.
    notes: Mapping[tuple[str, object], Mapping[str, str]] = {}
    """The user's own columns, by the sheet and the name or `Key` of their row."""
    doubts: Sequence[str] = ()
    """What its reader has to say about it."""

    # Only the rest of a day that has begun has these.
    leading: frozenset[int] = frozenset()
    """The visits that come first on their vehicles."""
    usual: Mapping[int, int] = {}
    """The vehicle that a visit would rather keep."""
    ways_home: Mapping[int, float] = {}
    """What a vehicle drives even if it serves nothing."""

    def __init__(
        self,
        *,
        places: Sequence[Place],
        vehicles: Sequence[Vehicle],
        clusters: Sequence[Job],
        travel: ArrayLike | None = None,
        speed: float | None = None,
        speed_kmh: float | None = None,
        name: str = "",
    ) -> None:
        vars(self).update(
            places=_parts(places, Place, "places", range(1, MAX_NODES + 1)),
            fleet=_parts(vehicles, Vehicle, "vehicles", range(1, MAX_VEHICLES + 1)),
            jobs=_parts(clusters, Job, "clusters", range(MAX_CLUSTERS + 1)),
            travel=None if travel is None else arguments.roads(travel),
            speed=None if speed is None else arguments.number(speed, "speed"),
            speed_kmh=None if speed_kmh is None else arguments.number(speed_kmh, "speed_kmh"),
            name=str(name),
            rule="day",
            allow_waiting=True,
        )
        vars(self).update(_as_nodes(self), has_clock_times=_has_clock_times(self))
        vars(self).update(_geometry(self))
        vars(self).update(_timespan(self))

    def replace(self, **changes: Any) -> "Day":
        """A copy with some of the constructor's arguments changed."""
        kept = {key: getattr(self, key) for key in ("places", "travel", "name")}
        if not changes.keys() & {"speed", "speed_kmh"}:
            kept |= {"speed": self.speed, "speed_kmh": self.speed_kmh}
        return type(self)(**{**kept, "vehicles": self.fleet, "clusters": self.jobs, **changes})

    @property
    def size(self) -> int:
        return len(self.site)

    @property
    def _speed(self) -> float:
        return self.speed_kmh / 60 if self.speed_kmh else self.speed or 1

    def time_text(self, time: float) -> str:
        if self.has_clock_times and 0 <= time < math.inf:
            return clock_text(time, digits=2)
        return super().time_text(time)

    def can_rest(self, vehicle: int) -> bool:
        """Whether its breaks fit into its shift. If not, it stays at home."""
        return all(opens <= closes for opens, closes, _ in self.rests[vehicle])

    def windows_at(self, node: int) -> Sequence[tuple[float, float]]:
        return self.several_windows.get(node) or [tuple(self.windows[node].tolist())]

    def can_serve(self, vehicle: int, node: int) -> bool:
        return self.has_skill(vehicle, node) and vehicle in self.allowed.get(node, (vehicle,))

    def place_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The times between places, given as indices or as arrays of them that broadcast."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.travel is not None:
            return np.where(i == j, 0.0, self.travel[i, j])
        assert self.coordinates is not None
        distance = great_circle if self.metric == "great circle" else METRICS["euclidean"]
        return distance(self.coordinates.take(i, 0), self.coordinates.take(j, 0)) / self._speed

    @property
    def formula(self) -> Formula | None:
        if self.travel is not None:
            return None
        return FORMULAS[self.metric]._replace(speed=self._speed)

    def travel_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The times between nodes. Node 0 and the last node stand for the first vehicle's start."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        return self.place_times(self.site[i], self.site[j])

    def shift(self, vehicle: int) -> tuple[float, float]:
        return closed(self.fleet[vehicle].shift)

    def sites(self, vehicle: int, route: Sequence[int]) -> list[int]:
        start, end = self.depots[vehicle]
        sites = [start, *self.site[list(route[1:-1])].tolist()]
        return [*sites, sites[-1] if end is None or len(route) == 2 else end]

    def legs(self, vehicle: int, route: Sequence[int]) -> Floats:
        sites = self.sites(vehicle, route)
        return self.place_times(sites[:-1], sites[1:])

    def has_skill(self, vehicle: int, node: int) -> bool:
        assert self.services is not None
        skills, service = self.fleet[vehicle].skills, self.services[node]
        return skills is None or service is None or service in skills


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


def _as_nodes(day: Day) -> dict[str, Any]:
    """The attributes of an instance that follow from the parts."""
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
        nodes = range(len(labels), len(labels) + len(job.visits))
        clusters.append(Cluster(job.profit, tuple(nodes)))
        for k, (node, visit) in enumerate(zip(nodes, job.visits)):
            labels.append(f"visit {k} of cluster {job.name!r}")
            site[node] = find(visit.place, labels[-1], "clusters", c)
            spans = _merged(windows_of(visit))
            windows[node] = spans[0][0], spans[-1][1]
            if len(spans) > 1:
                several_windows[node] = spans
            if visit.vehicles is not None:
                allowed[node] = allowed_for(visit.vehicles, labels[-1], c)
            if k:
                gaps[node] = closed(visit.gap or (durations[node - 1], None))
    for array in (site, durations, windows, gaps):
        array.flags.writeable = False
    return dict(
        clusters=tuple(clusters),
        required=tuple(c for c, job in enumerate(day.jobs) if job.required),
        vehicles=len(day.fleet),
        tmax=max(closed(vehicle.shift)[1] for vehicle in day.fleet),
        services=(None, *(visit.service for visit in visits), None),
        skills=None,
        site=site,
        durations=durations,
        windows=windows,
        gaps=gaps,
        loads=arguments.array([0, *(visit.load for visit in visits), 0], "loads", 1),
        several_windows=several_windows,
        allowed=allowed,
        rests=tuple(map(_rests, day.fleet)),
        depots=tuple(depots),
        names=Names(
            vehicles=[vehicle.name for vehicle in day.fleet],
            clusters=[job.name for job in day.jobs],
            places=list(site_of),
            nodes=[*labels, "its end"],
        ),
    )


def _merged(spans: Sequence[GivenSpan]) -> list[tuple[float, float]]:
    """In order, and with those that overlap made one."""
    merged: list[tuple[float, float]] = []
    for opens, closes in sorted(map(closed, spans)):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        else:
            merged.append((opens, closes))
    return merged or [closed(None)]


def _rests(vehicle: Vehicle) -> tuple[Rest, ...]:
    """Each window is narrowed to leave room for the shift and for the other breaks."""
    (free, due), opens, closes = closed(vehicle.shift), [], []
    for rest in vehicle.breaks:
        opens.append(max(free, closed(rest.window)[0]))
        free = opens[-1] + rest.duration
    for rest in reversed(vehicle.breaks):
        closes.append(due := min(due - rest.duration, closed(rest.window)[1]))
    closes.reverse()
    # Whether they fit is judged forwards, as the checker does. Going backwards subtracts, and
    # leaves a break that fits exactly with a window that closes just before it opens.
    limits = [*(closed(rest.window)[1] for rest in vehicle.breaks), closed(vehicle.shift)[1]]
    begins = closed(vehicle.shift)[0]
    if all(at <= limit + allowance(at, begins) for at, limit in zip([*opens, free], limits)):
        closes = list(map(max, opens, closes))
    return tuple(map(Rest, opens, closes, (rest.duration for rest in vehicle.breaks)))


def _has_clock_times(day: Day) -> bool:
    spans = [vehicle.shift for vehicle in day.fleet]
    spans += [rest.window for vehicle in day.fleet for rest in vehicle.breaks]
    spans += [window for job in day.jobs for visit in job.visits for window in windows_of(visit)]
    return any(isinstance(at, ClockTime) for span in spans for at in span)


def _geometry(day: Day) -> dict[str, Any]:
    """Coordinates are (x, y) or (lon, lat), if all places have the same kind."""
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
        raise PartError(
            "lat and lon need a speed: speed_kmh where times are minutes, or else speed, in "
            "kilometres for each unit of time",
            "places",
        )
    return dict(
        coordinates=arguments.array(points, "coordinates", 2) if odd is None else None,
        metric="great circle" if on_globe else "euclidean",
    )


def _timespan(day: Day) -> dict[str, float]:
    begins, ends = np.array([day.shift(vehicle) for vehicle in range(day.vehicles)]).T
    from_first = day.place_times(0, np.arange(len(day.places)))
    longest_shift = min(float((ends - begins).max()), MAX_NUMBER)
    leg, opens = longest_leg(day, from_first, longest_shift), day.windows[1:-1, 0]
    rests = np.array([rest for own in day.rests for rest in own]).reshape(-1, 3)
    origin = (
        float(np.floor(min(np.r_[opens, rests[:, 0]], default=0) - leg - rests[:, 2].sum())) - 1
    )
    origin = max(float(begins.min()), origin)
    later = [window[0] for windows in day.several_windows.values() for window in windows]
    opens = np.r_[opens, later, rests[:, 0]]
    last_release = max(begins.max(), opens.max(where=opens <= day.tmax, initial=0), origin)
    # At worst all visits and breaks follow one another, each after the longest leg and its gap.
    waits = np.r_[day.durations, day.gaps[:, 0], -day.gaps[:, 1], rests[:, 2]].clip(0)
    chain = waits.sum(where=waits <= day.tmax - origin) + day.size * leg
    length = min(rounded_up(float(last_release - origin + chain)), max(day.tmax - origin, 0))
    return dict(origin=origin, length=length)
