"""Reading a day from a workbook, or from a folder of CSV files. docs/days.md lists the columns."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from clutopss.days.construction import MissingSpeedError
from clutopss.days.day import Day
from clutopss.days.parts import Break, Job, Place, Vehicle, Visit
from clutopss.formats.instances.days.columns import COLUMNS, NO_END, NO_SKILLS, numbered
from clutopss.formats.instances.days.decimal_marks import DecimalMarks
from clutopss.formats.instances.days.finding import find_sheets
from clutopss.formats.instances.days.tables import NameColumn, Record, Table
from clutopss.formats.instances.days.travel_sheet import read_travel
from clutopss.formats.instances.days.units import KMH_IN, Units
from clutopss.formats.instances.days.unknown_columns import UnknownColumns
from clutopss.formats.io.headings import parse_heading
from clutopss.formats.io.sheets import ErrorList, Sheet
from clutopss.formats.solutions.schedule_columns import SCHEDULE_COLUMNS
from clutopss.model.errors import InputError, PartError
from clutopss.model.names import listed


def read_day(path: Path, name: str) -> Day:
    """Return the day of a workbook or a folder, or raise InputError with all that is wrong."""
    return _DayReader(path, find_sheets(path)).day(name)


class _DayReader:
    """Turns the rows of a day's sheets into its parts."""

    def __init__(self, path: Path, sheets: Mapping[str, Sheet]) -> None:
        self.path, self.sheets = path, sheets
        self.errors, self.decimal_marks = ErrorList(), DecimalMarks()
        self.tables = {
            role: Table(sheets[role], role, self.errors, self.decimal_marks)
            for role in COLUMNS
            if role in sheets
        }
        self.places = NameColumn("place", self.tables["places"])
        self.vehicles = NameColumn("vehicle", self.tables["vehicles"])
        self.skills: dict[str, str] = {}
        # The schedule shows the user's columns of all sheets side by side, and beside its own.
        self.heading_counts = Counter(
            parse_heading(heading).spelling or heading
            for table in self.tables.values()
            for heading, position in table.others.items()
            if table.filled_cells(position)
        )

    def day(self, name: str) -> Day:
        """Read all sheets, and construct the day if they have no errors."""
        fields = self._settings()
        units = Units(self.tables, has_speed_kmh=bool(fields.get("speed_kmh")))
        UnknownColumns(self.tables, self.places, self.vehicles).refuse_likely_rules()
        fields["places"] = list(map(self._place, self.tables["places"].records))
        fields["vehicles"] = list(map(self._vehicle, self.tables["vehicles"].records))
        fields["clusters"] = list(self._jobs())
        if (sheet := self.sheets.get("travel")) and sheet.rows:
            fields["travel"] = read_travel(
                sheet, self.places, units, self.errors, self.decimal_marks
            )
        self.decimal_marks.refuse_unclear(self.errors)
        self.errors.raise_any()
        try:
            day = Day(name=name, **fields)
        except PartError as fault:
            raise self._located(fault) from None
        hidden = {s.where: sorted(s.hidden & s.rows.keys()) for s in self.sheets.values()}
        notices = [
            f"{where}: hidden rows count too, and it has row{'s' * bool(rows[1:])} "
            f"{listed(list(map(str, rows)))}; delete what should not be planned"
            for where, rows in hidden.items()
            if rows
        ]
        return day.with_reading(notices, sum(map(len, hidden.values())))

    def _place(self, record: Record) -> Place | None:
        point = {key: record.number(key) for key in ("lat", "lon", "x", "y")}
        if "travel" not in self.sheets and not any(map(record.text, point)):
            column = "x" if "x" in record.table.columns else "lat"
            record.refuse(column, "without a sheet 'travel', it needs lat and lon, or x and y")
        column, notes = next(filter(record.text, point), "name"), self._notes(record, "place")
        return record.make(column, Place, name=record.text("name"), notes=notes, **point)

    def _vehicle(self, record: Record) -> Vehicle | None:
        end: object = ...
        if given := record.text("end"):
            is_open = given.casefold() == NO_END and not self.places.find(given)
            end = None if is_open else self.places.one(record, "end")
        skills = [self._skill(skill) for skill in record.words("skills")]
        breaks = []
        for word in numbered("break"):
            if any(record.text(f"{word} {part}") for part in ("from", "until", "duration")):
                window = record.span(f"{word} from", f"{word} until", needed=True)
                duration = record.amount(f"{word} duration", clock=True, needed=True)
                breaks.append(record.make(f"{word} from", Break, window=window, duration=duration))
        return record.make(
            "name",
            Vehicle,
            name=record.text("name"),
            start=self.places.one(record, "start"),
            shift=record.span("shift start", "shift end", needed=True),
            end=end,
            skills=[] if record.text("skills").casefold() == NO_SKILLS else skills or None,
            breaks=breaks,
            capacity=record.amount("capacity"),
            notes=self._notes(record, "vehicle"),
        )

    def _jobs(self) -> Iterator[Job | None]:
        records, positions = self.tables["visits"].records, dict[str, list[int]]()
        for position, record in enumerate(records):
            if name := record.text("job", needed=True):
                positions.setdefault(name, []).append(position)
            else:
                self._visit(record)  # for its other errors
        for name, of_job in positions.items():
            priced = [position for position in of_job if records[position].text("profit")]
            for first, second in pairwise(priced):
                if second - first > of_job.index(second) - of_job.index(first):
                    records[second].refuse(
                        "job",
                        f"row {records[first].row} has a job named {name[:60]!r} too, and other "
                        "jobs stand between; if these are two jobs, rename one, and if they are "
                        "one, leave its profit in one row only",
                    )
            yield self._job(name, [records[position] for position in of_job])

    def _job(self, name: str, records: Sequence[Record]) -> Job | None:
        """What belongs to the whole job may stand in any of its rows."""
        first, visits = records[0], [self._visit(record) for record in records]
        priced = [record for record in records if record.text("profit")] or [first]
        profits = [record.amount("profit", needed=True) for record in priced]
        for record, profit in zip(priced, profits):
            if None not in (profit, profits[0]) and profit != profits[0]:
                record.refuse(
                    "profit", f"the job's profit is {profits[0]:g} in row {priced[0].row}"
                )
        for column in filter(first.text, ("least gap", "most gap")):
            first.refuse(column, "a job's first visit has no visit before it to count a gap from")
        required, same = (
            [record.flag(column) for record in records] for column in ("required", "same vehicle")
        )
        if None in visits or None in profits:
            return None
        flags = dict(required=any(required), same_vehicle=any(same))
        return first.make("job", Job, name=name, profit=profits[0], visits=visits, **flags)

    def _visit(self, record: Record) -> Visit | None:
        spans = [record.span(f"{word} from", f"{word} until") for word in numbered("window")]
        windows = [span for span in spans if span]
        gap = record.span("least gap", "most gap", lowest=-math.inf)
        return record.make(
            "place",
            Visit,
            place=self.places.one(record, "place"),
            service=self._skill(record.text("service")) or None,
            duration=record.amount("duration", clock=True) or 0,
            window=windows[0] if len(windows) == 1 else None,
            windows=windows if len(windows) > 1 else None,
            gap=gap,
            load=record.amount("load") or 0,
            vehicles=self.vehicles.several(record, "vehicles"),
            notes=self._notes(record, "visit"),
        )

    def _skill(self, name: str) -> str:
        """Return a skill in the spelling that it had first."""
        return self.skills.setdefault(name.casefold(), name)

    def _notes(self, record: Record, part: str) -> dict[str, str]:
        """Return a row's notes. A heading that is not unique gets its part's name in front."""

        def is_taken(heading: str) -> bool:
            is_shared = self.heading_counts[parse_heading(heading).spelling or heading] > 1
            return is_shared or bool(SCHEDULE_COLUMNS.locate([heading]))

        return {f"{part} {h}" if is_taken(h) else h: text for h, text in record.notes.items()}

    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for record in self.tables["settings"].records if "settings" in self.tables else ():
            given = record.text("setting", needed=True)
            letters = re.sub(r"\bin\b|[\W_]", "", given.casefold())
            unit = letters.removeprefix("speed")
            value: object
            if letters == "date":
                key, value = "date", record.text("value") or None
            elif letters == "speed":
                key, value = "speed", record.number("value")
            elif letters.startswith("speed") and (factor := KMH_IN.get(unit[:3])):
                key, value = "speed_kmh", (speed := record.number("value")) and factor * speed
            elif given:
                record.refuse("setting", f"expected speed_kmh, speed or date, found {given[:40]!r}")
                continue
            else:
                continue
            if settings.setdefault(key, value) != value:
                record.refuse("setting", f"a row above gives another {key}")
        return settings

    def _located(self, fault: PartError) -> InputError:
        """Return an error that only the whole day could tell, with its sheet and its row."""
        if isinstance(fault, MissingSpeedError):
            advice = (
                "add a sheet 'settings' with the columns setting and value, and a row speed_kmh"
            )
            return InputError(f"{self.path}: lat and lon need a speed: {advice}")
        roles = {"clusters": "visits", "speed": "settings", "speed_kmh": "settings"}
        role, row = roles.get(fault.part, fault.part), None
        if role not in self.sheets:
            return InputError(f"{self.path}: {fault}")
        if fault.index is not None and role in ("places", "vehicles"):
            row = self.tables[role].records[fault.index].row
        return InputError(f"{self.sheets[role].locate(row)}: {fault}")
