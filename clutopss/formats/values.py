"""Benchmark values: the course's `name value` lines, or `instance,value` CSV."""

import csv
import re

from clutopss.formats.text import FilePath, Text

MAX_MEGABYTES = 16
_PLAIN = re.compile(r"(.*?\S)\s*[\s:=]\s*([^\s:=]+)")


def read_values(path: FilePath) -> dict[str, float]:
    return parse(Text.load(path, MAX_MEGABYTES))


def parse(text: Text) -> dict[str, float]:
    """The values by name in lower case. A title and a heading may stand above them."""
    values: dict[str, float] = {}
    above = 0
    for number, line in text.lines():
        cells = _cells(re.sub(r"(^|\s)#.*", "", line.strip(" \t\xa0\ufeff\x1a;")).strip())
        if not cells or cells[0].startswith("#"):
            continue
        if (
            not values
            and above < 3
            and not re.fullmatch(r"[-+.,\d]*\d\S*|nan|inf", cells[-1], re.I)
        ):
            above += 1
            continue
        if len(cells) != 2:
            raise text.error(f"expected a name and a value, found {line.strip()[:60]!r}", number)
        name, value = cells[0].casefold(), text.number(cells[1], "the value", number)
        if value < 0:
            raise text.error(f"the value of {cells[0]} is negative", number)
        if values.setdefault(name, value) != value:
            raise text.error(f"{cells[0]} has another value further up", number)
    if not values:
        raise text.error("there is no line with a name and a value", text.last_line)
    return values


def _cells(line: str) -> list[str]:
    """A comma after a space-separated number is a decimal mark; any other separates."""
    decimal = re.fullmatch(r"[^,]*[^,\s][\s:=]+[-+]?\d+,\d+", line)
    delimiter = next(
        (mark for mark in ";\t" if mark in line), "," if "," in line and not decimal else ""
    )
    if not delimiter:
        plain = _PLAIN.fullmatch(line)
        return [plain[1].strip('" \xa0:='), plain[2].strip('"')] if plain else [line] * bool(line)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells if cell.strip()]
