"""The team orienteering format of Chao, Golden and Wasil (1996)."""

from collections.abc import Iterator
from itertools import islice

from clutopss.formats.instances.build import (
    expect_end,
    named_header,
    orienteering,
    split_header,
    split_title,
    take,
)
from clutopss.formats.instances.keywords import refuse_unknown
from clutopss.formats.io.text import Line, Text
from clutopss.model.instance import Instance
from clutopss.model.validation import MAX_NODES, MAX_VEHICLES

HEADER = ("n", "m", "tmax")


def has_bare_header(text: Text) -> bool:
    """Say whether the file begins with n, m and tmax without their words.

    That is three numbers, on one line or three, and then rows of three.
    """
    rows = list(islice(split_title(text)[1], 5))
    lengths = [len(row.words) for row in rows]
    return (lengths == [1, 1, 1, 3, 3] or lengths[:3] == [3, 3, 3]) and all(
        row.numeric for row in rows
    )


def parse(text: Text, name: str) -> Instance:
    """Return the instance of a file whose header has the words n, m and tmax."""
    above, rows = split_header(text)
    header = named_header(above, HEADER)
    if set(header) != set(HEADER):
        raise text.error("the header needs the three lines n, m, tmax", above[-1].line)
    return _parse(text, name, header, rows)


def parse_bare(text: Text, name: str) -> Instance:
    """Return the instance of a file whose header has only the three numbers."""
    title, rows = split_title(text)
    refuse_unknown(title, ())
    numbers = ((row.line, word) for row in rows for word in row.words)
    header = {key: Line(text, line, [key, word]) for key, (line, word) in zip(HEADER, numbers)}
    return _parse(text, name, header, rows)


def _parse(text: Text, name: str, header: dict[str, Line], rows: Iterator[Line]) -> Instance:
    size = header["n"].whole(1, "the number of nodes", 2, MAX_NODES)
    vehicles = header["m"].whole(1, "the number of vehicles", 1, MAX_VEHICLES)
    tmax = header["tmax"].number(1, "tmax")
    nodes = (row for _, row in take(text, rows, size, "node"))
    instance = orienteering(text, name, nodes, vehicles, tmax, header["tmax"].line)
    expect_end(rows, f"{size} nodes")
    return instance
