"""Writing .xlsx workbooks that look right on a screen and on paper."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties

from clutopss.days.clock import MINUTES_A_DAY, ClockTime
from clutopss.formats.io.cells import Cell
from clutopss.formats.io.seal import sealed
from clutopss.formats.io.sheets import column_letter
from clutopss.formats.io.text import printable

LONGEST_NAME, WIDEST_COLUMN, NUMBER_WIDTH, PADDING = 31, 45, 6, 3
PAGE_WIDTH = 130
"""The characters of 11-point type that fit across a page of A4 or Letter, in landscape."""
BOLD, TITLE = Font(name="Calibri", size=11, bold=True), Font(name="Calibri", size=14, bold=True)
WRAPPED = Alignment(wrap_text=True, vertical="top")


@dataclass(frozen=True)
class Table:
    """One sheet to write.

    One with a `title` is meant for paper: its text wraps, so that it fits across a page at full
    size. `choices` gives some columns, by heading, a drop-down list.
    """

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)


def render_workbook(tables: Sequence[Table], kind: str) -> bytes:
    """Return the workbook of these sheets, sealed as being of that kind."""
    workbook, taken = Workbook(write_only=True), {"history"}  # Excel keeps that name for itself
    for table in tables:
        sheet = workbook.create_sheet(_sheet_name(table.name, taken))
        _lay_out(sheet, table)
        wraps = bool(table.title)
        if table.title:
            sheet.append([_cell(sheet, table.title, TITLE)])
        sheet.append([_cell(sheet, heading, BOLD, wraps) for heading in table.headings])
        for row in table.rows:
            sheet.append([_cell(sheet, value, wraps=wraps) for value in row])
    workbook.save(content := io.BytesIO())
    return sealed(content.getvalue(), kind)


def _lay_out(sheet: Any, table: Table) -> None:
    widths = [
        min(
            max(len(c) if isinstance(c, str) else NUMBER_WIDTH for c in column) + PADDING,
            WIDEST_COLUMN,
        )
        for column in zip(table.headings, *table.rows)
    ]
    while table.title and sum(widths) > PAGE_WIDTH:
        widths[widths.index(max(widths))] -= 1
    for k, width in enumerate(widths):
        sheet.column_dimensions[column_letter(k)].width = width
    for heading, words in table.choices.items():
        choice = DataValidation(type="list", formula1=f'"{",".join(words)}"', allow_blank=True)
        letter = column_letter(table.headings.index(heading))
        choice.add(f"{letter}2:{letter}{len(table.rows) + 2}")
        sheet.data_validations.append(choice)
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0  # as many pages as it takes
    sheet.page_margins = PageMargins(left=0.4, right=0.4, top=0.5, bottom=0.5)
    sheet.print_options.gridLines = True
    sheet.print_title_rows = "1:2" if table.title else "1:1"
    if not table.title:
        sheet.freeze_panes = "A2"


def _cell(sheet: Any, value: Cell, font: Font | None = None, wraps: bool = False) -> object:
    """Return a bare value where that will do, since a styled cell takes far longer to write."""
    if isinstance(value, ClockTime):
        cell = WriteOnlyCell(sheet, value / MINUTES_A_DAY)
        cell.number_format = "[hh]:mm"
    elif isinstance(value, str):
        value = "\n".join(map(printable, value.split("\n")))
        if not value or not (font or wraps or value.startswith(tuple("=+-@#"))):
            return value or None
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"  # never a formula
        cell.quotePrefix = value.startswith(tuple("=+-@"))  # nor once somebody edits it
    elif wraps:
        cell = WriteOnlyCell(sheet, value)
    else:
        return value
    if font:
        cell.font = font
    if wraps:
        cell.alignment = WRAPPED
    return cell


def _sheet_name(wanted: str, taken: set[str]) -> str:
    """Return the nearest name that Excel allows and that is not taken, and take it."""
    name = stem = re.sub(r"[][:*?/\\]", "_", printable(wanted))[:LONGEST_NAME].strip("' ") or "_"
    for count in range(2, len(taken) + 3):
        if name.casefold() in taken:
            name = f"{stem[: LONGEST_NAME - 7]} ({count})"
    taken.add(name.casefold())
    return name
