"""A paper's table as CSV: a column of names, and any columns of numbers."""

from pathlib import Path

from clutopss.formats.benchmark_values import MAX_MEGABYTES, NO_VALUE
from clutopss.formats.io.cells import text_of
from clutopss.formats.io.csv_files import read_csv
from clutopss.formats.io.sheets import cell_at
from clutopss.formats.io.text import Text

NAME_HEADINGS = ("instance", "class", "name")


def read_published(path: Path) -> dict[str, dict[str, float]]:
    """Return each column of numbers by its heading, as the values by an instance's or class's name.

    A column without any number, such as one of remarks, is left out.
    """
    text = Text.load(path, MAX_MEGABYTES)
    sheet = read_csv(text)
    header = sheet.best_header(
        lambda cells: sum(text_of(c).casefold() in NAME_HEADINGS for c in cells)
    )
    if header is None:
        raise text.error("expected a row of headings, of which one is 'instance' or 'class'", 1)
    headings = [text_of(cell) for cell in sheet.rows[header]]
    names = next(k for k, heading in enumerate(headings) if heading.casefold() in NAME_HEADINGS)
    rows, columns = list(sheet.below(header)), dict[str, dict[str, float]]()
    for position, heading in enumerate(headings):
        cells = [(line, row, text_of(cell_at(row, position))) for line, row in rows]
        if position == names or not any(cell.lstrip("+-.,")[:1].isdecimal() for *_, cell in cells):
            continue
        values = columns[heading] = {}
        for line, row, cell in cells:
            if (name := text_of(cell_at(row, names))) in values:
                raise text.error(f"{name[:40]!r} is given twice", line)
            if cell.casefold() not in NO_VALUE:
                values[name] = text.number(cell, f"the value of {heading[:40]!r}", line)
    return columns
