"""Reading and writing CSV as spreadsheets do."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice

from clutopss.formats.io.cells import (
    ERROR_CODES,
    Cell,
    ErrorCell,
    escape_formula,
    plain_text,
    unescape_formula,
)
from clutopss.formats.io.sheets import Sheet
from clutopss.formats.io.text import Text

DELIMITERS = "\t;,"
"""A comma comes last, since it may be the decimal mark."""
ROWS_TO_SNIFF = 50


def read_csv(text: Text, name: str = "", row_word: str = "row") -> Sheet:
    """Return the file as a sheet of text. Its delimiter is the one that splits most rows."""

    def reader(delimiter: str) -> Iterator[list[str]]:
        content = io.StringIO(text.content.rstrip("\x1a"))
        return csv.reader(content, delimiter=delimiter, skipinitialspace=True)

    def rows_split(delimiter: str) -> int:
        return sum(len(row) > 1 for row in islice(reader(delimiter), ROWS_TO_SNIFF))

    try:
        delimiter = max(DELIMITERS, key=rows_split)
        rows = {number: list(map(_cell, row)) for number, row in enumerate(reader(delimiter), 1)}
    except csv.Error as error:
        raise text.error(f"not valid CSV: {error}") from None
    filled = {number: cells for number, cells in rows.items() if any(cells)}
    mark = "," if delimiter == ";" else "."
    return Sheet(name, text.source, filled, decimal_mark=mark, row_word=row_word)


def _cell(text: str) -> Cell:
    text = plain_text(unescape_formula(text.lstrip()))
    return ErrorCell(text) if text in ERROR_CODES else text


def render_csv(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV for other programs. Text is quoted, and is never a formula."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [escape_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()
