"""Benchmark values: the course's `name value` lines, or `instance,value` CSV."""

import csv
import re

from clutopss.formats.text import FilePath, Text

MAX_MEGABYTES = 16
NO_VALUE = ("", "-", "\u2013", "n/a")
_PLAIN = re.compile(r"(.*?\S)\s*[\s:=]\s*([^\s:=]+)")


def read_values(path: FilePath) -> dict[str, float]:
    return parse(Text.load(path, MAX_MEGABYTES))


def parse(text: Text) -> dict[str, float]:
    """The values by name in lower case. A title and a heading may stand above them."""
    values: dict[str, float] = {}
    heading: list[str] = []
    for number, line in text.lines():
        cells = _cells(re.sub(r"(^|\s)#.*", "", line.strip(" \t\xa0\ufeff\x1a;")).strip())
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
    if not values:
        raise text.error("there is no line with a name and a value", text.last_line)
    return values


def _is_prose(cells: list[str]) -> bool:
    """A name with a digit in it, as in `p1.3.r none`, begins a faulty row and not a title."""
    named = len(cells) == 2 and re.fullmatch(r"\S*\d\S*", cells[0])
    return not named and not re.fullmatch(r"[-+.,\d]*\d\S*|nan|inf", cells[-1], re.IGNORECASE)


def _cells(line: str) -> list[str]:
    """A comma after a space-separated number is a decimal mark; any other separates."""
    decimal = re.fullmatch(r"[^,]*[^,\s][\s:=]+[-+]?\d+,\d+", line)
    delimiter = next(
        (mark for mark in ";\t" if mark in line), "," if "," in line and not decimal else ""
    )
    if not delimiter:
        plain = _PLAIN.fullmatch(line)
        if plain:
            return [plain[1].strip('" \xa0:='), plain[2].strip('"')]
        return [line] if line else []
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]
