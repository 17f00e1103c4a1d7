"""Benchmark values: the course's `name value` lines, or `instance,value` CSV."""

import csv
import io
import re
from collections.abc import Mapping
from typing import NamedTuple

from clutopss.formats.io.cells import escape_formula, unescape_formula
from clutopss.formats.io.text import FilePath, Text, format_number

MAX_MEGABYTES = 16
NO_VALUE = ("", "-", "\u2013", "n/a")
_NAME_AND_VALUE = re.compile(r"(.*?\S)\s*[\s:=]\s*([^\s:=]+)")


class ValueLine(NamedTuple):
    """A line of a value file: its number, the instance's name, the value, and how
    that is written.
    """

    number: int
    name: str
    value: float
    written: str


def read_values(path: FilePath) -> dict[str, float]:
    """Return a file's values, by the instance's name in lower case."""
    return parse(Text.load(path, MAX_MEGABYTES))


def parse(text: Text) -> dict[str, float]:
    """Return a text's values, by the instance's name in lower case."""
    return {line.name.casefold(): line.value for line in _scan(text)[1]}


def with_raised_values(text: Text, values: Mapping[str, float]) -> str:
    """Return the file's text with these values, in the layout that it has.

    New names go to its end.
    """
    (heading, lines), content = _scan(text), text.content.rstrip("\n\x1a").split("\n")
    last, known = content[lines[-1].number - 1], {line.name.casefold() for line in lines}
    mark = "," if any("," in line.written for line in lines) else "."
    new = {
        name.casefold(): format_number(value).replace(".", mark) for name, value in values.items()
    }
    for line in (line for line in lines if line.name.casefold() in new):
        old, number = content[line.number - 1], new[line.name.casefold()]
        cells = _cells(_bare(old))
        cells[heading.index("value") if heading else 1] = number
        places = (found.span() for found in re.finditer(re.escape(line.written), old))
        edits = (old[:start] + number + old[end:] for start, end in places)
        content[line.number - 1] = next(edit for edit in edits if _cells(_bare(edit)) == cells)
    separator = _delimiter(_bare(last))
    for name in (name for name in values if name.casefold() not in known):
        row = {"instance": escape_formula(name), "value": new[name.casefold()]}
        written, is_spaced = io.StringIO(), not separator and not re.search("[,;\t]", name)
        csv.writer(written, delimiter=separator or ";", lineterminator="").writerow(
            row.get(column, "") for column in heading or row
        )
        content.append(" ".join(row.values()) if is_spaced else written.getvalue())
    return "\n".join(content) + "\n"


def _scan(text: Text) -> tuple[list[str], list[ValueLine]]:
    """Return the heading, if it names the columns, and the lines with a value.

    A title may stand above them.
    """
    values: dict[str, float] = {}
    lines: list[ValueLine] = []
    heading: list[str] = []
    for number, line in text.lines():
        cells = _cells(_bare(line))
        if not any(cells) or cells[0].startswith("#"):
            continue
        if not values and not heading and _is_prose(cells):
            words = [cell.casefold() for cell in cells]
            heading = words if {"instance", "value"} <= set(words) else []
            continue
        if len(cells) == 1 and re.search("[,;\t]", line):
            continue  # a name, and an empty cell
        if len(cells) != (len(heading) or 2) and not (heading and 2 <= len(cells) < len(heading)):
            raise text.error(f"expected a name and a value, found {line.strip()[:60]!r}", number)
        row = dict(zip(heading or ("instance", "value"), cells))
        if row.get("value", "").casefold() in NO_VALUE:
            continue
        name, value = row.get("instance", ""), text.number(row["value"], "the value", number)
        if value < 0:
            raise text.error(f"the value of {name} is negative", number)
        if values.setdefault(name.casefold(), value) != value:
            raise text.error(f"{name} has another value further up", number)
        lines.append(ValueLine(number, unescape_formula(name), value, row["value"]))
    if not values:
        raise text.error("there is no line with a name and a value", text.last_line)
    return heading, lines


def _bare(line: str) -> str:
    return re.sub(r"(^|\s)#.*", "", line.strip(" \t\xa0\ufeff\x1a;")).strip()


def _is_prose(cells: list[str]) -> bool:
    """Say whether a line is a title. One like `p1.3.r none` is a faulty row instead."""
    named = len(cells) == 2 and re.fullmatch(r"\S*\d\S*", cells[0])
    return not named and not re.fullmatch(r"[-+.,\d]*\d\S*|nan|inf", cells[-1], re.IGNORECASE)


def _delimiter(line: str) -> str:
    """Return the line's separator. A comma in a space-separated number is a decimal mark."""
    decimal = re.fullmatch(r"[^,]*[^,\s][\s:=]+[-+]?\d+,\d+", line)
    return next(
        (mark for mark in ";\t" if mark in line), "," if "," in line and not decimal else ""
    )


def _cells(line: str) -> list[str]:
    if not (delimiter := _delimiter(line)):
        pair = _NAME_AND_VALUE.fullmatch(line)
        if pair:
            return [pair[1].strip('" \xa0:='), pair[2].strip('"')]
        return [line] if line else []
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]
