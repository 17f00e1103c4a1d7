"""CSV as spreadsheets read and save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from clutopss.formats.io.text import Text, printable

DELIMITERS = ",;\t"


def as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    formula = name.lstrip().startswith(tuple("=+-@"))
    return f"'{printable(name)}" if formula else printable(name)


def from_text(cell: str) -> str:
    return re.sub(r"^'(?=\s*[-=+@])", "", cell)


def plain_text(cell: str) -> str:
    """Text that looks the same is the same, however its accents and spaces were typed."""
    return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip()


def rows_below(
    text: Text, header: re.Match[str], known: Collection[str] | None = None
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row that is not empty, by the names in the header line, with its line.

    The names are made lower case: all of them, or those that are `known`.
    """
    delimiter, above = max(DELIMITERS, key=header[0].count), text.line_at(header.start()) - 1
    content = io.StringIO(text.content[header.start() :].rstrip("\x1a"))
    reader = csv.reader(content, delimiter=delimiter, skipinitialspace=True)
    try:
        given = [from_text(name.strip()) for name in next(reader)]
        columns = [n.lower() if known is None or n.lower() in known else n for n in given]
        for cells in reader:
            filled = [cell for cell in cells if cell.strip()]
            if filled and not (len(filled) == 1 and filled[0].startswith("#")):
                yield above + reader.line_num, dict(zip(columns, map(str.strip, cells)))
    except csv.Error as error:
        raise text.error(f"not valid CSV: {error}", above + reader.line_num) from None


class Lookup:
    """Finds a name again, also after a spreadsheet has made 7 of 007, or TRUE of true."""

    def __init__(self, names: Sequence[str]) -> None:
        self.exact = {as_text(name): index for index, name in enumerate(names)}
        self.exact |= {name: index for index, name in enumerate(names)}
        self.alike: dict[str | float, list[int]] = {}
        for index, name in enumerate(names):
            self.alike.setdefault(_loosely(as_text(name)), []).append(index)

    def find(self, cell: str) -> list[int]:
        """Several if the cell could be any of them."""
        return [self.exact[cell]] if cell in self.exact else self.alike.get(_loosely(cell), [])


def _loosely(cell: str) -> str | float:
    plain = " ".join(plain_text(cell).removeprefix("'").casefold().split())
    number = re.fullmatch(r"[+-]?\d+([.,]\d*)?(e[+-]?\d+)?", plain)
    return float(plain.replace(",", ".")) if number else plain
