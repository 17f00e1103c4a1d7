"""The orienteering instances of OPLib (Kobeaga, Merino and Lozano 2018): TSPLIB with scores."""

import re
from itertools import dropwhile, takewhile

from clutopss.formats.instances.build import build
from clutopss.formats.instances.tsplib import Document
from clutopss.formats.io.text import Text
from clutopss.model.instance import MAX_NODES, BenchmarkInstance, Cluster, Instance

KEYWORDS = ("cost_limit", "node_score_section")


def parse(text: Text, name: str) -> Instance:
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


def is_tour(text: Text) -> bool:
    return bool(re.search("node_sequence_section", text.content[:4096], re.IGNORECASE))


def parse_tour(text: Text, instance: Instance, *, lenient: bool) -> list[list[int]]:
    """OPLib's solution file, whose ids count from 1, the depot. Its score is ignored."""
    _, *rows = dropwhile(lambda row: "node_sequence_section" not in row.key, text.rows())
    last = MAX_NODES if lenient else instance.size - 1
    ids = [
        row.whole(column, "a node", -1, last)
        for row in takewhile(lambda row: row.numeric, rows)
        for column in range(len(row.words))
    ]
    if -1 not in ids:
        raise text.error("NODE_SEQUENCE_SECTION must end with -1", text.last_line)
    tour, depot = ids[: ids.index(-1)], 0 if 0 in ids else 1
    turn = tour.index(depot) if depot in tour else 0
    route = [node - depot for node in tour[turn:] + tour[:turn] if node != depot]
    return [route, *([] for _ in range(instance.vehicles - 1))]
