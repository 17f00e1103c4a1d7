"""The orienteering format of Tsiligirides (1984) and Chao (1996), which has no keywords."""

from itertools import islice

from clutopss.formats.build import build, split_title
from clutopss.formats.keywords import refuse_unknown
from clutopss.formats.text import Text, next_row
from clutopss.model.instance import MAX_NODES, MAX_VEHICLES, Cluster, Instance


def matches(text: Text) -> bool:
    """Two numbers, then rows of three."""
    rows = list(islice(split_title(text)[1], 3))
    return [len(row.words) for row in rows] == [2, 3, 3] and all(row.numeric for row in rows)


def parse(text: Text, name: str) -> Instance:
    title, rows = split_title(text)
    refuse_unknown(title, ())
    header = next_row(text, rows, "the line 'tmax paths'")
    start, end, *customers = islice(rows, MAX_NODES + 1)
    if len(customers) + 2 > MAX_NODES:
        raise customers[-1].error(f"there may be {MAX_NODES:,} nodes at most")
    lines = {("tmax", 0): header.line}
    coordinates, clusters = [], []
    for node, row in enumerate((start, *customers, end)):
        row.expect("'x y profit'", 3)
        lines["node", node] = lines["cluster", node - 1] = row.line
        coordinates.append((row.number(0, "x"), row.number(1, "y")))
        profit = row.number(2, "the profit")
        if row is not start and row is not end:
            clusters.append(Cluster(profit, (node,)))
        elif profit:
            raise row.error("the first two rows are the start and the end, whose profit must be 0")
    return build(
        text,
        lines,
        name=name,
        rule="all",
        clusters=clusters,
        tmax=header.number(0, "tmax"),
        vehicles=header.whole(1, "the number of paths", 1, MAX_VEHICLES),
        coordinates=coordinates,
        metric="euclidean",
    )
