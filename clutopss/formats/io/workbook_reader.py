"""Reading the sheets of an .xlsx workbook, as the person who saved it sees them."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from clutopss.days.clock import MINUTES_A_DAY, ClockTime
from clutopss.formats.io.cells import Cell, ErrorCell, PaddedNumber, UnsavedFormula, plain_text
from clutopss.formats.io.sheets import MAX_MEGABYTES, Sheet
from clutopss.formats.io.text import MEGABYTE, read_bytes
from clutopss.model.errors import InputError

MAX_CELLS, MAX_SHEETS = 5_000_000, 1100
"""A schedule has a sheet for each of up to 1,000 vehicles."""
MOST_DAYS = 1000
"""A cell counts time in days. One with more than that many holds a date."""
ZIP_MAGIC, OLD_EXCEL_MAGIC = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
EAST_ASIAN_TIME_FORMATS = (32, 33, 34, 35, 55, 56)
"""The built-in number formats for times (ECMA-376, 18.8.30) that openpyxl takes for numbers."""
SAVE_AS = "save it as an ordinary Excel workbook (.xlsx)"
_DIGIT_FORMAT = re.compile(r"[-+0 /()\\\"]*0[-+0 /()\\\"]*")


def is_workbook(path: Path) -> bool:
    """Say whether a file begins as a workbook does. A pipe cannot be looked into and read again."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            return file.read(4) in (ZIP_MAGIC, OLD_EXCEL_MAGIC)
    except OSError:
        return False


def read_workbook(path: Path) -> list[Sheet]:
    """Return the workbook's sheets, or raise InputError."""
    content = read_bytes(path, MAX_MEGABYTES)
    if content.startswith(OLD_EXCEL_MAGIC):
        raise InputError(f"{path}: an old Excel file (.xls), or one with a password; {SAVE_AS}")
    try:
        has_stale_values = _inspect(path, zipfile.ZipFile(io.BytesIO(content)))
        from openpyxl import load_workbook

        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            # Only the first has the formulas' values, and only the second all that surrounds them.
            values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            layouts = load_workbook(io.BytesIO(content), keep_links=False)
            return [
                _sheet(path, sheet, layouts[sheet.title], has_stale_values)
                for sheet in values.worksheets
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        cause = f"{type(error).__name__}: {error}"[:200]
        raise InputError(f"{path}: not an .xlsx workbook, or a damaged one ({cause})") from None


def _inspect(path: Path, archive: zipfile.ZipFile) -> bool:
    """Refuse what would be slow or misread. Say whether the formulas are yet to be worked out."""
    # zipfile reads no more than the size that a member declares.
    if sum(part.file_size for part in archive.infolist()) > MAX_MEGABYTES * MEGABYTE:
        raise InputError(f"{path}: the workbook unpacks past the limit of {MAX_MEGABYTES} MB")
    if "content.xml" in archive.namelist():
        raise InputError(f"{path}: an OpenDocument file (.ods); {SAVE_AS}")
    if "xl/workbook.xml" not in archive.namelist():
        return False
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    if workbook.tag.startswith("{http://purl.oclc.org/"):
        raise InputError(f"{path}: a Strict Open XML workbook; {SAVE_AS}")
    if len(workbook.findall("{*}sheets/{*}sheet")) > MAX_SHEETS:
        raise InputError(f"{path}: the workbook has more than the limit of {MAX_SHEETS:,} sheets")
    return any(
        part.get("fullCalcOnLoad") in ("1", "true") for part in workbook.findall("{*}calcPr")
    )


def _sheet(path: Path, values: Any, layout: Any, has_stale_values: bool) -> Sheet:
    where, rows, count = f"{path}, sheet {values.title!r}", dict[int, list[Cell]](), 0
    values.reset_dimensions()  # the size that a file states may be wrong
    for number, row in enumerate(values.iter_rows(), start=1):
        if (count := count + len(row) + 1) > MAX_CELLS:
            raise InputError(f"{where}: it is larger than the limit of {MAX_CELLS:,} cells")
        cells = list(map(_cell, row))
        for k, cell in enumerate(row):
            # A program that works out no formulas leaves them empty, or gives them all a 0.
            is_blank = cell.value is None and cell.data_type == "n" and hasattr(cell, "column")
            if is_blank or (has_stale_values and cell.value == 0):
                if (source := layout.cell(number, k + 1)).data_type == "f":
                    cells[k] = UnsavedFormula(source.value)
        if any(cell != "" for cell in cells):
            rows[number] = cells
    for merged in layout.merged_cells.ranges:
        _fill_merged(rows, merged)
    hidden = (number for number, row in layout.row_dimensions.items() if row.hidden)
    return Sheet(values.title, where, rows, frozenset(hidden))


def _fill_merged(rows: dict[int, list[Cell]], merged: Any) -> None:
    """Repeat a merged cell in each of its rows.

    Text that runs across columns stays in the first.
    """
    first = merged.min_col - 1
    for value in rows.get(merged.min_row, [])[first : first + 1]:
        last = first if isinstance(value, str) else merged.max_col - 1
        for number in rows.keys() & range(merged.min_row, merged.max_row + 1):
            rows[number] += [""] * (last + 1 - len(rows[number]))
            rows[number][first : last + 1] = [value] * (last + 1 - first)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return ErrorCell(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return _time_or_date(value, cell.parent.parent.epoch)
    if isinstance(value, bool) or not isinstance(value, int | float):
        # A workbook spells out control characters, and openpyxl leaves them so.
        text = re.sub("_x(00[01][0-9A-F])_", lambda found: chr(int(found[1], 16)), str(value))
        return plain_text(text)
    if cell.style_array.numFmtId in EAST_ASIAN_TIME_FORMATS:
        return ClockTime(round(value * MINUTES_A_DAY, 10))
    return _as_formatted(value, cell.number_format)


def _time_or_date(value: Any, epoch: datetime.datetime) -> Cell:
    from openpyxl.utils.datetime import to_excel

    if (days := to_excel(value, epoch)) < MOST_DAYS or isinstance(value, datetime.timedelta):
        return ClockTime(round(days * MINUTES_A_DAY, 10))
    return str(value).removesuffix(" 00:00:00")


def _as_formatted(value: float, number_format: str | None) -> float:
    """Keep the leading zeros and the dashes of a code, such as a job number or a postcode."""
    if value % 1 or value < 0 or not _DIGIT_FORMAT.fullmatch(number_format or ""):
        return float(value)
    pattern = re.sub(r'[\\"]', "", str(number_format))
    places, digits = pattern.count("0"), str(int(value)).zfill(pattern.count("0"))
    extra = len(digits) - places
    number = PaddedNumber(value)
    number.shown = pattern.replace("0", "{}").format(digits[: extra + 1], *digits[extra + 1 :])
    return number
