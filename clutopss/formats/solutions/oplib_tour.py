"""The solution files of OPLib, which list the nodes of one tour."""

import re
from itertools import dropwhile, takewhile

from clutopss.formats.io.text import Text
from clutopss.model.instance import Instance
from clutopss.model.validation import MAX_NODES


def matches(text: Text) -> bool:
    """Say whether the file is such a tour."""
    return bool(re.search("node_sequence_section", text.content[:4096], re.IGNORECASE))


def parse(text: Text, instance: Instance, *, lenient: bool) -> list[list[int]]:
    """Return the stops. The file's ids count from 1, the depot, and its score is ignored."""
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
