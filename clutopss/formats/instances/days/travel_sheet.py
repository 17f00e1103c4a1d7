"""Reading the sheet `travel`, which has a row and a column for each place."""

from collections.abc import Sequence

from clutopss.days.clock import ClockTime
from clutopss.formats.instances.days.decimal_marks import DecimalMarks
from clutopss.formats.instances.days.tables import NameColumn
from clutopss.formats.instances.days.units import KM_IN, Units
from clutopss.formats.io.cells import Cell, number_of, text_of
from clutopss.formats.io.headings import MINUTES_IN, heading_of, parse_heading
from clutopss.formats.io.sheets import ErrorList, Sheet, cell_at, column_letter


def read_travel(
    sheet: Sheet, places: NameColumn, units: Units, errors: ErrorList, decimal_marks: DecimalMarks
) -> list[list[float | None]]:
    """Return the time from each place to each other, or None where there is no road."""

    def sites(cells: Sequence[Cell]) -> dict[int, int]:
        """The position of each place that these cells name."""
        found = ((k, places.find(text_of(cell))) for k, cell in enumerate(cells))
        return {matches[0]: k for k, matches in found if len(matches) == 1}

    def drive(row: int, column: int) -> float | None:
        if (cell := cell_at(sheet.rows[row], column)) in ("", "-"):
            return None
        try:
            if (time := number_of(cell, clock=True)) < 0:
                raise ValueError(f"expected 0 or more, found {time:g}")
        except ValueError as fault:
            errors.add(sheet, row, column_letter(column), str(fault))
            return None
        if isinstance(time, ClockTime):
            return float(time)
        decimal_marks.see(cell, sheet, row, column_letter(column))
        return factor * time

    header = max(list(sheet.rows)[:5], key=lambda number: len(sites(sheet.rows[number])))
    columns, rows = sites(sheet.rows[header]), dict[int, int]()
    first = min(columns.values(), default=1)
    for number, cells in sheet.below(header):
        for site in sites(cells[:first]):
            if site in rows:
                errors.add(sheet, number, None, f"{places.names[site]!r} has a second row")
            rows[site] = number
    for what, found in (("column", columns), ("row", rows)):
        for site in sorted(set(range(len(places.names))) - found.keys()):
            errors.add(sheet, None, None, f"the place {places.names[site]!r} has no {what}")
    factor = _factor(sheet, header, first, units, errors)
    return [
        [0 if i == j else drive(rows[i], columns[j]) for j in sorted(columns)] for i in sorted(rows)
    ]


def _factor(sheet: Sheet, header: int, first: int, units: Units, errors: ErrorList) -> float:
    """Return what converts the times, by a unit in the sheet's name, its title or its corner."""
    titles = [cell for number, cells in sheet.rows.items() if number < header for cell in cells]
    for heading in (
        parse_heading(sheet.name),
        *map(heading_of, [*sheet.rows[header][:first], *titles]),
    ):
        unit = heading.unit or heading.spelling
        try:
            if unit in MINUTES_IN:
                return units.time_factor(unit)
            if unit in KM_IN:
                raise ValueError(f"it must hold travel times, and not distances in {unit}")
        except ValueError as fault:
            errors.add(sheet, header, None, str(fault))
    return 1
