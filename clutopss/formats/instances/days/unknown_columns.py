"""Refusing the unknown columns that may be one of our rules under another heading.

Any other unknown column is the user's own. A wrong guess would send a van to the wrong door, so
the message names the likely heading, and says how to declare the column as one's own.
"""

import re
from collections.abc import Collection, Iterator, Mapping

from clutopss.formats.instances.days.columns import COLUMNS, OWN_WORD, TIMES_OF_DAY
from clutopss.formats.instances.days.tables import NameColumn, Table
from clutopss.formats.io.cells import Cell, is_clock_time, text_of
from clutopss.formats.io.headings import MINUTES_IN, SYNONYMS, Heading, parse_heading
from clutopss.model.names import hint

CONTACT_WORDS = frozenset(
    "address street postcode zip phone telephone tel mobile email mail contact".split()
)
"""A heading with one of these is the user's own, although it may share a word with one of ours."""
LIKE_A_TYPO = 0.8


class UnknownColumns:
    """Looks at the unknown columns of the sheets `places`, `vehicles` and `visits`."""

    def __init__(
        self, tables: Mapping[str, Table], places: NameColumn, vehicles: NameColumn
    ) -> None:
        self.tables, self.places, self.vehicles = tables, places, vehicles

    def refuse_likely_rules(self) -> None:
        """Note an error for each unknown column that holds something, and may be a rule."""
        for role in ("places", "vehicles", "visits"):
            table = self.tables[role]
            for text, position in table.others.items():
                heading, cells = parse_heading(text), table.filled_cells(position)
                if not cells or heading.words[:1] in ((OWN_WORD,), (f"{OWN_WORD}s",)):
                    continue
                if likely := next(self._likely_rules(role, heading, cells), None):
                    table.refuse_heading(
                        position,
                        f"this may be the rule {likely}; if so, give it that heading, and if it "
                        f"is your own column, name it {f'{OWN_WORD}: {text[:40]}'!r}",
                    )

    def _likely_rules(self, role: str, heading: Heading, cells: list[Cell]) -> Iterator[str]:
        """Yield the missing columns that it may be: by its cells, and then by its heading."""
        missing = self._missing(role)
        by_heading = _sharing_words(heading, missing)
        if _most(list(map(_is_time_of_day, cells))):
            yield from self._times_of_day(role, missing, by_heading)
        words = [
            word for cell in cells for word in re.split(r"\s*[,;\n]\s*", text_of(cell)) if word
        ]
        for column, known in self._known_names(role):
            if column in missing and _most([word.casefold() in known for word in words]):
                yield repr(column)
        if CONTACT_WORDS.isdisjoint(heading.words):
            yield from (repr(column) for column in by_heading if not re.search(r"\d", column))
            yield from (repr(column) for column in by_heading if column.split()[0] in heading.words)
            yield from self._amounts(role, heading, missing, cells)

    def _missing(self, role: str) -> list[str]:
        """Return the columns that the sheet lacks. Of the numbered ones, only the next counts."""
        columns, missing = self.tables[role].columns, []
        for name in COLUMNS[role].optional:
            previous = re.sub(r" (\d+)", lambda n: f" {int(n[1]) - 1}" * (n[1] != "2"), name)
            if name not in columns and (previous == name or previous in columns):
                missing.append(name)
        has_points = {"lat", "lon"} <= columns.keys() or {"x", "y"} <= columns.keys()
        return [] if role == "places" and has_points else missing

    def _times_of_day(self, role: str, missing: list[str], by_heading: list[str]) -> Iterator[str]:
        """A further window or break takes two columns, so one column of times alone is none."""
        table = self.tables[role]
        if role == "places":
            if not self.tables["visits"].columns.keys() & {"window from", "window until"}:
                yield "'window from' or 'window until', which belongs on the sheet 'visits'"
            return
        columns = (table.filled_cells(position) for position in table.others.values())
        count = sum(_most(list(map(_is_time_of_day, cells))) for cells in columns)
        for name in (*by_heading, *missing):
            if name in TIMES_OF_DAY and (count > 1 or not re.search(r"\d", name)):
                yield repr(name)
        if "duration" in missing:
            yield "'duration'"

    def _known_names(self, role: str) -> Iterator[tuple[str, Collection[str]]]:
        """Yield our columns of this sheet that hold names, each with the names that it could."""
        visits, vehicles = self.tables["visits"], self.tables["vehicles"]
        if role == "vehicles":
            yield "skills", {record.text("service").casefold() for record in visits.records}
            starts = {record.text("start").casefold() for record in vehicles.records}
            yield "end", {name.casefold() for name in self.places.names} - starts
        elif role == "visits":
            yield "service", {w.casefold() for r in vehicles.records for w in r.words("skills")}
            yield (
                "vehicles",
                {name.casefold() for name in self.vehicles.names if not name.isdecimal()},
            )

    def _amounts(
        self, role: str, heading: Heading, missing: list[str], cells: list[Cell]
    ) -> Iterator[str]:
        """Numbers may be durations if their heading speaks of time, or the other half of a load."""
        if not _most([bool(re.fullmatch(r"[\d.,]+", text_of(cell))) for cell in cells]):
            return
        speaks_of_time = {heading.unit, *heading.words} & {*MINUTES_IN, "time", "length"}
        if "duration" in missing and speaks_of_time:
            yield "'duration'"
        halves = {
            "visits": ("load", "vehicles", "capacity"),
            "vehicles": ("capacity", "visits", "load"),
        }
        if role in halves and halves[role][0] in missing:
            column, other_role, other_column = halves[role]
            other = self.tables[other_role]
            if other.filled_cells(other.columns.get(other_column)):
                yield repr(column)


def _sharing_words(heading: Heading, missing: list[str]) -> list[str]:
    """Return the missing columns whose headings share a word with this one, the likeliest first."""

    def stems(words: Collection[str]) -> set[str]:
        return {word.removesuffix("s") for word in words if not word.isdecimal()}

    def likeness(name: str) -> tuple[int, int]:
        theirs = parse_heading(name)
        is_typo = bool(hint(heading.spelling, [theirs.spelling], LIKE_A_TYPO))
        synonyms = stems([SYNONYMS.get(word, word) for word in heading.words])
        shared = len(stems(heading.words) & stems(theirs.words))
        return shared + 2 * is_typo, len(synonyms & stems(theirs.meaning))

    ranked = sorted(missing, key=lambda name: [-sum(likeness(name)), "2" in name])
    return [name for name in ranked if likeness(name)[0] or _is_hinted(heading, name)]


def _is_hinted(heading: Heading, name: str) -> bool:
    """Say whether the heading is just a synonym of part of the name, as "latest" or "lunch" is."""
    word = SYNONYMS.get(heading.spelling)
    return word in ("from", "until", "break") and word in parse_heading(name).meaning


def _is_time_of_day(cell: Cell) -> bool:
    """Say whether a cell holds a clock time, or a range of them such as "09:00-11:00"."""
    return is_clock_time(cell) or any(
        map(is_clock_time, re.split("[-\u2013]|to", text_of(cell))[1:])
    )


def _most(answers: list[bool]) -> bool:
    return 2 * sum(answers) > len(answers)
