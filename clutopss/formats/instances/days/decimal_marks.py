"""Telling whether a number such as 1,250 has a decimal mark or a thousands separator."""

import re

from clutopss.formats.io.cells import Cell
from clutopss.formats.io.sheets import ErrorList, Sheet

_UNCLEAR = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class DecimalMarks:
    """Watches the numbers that a day has as text, and at the end refuses those that are unclear.

    The mark of 1,250 is a decimal mark if the day's other numbers show that. If they show nothing,
    or both marks, it is one only where the file's delimiter suggests so.
    """

    def __init__(self) -> None:
        self._proven: set[str] = set()
        self._unclear: list[tuple[str, Sheet, int, str]] = []

    def see(self, cell: Cell, sheet: Sheet, row: int, column: str, is_small: bool = False) -> None:
        """Take note of a number's cell. One that `is_small` cannot be in the thousands."""
        if not isinstance(cell, str):
            return
        if not is_small and _UNCLEAR.fullmatch(cell):
            self._unclear.append((cell, sheet, row, column))
        else:
            self._proven.update(mark for mark in ".," if mark in cell)

    def refuse_unclear(self, errors: ErrorList) -> None:
        """Note an error for each number that could be a thousand times what we have read."""
        for cell, sheet, row, column in self._unclear:
            mark, digits = cell[-4], cell[:-4] + cell[-3:]
            if {mark} != (self._proven if len(self._proven) == 1 else {sheet.decimal_mark}):
                small = f"{cell}0"
                cause = f"{cell!r} is unclear: type {digits} for thousands, or {small} for decimals"
                errors.add(sheet, row, column, cause)
