"""Finding a name again after it has been through a spreadsheet."""

import re
from collections.abc import Sequence

from clutopss.formats.io.cells import plain_text
from clutopss.formats.io.text import printable


class Lookup:
    """Finds the position of a name, also where a spreadsheet has made 7 of 007, or TRUE of true."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact: dict[str, list[int]] = {}
        self._alike: dict[str | float, list[int]] = {}
        for index, name in enumerate(names):
            forms = written_forms(name)
            for form in forms:
                self._exact.setdefault(form, []).append(index)
            for loose in set(map(_loosely, forms)):
                self._alike.setdefault(loose, []).append(index)

    def find(self, cell: str) -> list[int]:
        """Return the positions of the names that the cell could be: none, one or several."""
        return self._exact.get(cell) or self._alike.get(_loosely(cell), [])


def written_forms(name: str) -> set[str]:
    """Return what a name is read back as: from CSV, and from a workbook, which keeps its lines."""
    in_workbook = "\n".join(map(printable, name.split("\n")))
    return {plain_text(printable(name)), plain_text(in_workbook), plain_text(name)}


def _loosely(cell: str) -> str | float:
    text = " ".join(plain_text(cell).removeprefix("'").casefold().split())
    is_number = re.fullmatch(r"[+-]?[0-9]+([.,][0-9]*)?(e[+-]?[0-9]+)?", text)
    return float(text.replace(",", ".")) if is_number else text
