"""One sheet of a day as a table: its header, and the rows below that, read cell by cell.

An error is noted and the reading goes on, so that the user can correct all of them in one go.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from clutopss.days.clock import ClockTime, advice_on_bare_time
from clutopss.formats.instances.days.columns import COLUMNS, TIMES_OF_DAY
from clutopss.formats.instances.days.decimal_marks import DecimalMarks
from clutopss.formats.io.cells import (
    Cell,
    UnsavedFormula,
    flag_of,
    number_of,
    require_readable,
    text_of,
)
from clutopss.formats.io.headings import MINUTES_IN, Heading, heading_of
from clutopss.formats.io.lookup import Lookup
from clutopss.formats.io.sheets import ErrorList, Sheet, cell_at, column_letter
from clutopss.model.errors import PartError
from clutopss.model.names import hint
from clutopss.model.validation import MAX_NUMBER

Value = TypeVar("Value")


class Table:
    """A sheet whose header has been found.

    Attributes:
        columns: The positions of our columns, by their names.
        others: The positions of all other columns, by their headings as typed.
        records: The rows below the header; none if a needed column is missing.
        factors: For the columns in another unit than the day's, what converts their numbers.
        has_clock_times: Whether the day has any, so that a bare time of day is unclear.
    """

    def __init__(
        self, sheet: Sheet, role: str, errors: ErrorList, decimal_marks: DecimalMarks
    ) -> None:
        self.sheet, self.errors, self.decimal_marks = sheet, errors, decimal_marks
        wanted = COLUMNS[role]
        self.header = sheet.best_header(lambda cells: len(wanted.locate(cells)))
        self.headings = sheet.rows[self.header] if self.header else []
        self.columns, self.others = wanted.locate(self.headings), dict[str, int]()
        self.factors: dict[str, float] = {}
        self.has_clock_times = False
        for position, cell in enumerate(self.headings):
            if cell != "" and position not in self.columns.values():
                heading = heading_of(cell)
                is_ours = wanted.spelt_as(heading) and heading.unit in ("", *MINUTES_IN)
                if is_ours or text_of(cell) in self.others:
                    self.refuse_heading(position, "another column has that heading")
                self.others[text_of(cell)] = position
        missing = [name for name in wanted.needed if name not in self.columns]
        for name in missing:
            errors.add(
                sheet, self.header, None, f"there is no column {name!r}{hint(name, self.others)}"
            )
        self.is_whole = not missing
        below = sheet.below(self.header) if self.header and not missing else ()
        self.records = [Record(self, row) for row, _ in below]

    def heading(self, column: str) -> Heading:
        """Return the heading that one of our columns has."""
        return heading_of(self.headings[self.columns[column]])

    def filled_cells(self, position: int | None) -> list[Cell]:
        """Return the cells of a column that are not empty."""
        cells = (cell_at(self.sheet.rows[record.row], position) for record in self.records)
        return [cell for cell in cells if cell != ""]

    def refuse_heading(self, position: int, cause: str) -> None:
        """Note an error in a column's heading."""
        column = f"{column_letter(position)} ({text_of(self.headings[position])[:40]})"
        self.errors.add(self.sheet, self.header, column, cause)


@dataclass
class Record:
    """One row of a table. Each reading method returns None, or empty text, for an empty cell."""

    table: Table
    row: int
    has_error: bool = False

    @cached_property
    def notes(self) -> dict[str, str]:
        """The row's cells in the user's own columns, by heading."""
        row = self.table.sheet.rows[self.row]
        cells = {heading: cell_at(row, position) for heading, position in self.table.others.items()}
        return {
            heading: text_of(cell)
            for heading, cell in cells.items()
            if cell != "" and not isinstance(cell, UnsavedFormula)
        }

    def refuse(self, column: str, cause: str) -> None:
        """Note an error in one of the row's cells."""
        self.table.errors.add(self.table.sheet, self.row, self._label(column), cause)
        self.has_error = True

    def text(self, column: str, *, needed: bool = False) -> str:
        """Read a cell as text."""
        text = text_of(self._cell(column))
        self._read(column, require_readable)
        if needed and not text:
            self.refuse(column, "it is empty")
        return text

    def words(self, column: str) -> list[str]:
        """Read a cell as a list, with commas, semicolons or line breaks between the items."""
        return [word.strip() for word in re.split(r"[,;\n]", self.text(column)) if word.strip()]

    def flag(self, column: str) -> bool:
        """Read a cell as yes or no."""
        return bool(self._read(column, flag_of))

    def number(
        self, column: str, *, clock: bool = False, lowest: float = -math.inf
    ) -> float | None:
        """Read a cell as a number in the day's unit. With `clock`, 0:30 is 30 minutes."""
        table, number = self.table, self._read(column, lambda cell: number_of(cell, clock=clock))
        if number is None:
            return None
        if not isinstance(number, ClockTime):
            if number and column in TIMES_OF_DAY and table.has_clock_times:
                self.refuse(column, advice_on_bare_time(number))
                return None
            is_degrees = column in ("lat", "lon")
            table.decimal_marks.see(
                self._cell(column), table.sheet, self.row, self._label(column), is_degrees
            )
            number *= table.factors.get(column, 1)
        if not max(lowest, -MAX_NUMBER) <= number <= MAX_NUMBER:
            self.refuse(column, f"{number:g} is too {'low' if number < 0 else 'high'}")
            return None
        return number

    def amount(self, column: str, *, clock: bool = False, needed: bool = False) -> float | None:
        """Read a cell as a plain number of 0 or more."""
        self.text(column, needed=needed)
        number = self.number(column, clock=clock, lowest=0)
        return None if number is None else float(number)

    def span(
        self, first: str, last: str, *, needed: bool = False, lowest: float = 0
    ) -> tuple[float, float | None] | None:
        """Read two cells as a stretch of time. It begins at 0 if only its end is given."""
        if not needed and first not in self.table.columns and last not in self.table.columns:
            return None
        self.text(first, needed=needed)
        begins, ends = (self.number(column, clock=True, lowest=lowest) for column in (first, last))
        if ends is not None and ends < (begins or 0):
            advice = "; past midnight, count on: 25:30" * (lowest == 0)
            self.refuse(last, f"{text_of(ends)} is before {text_of(begins or 0)}{advice}")
        return None if begins is None and ends is None else (begins or 0, ends)

    def make(self, column: str, kind: Callable[..., Value], **fields: Any) -> Value | None:
        """Construct a part, unless the row has an error. The part's own is put down to `column`."""
        try:
            return None if self.has_error else kind(**fields)
        except PartError as fault:
            self.refuse(column, str(fault))
            return None

    def _label(self, column: str) -> str:
        position = self.table.columns.get(column)
        return column if position is None else f"{column_letter(position)} ({column})"

    def _cell(self, column: str) -> Cell:
        return cell_at(self.table.sheet.rows[self.row], self.table.columns.get(column))

    def _read(self, column: str, convert: Callable[[Cell], Value]) -> Value | None:
        try:
            return None if (cell := self._cell(column)) == "" else convert(cell)
        except ValueError as fault:
            self.refuse(column, str(fault))
            return None


class NameColumn:
    """The names in a table's column "name", which other sheets refer to."""

    def __init__(self, kind: str, table: Table) -> None:
        self.kind, self.is_whole, rows = kind, table.is_whole, dict[str, int]()
        for record in table.records:
            name = record.text("name", needed=True)
            if name and rows.setdefault(name, record.row) != record.row:
                record.refuse("name", f"row {rows[name]} has a {kind} named {name[:60]!r} too")
        self.names = list(rows)
        self.find = Lookup(self.names).find

    def one(self, record: Record, column: str) -> str:
        """Read a cell of another sheet that holds one of the names."""
        name = record.text(column, needed=True)
        return name and self._spelling(record, column, name)

    def several(self, record: Record, column: str) -> list[str] | None:
        """Read a cell of another sheet that holds some of the names."""
        text = record.text(column)
        names = [text] if text and self.find(text) else record.words(column)
        return [self._spelling(record, column, name) for name in names] or None

    def _spelling(self, record: Record, column: str, name: str) -> str:
        if len(found := self.find(name)) == 1:
            return self.names[found[0]]
        if self.is_whole:  # or the error is in the other sheet
            record.refuse(column, f"there is no {self.kind} {name[:60]!r}{hint(name, self.names)}")
        return name
