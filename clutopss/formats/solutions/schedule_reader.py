"""Reading a schedule, from CSV or from a workbook, into the rows of a plan."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from clutopss.days.clock import CLOCK, ClockTime, advice_on_bare_time, clock_text
from clutopss.formats.io.cells import Cell, flag_of, is_clock_time, number_of, text_of
from clutopss.formats.io.headings import heading_of
from clutopss.formats.io.lookup import Lookup
from clutopss.formats.io.sheets import ErrorList, Sheet, cell_at, column_letter
from clutopss.formats.io.text import Text
from clutopss.formats.io.workbook_reader import read_workbook
from clutopss.formats.solutions.schedule_columns import LOCKED, NAMES, SCHEDULE_COLUMNS, TOLD
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.rounding import allowance
from clutopss.plans.rows import BREAK_SERVICE, STATUSES, VIA_SERVICE, PlanRow

_HEADER = re.compile(
    "^" + "".join(rf'(?=(.*[,;\t])?[ "]*{name}[ "]*([,;\t]|$))' for name in NAMES) + ".*",
    re.IGNORECASE | re.MULTILINE,
)
HEAD_CHARACTERS = 2000
WORKBOOK_DIGITS = 3
"""The digits of a second that a workbook's time cell keeps."""


def is_schedule(text: Text) -> bool:
    """Say whether a text file has a schedule's header near its top."""
    return bool(_HEADER.search(text.content, 0, HEAD_CHARACTERS))


def header_of(sheet: Sheet) -> int | None:
    """Return the number of the sheet's header row, if it is a schedule."""
    header = sheet.best_header(lambda cells: len(SCHEDULE_COLUMNS.locate(cells)))
    is_whole = header and SCHEDULE_COLUMNS.locate(sheet.rows[header]).keys() >= set(NAMES)
    return header if is_whole else None


def plan_sheet_of(path: Path) -> Sheet:
    """Return the sheet of a workbook that holds the whole plan, or raise InputError."""
    sheets = [sheet for sheet in read_workbook(path) if header_of(sheet)]
    if not sheets:
        raise InputError(f"{path}: not a schedule: no sheet has the columns {', '.join(NAMES)}")
    sheets = [sheet for sheet in sheets if sheet.name.casefold() == "plan"] or sheets
    if sheets[1:]:
        raise InputError(
            f"{path}: the sheets {sheets[0].name!r} and {sheets[1].name!r} could both be the "
            "plan; name the right one 'plan'"
        )
    return sheets[0]


def read_rows(sheet: Sheet, instance: Instance, *, needs_times: bool = True) -> list[PlanRow]:
    """Return a schedule's rows, with names as the instance spells them, but without nodes.

    An empty start becomes NaN. Unless it `needs_times`, so does one that cannot be read.
    """
    reader = _Reader(sheet, instance, needs_times)
    rows = [reader.row(number) for number, _ in sheet.below(reader.header)]
    reader.errors.raise_any()
    return rows


def has_additions(sheet: Sheet, instance: Instance) -> bool:
    """Say whether a schedule holds anything beyond a plan and the instance's own columns."""
    reader = _Reader(sheet, instance, needs_times=False)
    rows = [reader.row(number) for number, _ in sheet.below(reader.header)]
    known = {*reader.columns.values(), *reader.others.values()}
    return (
        len(rows) + 1 < len(sheet.rows)
        or bool(reader.errors.messages)
        or any(row.locked or row.is_told for row in rows)
        or any(
            t not in reader.users_columns.get(h, ()) for row in rows for h, t in row.notes.items()
        )
        or any(
            c != "" and k not in known for cells in sheet.rows.values() for k, c in enumerate(cells)
        )
    )


def refuse_unknown_facts(sheet: Sheet, instance: Instance) -> None:
    """Raise InputError for an added column that may say what happened, under another heading."""
    reader = _Reader(sheet, instance, needs_times=False)
    for heading, position in reader.others.items():
        words = set(heading_of(heading).words)
        cells = [c for _, row in sheet.below(reader.header) if (c := cell_at(row, position)) != ""]
        if not cells or words & {"note", "notes"} or heading in reader.users_columns:
            continue
        if all(text_of(cell).casefold() in STATUSES for cell in cells):
            likely = "'status'"
        elif all(map(is_clock_time, cells)) or words & {"actual", "actually"}:
            likely = "'actual start' or 'actual end'"
        elif words & {"status", "lock", "locked"}:
            likely = "'status' or 'locked'"
        else:
            continue
        cause = (
            f"this may be {likely}; if so, give it that heading, and if it is your own column, "
            f"name it {f'note: {heading[:40]}'!r}"
        )
        reader.errors.add(sheet, reader.header, f"{column_letter(position)} ({heading})", cause)
    reader.errors.raise_any()


class _Reader:
    """Reads the rows of one schedule, and collects the errors in them."""

    def __init__(self, sheet: Sheet, instance: Instance, needs_times: bool) -> None:
        self.sheet, self.instance, self.needs_times = sheet, instance, needs_times
        self.errors, self.header, names = ErrorList(), header_of(sheet) or 0, instance.names
        if not self.header:
            raise InputError(f"{sheet.where}: no row has the columns {', '.join(NAMES)}")
        self.columns = SCHEDULE_COLUMNS.locate(sheet.rows[self.header])
        self.others = {
            text_of(cell): position
            for position, cell in enumerate(sheet.rows[self.header])
            if cell != "" and position not in self.columns.values()
        }
        self.names = {
            "vehicle": [names.vehicle(v) for v in range(instance.vehicles)],
            "cluster": [names.cluster(c) for c in range(len(instance.clusters))],
            "place": names.places,
        }
        self.lookups = {column: Lookup(known) for column, known in self.names.items()}
        starts = (self._cell(number, "start") for number, _ in sheet.below(self.header))
        self.has_clock_times = any(map(is_clock_time, starts))

    def row(self, number: int) -> PlanRow:
        """Read one row."""
        cluster, service = self._name(number, "cluster"), text_of(self._cell(number, "service"))
        if not cluster and service.lower() in (BREAK_SERVICE, VIA_SERVICE):
            service = service.lower()
        if not cluster and self._cell(number, "visit") != "":
            self._refuse(number, None, "the instance has no cluster named ''")
        is_work = bool(cluster) or service == BREAK_SERVICE
        start = self._time(number, "start", is_strict=self.needs_times and is_work)
        at, cells = math.nan if start is None else start, self.sheet.rows[number]
        arrive, end = (self._time(number, column, is_strict=False) for column in ("arrive", "end"))
        notes = {heading: text_of(cell_at(cells, k)) for heading, k in self.others.items()}
        return PlanRow(
            vehicle=self._name(number, "vehicle"),
            cluster=cluster,
            visit=self._visit(number) if cluster else 0,
            service=service,
            place=self._name(number, "place"),
            arrive=at if arrive is None else min(at, arrive),
            start=at,
            end=at if end is None else max(at, end),
            locked=self._locked(number),
            status=self._status(number),
            actual_start=self._time(number, "actual start", is_strict=True),
            actual_end=self._time(number, "actual end", is_strict=True),
            notes={heading: text for heading, text in notes.items() if text},
            precision=0.0 if start is None else self._precision(self._cell(number, "start"), at),
            where=self.sheet.locate(number),
        )

    @cached_property
    def users_columns(self) -> dict[str, set[str]]:
        """The instance's own columns, each with the texts that it holds."""
        columns: dict[str, set[str]] = {}
        for heading, text in self._all_notes():
            columns.setdefault(heading, set()).add(text)
        return columns

    def _all_notes(self) -> Iterator[tuple[str, str]]:
        instance = self.instance
        for vehicle in range(instance.vehicles):
            yield from instance.notes_at(vehicle, None, instance.depot_sites(vehicle)[0]).items()
        for node, site in enumerate(instance.node_sites().tolist()):
            yield from instance.notes_at(0, node, site).items()

    def _cell(self, number: int, column: str) -> Cell:
        return cell_at(self.sheet.rows[number], self.columns.get(column))

    def _refuse(self, number: int, column: str | None, cause: str) -> None:
        label = column and f"{column_letter(self.columns[column])} ({column})"
        self.errors.add(self.sheet, number, label, cause)

    def _name(self, number: int, column: str) -> str:
        """Return a name as the instance spells it, if it has it."""
        text = text_of(self._cell(number, column))
        found = self.lookups[column].find(text) if text else []
        if found[1:] and column != "place":
            self._refuse(
                number, None, f"the instance has more than one {column} named {text[:60]!r}"
            )
        return self.names[column][found[0]] if len(found) == 1 else text

    def _visit(self, number: int) -> int:
        try:
            if (visit := number_of(self._cell(number, "visit"))) % 1:
                raise ValueError(f"expected a whole number, found {visit:g}")
            return int(visit)
        except ValueError as fault:
            self._refuse(number, "visit", str(fault))
            return 0

    def _locked(self, number: int) -> bool:
        try:
            return flag_of(self._cell(number, LOCKED))
        except ValueError as fault:
            self._refuse(number, LOCKED, str(fault))
            return False

    def _status(self, number: int) -> str:
        text = text_of(self._cell(number, "status"))
        # A stored schedule without the other two columns may have a user's own of this name.
        if text and self.columns.keys().isdisjoint(TOLD[1:]):
            for heading, texts in self.users_columns.items():
                if heading_of(heading).words[1:] == ("status",) and text in texts:
                    return ""
        if text.casefold() not in ("", *STATUSES):
            self._refuse(number, "status", f"expected done, started or failed, found {text[:40]!r}")
        return text.casefold()

    def _time(self, number: int, column: str, *, is_strict: bool) -> float | None:
        """Return a cell's time, or None. One that cannot be read is an error if it `is_strict`."""
        if (cell := self._cell(number, column)) == "":
            return None
        try:
            time = number_of(
                re.sub(r"\.0$", "", cell) if isinstance(cell, str) else cell, clock=True
            )
            if not 0 <= time:
                raise ValueError(f"expected a time of 0 or more, found {time:g}")
            if time and self.has_clock_times and not isinstance(time, ClockTime):
                raise ValueError(advice_on_bare_time(time))
            return float(time)
        except ValueError as fault:
            if is_strict:
                self._refuse(number, column, str(fault))
            return None

    def _precision(self, cell: Cell, time: float) -> float:
        """Return half a unit of the last digit that the time was written with, and some noise."""
        text = clock_text(cell, WORKBOOK_DIGITS) if isinstance(cell, ClockTime) else text_of(cell)
        unit, digits = 1.0, re.sub(r"(?<=\d)\.0$", "", text.replace(",", "."))
        if clock := CLOCK.fullmatch(digits):
            unit, digits = (1 / 60, clock[3]) if clock[3] else (1, "0")
        # A spreadsheet keeps 15 digits, whatever it shows.
        origin = self.instance.origin
        noise = allowance(time, origin) + 1e-14 * time + 1e-9 * abs(time - origin)
        last_digit = min(int(Decimal(digits.lstrip("\u2212")).as_tuple().exponent), 0)
        return unit * 0.5 * 10.0**last_digit + noise
