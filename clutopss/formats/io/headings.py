"""Finding a sheet's columns by their headings, whatever their case, punctuation or unit."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from clutopss.formats.io.cells import Cell, text_of

MINUTES_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
}
SYNONYMS = {
    **dict.fromkeys(("start", "starts", "begin", "begins", "opens", "earliest"), "from"),
    **dict.fromkeys(
        ("end", "ends", "finish", "finishes", "to", "till", "closes", "latest"), "until"
    ),
    **dict.fromkeys(("lunch", "pause"), "break"),
    **dict.fromkeys(("min", "minimum"), "least"),
    **dict.fromkeys(("max", "maximum"), "most"),
    "length": "duration",
}
"""Words that mean one thing within a heading of several words, as in "shift finish"."""
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")


class Heading(NamedTuple):
    """A heading's words in lower case, and its `unit`: what stood in brackets, or "mins" at its
    end.
    """

    words: tuple[str, ...]
    unit: str

    @property
    def spelling(self) -> str:
        """What two headings share that differ in their punctuation alone."""
        return "".join(self.words)

    @property
    def meaning(self) -> tuple[str, ...]:
        """What two headings share that differ in synonyms or in the order of their words."""
        words = [word for word in self.words if word not in ("of", "1")]
        return tuple(sorted(SYNONYMS.get(word, word) if words[1:] else word for word in words))


@cache
def parse_heading(text: str) -> Heading:
    """Split a heading such as "Shift_Start" or "Duration (mins)" into its words and its unit."""
    unit = " ".join(_BRACKETS.findall(text)).casefold().strip(" .").removeprefix("in ")
    bare = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", text))
    words = re.findall(r"[^\W\d_]+|\d+", bare.casefold())
    if not unit and words[1:] and words[-1] in MINUTES_IN and words[-2] not in ("gap", "km"):
        unit = words.pop()
        words = words[:-1] if words[1:] and words[-1] == "in" else words
    return Heading(tuple(words), unit)


def heading_of(cell: Cell) -> Heading:
    """Return the heading that a cell holds."""
    return parse_heading(text_of(cell)[:200])


class Columns:
    """The columns that one kind of sheet has. `aliases` are other headings for some of them."""

    def __init__(
        self, needed: Sequence[str], optional: Sequence[str], aliases: Mapping[str, str]
    ) -> None:
        self.needed, self.optional, names = needed, optional, [*needed, *optional]
        self._by_spelling = {parse_heading(name).spelling: name for name in names}
        self._by_meaning = {parse_heading(name).meaning: name for name in names}
        self._by_meaning |= {parse_heading(alias).meaning: name for alias, name in aliases.items()}

    def spelt_as(self, heading: Heading) -> str | None:
        """Return the column that has just this heading, if any."""
        return self._by_spelling.get(heading.spelling)

    def locate(self, cells: Sequence[Cell]) -> dict[str, int]:
        """Return the position of each column that a header row has.

        Where two headings could be one column, the plainer one is: "name" goes before its alias
        "place", and that before "name (contact)".
        """
        ranked = []
        for position, heading in enumerate(map(heading_of, cells)):
            spelt = self.spelt_as(heading)
            if name := spelt or self._by_meaning.get(heading.meaning):
                is_odd = bool(heading.unit) and heading.unit not in MINUTES_IN
                ranked.append((is_odd, not spelt, position, name))
        found: dict[str, int] = {}
        for *_, position, name in sorted(ranked):
            found.setdefault(name, position)
        return found
