"""Our own JSON format, version 1, and the way to version 2. docs/formats.md defines it."""

import json
import math
import re
from itertools import chain, pairwise
from typing import Any

from clutopss.days.day import Day
from clutopss.formats.instances.days import json_format as day_json
from clutopss.formats.io import json_text
from clutopss.formats.io.json_values import (
    AMOUNT,
    FLAG,
    MATRIX,
    NUMBER,
    OBJECTS,
    TEXT,
    WHOLE,
    Shape,
    fields_of,
)
from clutopss.formats.io.text import Text
from clutopss.model.errors import InputError, PartError
from clutopss.model.instance import BenchmarkInstance, Cluster, Instance
from clutopss.model.validation import MAX_CLUSTERS, MAX_NODES, MAX_VEHICLES

FORMAT, VERSION = "clutop-instance", 1
MOST_LISTS = 15 * MAX_NODES + 3 * MAX_CLUSTERS + 15 * MAX_VEHICLES + 100
SHAPES = {
    "name": TEXT,
    "rule": TEXT,
    "allow_waiting": FLAG,
    "tmax": AMOUNT,
    "vehicles": WHOLE,
    "depot_profit": AMOUNT,
    "metric": TEXT,
    "skills": Shape((int,), (list, list)),
    "services": Shape((int,), (list,)),
    "durations": Shape(NUMBER, (list,)),
    "clusters": OBJECTS,
    "coordinates": Shape(NUMBER, (list, list)),
    "travel": MATRIX,
}
CLUSTER_SHAPES = {
    "profit": AMOUNT,
    "nodes": Shape((int,), (list,)),
    "window": Shape(NUMBER, (list,)),
}


def parse(text: Text, name: str) -> Instance:
    """Return the instance of a JSON text of either version."""
    _refuse_oversize(text)
    # Comment lines and a title become blank lines, so that line numbers stay right.
    title = re.match(r"(?:[^{\[\n]*\n)*+", text.content)
    skipped = title.end() if title else 0
    content = "\n" * text.content.count("\n", 0, skipped) + text.content[skipped:]
    text = Text(re.sub(r"\n[ \t]*+(#|//).*", "\n", content), text.source)
    document = json_text.load(text)
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise text.error(f'a JSON instance needs "format": "{FORMAT}"', 1)
    try:
        version = document.pop("version", None)
        if version == day_json.VERSION:
            return day_json.parse(document, name)
        if version != VERSION:
            raise PartError('this release reads "version" 1 and 2 only', "version")
        fields = fields_of(document, SHAPES, ("tmax", "vehicles", "clusters"))
        fields["clusters"] = [_cluster(*item) for item in enumerate(fields["clusters"])]
        for key in {"rule", "metric"} & fields.keys():
            fields[key] = fields[key].strip().lower()
        kind = BenchmarkInstance if "depot_profit" in fields else Instance
        return kind(**{"name": name, **fields})
    except PartError as fault:
        raise text.error(
            str(fault), json_text.line_of(text, fault.part, fault.index) or 1
        ) from None


def _refuse_oversize(text: Text) -> None:
    """Refuse a text beyond the limits before parsing it, which takes ten times its size."""
    content = text.content
    limits = f"the limits are {MAX_NODES:,} nodes or clusters and {MAX_VEHICLES:,} vehicles"
    if content.count("[") + content.count("{") > MOST_LISTS:
        raise text.error(f"there are too many lists: {limits}", 1)
    openings = [found.start() for found in re.finditer(r"[\[{]", content)]
    for start, following in pairwise([*openings, len(content)]):
        if content.count(",", start, following) > MAX_NODES + 20:
            raise text.error(f"the list is too long: {limits}", text.line_at(start))


def render(instance: Instance) -> str:
    """Return an instance as JSON: a day as version 2, and any other as version 1."""
    if isinstance(instance, Day):
        head = [f'  "format": "{FORMAT}"', f'  "version": {day_json.VERSION}']
        return "{\n" + ",\n".join([*head, *day_json.lines(instance)]) + "\n}\n"
    for service in chain(instance.services or (), *instance.skills or ()):
        if type(service) is not int:
            raise InputError(f"a file holds services as whole numbers, so not {service!r}")
    fields = {key: getattr(instance, key) for key in SHAPES}
    fields["clusters"] = [
        {key: value for key, value in vars(cluster).items() if value is not None}
        for cluster in instance.clusters
    ]
    lines = [f'  "format": "{FORMAT}"', f'  "version": {VERSION}']
    for key, value in fields.items():
        if value is None or (key in ("name", "depot_profit") and not value):
            continue
        if key in ("clusters", "coordinates", "travel") and len(value):
            lines.append(f'  "{key}": [\n    ' + ",\n    ".join(map(_dump, value)) + "\n  ]")
        else:
            lines.append(f'  "{key}": {_dump(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _dump(value: Any) -> str:
    def as_list(item: Any) -> Any:
        if isinstance(item, frozenset):
            return sorted(item)
        return [None if number == math.inf else number for number in item.tolist()]

    return json.dumps(value, default=as_list)


def _cluster(index: int, fields: dict[str, Any]) -> Cluster:
    try:
        return Cluster(**fields_of(fields, CLUSTER_SHAPES, ("profit", "nodes")))
    except PartError as fault:
        raise PartError(f"cluster {index}: {fault}", "clusters", index) from None
