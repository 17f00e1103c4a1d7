"""The team orienteering format of Chao, Golden and Wasil (1996)."""

from clutopss.formats.build import build, expect_end, named_header, split_header, take
from clutopss.formats.text import Text
from clutopss.model.instance import MAX_NODES, MAX_VEHICLES, Cluster, Instance

HEADER = {"n", "m", "tmax"}


def parse(text: Text, name: str) -> Instance:
    above, rows = split_header(text)
    header = named_header(above, HEADER)
    if set(header) != HEADER:
        raise text.error("the header needs the three lines n, m, tmax", above[-1].line)
    size = header["n"].whole(1, "the number of nodes", 2, MAX_NODES)
    vehicles = header["m"].whole(1, "the number of vehicles", 1, MAX_VEHICLES)
    tmax = header["tmax"].number(1, "tmax")
    lines = {("tmax", 0): header["tmax"].line}
    coordinates, clusters = [], []
    for node, row in take(text, rows, size, "node"):
        row.expect(f"'x y profit' for node {node}", 3)
        lines["node", node] = lines["cluster", node - 1] = row.line
        coordinates.append((row.number(0, "x"), row.number(1, "y")))
        profit = row.number(2, "the profit")
        if 0 < node < size - 1:
            clusters.append(Cluster(profit, (node,)))
        elif profit:
            raise row.error(f"node {node} is a depot, so its profit must be 0")
    expect_end(rows, f"{size} nodes")
    return build(
        text,
        lines,
        name=name,
        rule="all",
        clusters=clusters,
        tmax=tmax,
        vehicles=vehicles,
        coordinates=coordinates,
        metric="euclidean",
    )
