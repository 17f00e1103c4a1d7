"""A plan as rows of names and times, which outlive changes to the instance."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from clutopss.days.day import Day
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.plans.timetable import timetable

BREAK_SERVICE = "break"
LEAST_SHIFT = 1e-3
"""Less than this is the rounding of a file."""
Key = tuple[str, int]
"""A visit: the name of its cluster, and its number there."""


@dataclass(frozen=True)
class Row:
    """Leaving, coming home and a break have no `cluster`. `own` are the user's columns."""

    vehicle: str
    cluster: str
    visit: int
    service: str
    place: str
    arrive: float
    start: float
    end: float
    locked: bool = False
    own: Mapping[str, str] = field(default_factory=dict)

    @property
    def key(self) -> Key:
        return self.cluster, self.visit

    @property
    def is_break(self) -> bool:
        return not self.cluster and self.service == BREAK_SERVICE


@dataclass(frozen=True)
class Change:
    """`kind` is "added", "dropped", "moved" (to another vehicle) or "shifted" (in time)."""

    kind: str
    before: Row | None
    after: Row | None

    @property
    def row(self) -> Row:
        row = self.after or self.before
        assert row
        return row


def rows_of(instance: Instance, solution: Solution) -> list[Row]:
    """Vehicle by vehicle, in the order of time."""
    names, rows = instance.names, []
    for vehicle, stops in enumerate(timetable(instance, solution)):
        for stop in stops:
            cluster, service = "", BREAK_SERVICE if stop.is_break else ""
            if stop.cluster is not None:
                needed = instance.services[stop.node] if instance.services else None
                cluster, service = (
                    names.cluster(stop.cluster),
                    "" if needed is None else str(needed),
                )
            place = "" if stop.is_break else names.place(stop.site)
            times = stop.arrive, stop.start, stop.end
            row = Row(names.vehicle(vehicle), cluster, stop.visit or 0, service, place, *times)
            rows.append(row)
    return rows


def own_columns(day: Day, row: Row) -> dict[str, str]:
    """What the user noted beside the row's visit, place and vehicle."""
    parts = ("visits", row.key), ("places", row.place), ("vehicles", row.vehicle)
    return {name: text for part in parts for name, text in day.notes.get(part, {}).items()}


def by_vehicle(rows: Iterable[Row]) -> dict[str, list[Row]]:
    crews: dict[str, list[Row]] = {}
    for row in rows:
        crews.setdefault(row.vehicle, []).append(row)
    return crews


def changes(before: Sequence[Row], after: Sequence[Row]) -> list[Change]:
    old, found = {row.key: row for row in before if row.cluster}, []
    for row in after:
        if not row.cluster:
            continue
        if not (was := old.pop(row.key, None)):
            found.append(Change("added", None, row))
        elif was.vehicle != row.vehicle:
            found.append(Change("moved", was, row))
        elif abs(was.start - row.start) > LEAST_SHIFT:
            found.append(Change("shifted", was, row))
    return [*found, *(Change("dropped", row, None) for row in old.values())]
