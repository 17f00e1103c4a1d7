"""The list of routes that routing solvers write: `Route #1: 3 7 2`."""

import re

from clutopss.formats.io.text import Text
from clutopss.model.instance import Instance

_START = re.compile(r'^[\s"]*(route[\s;,"]*#?[\s;]*\d|cost[\s;,:=]+[-\d])', re.IGNORECASE | re.M)
_ROUTE = re.compile(r"\W*route\W*(\d{1,9})\b([^#]*)(#.*)?", re.IGNORECASE)


def matches(text: Text) -> bool:
    """Say whether the file is such a list."""
    return bool(_START.search(text.content, 0, 1 << 16))


def parse(text: Text, instance: Instance, *, lenient: bool = False) -> list[list[int]]:
    """Return the stops. Route k is vehicle k - 1, and lines such as `Cost 123` are ignored."""
    routes: dict[int, list[int]] = {}
    end = instance.size - 1
    for number, line in text.lines():
        if line.lstrip().startswith("#"):
            continue
        if not (found := _ROUTE.fullmatch(line)):
            if re.match(r"\W*(route\b|\d)", line, re.IGNORECASE):
                raise text.error(f"expected 'Route #1: 3 7 2', found {line[:60]!r}", number)
            continue
        words = re.sub('[:=;,"\x1a]', " ", found[2]).split()
        for word in words:
            if not re.fullmatch("[0-9]{1,9}", word) or (int(word) > end and not lenient):
                raise text.error(f"{word[:40]!r} is not a node: they go from 0 to {end}", number)
        nodes = list(map(int, words))
        if nodes and nodes[0] == 0:  # some solvers list the depots
            nodes.pop(0)
        if nodes and nodes[-1] in (0, end):
            nodes.pop()
        if routes.setdefault(int(found[1]), nodes) is not nodes:
            raise text.error(f"route {found[1]} is given twice", number)
    first = 0 if 0 in routes else 1
    stops = [routes.pop(first + vehicle, []) for vehicle in range(instance.vehicles)]
    return stops + [nodes for nodes in routes.values() if nodes]  # the checker refuses those
