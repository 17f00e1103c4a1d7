"""A day from the sheets of a workbook, or from a folder of CSV files. docs/days.md lists them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from clutopss.days.day import Day
from clutopss.days.parts import Break, Job, Place, Vehicle, Visit
from clutopss.formats.io import sheets as tables
from clutopss.formats.io.records import Columns, Names, Record, records_of
from clutopss.formats.io.sheets import Cell, Faults, Sheet, cell_at, heading_of, number_of, text_of
from clutopss.formats.io.text import Text
from clutopss.formats.solutions.schedule_csv import COLUMNS as SCHEDULE_COLUMNS
from clutopss.formats.solutions.schedule_csv import LOCKED
from clutopss.model.errors import InputError, PartError

NO_END, NO_SKILLS = "none", "none"
MOST_REPEATS = 20
SPEEDS = ("speed", "speed kmh")
SHEETS = ("places", "vehicles", "visits", "travel", "settings")


def numbered(word: str, k: int) -> str:
    """As in "window", "window 2", "window 3"."""
    return f"{word} {k + 1}" if k else word


def _repeated(word: str, *parts: str) -> list[str]:
    return [f"{numbered(word, k)} {part}" for k in range(MOST_REPEATS) for part in parts]


COLUMNS = {
    "places": Columns(
        ("name",), ("lat", "lon", "x", "y"), dict(place="name", latitude="lat", longitude="lon")
    ),
    "vehicles": Columns(
        ("name", "start", "shift start"),
        (
            "shift end",
            "end",
            "skills",
            "capacity",
            *_repeated("break", "from", "until", "duration"),
        ),
        dict(vehicle="name", crew="name"),
    ),
    "visits": Columns(
        ("job", "profit", "place"),
        (
            *("service", "duration", "least gap", "most gap", "load", "vehicles"),
            *("required", "same vehicle", *_repeated("window", "from", "until")),
        ),
        dict(cluster="job"),
    ),
    "settings": Columns(("setting", "value"), (), {}),
}


def files_in(folder: Path) -> dict[str, Path]:
    """By their sheets. Spreadsheets export "day - places.csv" or "day-places.csv"."""
    found: dict[str, Path] = {}
    for file in sorted(folder.iterdir(), key=lambda file: -len(file.name)):
        name = heading_of(file.stem).rpartition(" ")[2]
        if file.suffix.lower() == ".csv" and name in SHEETS and not file.name.startswith("."):
            found[name] = file
    return found


def is_day_folder(path: Path) -> bool:
    return path.is_dir() and len(files_in(path).keys() & SHEETS[:3]) > 1


def read(path: Path, name: str) -> Day:
    if path.is_dir():
        files = files_in(path).items()
        sheets = {n: tables.read_csv(Text.load(file, tables.MAX_MEGABYTES), n) for n, file in files}
    else:
        sheets = {heading_of(sheet.name): sheet for sheet in tables.read_workbook(path)}
        if "travel times" in sheets:
            sheets.setdefault("travel", sheets["travel times"])
    if missing := [name for name in SHEETS[:3] if name not in sheets]:
        what = " or ".join(f"{n}.csv" if path.is_dir() else f"sheet {n!r}" for n in missing)
        example = "'clutop generate --kind day -o day.xlsx' writes an example"
        raise InputError(f"{path}: not a day: it has no {what}; {example}")
    return _DayReader(path, sheets).day(name)


class _DayReader:
    def __init__(self, path: Path, sheets: Mapping[str, Sheet]) -> None:
        self.path, self.sheets, self.faults = path, sheets, Faults()
        self.records = {
            name: records_of(sheets[name], columns, self.faults) if name in sheets else []
            for name, columns in COLUMNS.items()
        }
        self.places = Names("place", self.records["places"])
        self.vehicles = Names("vehicle", self.records["vehicles"])
        self.jobs: dict[str, list[Record]] = {}
        self.skills: dict[str, str] = {}
        for record in self.records["visits"] or ():
            if name := record.text("job", needed=True):
                self.jobs.setdefault(name, []).append(record)
            else:
                self._visit(record)  # for its other faults

    def day(self, name: str) -> Day:
        arguments: dict[str, Any] = dict(
            places=[self._place(record) for record in self.records["places"] or ()],
            vehicles=[self._vehicle(record) for record in self.records["vehicles"] or ()],
            clusters=[self._job(name, records) for name, records in self.jobs.items()],
            travel=self._travel(),
            **self._settings(),
        )
        self.faults.raise_any()
        try:
            day = Day(name=name, **arguments)
        except PartError as fault:
            raise self._located(fault) from None
        vars(day).update(notes=self._notes(), doubts=self.faults.doubts)
        return day

    def _place(self, record: Record) -> Place | None:
        point = {key: record.number(key) for key in ("lat", "lon", "x", "y")}
        if "travel" not in self.sheets and not any(map(record.text, point)):
            column = "x" if "x" in record.columns else "lat"
            record.fault(column, "without a sheet 'travel', it needs lat and lon, or x and y")
        column = next(filter(record.text, point), "name")
        return record.make(column, Place, name=record.text("name"), **point)

    def _vehicle(self, record: Record) -> Vehicle | None:
        end: object = ...
        if given := record.text("end"):
            is_open = given.casefold() == NO_END and not self.places.find(given)
            end = None if is_open else self.places.one(record, "end")
        skills = [self._skill(skill) for skill in record.words("skills")]
        breaks = []
        for word in (numbered("break", k) for k in range(MOST_REPEATS)):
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
        )

    def _job(self, name: str, records: Sequence[Record]) -> Job | None:
        """What belongs to the whole job may stand in any of its rows."""
        first, visits = records[0], [self._visit(record) for record in records]
        priced = [record for record in records if record.text("profit")] or [first]
        profits = [record.amount("profit", needed=True) for record in priced]
        for record, profit in zip(priced, profits):
            if None not in (profit, profits[0]) and profit != profits[0]:
                record.fault("profit", f"the job's profit is {profits[0]:g} in row {priced[0].row}")
        for column in filter(first.text, ("least gap", "most gap")):
            first.fault(column, "a job's first visit has no visit before it to count a gap from")
        required, same = (
            [record.flag(column) for record in records] for column in ("required", "same vehicle")
        )
        if None in visits or None in profits:
            return None
        flags = dict(required=any(required), same_vehicle=any(same))
        return first.make("job", Job, name=name, profit=profits[0], visits=visits, **flags)

    def _visit(self, record: Record) -> Visit | None:
        words = (numbered("window", k) for k in range(MOST_REPEATS))
        spans = [record.span(f"{word} from", f"{word} until") for word in words]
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
        )

    def _skill(self, name: str) -> str:
        """In the spelling that it had first."""
        return self.skills.setdefault(name.casefold(), name)

    def _settings(self) -> dict[str, float | None]:
        settings = {}
        for record in self.records["settings"] or ():
            if (name := heading_of(record.text("setting", needed=True))) in SPEEDS:
                settings[name.replace(" ", "_")] = record.number("value")
            elif name:
                record.fault("setting", f"expected speed_kmh or speed, found {name[:40]!r}")
        return settings

    def _travel(self) -> list[list[float | None]] | None:
        """A row for each place that a drive begins at, and a column for each that it ends at."""
        if not (sheet := self.sheets.get("travel")) or not sheet.rows:
            return None
        places = self.places.names

        def sites(cells: Sequence[Cell]) -> dict[int, int]:
            found = ((k, self.places.find(text_of(cell))) for k, cell in enumerate(cells))
            return {own[0]: k for k, own in found if len(own) == 1}

        best = max((len(sites(cells)) for cells in list(sheet.rows.values())[:5]), default=0)
        header = sheet.header(lambda cells: len(sites(cells)) >= max(best, 1)) or min(sheet.rows)
        columns, rows = sites(sheet.rows[header]), {}
        first = min(columns.values(), default=1)
        for number, cells in sheet.below(header):
            for site in sites(cells[:first]):
                if site in rows:
                    self.faults.add(sheet, number, None, f"{places[site]!r} has a second row")
                rows[site] = number
        for what, found in (("column", columns), ("row", rows)):
            for site in sorted(set(range(len(places))) - found.keys()):
                self.faults.add(sheet, None, None, f"the place {places[site]!r} has no {what}")
        return [
            [self._drive(sheet, rows[i], columns[j], i == j) for j in sorted(columns)]
            for i in sorted(rows)
        ]

    def _drive(self, sheet: Sheet, row: int, column: int, stays: bool) -> float | None:
        cell = cell_at(sheet.rows[row], column)
        if stays or cell in ("", "-"):
            return 0 if stays else None
        try:
            if (time := float(number_of(cell, clock=True))) < 0:
                raise ValueError(f"expected 0 or more, found {time:g}")
        except ValueError as fault:
            self.faults.add(sheet, row, tables.column_letter(column), str(fault))
            return None
        return time

    def _located(self, fault: PartError) -> InputError:
        """For what only the whole day can tell."""
        if str(fault).startswith("lat and lon need a speed"):
            advice = (
                "add a sheet 'settings' with the columns setting and value, and a row speed_kmh"
            )
            return InputError(f"{self.path}: lat and lon need a speed: {advice}")
        name = {"clusters": "visits", "node": "travel"}.get(fault.part, fault.part)
        sheet = self.sheets.get("settings" if name.startswith("speed") else name)
        records = self.records.get(name) if fault.has_index and name != "visits" else None
        row = f", row {records[fault.index].row}" if records else ""
        return InputError(f"{sheet.where if sheet else self.path}{row}: {fault}")

    def _notes(self) -> dict[tuple[str, object], dict[str, str]]:
        """A heading that two sheets have, or the schedule has, gets its sheet's name in front."""
        rows: dict[tuple[str, object], Record] = {
            ("visits", (name, k)): record
            for name, records in self.jobs.items()
            for k, record in enumerate(records)
        }
        for name in ("places", "vehicles"):
            rows |= {(name, record.text("name")): record for record in self.records[name] or ()}
        used = {
            (sheet, heading.casefold()) for (sheet, _), row in rows.items() for heading in row.own
        }
        counts = Counter([*SCHEDULE_COLUMNS, LOCKED, *(heading for _, heading in used)])
        return {
            key: {
                f"{key[0][:-1]} {heading}" if counts[heading.casefold()] > 1 else heading: text
                for heading, text in record.own.items()
            }
            for key, record in rows.items()
            if record.own
        }
