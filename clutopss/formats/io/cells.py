"""What a cell of a sheet can hold, and how it is read as text, as a number or as yes or no."""

import math
import re
import unicodedata

from clutopss.days.clock import ClockTime, clock_text, minutes_of
from clutopss.formats.io.text import format_number, printable

YES, NO = ("yes", "y", "true", "x", "1"), ("no", "n", "false", "0", "")
ERROR_CODES = frozenset("#NULL! #DIV/0! #VALUE! #REF! #NAME? #NUM! #N/A #SPILL! #CALC!".split())
_NUMBER = re.compile(r"[-+\u2212]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")

Cell = str | float
"""An empty cell is empty text, and a time cell is a `ClockTime`."""


class PaddedNumber(float):
    """A number that its cell's format shows as other text, such as 7 as 007."""

    shown: str


class ErrorCell(str):
    """The code that a formula has left when it failed, such as #N/A."""


class UnsavedFormula(str):
    """A formula whose workbook holds no value for it. As text it is the formula itself."""


def plain_text(text: str) -> str:
    """Return text in one form, however its accents, line ends and outer spaces were typed."""
    if text.isascii() and "\r" not in text:
        return text.strip()
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return re.sub("\r\n?", "\n", text).strip()


def text_of(cell: Cell) -> str:
    """Return a cell as its sheet shows it."""
    if isinstance(cell, ClockTime):
        return clock_text(cell)
    if isinstance(cell, PaddedNumber):
        return cell.shown
    return cell if isinstance(cell, str) else format_number(cell)


def number_of(cell: Cell, *, clock: bool = False) -> float:
    """Return a cell's number, or with `clock` also a `ClockTime`.

    Raises ValueError with the cause.
    """
    require_readable(cell)
    if isinstance(cell, str) and (minutes := minutes_of(cell)) is not None:
        cell = minutes
    elif isinstance(cell, str) and _NUMBER.fullmatch(cell):
        cell = float(cell.replace(",", ".").replace("\u2212", "-"))
    is_clock = isinstance(cell, ClockTime)
    if isinstance(cell, str) or not math.isfinite(cell) or (is_clock and not clock):
        wanted = "a number or a time such as 08:30" if clock else "a number"
        raise ValueError(f"expected {wanted}, found {text_of(cell)[:40]!r}")
    return cell if is_clock else float(cell)


def flag_of(cell: Cell) -> bool:
    """Return a cell's yes or no. Raises ValueError with the cause."""
    word = text_of(cell).casefold()
    if word not in (*YES, *NO):
        raise ValueError(f"expected yes or no, found {text_of(cell)[:40]!r}")
    return word in YES


def is_clock_time(cell: Cell) -> bool:
    """Say whether a cell holds a clock time, as a time cell or as text."""
    return isinstance(cell, ClockTime) or (isinstance(cell, str) and minutes_of(cell) is not None)


def require_readable(cell: Cell) -> None:
    """Raise ValueError for a formula that has failed, or has never been worked out."""
    if isinstance(cell, ErrorCell):
        raise ValueError(f"it holds the error {cell}: type its value, or repair its formula")
    if isinstance(cell, UnsavedFormula):
        raise ValueError("its formula has no saved value: open the workbook and save it")


def escape_formula(text: str) -> str:
    """Return text for a CSV cell. A spreadsheet would run one that starts like a formula."""
    is_formula = text.lstrip().lstrip("'").lstrip().startswith(tuple("=+-@"))
    return f"'{printable(text)}" if is_formula else printable(text)


def unescape_formula(cell: str) -> str:
    """Undo `escape_formula`."""
    return re.sub(r"^'(?=\s*'*\s*[-=+@])", "", cell)
