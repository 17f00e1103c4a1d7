"""A sheet of cells, from a workbook or from a CSV file, and the errors that are found in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from clutopss.formats.io.cells import Cell, ErrorCell, text_of
from clutopss.model.errors import InputErrors

MAX_MEGABYTES = 64
"""The limit on a file of sheets, and on all that a workbook unpacks to."""
ROWS_ABOVE_HEADER = 30


@dataclass(frozen=True)
class Sheet:
    """A table of cells.

    Attributes:
        name: That of the workbook's sheet, or of the file without its suffix.
        where: How a message names it.
        rows: Those that are not empty, by their numbers from 1.
        hidden: The numbers of the rows that the workbook hides.
        decimal_mark: The one that a number is likely to have, going by how the file was saved.
        row_word: What a message calls a row.
    """

    name: str
    where: str
    rows: dict[int, list[Cell]]
    hidden: frozenset[int] = frozenset()
    decimal_mark: str = "."
    row_word: str = "row"

    def best_header(self, score: Callable[[list[Cell]], int]) -> int | None:
        """Return the number of the first top row with the highest score.

        A title may stand above.
        """
        top = islice(self.rows, ROWS_ABOVE_HEADER)
        return max(top, key=lambda number: score(self.rows[number]), default=None)

    def below(self, header: int) -> Iterator[tuple[int, list[Cell]]]:
        """Yield the rows below the header with their numbers, but not those that are comments."""
        for number, cells in self.rows.items():
            first, *others = (cell for cell in cells if cell != "")
            is_comment = text_of(first).startswith("#") and not isinstance(first, ErrorCell)
            if number > header and (others or not is_comment):
                yield number, cells

    def locate(self, row: int | None, column: str | None = None) -> str:
        """Return the words with which a message names the sheet, a row or a cell."""
        parts = [self.where, row and f"{self.row_word} {row}", column and f"column {column}"]
        return ", ".join(part for part in parts if part)


@dataclass
class ErrorList:
    """Collects the errors in one input, to report them together."""

    messages: list[str] = field(default_factory=list)

    def add(self, sheet: Sheet, row: int | None, column: str | None, cause: str) -> None:
        """Note an error in a sheet, in one of its rows, or in a cell."""
        self.messages.append(f"{sheet.locate(row, column)}: {cause}")

    def raise_any(self) -> None:
        """Raise InputErrors if there are any errors."""
        if self.messages:
            raise InputErrors(list(dict.fromkeys(self.messages)))


def column_letter(index: int) -> str:
    """Return a column's letters: A for 0, and AA for 26."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cell_at(cells: Sequence[Cell], index: int | None) -> Cell:
    """Return a row's cell, which is empty if the row is too short or there is no such column."""
    return cells[index] if index is not None and index < len(cells) else ""
