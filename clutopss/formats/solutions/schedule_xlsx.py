"""The schedule as a workbook: the whole plan, a sheet for each crew, and the unserved jobs."""

import csv
import io
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from clutopss.days.clock import ClockTime
from clutopss.formats.io import sheets as tables
from clutopss.formats.io.sheets import Cell, heading_of, text_of
from clutopss.formats.io.text import Text
from clutopss.formats.solutions import schedule_csv
from clutopss.formats.solutions.schedule_csv import COLUMNS, LOCKED, own_headings
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.plans.rows import Row, by_vehicle
from clutopss.plans.unserved import Unserved

CREW_COLUMNS = ("arrive", "start", "end", "job", "service", "place")
SECONDS_A_SHEET, SECONDS_A_ROW = 0.005, 0.0006


def is_wanted(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def prepare(instance: Instance) -> float:
    """Loads the library, and returns about how long a workbook of a full plan takes to write."""
    import_module("clutopss.formats.io.workbook_writer")
    return SECONDS_A_SHEET * instance.vehicles + SECONDS_A_ROW * instance.size


def render(rows: Sequence[Row], unserved: Sequence[Unserved], clock: bool) -> bytes:
    from clutopss.formats.io import workbook_writer as workbooks

    time: Callable[[float], float] = ClockTime if clock else float

    def times(row: Row) -> list[Cell]:
        return [time(row.arrive), time(row.start), time(row.end)]

    own, plan = own_headings(rows), []
    for row in rows:
        words: list[Cell] = [row.vehicle, row.cluster, row.visit if row.cluster else ""]
        more = ["yes" if row.locked else "", *(row.own.get(name, "") for name in own)]
        plan.append([*words, row.service, row.place, *times(row), *more])
    left_out = [(job.name, job.reason, job.message) for job in unserved]
    sheets = [
        workbooks.Table("plan", [*COLUMNS, LOCKED, *own], plan),
        workbooks.Table("unserved", ("job", "reason", "explanation"), left_out),
    ]
    for vehicle, stops in by_vehicle(rows).items():
        own = own_headings(stops)
        lines = [
            [*times(row), row.cluster, row.service, row.place, *(row.own.get(n, "") for n in own)]
            for row in stops
        ]
        sheets.append(workbooks.Table(vehicle, [*CREW_COLUMNS, *own], lines, title=vehicle))
    return workbooks.render(sheets)


def plan_of(path: Path) -> Text:
    """The sheet with the whole plan, as the text of a schedule file with the same rows."""
    for sheet in tables.read_workbook(path):
        if header := sheet.header(lambda cells: set(COLUMNS[:3]) <= set(map(heading_of, cells))):
            writer = csv.writer(content := io.StringIO(), lineterminator="\n")
            for number in range(1, max(sheet.rows) + 1):
                writer.writerow(map(_text, sheet.rows.get(number, ()) if number >= header else ()))
            if schedule_csv.matches(text := Text(content.getvalue(), sheet.where, "row")):
                return text
    raise InputError(f"{path}: not a schedule: no sheet has the columns {', '.join(COLUMNS[:3])}")


def _text(cell: Cell) -> str:
    if isinstance(cell, ClockTime):
        return schedule_csv.exact_clock(cell)
    return " ".join(text_of(cell).splitlines())
