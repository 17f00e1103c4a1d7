"""A real crew's day, which is the most general kind of instance. docs/days.md has its rules."""

import copy
import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.days import construction
from clutopss.days.breaks import DueBreak
from clutopss.days.carryover import SAME_START, Carryover
from clutopss.days.clock import ClockTime, clock_text
from clutopss.days.constraints import DayConstraints
from clutopss.days.notices import notices_about
from clutopss.days.parts import Job, Place, Vehicle, Visit, as_interval, windows_of
from clutopss.days.timing import DayTiming
from clutopss.model import arguments
from clutopss.model.distances import FORMULAS, METRICS, Floats, Formula, great_circle
from clutopss.model.errors import InputError
from clutopss.model.instance import Cluster, Instance
from clutopss.model.solution import Solution, Spans, starts_of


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
        date: Which day it is, as text or a `datetime.date`. Each crew's sheet shows it.

    Attributes:
        places: As given.
        fleet: The `Vehicle`s; `vehicles` is their number, as in any instance.
        jobs: The `Job`s; `clusters` holds their nodes, as in any instance.
        visits: The `Visit`s of all jobs; the first is node 1.

    Raises:
        InputError: An argument is wrong; the message names the place, vehicle or cluster.
    """

    driving_matters = True

    places: tuple[Place, ...]
    fleet: tuple[Vehicle, ...]
    jobs: tuple[Job, ...]
    visits: tuple[Visit, ...]
    speed: float | None
    speed_kmh: float | None
    has_clock_times: bool
    site_named: Mapping[str, int]
    # For each node: its place, its position in its job, the span of its windows, its gap from
    # the node before, and its load.
    site: NDArray[np.intp]
    position_in_job: tuple[int, ...]
    windows: Floats
    gaps: Floats
    loads: Floats

    # For the nodes that have them: several windows, and the only vehicles allowed.
    several_windows: Mapping[int, Sequence[tuple[float, float]]]
    allowed: Mapping[int, frozenset[int]]

    # For each vehicle: its breaks, and the places of its start and its end.
    due_breaks: tuple[tuple[DueBreak, ...], ...]
    depots: tuple[tuple[int, int | None], ...]
    length: float
    """Every plan can be carried out from `origin` on and within this time."""

    reader_notices: tuple[str, ...] = ()
    """What the reader of its sheets has to say about them."""
    hidden_rows = 0
    """How many of the rows that were read are hidden in their sheets."""
    carryover = Carryover()
    """What it takes over from an earlier plan, if it is the rest of a day that has begun."""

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
        date: object = None,
    ) -> None:
        vars(self).update(
            construction.checked_parts(places, vehicles, clusters),
            travel=None if travel is None else arguments.roads(travel),
            speed=None if speed is None else arguments.number(speed, "speed"),
            speed_kmh=None if speed_kmh is None else arguments.number(speed_kmh, "speed_kmh"),
            name=str(name),
            date="" if date is None else str(date),
            rule="day",
            allow_waiting=True,
        )
        # Each step uses the attributes of those before it.
        for step in (construction.nodes, construction.geometry, construction.timespan):
            vars(self).update(step(self))

    def replace(self, **changes: Any) -> "Day":
        """Return a copy with some of the constructor's arguments changed, and all else kept.

        `clusters` may hold this day's own `Cluster`s in place of their jobs, and `vehicles` may be
        its own number of vehicles, since that is what the attributes of those names hold.
        """
        given = {key: getattr(self, key) for key in ("places", "travel", "name", "date")}
        if not changes.keys() & {"speed", "speed_kmh"}:
            given |= {"speed": self.speed, "speed_kmh": self.speed_kmh}
        given |= {"vehicles": self.fleet, "clusters": self.jobs, **changes}
        if isinstance(given["vehicles"], int) and given["vehicles"] == self.vehicles:
            given["vehicles"] = self.fleet
        jobs = {cluster.nodes: job for cluster, job in zip(self.clusters, self.jobs)}
        given["clusters"] = [
            dataclasses.replace(jobs[item.nodes], profit=item.profit)
            if isinstance(item, Cluster) and item.nodes in jobs
            else item
            for item in arguments.items(given["clusters"], "clusters")
        ]
        return type(self)(**given).with_reading(self.reader_notices, self.hidden_rows)

    def with_reading(self, notices: Sequence[str], hidden_rows: int) -> "Day":
        """Return a copy that knows what the reader of its sheets has found."""
        return self._copy(reader_notices=tuple(notices), hidden_rows=hidden_rows)

    def with_carryover(self, carryover: Carryover, node_names: Sequence[str]) -> "Day":
        """Return a copy that goes on from an earlier plan, and whose messages use these names."""
        names = dataclasses.replace(self.names, nodes=node_names)
        day = self._copy(carryover=carryover, depot_profit=carryover.profit, names=names)
        return day._copy(**construction.timespan(day))  # a visit may wait for its promised start

    def with_fleet(self, vehicles: int) -> "Day":
        """Refuse another number of vehicles, since a day lists them by name."""
        raise InputError("the number of vehicles is fixed where the file lists them by name")

    def _copy(self, **attributes: object) -> "Day":
        vars(other := copy.copy(self)).update(attributes)
        return other

    # Places and travel

    @property
    def size(self) -> int:
        """The number of visits, and two more for the start and the end."""
        return len(self.site)

    @property
    def _speed(self) -> float:
        return self.speed_kmh / 60 if self.speed_kmh else self.speed or 1

    @property
    def formula(self) -> Formula | None:
        """How travel times follow from the coordinates; None where a table gives them."""
        if self.travel is not None:
            return None
        return FORMULAS[self.metric]._replace(speed=self._speed)

    def place_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Return the times between places, given as indices or as arrays that broadcast."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.travel is not None:
            return np.where(i == j, 0.0, self.travel[i, j])
        assert self.coordinates is not None
        distance = great_circle if self.metric == "great circle" else METRICS["euclidean"]
        return distance(self.coordinates.take(i, 0), self.coordinates.take(j, 0)) / self._speed

    def travel_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Return the times between nodes. Both depots stand for the first vehicle's start."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        return self.place_times(self.site[i], self.site[j])

    def sites(self, vehicle: int, route: Sequence[int]) -> list[int]:
        """Return the places along a route. One with an open end stops at its last visit."""
        start, end = self.depots[vehicle]
        sites = [start, *self.site[list(route[1:-1])].tolist()]
        return [*sites, sites[-1] if end is None or len(route) == 2 else end]

    def legs(self, vehicle: int, route: Sequence[int]) -> Floats:
        """Return the travel times along a route, from the vehicle's own start to its own end."""
        sites = self.sites(vehicle, route)
        return self.place_times(sites[:-1], sites[1:])

    # Crews and visits

    def shift(self, vehicle: int) -> tuple[float, float]:
        """Return when the vehicle's shift begins and ends; the end may be infinite."""
        return as_interval(self.fleet[vehicle].shift)

    def windows_at(self, node: int) -> Sequence[tuple[float, float]]:
        """Return the visit's windows in order, with those that overlap made one."""
        return self.several_windows.get(node) or [tuple(self.windows[node].tolist())]

    def has_skill(self, vehicle: int, node: int) -> bool:
        """Say whether the vehicle has the skill for the visit's service, if that needs one."""
        assert self.services is not None
        skills, service = self.fleet[vehicle].skills, self.services[node]
        return skills is None or service is None or service in skills

    def can_serve(self, vehicle: int, node: int) -> bool:
        """Say whether the vehicle has the skill for the visit, and is allowed to make it."""
        return self.has_skill(vehicle, node) and vehicle in self.allowed.get(node, (vehicle,))

    def breaks_fit(self, vehicle: int) -> bool:
        """Say whether the vehicle's breaks fit into its shift. If not, it stays at home."""
        return all(opens <= closes for opens, closes, _ in self.due_breaks[vehicle])

    def vehicle_kind(self, vehicle: int) -> Hashable:
        """Return a value that is equal for vehicles which differ in their names alone."""
        named_by = frozenset(node for node, crews in self.allowed.items() if vehicle in crews)
        nameless = dataclasses.replace(self.fleet[vehicle], name="any")
        return nameless, named_by, self.carryover.ways_home.get(vehicle)

    # Solutions

    @property
    def timing(self) -> DayTiming:
        """What works out the times of routes, with their windows, gaps and breaks."""
        return DayTiming(self)

    def constraints(self, tolerance: float) -> DayConstraints:
        """Return what finds the rules of a day that a solution breaks."""
        return DayConstraints(self, tolerance)

    def driving_time(self, solution: Solution) -> float:
        """Return the travel time of all vehicles, with the ways home of those that are out."""
        idle = (way for v, way in self.carryover.ways_home.items() if len(solution.routes[v]) == 2)
        return super().driving_time(solution) + math.fsum(idle)

    def broken_promises(self, solution: Solution) -> tuple[int, ...]:
        """Count the old plan's visits that lose their vehicle, and those that lose their start."""
        vehicles, starts = self.carryover.promised_vehicles, self.carryover.promised_starts
        if not vehicles and not starts:
            return ()
        driver = {node: v for v, route in enumerate(solution.routes) for node in route}
        start = starts_of(solution)
        return (
            sum(driver.get(node) != vehicle for node, vehicle in vehicles.items()),
            sum(abs(start.get(node, math.inf) - at) > SAME_START for node, at in starts.items()),
        )

    # What people are shown

    def time_text(self, time: float) -> str:
        """Return a time as a message shows it: as a clock time, if the day has those."""
        if self.has_clock_times and 0 <= time < math.inf:
            return clock_text(time, digits=2)
        return super().time_text(time)

    def time_cell(self, time: float) -> float:
        """Return the time as a `ClockTime`, if the day has those."""
        return ClockTime(time) if self.has_clock_times else time

    def notices(self) -> list[str]:
        """Return a message for each odd unit, each crew that can never be used, and so on."""
        return list(notices_about(self))

    def node_sites(self) -> NDArray[np.intp]:
        """Return the place of each node."""
        return self.site

    def depot_sites(self, vehicle: int) -> tuple[int, int | None]:
        """Return the places of the vehicle's start and end; None if it ends at its last visit."""
        return self.depots[vehicle]

    def given_windows(self, cluster: int, position: int) -> Spans:
        """Return the windows of one of a job's visits, as the user gave them."""
        return tuple(map(as_interval, windows_of(self.jobs[cluster].visits[position])))

    def notes_at(self, vehicle: int, node: int | None, site: int | None) -> Mapping[str, str]:
        """Return the user's own columns of a visit, a place and a vehicle, in that order."""
        of_visit = self.visits[node - 1].notes if node and node <= len(self.visits) else {}
        of_place = {} if site is None else self.places[site].notes
        return {**of_visit, **of_place, **self.fleet[vehicle].notes}
