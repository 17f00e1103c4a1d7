"""The orienteering format of Tsiligirides (1984) and Chao (1996), which has no keywords."""

from itertools import islice

from clutopss.formats.instances.build import orienteering, split_title
from clutopss.formats.instances.keywords import refuse_unknown
from clutopss.formats.io.text import Text, next_row
from clutopss.model.instance import Instance
from clutopss.model.validation import MAX_NODES, MAX_VEHICLES


def matches(text: Text) -> bool:
    """Say whether the file begins with two numbers, and then rows of three."""
    rows = list(islice(split_title(text)[1], 3))
    return [len(row.words) for row in rows] == [2, 3, 3] and all(row.numeric for row in rows)


def parse(text: Text, name: str) -> Instance:
    """Return the instance of a file whose first rows are tmax, the start and the end."""
    title, rows = split_title(text)
    refuse_unknown(title, ())
    header = next_row(text, rows, "the line 'tmax paths'")
    start, end, *customers = islice(rows, MAX_NODES + 1)
    if len(customers) + 2 > MAX_NODES:
        raise customers[-1].error(f"there may be {MAX_NODES:,} nodes at most")
    vehicles = header.whole(1, "the number of paths", 1, MAX_VEHICLES)
    tmax = header.number(0, "tmax")
    return orienteering(text, name, (start, *customers, end), vehicles, tmax, header.line)
