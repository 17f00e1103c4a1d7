"""Writing a day as a workbook, in the layout that `sheet_reader` reads."""

import math
from collections.abc import Mapping, Sequence

from clutopss.days.day import Day
from clutopss.days.parts import GivenSpan, Job, Vehicle, as_interval, windows_of
from clutopss.formats.instances.days.columns import NO_END, NO_SKILLS, numbered
from clutopss.formats.io.cells import Cell
from clutopss.formats.io.workbook_writer import Table, render_workbook

Fields = Mapping[str, Cell | None]


def render(day: Day) -> bytes:
    """Return the workbook. Empty columns and an empty date stay, as hints at what can be said."""
    on_globe = day.metric == "great circle"
    axes = () if day.coordinates is None else ("lat", "lon") if on_globe else ("x", "y")
    places = [
        {**{key: getattr(place, key) for key in ("name", *axes)}, **place.notes}
        for place in day.places
    ]
    visits = [_visit(day, job, k) for job in day.jobs for k in range(len(job.visits))]
    sheets = [
        _table("places", places, "name", *axes),
        _table("vehicles", [_vehicle(day, vehicle) for vehicle in day.fleet]),
        _table("visits", visits, "job", "profit", "place"),
    ]
    settings: list[Sequence[Cell]] = [("date", day.date)]
    if day.travel is not None:
        names = day.names.places
        rows = [["" if t == math.inf else t for t in row] for row in day.travel.tolist()]
        sheets.append(Table("travel", ["from", *names], [[n, *r] for n, r in zip(names, rows)]))
    elif speed := day.speed_kmh or day.speed:
        settings.insert(0, ("speed_kmh" if day.speed_kmh else "speed", speed))
    return render_workbook([*sheets, Table("settings", ("setting", "value"), settings)], "day")


def _table(name: str, records: Sequence[Fields], *first: str) -> Table:
    headings = list(dict.fromkeys([*first, *(key for record in records for key in record)]))
    cells = [[record.get(key) for key in headings] for record in records]
    return Table(name, headings, [["" if c is None else c for c in row] for row in cells])


def _vehicle(day: Day, vehicle: Vehicle) -> Fields:
    assert vehicle.end is not ...
    skills = None if vehicle.skills is None else ", ".join(sorted(vehicle.skills)) or NO_SKILLS
    fields: dict[str, Cell | None] = {
        "name": vehicle.name,
        "start": vehicle.start,
        "end": vehicle.end or NO_END,
        **_span(day, "shift start", "shift end", vehicle.shift),
        "skills": skills,
        "capacity": vehicle.capacity,
    }
    for word, given in zip(numbered("break"), vehicle.breaks):
        fields |= _span(day, f"{word} from", f"{word} until", given.window)
        fields[f"{word} duration"] = given.duration
    return {**fields, **vehicle.notes}


def _visit(day: Day, job: Job, k: int) -> Fields:
    visit = job.visits[k]
    fields: dict[str, Cell | None] = {
        "job": job.name,
        "profit": None if k else job.profit,
        "place": visit.place,
        "service": visit.service,
        "duration": visit.duration,
    }
    for word, window in zip(numbered("window"), windows_of(visit)):
        fields |= _span(day, f"{word} from", f"{word} until", window)
    return fields | {
        "least gap": visit.gap and visit.gap[0],
        "most gap": visit.gap and visit.gap[1],
        "load": visit.load or None,
        "vehicles": ", ".join(sorted(visit.vehicles or ())),
        "required": "yes" if job.required and not k else "",
        "same vehicle": "yes" if job.same_vehicle and not k else "",
        **visit.notes,
    }


def _span(day: Day, first: str, last: str, span: GivenSpan) -> dict[str, Cell | None]:
    """If the day has any clock times, all are written as such: a bare number would be refused."""
    begins, ends = as_interval(span)
    return {first: day.time_cell(begins), last: None if ends == math.inf else day.time_cell(ends)}
