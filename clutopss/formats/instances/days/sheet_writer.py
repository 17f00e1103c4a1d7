"""Writing a day as the workbook that `day_tables` reads."""

import math
from collections.abc import Mapping, Sequence

from clutopss.days.day import Day
from clutopss.days.parts import GivenSpan, Job, Vehicle, windows_of
from clutopss.formats.instances.days.sheet_reader import NO_END, NO_SKILLS, numbered
from clutopss.formats.io import workbook_writer as workbooks
from clutopss.formats.io.sheets import Cell
from clutopss.formats.io.workbook_writer import Table

Fields = Mapping[str, Cell | None]


def render(day: Day) -> bytes:
    """A column that is empty stays, as a hint at what can be said."""
    on_globe = day.metric == "great circle"
    axes = () if day.coordinates is None else ("lat", "lon") if on_globe else ("x", "y")
    places = [{key: getattr(place, key) for key in ("name", *axes)} for place in day.places]
    visits = [_visit(job, k) for job in day.jobs for k in range(len(job.visits))]
    sheets = [
        _table("places", places, "name", *axes),
        _table("vehicles", list(map(_vehicle, day.fleet))),
        _table("visits", visits, "job", "profit", "place"),
    ]
    if day.travel is not None:
        names = day.names.places
        rows = [["" if t == math.inf else t for t in row] for row in day.travel.tolist()]
        sheets.append(Table("travel", ["from", *names], [[n, *r] for n, r in zip(names, rows)]))
    elif speed := day.speed_kmh or day.speed:
        setting = "speed_kmh" if day.speed_kmh else "speed"
        sheets.append(Table("settings", ("setting", "value"), [(setting, speed)]))
    return workbooks.render(sheets)


def _table(name: str, records: Sequence[Fields], *first: str) -> Table:
    headings = list(dict.fromkeys([*first, *(key for record in records for key in record)]))
    cells = [[record.get(key) for key in headings] for record in records]
    return Table(name, headings, [["" if c is None else c for c in row] for row in cells])


def _vehicle(vehicle: Vehicle) -> Fields:
    assert vehicle.end is not ...
    skills = None if vehicle.skills is None else ", ".join(sorted(vehicle.skills)) or NO_SKILLS
    fields: dict[str, Cell | None] = {
        "name": vehicle.name,
        "start": vehicle.start,
        "end": vehicle.end or NO_END,
        "shift start": vehicle.shift[0],
        "shift end": vehicle.shift[1],
        "skills": skills,
        "capacity": vehicle.capacity,
    }
    for k, rest in enumerate(vehicle.breaks):
        word = numbered("break", k)
        fields |= {**_span(word, rest.window), f"{word} duration": rest.duration}
    return fields


def _visit(job: Job, k: int) -> Fields:
    visit = job.visits[k]
    fields: dict[str, Cell | None] = {
        "job": job.name,
        "profit": None if k else job.profit,
        "place": visit.place,
        "service": visit.service,
        "duration": visit.duration,
    }
    for number, window in enumerate(windows_of(visit)):
        fields |= _span(numbered("window", number), window)
    return fields | {
        "least gap": visit.gap and visit.gap[0],
        "most gap": visit.gap and visit.gap[1],
        "load": visit.load or None,
        "vehicles": ", ".join(sorted(visit.vehicles or ())),
        "required": "yes" if job.required and not k else "",
        "same vehicle": "yes" if job.same_vehicle and not k else "",
    }


def _span(word: str, span: GivenSpan) -> dict[str, Cell | None]:
    return {f"{word} from": span[0], f"{word} until": span[1]}
