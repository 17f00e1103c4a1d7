"""The TSPLIB-like formats of clustered orienteering (.cops) and set orienteering (.sop)."""

from clutopss.formats.build import build
from clutopss.formats.text import Text
from clutopss.formats.tsplib import Document
from clutopss.model.instance import MAX_CLUSTERS, Cluster, Instance, Rule, TsplibInstance

COP_KEYWORDS = (
    "tmax start_cluster end_cluster clusters subgroups gtsp_subgroup_section gtsp_cluster_section"
).split()
SOP_KEYWORDS = "tmax start_set end_set sets gtsp_set_section".split()


def parse_cop(text: Text, name: str) -> Instance:
    document = Document(text, COP_KEYWORDS)
    instance = _parse(document, name, "all", "subgroup", "cluster")
    count = document.keyword("clusters").whole(1, "CLUSTERS")
    unlisted = set(range(len(instance.clusters) + 1))
    for index, row in enumerate(document.numbered("gtsp_cluster_section", count, 0)):
        # Several subgroups in a cluster would be alternatives, which is another problem.
        row.expect("'id subgroup' (a choice between subgroups is not supported)", 2)
        subgroup = row.whole(1, "the subgroup")
        if subgroup not in unlisted or (index == 0 and subgroup != 0):
            raise row.error("each subgroup must be in one cluster, and subgroup 0 in cluster 0")
        unlisted.remove(subgroup)
    if unlisted:
        raise document.keyword("gtsp_cluster_section").error(
            f"subgroup {min(unlisted)} is in no cluster"
        )
    return instance


def parse_sop(text: Text, name: str) -> Instance:
    return _parse(Document(text, SOP_KEYWORDS), name, "any", "set", "set")


def _parse(document: Document, name: str, rule: Rule, group: str, depot_group: str) -> Instance:
    geometry = document.geometry()
    for key in (f"start_{depot_group}", f"end_{depot_group}"):
        if key in document.keywords and document.keywords[key].whole(1, key.upper()):
            raise document.keywords[key].error(f"only {key.upper()} 0 is supported")
    first = document.first_id("node_coord_section")
    last = first + document.dimension - 1
    count = document.keyword(f"{group}s").whole(1, f"{group.upper()}S", 1, MAX_CLUSTERS + 1)
    clusters = []
    for index, row in enumerate(document.numbered(f"gtsp_{group}_section", count, 0)):
        nodes = tuple(row.whole(k, "a node", first, last) - first for k in range(2, len(row.words)))
        profit = row.number(1, "the profit")
        if index > 0:
            document.lines["cluster", index - 1] = row.line
            clusters.append(Cluster(profit, nodes))
        elif nodes != (0,) or profit:
            raise row.error(f"{group} 0 must be the depot alone, node {first}, with profit 0")
    limit = document.keyword("tmax")
    limit.expect("'TMAX: NUMBER'", 2)
    document.lines["tmax", 0] = limit.line
    return build(
        document.text,
        document.lines,
        TsplibInstance,
        name=name,
        rule=rule,
        clusters=clusters,
        tmax=limit.number(1, "TMAX"),
        vehicles=1,
        **geometry,
    )
