"""Writing a plan's rows as a schedule: CSV, or a workbook with a sheet to print for each crew."""

import csv
import io
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from clutopss.days.clock import ClockTime, clock_text
from clutopss.formats.io.cells import Cell, escape_formula
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.lookup import Lookup, written_forms
from clutopss.formats.io.text import format_time
from clutopss.formats.solutions.schedule_columns import LOCKED, PLANNED, SECOND_DIGITS, TOLD
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.plans.rows import STATUSES, PlanRow, by_vehicle
from clutopss.plans.unserved import Unserved

CREW_COLUMNS = ("arrive", "start", "end", "job", "service", "place")
MOST_NOTE_COLUMNS = 5
"""With more of the user's own columns than this, a crew's sheet has them all in one."""
SECONDS_A_SHEET, SECONDS_A_ROW = 0.005, 0.001


def wants_workbook(path: Path) -> bool:
    """Say whether a schedule of this name is a workbook, and not CSV."""
    return path.suffix.lower() == ".xlsx"


def prepare_workbook(instance: Instance) -> float:
    """Load the library, and return about how many seconds a full plan will take to write."""
    import_module("clutopss.formats.io.workbook_writer")
    return SECONDS_A_SHEET * instance.vehicles + SECONDS_A_ROW * instance.size


def require_distinct_names(instance: Instance) -> None:
    """Refuse names that a sheet could not tell apart, such as "van" and "van "."""
    for kind, names in (
        ("vehicles", instance.names.vehicles),
        ("clusters", instance.names.clusters),
    ):
        find = Lookup(names).find
        for found in (find(form) for name in names for form in written_forms(name)):
            if found[1:]:
                raise InputError(
                    f"a schedule cannot tell the {kind} {names[found[0]]!a} and "
                    f"{names[found[1]]!a} apart; rename one of them"
                )


def write_rows(
    instance: Instance, rows: Sequence[PlanRow], unserved: Sequence[Unserved], path: Path
) -> None:
    """Write the schedule in the form that the file's name asks for."""
    if wants_workbook(path):
        write_atomically(path, _render_workbook(instance, rows, unserved))
    else:
        write_atomically(path, render_schedule_csv(instance, rows))


def render_schedule_csv(instance: Instance, rows: Sequence[PlanRow]) -> str:
    """Return the rows as CSV.

    It has the columns for locks and for facts only if they are in use.
    """

    def text(cell: Cell) -> str:
        if isinstance(cell, str):
            return escape_formula(cell)
        if isinstance(cell, ClockTime):
            return clock_text(cell, SECOND_DIGITS)
        return format_time(cell, instance.origin)

    headings = [*PLANNED, *[LOCKED] * any(row.locked for row in rows)]
    headings += [*TOLD * any(row.is_told for row in rows), *_note_headings(rows)]
    writer = csv.writer(content := io.StringIO(), lineterminator="\n")
    writer.writerow(map(text, headings))
    writer.writerows(map(text, _cells(instance, row, headings)) for row in rows)
    # Excel takes a file without this mark to be in the system's code page.
    return "\ufeff" * (not content.getvalue().isascii()) + content.getvalue()


def _render_workbook(
    instance: Instance, rows: Sequence[PlanRow], unserved: Sequence[Unserved]
) -> bytes:
    from clutopss.formats.io.workbook_writer import Table, render_workbook

    headings = [*PLANNED, LOCKED, *TOLD, *_note_headings(rows)]
    left_out = [(job.name, job.reason, job.message) for job in unserved]
    sheets = [
        Table(
            "plan",
            headings,
            [_cells(instance, row, headings) for row in rows],
            choices={"status": STATUSES},
        ),
        Table("unserved", ("job", "reason", "explanation"), left_out),
    ]
    for vehicle, stops in by_vehicle(rows).items():
        title = ", ".join(filter(None, (vehicle, instance.date)))
        sheets.append(Table(vehicle, *_crew_sheet(instance, stops), title=title))
    return render_workbook(sheets, "schedule")


def _crew_sheet(instance: Instance, rows: Sequence[PlanRow]) -> tuple[list[str], list[list[Cell]]]:
    """Return the headings and the cells of one crew's sheet."""
    ours = [*CREW_COLUMNS, *["status"] * any(row.status for row in rows)]
    columns = ["cluster" if heading == "job" else heading for heading in ours]
    if len(notes := _note_headings(rows)) <= MOST_NOTE_COLUMNS:
        return ours + notes, [_cells(instance, row, columns + notes) for row in rows]
    joined = ("\n".join(f"{h}: {text}" for h, text in row.notes.items()) for row in rows)
    return [*ours, "notes"], [[*_cells(instance, r, columns), n] for r, n in zip(rows, joined)]


def _note_headings(rows: Sequence[PlanRow]) -> list[str]:
    ours = {*PLANNED, LOCKED, *TOLD}
    return list(dict.fromkeys(name for row in rows for name in row.notes if name not in ours))


def _cells(instance: Instance, row: PlanRow, headings: Sequence[str]) -> list[Cell]:
    times = zip(
        (*PLANNED[-3:], *TOLD[1:]),
        (row.arrive, row.start, row.end, row.actual_start, row.actual_end),
    )
    cells: dict[str, Cell] = {
        **row.notes,
        "vehicle": row.vehicle,
        "cluster": row.cluster,
        "visit": row.visit if row.cluster else "",
        "service": row.service,
        "place": row.place,
        LOCKED: "yes" if row.locked else "",
        "status": row.status,
        **{heading: "" if at is None else instance.time_cell(at) for heading, at in times},
    }
    return [cells.get(heading, "") for heading in headings]
