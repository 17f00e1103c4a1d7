"""Sheets of cells, from a workbook or from CSV files, and the faults that are found in them."""

import csv
import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from clutopss.days.clock import ClockTime, clock_text, minutes_of
from clutopss.formats.io.spreadsheet import DELIMITERS, from_text, plain_text
from clutopss.formats.io.text import MEGABYTE, Text, format_number, read_bytes
from clutopss.model.errors import InputError, InputErrors

MAX_MEGABYTES = 64
"""Of a file, and of all that a workbook unpacks to."""
MAX_CELLS = 5_000_000
ROWS_ABOVE_HEADER, ROWS_TO_SNIFF = 30, 50
MINUTES_A_DAY, MOST_DAYS = 1440, 1000
"""A cell counts time in days. One with more than that many holds a date."""
UNSAVED_FORMULA = "#UNSAVED!"
YES, NO = ("yes", "y", "true", "x", "1"), ("no", "n", "false", "0", "")

Cell = str | float
"""A time cell is a `ClockTime`, and an empty cell is empty text."""


@dataclass(frozen=True)
class Sheet:
    """`where` names it in a message. `rows` holds those that are not empty, by their numbers."""

    name: str
    where: str
    rows: dict[int, list[Cell]]

    def header(self, fits: Callable[[list[Cell]], bool]) -> int | None:
        """The number of the first row that fits. A title may stand above it."""
        return next((n for n in islice(self.rows, ROWS_ABOVE_HEADER) if fits(self.rows[n])), None)

    def below(self, header: int) -> Iterator[tuple[int, list[Cell]]]:
        for number, cells in self.rows.items():
            filled = [cell for cell in cells if cell != ""]
            if number > header and not (len(filled) == 1 and text_of(filled[0]).startswith("#")):
                yield number, cells


@dataclass
class Faults:
    """All that are wrong with one input, so that a person can mend them in one go.

    `doubts` are about what may be wrong.
    """

    messages: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def add(self, sheet: Sheet, row: int | None, column: str | None, cause: str) -> None:
        where = sheet.where + f", row {row}" * bool(row) + f", column {column}" * bool(column)
        self.messages.append(f"{where}: {cause}")

    def raise_any(self) -> None:
        if self.messages:
            raise InputErrors(list(dict.fromkeys(self.messages)))


def is_workbook(path: Path) -> bool:
    """By its content. A pipe cannot be looked into and then read again."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            return file.read(4) == b"PK\x03\x04"
    except OSError:
        return False


def read_workbook(path: Path) -> list[Sheet]:
    from openpyxl import load_workbook

    content = read_bytes(path, MAX_MEGABYTES)
    try:
        # zipfile reads no more than the size that a member declares.
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_MEGABYTES * MEGABYTE:
            raise InputError(f"{path}: the workbook unpacks past the limit of {MAX_MEGABYTES} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, formulas = (
                load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            # Time cells stay numbers, since openpyxl would round them to the millisecond.
            vars(values)["_date_formats"] = set()
            return [_sheet(path, *pair) for pair in zip(values.worksheets, formulas.worksheets)]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        cause = f"{type(error).__name__}: {error}"[:200]
        raise InputError(f"{path}: not an .xlsx workbook, or a damaged one ({cause})") from None


def _sheet(path: Path, values: Any, formulas: Any) -> Sheet:
    sheet, cells = Sheet(values.title, f"{path}, sheet {values.title!r}", {}), 0
    values.reset_dimensions()  # the size that a file states may be wrong
    formulas.reset_dimensions()
    sources = formulas.iter_rows()
    behind = 0
    for number, row in enumerate(values.iter_rows(), start=1):
        if (cells := cells + len(row) + 1) > MAX_CELLS:
            raise InputError(f"{sheet.where}: it is larger than the limit of {MAX_CELLS:,} cells")
        found = [_cell(cell) for cell in row]
        # Only a cell that is in the file, and has no value, can be a formula that was never run.
        blank = [k for k, c in enumerate(row) if c.value is None and c.data_type == "n"]
        if any(hasattr(row[k], "column") for k in blank):
            source, behind = next(islice(sources, number - behind - 1, None)), number
            for k in blank:
                found[k] = UNSAVED_FORMULA if source[k].data_type == "f" else ""
        if any(cell != "" for cell in found):
            sheet.rows[number] = found
    return sheet


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime.time):  # some programs write times as text, in ISO form
        return minutes_of(value.isoformat()) or ClockTime(0)
    if not isinstance(value, int | float) or isinstance(value, bool):
        return "" if value is None else plain_text(str(value))
    if not cell.is_date:
        return float(value)
    if value < MOST_DAYS:
        return ClockTime(round(value * MINUTES_A_DAY, 10))
    date = cell.parent.parent.epoch + datetime.timedelta(seconds=round(value * MINUTES_A_DAY * 60))
    return str(date).removesuffix(" 00:00:00")


def read_csv(text: Text, name: str) -> Sheet:
    def reader(delimiter: str) -> Iterator[list[str]]:
        content = io.StringIO(text.content.rstrip("\x1a"))
        return csv.reader(content, delimiter=delimiter, skipinitialspace=True)

    def rows_split(delimiter: str) -> int:
        return sum(len(row) > 1 for row in islice(reader(delimiter), ROWS_TO_SNIFF))

    sheet = Sheet(name, text.source, {})
    try:
        # A comma comes last, since it may be the decimal mark.
        for number, row in enumerate(reader(max(reversed(DELIMITERS), key=rows_split)), start=1):
            if any(map(str.strip, row)):
                sheet.rows[number] = [from_text(plain_text(cell)) for cell in row]
    except csv.Error as error:
        raise text.error(f"not valid CSV: {error}") from None
    return sheet


def text_of(cell: Cell) -> str:
    if isinstance(cell, ClockTime):
        return clock_text(cell)
    return cell if isinstance(cell, str) else format_number(cell)


def heading_of(cell: Cell) -> str:
    """As in "shift start" for "Shift_Start", or "duration" for "Duration (min)"."""
    plain = re.sub(r"\((min|minutes|km/h|km)\)", "", text_of(cell).casefold())
    return " ".join(re.split(r"[\s_-]+", plain)).strip(" :*")


def number_of(cell: Cell, *, clock: bool = False) -> float:
    """With `clock`, a clock time gives its minutes. Raises ValueError with the cause."""
    if isinstance(cell, str) and (minutes := minutes_of(cell)) is not None:
        cell = minutes
    elif isinstance(cell, str) and re.fullmatch(
        r"[-+\u2212]?(\d+[.,]?\d*|[.,]\d+)(?i:e[-+]?\d+)?", cell
    ):
        cell = float(cell.replace(",", ".").replace("\u2212", "-"))
    if isinstance(cell, str) or not math.isfinite(cell) or (isinstance(cell, ClockTime) > clock):
        wanted = "a number or a time such as 08:30" if clock else "a number"
        raise ValueError(f"expected {wanted}, found {text_of(cell)[:40]!r}")
    return cell


def flag_of(cell: Cell) -> bool:
    word = text_of(cell).casefold()
    if word not in (*YES, *NO):
        raise ValueError(f"expected yes or no, found {text_of(cell)[:40]!r}")
    return word in YES


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cell_at(cells: Sequence[Cell], index: int | None) -> Cell:
    return cells[index] if index is not None and index < len(cells) else ""
