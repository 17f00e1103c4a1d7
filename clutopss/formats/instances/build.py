"""What the instance readers share."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from clutopss.formats.instances.keywords import refuse_unknown
from clutopss.formats.io.text import Line, Text, next_row
from clutopss.model.errors import PartError
from clutopss.model.instance import BenchmarkInstance, Cluster, Instance
from clutopss.model.validation import MAX_NUMBER

MOST_TITLE_ROWS = 10
Lines = Mapping[tuple[str, int], int]
"""The line of each part of an instance, such as ("node", 3) or ("tmax", 0)."""
PART_OF = {"travel": "node", "coordinates": "node", "durations": "node", "clusters": "cluster"}
"""What a row of a text file holds, for each argument of an instance that is a list."""


def build(text: Text, lines: Lines, kind: type[Instance] = Instance, **arguments: Any) -> Instance:
    """Construct the instance, and blame a fault on the line that it came from."""
    try:
        return kind(**arguments)
    except PartError as fault:
        raise text.error(
            str(fault), lines.get((PART_OF.get(fault.part, fault.part), fault.index or 0))
        ) from None


def orienteering(
    text: Text, name: str, rows: Iterable[Line], vehicles: int, tmax: float, tmax_line: int
) -> Instance:
    """Return the instance of rows `x y profit`, with the start first and the end last.

    A depot's profit always counts.
    """
    lines, points, profits = {("tmax", 0): tmax_line}, [], []
    for node, row in enumerate(rows):
        row.expect(f"'x y profit' for node {node}", 3)
        lines["node", node] = row.line
        points.append((row.number(0, "x"), row.number(1, "y")))
        profits.append(row.number(2, "the profit"))
        if not 0 <= profits[-1] <= MAX_NUMBER:
            raise row.error(f"the profit must be from 0 to {MAX_NUMBER:g}, not {row.words[2][:40]}")
    depots = profits[0], profits[-1]
    return build(
        text,
        lines,
        BenchmarkInstance,
        name=name,
        rule="all",
        clusters=[Cluster(profit, (node,)) for node, profit in enumerate(profits[1:-1], 1)],
        depot_profit=max(depots) if points[0] == points[-1] else sum(depots),
        tmax=tmax,
        vehicles=vehicles,
        coordinates=points,
        metric="euclidean",
    )


def is_setting(row: Line) -> bool:
    """Say whether the row is a word and a number, as in `tmax 10.6`."""
    return (
        len(row.words) == 2 and not row.numeric and Line(row.text, row.line, row.words[1:]).numeric
    )


def split_header(text: Text) -> tuple[list[Line], Iterator[Line]]:
    """Return the rows above the first one that starts with a number, and the rest."""
    rows = text.rows()
    above: list[Line] = []
    for row in rows:
        if row.numeric and any(map(is_setting, above[-5:])):
            return above, chain([row], rows)
        above.append(row)
        if len(above) > 100:
            break
    return above, rows


def split_title(text: Text) -> tuple[list[Line], Iterator[Line]]:
    """Return the title of a file without keywords, and the rows from the first number on."""
    rows, title = text.rows(), list[Line]()
    for row in islice(rows, MOST_TITLE_ROWS):
        if row.numeric:
            return title, chain([row], rows)
        title.append(row)
    return title, iter(())


def named_header(above: list[Line], keys: Collection[str]) -> dict[str, Line]:
    """Return the rows `key NUMBER` for these keys, and refuse other settings beside them."""
    refuse_unknown(above, keys)
    header: dict[str, Line] = {}
    for row in above:
        if row.key in keys:
            row.expect(f"the header line '{row.key} NUMBER'", 2)
            if header.setdefault(row.key, row) is not row:
                raise row.error(f"{row.words[0]} is given twice")
    return header


def expect_end(rows: Iterator[Line], counts: str) -> None:
    """Refuse a file that has more rows than its header's `counts` allow."""
    if extra := next(rows, None):
        raise extra.error(
            f"there are more rows than the header's {counts} allow, from {extra.words[0][:40]!r} on"
        )


def take(text: Text, rows: Iterator[Line], count: int, what: str) -> Iterator[tuple[int, Line]]:
    """Yield the next `count` rows with their index, or refuse a file that ends sooner."""
    for index in range(count):
        yield index, next_row(text, rows, f"{what} {index}")
