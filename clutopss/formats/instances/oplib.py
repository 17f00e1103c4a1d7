"""The orienteering instances of OPLib (Kobeaga, Merino and Lozano 2018): TSPLIB with scores."""

from clutopss.formats.instances.build import build
from clutopss.formats.instances.tsplib import Document
from clutopss.formats.io.text import Text
from clutopss.model.instance import BenchmarkInstance, Cluster, Instance

KEYWORDS = ("cost_limit", "node_score_section")


def parse(text: Text, name: str) -> Instance:
    """Return the instance of an OPLib file, with a cluster for each node but the depot."""
    document = Document(text, KEYWORDS)
    geometry = document.geometry()
    limit = document.keyword("cost_limit")
    limit.expect("'COST_LIMIT: NUMBER'", 2)
    document.lines["tmax", 0] = limit.line
    scores = []
    for node, row in enumerate(document.numbered("node_score_section", document.dimension)):
        row.expect("'id score'", 2)
        document.lines[("cluster", node - 1) if node else ("depot_profit", 0)] = row.line
        scores.append(row.number(1, "the score"))
    return build(
        text,
        document.lines,
        BenchmarkInstance,
        name=name,
        rule="all",
        clusters=[Cluster(score, (node,)) for node, score in enumerate(scores[1:], 1)],
        depot_profit=scores[0],
        tmax=limit.number(1, "COST_LIMIT"),
        vehicles=1,
        **geometry,
    )
