"""Writing .xlsx workbooks that look right on a screen and on paper."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.worksheet.properties import PageSetupProperties

from clutopss.days.clock import ClockTime
from clutopss.formats.io.sheets import MINUTES_A_DAY, Cell, column_letter, text_of
from clutopss.formats.io.text import printable

LONGEST_NAME, WIDEST_COLUMN = 31, 45
BOLD, TITLE = Font(bold=True), Font(bold=True, size=14)


@dataclass(frozen=True)
class Table:
    """It prints one page wide; with a `title`, on one page."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""


def render(tables: Sequence[Table]) -> bytes:
    workbook, taken = Workbook(write_only=True), {"history"}  # Excel keeps that name for itself
    for table in tables:
        sheet = workbook.create_sheet(_sheet_name(table.name, taken))
        for k, column in enumerate(zip(table.headings, *table.rows)):
            width = max(len(text_of(cell)) if isinstance(cell, str) else 6 for cell in column)
            sheet.column_dimensions[column_letter(k)].width = min(width + 3, WIDEST_COLUMN)
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToWidth = "landscape", 1
        sheet.page_setup.fitToHeight = 1 if table.title else 0
        sheet.print_options.gridLines = True
        if table.title:
            sheet.append([_cell(sheet, table.title, TITLE)])
        else:
            sheet.freeze_panes = "A2"
        sheet.append([_cell(sheet, heading, BOLD) for heading in table.headings])
        for row in table.rows:
            sheet.append([_cell(sheet, value) for value in row])
    workbook.save(content := io.BytesIO())
    return content.getvalue()


def _cell(sheet: Any, value: Cell, font: Font | None = None) -> object:
    if isinstance(value, ClockTime):
        cell = WriteOnlyCell(sheet, value / MINUTES_A_DAY)
        cell.number_format = "[hh]:mm"
        return cell
    if not isinstance(value, str):
        return value
    value = "\n".join(map(printable, value.split("\n")))
    if not font and not value.startswith(tuple("=+-@#")):
        return value or None
    cell = WriteOnlyCell(sheet, value)
    cell.data_type = "s"  # never a formula
    cell.quotePrefix = value.startswith(tuple("=+-@"))  # nor once somebody edits it
    if font:
        cell.font = font
    return cell


def _sheet_name(wanted: str, taken: set[str]) -> str:
    name = plain = re.sub(r"[][:*?/\\]", "_", printable(wanted))[:LONGEST_NAME].strip("' ") or "_"
    for count in range(2, len(taken) + 3):
        if name.casefold() in taken:
            name = f"{plain[: LONGEST_NAME - 7]} ({count})"
    taken.add(name.casefold())
    return name
