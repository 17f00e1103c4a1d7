"""The one place where bytes become rows of words and numbers, however the file was saved."""

import gzip
import math
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import IO

import chardet

from clutopss.model.errors import InputError
from clutopss.model.rounding import allowance

FilePath = str | PathLike[str]

MEGABYTE = 1 << 20
ENCODINGS = (
    "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be cp1252"
).split()
_HARMLESS = frozenset("\xa0\xad\u1680\u202f\u205f\u3000\u200c\u200d").union(
    map(chr, range(0x2000, 0x200B))
)
"""Spaces of other widths, and the joiners of some scripts, which Python calls unprintable."""
_LINE = re.compile(r"[^\n]+")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SEPARATORS = str.maketrans({**dict.fromkeys(';:="|\ufeff\u200b\x1a', " "), "\u2212": "-"})
# As in "c,19" or "1.5,2,10": then commas separate, and are not decimal marks.
_COMMA_SEPARATED = re.compile(
    r'^"?(c|n|tmax|dimension)"? ?, ?"?\d|^"?[-\d.]+("?, ?"?[-\d.]+){2}',
    re.IGNORECASE | re.MULTILINE,
)


class Text:
    """The decoded content of a file, with LF line ends. `source` names the file in messages."""

    def __init__(self, content: str, source: str) -> None:
        self.content = content.replace("\r\n", "\n").replace("\r", "\n")
        self.source = source
        self._first_decimal: dict[str, tuple[str, int]] = {}

    @classmethod
    def load(cls, path: FilePath, megabytes: int) -> "Text":
        """Read and decode a file of at most that size, which may be gzipped."""
        text = cls(_decode(read_bytes(as_path(path), megabytes), str(path)), str(path))
        if not text.content or text.content.isspace():
            raise text.error("the file is empty", 1)
        return text

    def error(self, cause: str, line: int | None = None) -> InputError:
        """Return the error to raise, which names the file, the line and the cause."""
        return InputError(f"{self.source}{f', line {line}' if line else ''}: {cause}")

    def line_at(self, offset: int) -> int:
        """Return the number of the line that holds this character."""
        return self.content.count("\n", 0, offset) + 1

    @property
    def last_line(self) -> int:
        """The number of the last line that is not blank."""
        return self.line_at(len(self.content.rstrip()))

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not empty, with its number."""
        number, seen = 1, 0
        for found in _LINE.finditer(self.content):
            number += found.start() - seen
            seen = found.end()
            yield number, found[0]

    def rows(self) -> Iterator["Line"]:
        """Yield the words of each line that holds more than separators and a comment."""
        for number, line in self.lines():
            line = line.partition("#")[0].translate(_SEPARATORS)
            words = (line.replace(",", " ") if self._comma_separated else line).split()
            if words:
                yield Line(self, number, words)

    def number(self, word: str, what: str, line: int) -> float:
        """Return a word as a finite number. A file may use a decimal point or a comma, not both."""
        dotted = word.replace(",", ".")
        if not _NUMBER.fullmatch(dotted) or not math.isfinite(value := float(dotted)):
            raise self.error(f"{what} must be a finite number, not {word[:40]!r}", line)
        if "." in dotted:
            mark, other = (",", ".") if "," in word else (".", ",")
            self._first_decimal.setdefault(mark, (word, line))
            if other in self._first_decimal:
                earlier, where = self._first_decimal[other]
                raise self.error(
                    f"{word!r} is ambiguous, since line {where} has {earlier!r}: "
                    "use one decimal mark and no thousands separator",
                    line,
                )
        return value

    @cached_property
    def _comma_separated(self) -> bool:
        return bool(_COMMA_SEPARATED.search(self.content, 0, 4096))


@dataclass(frozen=True)
class Line:
    """The `words` of one `line` of a `text`."""

    text: Text
    line: int
    words: list[str]

    @property
    def key(self) -> str:
        """The first word, in lower case."""
        return self.words[0].lower()

    @property
    def numeric(self) -> bool:
        """Whether the first word is a number."""
        return bool(_NUMBER.fullmatch(self.words[0].replace(",", ".")))

    def error(self, cause: str) -> InputError:
        """Return the error to raise, which names the file, this line and the cause."""
        return self.text.error(cause, self.line)

    def expect(self, what: str, *lengths: int) -> None:
        """Refuse the line unless it has one of these numbers of words."""
        if len(self.words) not in lengths:
            raise self.error(f"expected {what}, found {' '.join(self.words)[:60]!r}")

    def number(self, column: int, what: str) -> float:
        """Return one word as a number. `what` names it in an error."""
        if column >= len(self.words):
            raise self.error(f"{what} is missing")
        return self.text.number(self.words[column], what, self.line)

    def whole(self, column: int, what: str, lowest: int = 0, highest: int = 10**9) -> int:
        """Return one word as a whole number within a range. `what` names it in an error."""
        value = self.number(column, what)
        if not value.is_integer() or not lowest <= value <= highest:
            raise self.error(
                f"{what} must be a whole number from {lowest:,} to {highest:,}, "
                f"not {self.words[column][:40]}"
            )
        return int(value)


def as_path(path: FilePath) -> Path:
    """Return a caller's path as a `Path`, or raise InputError."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"path must be text or a Path, not {repr(path)[:60]}")
    return Path(path)


def next_row(text: Text, rows: Iterator[Line], what: str) -> Line:
    """Return the next row, or refuse a file that ends before `what`."""
    row = next(rows, None)
    if row is None:
        raise text.error(
            f"the file ends before {what}: it is cut off, or a count is too high", text.last_line
        )
    return row


def format_number(value: float) -> str:
    """Return a number with every digit that it has and no more: 110, not 110.0."""
    return repr(float(value) + 0.0).removesuffix(".0")


def format_time(time: float, origin: float = 0.0) -> str:
    """Return a time in fifteen digits, which hide the noise of sums, or in more if it needs them.

    It needs them where the checker, which counts from `origin`, would notice the rounding.
    """
    short = f"{time:.15g}"
    is_close = abs(float(short) - time) <= min(allowance(time, origin) / 4, 1e-9)
    return short if is_close else format_number(time)


def printable(text: str) -> str:
    """Return the text with control characters spelt out, so that they cannot act on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in _HARMLESS else ascii(c)[1:-1] for c in text)


def read_bytes(path: Path, megabytes: int) -> bytes:
    """Return a file's content, unpacked if it is gzipped, unless it is larger than the limit."""
    try:
        if path.stat().st_size > megabytes * MEGABYTE:
            raise InputError(f"{path}: the file is larger than the limit of {megabytes} MB")
        with path.open("rb") as file:
            if file.peek(2)[:2] != b"\x1f\x8b":
                return _read_within(file, megabytes, path)
            with gzip.open(file) as unpacked:
                return _read_within(unpacked, megabytes, path)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged or cut off") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None


def _read_within(file: IO[bytes] | gzip.GzipFile, megabytes: int, path: Path) -> bytes:
    pieces = []
    while piece := file.read(MEGABYTE):
        pieces.append(piece)
        if len(pieces) > megabytes:
            raise InputError(f"{path}: the content is larger than the limit of {megabytes} MB")
    return b"".join(pieces)


def _decode(data: bytes, source: str) -> str:
    found = chardet.detect(
        data, include_encodings=ENCODINGS, max_bytes=len(data) + 1, compat_names=False
    )
    try:
        if "\0" not in (content := data.decode(found["encoding"] or "utf-8")):
            return content
    except UnicodeDecodeError:
        pass
    raise InputError(f"{source}: the file is binary, or not text in UTF or Windows-1252")
