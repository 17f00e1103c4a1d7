"""A plan as rows of names and times, which outlive changes to the instance.

This is the one form in which a plan is shown, written, read back and planned again.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from clutopss.days.breaks import arrival
from clutopss.model.checker import paid_clusters
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, visited_nodes
from clutopss.plans.unserved import Unserved

BREAK_SERVICE, VIA_SERVICE = "break", "via"
DONE, STARTED, FAILED = STATUSES = "done", "started", "failed"


@dataclass(frozen=True)
class PlanRow:
    """One stop of one vehicle: a visit, a break, or a waypoint such as leaving or coming home.

    Attributes:
        vehicle: Its name. Where an instance has no names, these are numbers as text.
        cluster: The name of the visit's job; empty for a break or a waypoint.
        visit: The visit's position within its job, from 0.
        service: The visit's service. It is "break" for a break, and "via" for a place that a crew
            reaches on a drive which it has begun for nothing.
        place: Its name; empty for a break.
        arrive: When the vehicle gets there. It may then wait until `start`, and is done at `end`.
        locked: Whether the visit must keep its vehicle and its start.
        status: What the dispatcher knows of it: one of `STATUSES`, or empty.
        actual_start: When it really began, if that is known; likewise `actual_end`.
        notes: The user's own columns, by heading.
        node: Its node in today's instance; None where there is none, or none was looked for.
        precision: How far the start may be off, given the digits that it was written with.
        where: The file and the row that it was read from, for messages.
    """

    vehicle: str
    cluster: str
    visit: int
    service: str
    place: str
    arrive: float
    start: float
    end: float
    locked: bool = False
    status: str = ""
    actual_start: float | None = None
    actual_end: float | None = None
    notes: Mapping[str, str] = field(default_factory=dict)
    node: int | None = field(default=None, compare=False)
    precision: float = field(default=0.0, compare=False)
    where: str = field(default="the initial plan", compare=False)

    @property
    def is_break(self) -> bool:
        """Whether it is a break."""
        return not self.cluster and self.service == BREAK_SERVICE

    @property
    def is_waypoint(self) -> bool:
        """Whether it is neither a visit nor a break."""
        return not self.cluster and not self.is_break

    @property
    def is_told(self) -> bool:
        """Whether the dispatcher has said anything about what really happened there."""
        return bool(self.status) or self.actual_start is not None or self.actual_end is not None

    @property
    def title(self) -> str:
        """How a message speaks of it."""
        return f"visit {self.visit} of cluster {self.cluster!r}" if self.cluster else "a break"

    def error(self, cause: str) -> InputError:
        """Return an error that names the row."""
        return InputError(f"{self.where}: {cause}")


def timetable(instance: Instance, solution: Solution) -> list[list[PlanRow]]:
    """Return each vehicle's rows in the order of time. One that stays at home has none."""
    paid = paid_clusters(instance, visited_nodes(solution.routes))
    # Where clusters overlap, a node goes by the first that pays.
    owners = [*reversed(range(len(instance.clusters))), *reversed(paid)]
    roles = {node: (c, k) for c in owners for k, node in enumerate(instance.clusters[c].nodes)}
    return [
        _rows_of_vehicle(instance, solution, vehicle, roles)
        if len(route) > 2 or instance.unused_vehicles_drive
        else []
        for vehicle, route in enumerate(solution.routes)
    ]


def rows_of(instance: Instance, solution: Solution) -> list[PlanRow]:
    """Return the rows of a solution, vehicle by vehicle."""
    return [row for rows in timetable(instance, solution) for row in rows]


def by_vehicle(rows: Iterable[PlanRow]) -> dict[str, list[PlanRow]]:
    """Return the rows of each vehicle, by its name and in the order given."""
    crews: dict[str, list[PlanRow]] = {}
    for row in rows:
        crews.setdefault(row.vehicle, []).append(row)
    return crews


def _rows_of_vehicle(
    instance: Instance, solution: Solution, vehicle: int, roles: Mapping[int, tuple[int, int]]
) -> list[PlanRow]:
    names, rows = instance.names, list[PlanRow]()
    route, times = solution.routes[vehicle], solution.times[vehicle]
    legs, left = [0.0, *instance.legs(vehicle, route).tolist()], times[0]
    for node, site, leg, start in zip(route, instance.sites(vehicle, route), legs, times):
        cluster, visit = roles.get(node, (None, 0))
        service = instance.services[node] if instance.services and cluster is not None else None
        arrive = min(arrival(left, leg, solution.breaks_of(vehicle)), start)
        left = start + float(instance.durations[node])
        rows.append(
            PlanRow(
                names.vehicle(vehicle),
                "" if cluster is None else names.cluster(cluster),
                visit,
                "" if service is None else str(service),
                names.place(site),
                arrive,
                start,
                left,
                notes=instance.notes_at(vehicle, node, site),
                node=node,
            )
        )
    if instance.depot_sites(vehicle)[1] is None:
        rows.pop()
    for start, end in reversed(solution.breaks_of(vehicle)):
        position = sum(not row.is_break and row.start + row.end < start + end for row in rows)
        notes = instance.notes_at(vehicle, None, None)
        rows.insert(position, break_row(names.vehicle(vehicle), start, end, notes))
    return rows


def break_row(vehicle: str, start: float, end: float, notes: Mapping[str, str]) -> PlanRow:
    """Return the row of a break."""
    return PlanRow(vehicle, "", 0, BREAK_SERVICE, "", start, start, end, notes=notes)


class KnownRows(NamedTuple):
    """The rows behind a solution.

    If it was planned again, `replanned` is the day that it is for, and `unserved` what it leaves
    out.
    """

    rows: Sequence[PlanRow]
    replanned: Instance | None = None
    unserved: Sequence[Unserved] = ()


def remember_rows(solution: Solution, known: KnownRows) -> Solution:
    """Return a copy that remembers its rows, since its node numbers will not survive a change."""
    copy = Solution(solution.routes, solution.times, solution.breaks)
    vars(copy)["_known_rows"] = known
    return copy


def remembered_rows(solution: Solution) -> KnownRows | None:
    """Return what `remember_rows` has put on a solution. One that a user has made has nothing."""
    return vars(solution).get("_known_rows")
