"""The TSPLIB-like formats of clustered orienteering (.cops) and set orienteering (.sop)."""

from clutopss.formats.instances.build import build
from clutopss.formats.instances.tsplib import Document
from clutopss.formats.io.text import Text
from clutopss.model.instance import BenchmarkInstance, Cluster, Instance, Rule
from clutopss.model.validation import MAX_CLUSTERS

COP_KEYWORDS = (
    "tmax start_cluster end_cluster clusters subgroups gtsp_subgroup_section gtsp_cluster_section"
).split()
SOP_KEYWORDS = "tmax start_set end_set sets gtsp_set_section".split()


def parse_cop(text: Text, name: str) -> Instance:
    """Return the instance of a .cops file."""
    document = Document(text, COP_KEYWORDS)
    count = document.keyword("clusters").whole(1, "CLUSTERS")
    unlisted, subgroups = set(range(_count(document, "subgroup"))), []
    for index, row in enumerate(document.numbered("gtsp_cluster_section", count, 0)):
        # Several subgroups in a cluster would be alternatives, which is another problem.
        row.expect("'id subgroup' (a choice between subgroups is not supported)", 2)
        subgroups.append(subgroup := row.whole(1, "the subgroup"))
        if subgroup not in unlisted or (index == 0 and subgroup != 0):
            raise row.error("each subgroup must be in one cluster, and subgroup 0 in cluster 0")
        unlisted.remove(subgroup)
    if unlisted:
        raise document.keyword("gtsp_cluster_section").error(
            f"subgroup {min(unlisted)} is in no cluster"
        )
    return _parse(document, name, "all", "subgroup", subgroups[_end(document, "cluster")])


def parse_sop(text: Text, name: str) -> Instance:
    """Return the instance of a .sop file."""
    document = Document(text, SOP_KEYWORDS)
    return _parse(document, name, "any", "set", _end(document, "set"))


def _count(document: Document, group: str) -> int:
    return document.keyword(f"{group}s").whole(1, f"{group.upper()}S", 1, MAX_CLUSTERS + 1)


def _end(document: Document, group: str) -> int:
    """Return the group in which the route ends."""
    start, end = (document.keywords.get(f"{side}_{group}") for side in ("start", "end"))
    if start and start.whole(1, start.key.upper()):
        raise start.error(f"only {start.key.upper()} 0 is supported")
    return end.whole(1, end.key.upper(), 0, _count(document, group) - 1) if end else 0


def _parse(document: Document, name: str, rule: Rule, group: str, end_group: int) -> Instance:
    first = document.first_id("node_coord_section")
    last = first + document.dimension - 1
    clusters: list[Cluster] = []
    end, depot_profit = 0, 0.0
    rows = document.numbered(f"gtsp_{group}_section", _count(document, group), 0)
    for index, row in enumerate(rows):
        nodes = tuple(row.whole(k, "a node", first, last) - first for k in range(2, len(row.words)))
        profit = row.number(1, "the profit")
        if index not in (0, end_group):
            document.lines["cluster", len(clusters)] = row.line
            clusters.append(Cluster(profit, nodes))
            continue
        if index == 0 and nodes != (0,):
            raise row.error(f"{group} 0 must be the depot alone, node {first}")
        if len(nodes) != 1:
            raise row.error(f"{group} {index} is the end, so it must hold one node")
        document.lines["depot_profit", 0] = row.line
        end, depot_profit = nodes[0], depot_profit + profit
    limit = document.keyword("tmax")
    limit.expect("'TMAX: NUMBER'", 2)
    document.lines["tmax", 0] = limit.line
    return build(
        document.text,
        document.lines,
        BenchmarkInstance,
        name=name,
        rule=rule,
        clusters=clusters,
        depot_profit=depot_profit,
        tmax=limit.number(1, "TMAX"),
        vehicles=1,
        **document.geometry(end),
    )
