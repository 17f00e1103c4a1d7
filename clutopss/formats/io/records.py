"""The rows below a sheet's header, read cell by cell. A fault is noted, and reading goes on."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from clutopss.formats.io.sheets import (
    ROWS_ABOVE_HEADER,
    UNSAVED_FORMULA,
    Cell,
    Faults,
    Sheet,
    cell_at,
    column_letter,
    flag_of,
    heading_of,
    number_of,
    text_of,
)
from clutopss.formats.io.spreadsheet import Lookup
from clutopss.model.errors import PartError
from clutopss.model.instance import MAX_NUMBER
from clutopss.model.names import hint

Part = TypeVar("Part")
LIKE_A_TYPO = 0.8


class Columns(NamedTuple):
    """`aliases` count where the heading that they stand for is absent."""

    needed: Sequence[str]
    optional: Sequence[str]
    aliases: Mapping[str, str]

    def among(self, cells: Sequence[Cell]) -> dict[str, int]:
        headings = list(map(heading_of, cells))
        aliases = {alias: name for alias, name in self.aliases.items() if name not in headings}
        found: dict[str, int] = {}
        for k, name in enumerate(aliases.get(heading, heading) for heading in headings):
            if name in self.needed or name in self.optional:
                found.setdefault(name, k)
        return found


@dataclass
class Record:
    """`columns` says where the known ones are, and `others` where the user's own are."""

    sheet: Sheet
    row: int
    columns: Mapping[str, int]
    others: Mapping[str, int]
    faults: Faults
    is_faulty: bool = False

    @cached_property
    def own(self) -> dict[str, str]:
        cells = {name: cell_at(self.sheet.rows[self.row], k) for name, k in self.others.items()}
        return {name: text_of(c) for name, c in cells.items() if c not in ("", UNSAVED_FORMULA)}

    def fault(self, column: str, cause: str) -> None:
        where = (
            f"{column_letter(self.columns[column])} ({column})"
            if column in self.columns
            else column
        )
        self.faults.add(self.sheet, self.row, where, cause)
        self.is_faulty = True

    def text(self, column: str, *, needed: bool = False) -> str:
        text = text_of(self._cell(column))
        if text == UNSAVED_FORMULA:
            self.fault(column, "its formula has no saved value: open the workbook and save it")
        elif needed and not text:
            self.fault(column, "it is empty")
        return text

    def words(self, column: str) -> list[str]:
        return [word.strip() for word in re.split(r"[,;\n]", self.text(column)) if word.strip()]

    def flag(self, column: str) -> bool:
        return bool(self._read(column, flag_of))

    def number(
        self, column: str, *, clock: bool = False, lowest: float = -math.inf
    ) -> float | None:
        number = self._read(column, lambda cell: number_of(cell, clock=clock))
        if number is not None and not max(lowest, -MAX_NUMBER) <= number <= MAX_NUMBER:
            self.fault(column, f"{number:g} is too {'low' if number < 0 else 'high'}")
            return None
        return number

    def amount(self, column: str, *, clock: bool = False, needed: bool = False) -> float | None:
        """With `clock`, 0:30 is 30 minutes."""
        self.text(column, needed=needed)
        number = self.number(column, clock=clock, lowest=0)
        return None if number is None else float(number)

    def span(
        self, first: str, last: str, *, needed: bool = False, lowest: float = 0
    ) -> tuple[float, float | None] | None:
        """It begins at 0 if only its end is given."""
        self.text(first, needed=needed)
        begins, ends = (self.number(column, clock=True, lowest=lowest) for column in (first, last))
        if ends is not None and ends < (begins or 0):
            advice = "; past midnight, count on: 25:30" * (lowest == 0)
            self.fault(last, f"{text_of(ends)} is before {text_of(begins or 0)}{advice}")
        return None if begins is None and ends is None else (begins or 0, ends)

    def make(self, column: str, kind: Callable[..., Part], **arguments: Any) -> Part | None:
        """None if the row has a fault. One that the part finds is put down to that column."""
        try:
            return None if self.is_faulty else kind(**arguments)
        except PartError as fault:
            self.fault(column, str(fault))
            return None

    def _cell(self, column: str) -> Cell:
        return cell_at(self.sheet.rows[self.row], self.columns.get(column))

    def _read(self, column: str, convert: Callable[[Cell], Part]) -> Part | None:
        try:
            return (
                None if self.text(column) in ("", UNSAVED_FORMULA) else convert(self._cell(column))
            )
        except ValueError as fault:
            self.fault(column, str(fault))
            return None


def records_of(sheet: Sheet, wanted: Columns, faults: Faults) -> list[Record] | None:
    """None if the header lacks a column that is needed."""
    top = list(sheet.rows.values())[:ROWS_ABOVE_HEADER]
    most = max((len(wanted.among(cells)) for cells in top), default=0)
    header = sheet.header(lambda cells: len(wanted.among(cells)) == most)
    headings = sheet.rows[header] if header else []
    columns, others = wanted.among(headings), dict[str, int]()
    for k, heading in enumerate(headings):
        if heading == "" or k in columns.values():
            continue
        where = f"{column_letter(k)} ({text_of(heading)[:40]})"
        absent = [name for name in wanted.optional if name not in columns]
        if heading_of(heading) in columns or text_of(heading) in others:
            faults.add(sheet, header, where, "another column has that heading")
        elif near := hint(heading_of(heading), absent, LIKE_A_TYPO):
            faults.doubts.append(f"{sheet.where}, column {where} counts as one of your own{near}")
        others[text_of(heading)] = k
    missing = [name for name in wanted.needed if name not in columns]
    for name in missing:
        faults.add(sheet, header, None, f"there is no column {name!r}{hint(name, others)}")
    if missing or not header:
        return None
    return [Record(sheet, row, columns, others, faults) for row, _ in sheet.below(header)]


class Names:
    """Those in a sheet's column "name", which other sheets refer to."""

    def __init__(self, kind: str, records: Sequence[Record] | None) -> None:
        self.kind, self.is_known, rows = kind, records is not None, dict[str, int]()
        for record in records or ():
            name = record.text("name", needed=True)
            if name and rows.setdefault(name, record.row) != record.row:
                record.fault("name", f"row {rows[name]} has a {kind} named {name[:60]!r} too")
        self.names = list(rows)
        self.find = Lookup(self.names).find

    def one(self, record: Record, column: str) -> str:
        name = record.text(column, needed=True)
        return name and self._spelling(record, column, name)

    def several(self, record: Record, column: str) -> list[str] | None:
        text = record.text(column)
        names = [text] if text and self.find(text) else record.words(column)
        return [self._spelling(record, column, name) for name in names] or None

    def _spelling(self, record: Record, column: str, name: str) -> str:
        if len(found := self.find(name)) == 1:
            return self.names[found[0]]
        if self.is_known:  # or the fault is in the other sheet
            record.fault(column, f"there is no {self.kind} {name[:60]!r}{hint(name, self.names)}")
        return name
