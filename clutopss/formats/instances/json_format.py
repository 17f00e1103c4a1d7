"""Our own JSON format; version 2 is in `day_json`. docs/formats.md defines it."""

import json
import math
import re
from itertools import pairwise
from types import NoneType
from typing import Any

from clutopss.days.day import Day
from clutopss.formats.instances.days import json_format as day_json
from clutopss.formats.io import json_text
from clutopss.formats.io.text import Text
from clutopss.model.errors import PartError
from clutopss.model.instance import MAX_CLUSTERS, MAX_NODES, MAX_VEHICLES, Cluster, Instance
from clutopss.model.names import hint

FORMAT, VERSION = "clutop-instance", 1
MOST_LISTS = 15 * MAX_NODES + 3 * MAX_CLUSTERS + 15 * MAX_VEHICLES + 100
NUMBER = (int, float)
# For each key: how deep its lists go, and the types at the bottom.
SHAPES: dict[str, tuple[int, tuple[type, ...]]] = {
    "name": (0, (str,)),
    "rule": (0, (str,)),
    "allow_waiting": (0, (bool,)),
    "tmax": (0, NUMBER),
    "vehicles": (0, (int,)),
    "metric": (0, (str,)),
    "skills": (2, (int,)),
    "services": (1, (int,)),
    "durations": (1, NUMBER),
    "clusters": (1, (dict,)),
    "coordinates": (2, NUMBER),
    "travel": (2, (NoneType, *NUMBER)),
}
CLUSTER_SHAPES = {"profit": (0, NUMBER), "nodes": (1, (int,)), "window": (1, NUMBER)}
WORDS = {str: "text", bool: "true or false", int: "whole number", float: "number", dict: "object"}


def parse(text: Text, name: str) -> Instance:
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
        arguments = _fields(document, SHAPES, ("tmax", "vehicles", "clusters"))
        arguments["clusters"] = [_cluster(*item) for item in enumerate(arguments["clusters"])]
        for key in {"rule", "metric"} & arguments.keys():
            arguments[key] = arguments[key].strip().lower()
        return Instance(**{"name": name, **arguments})
    except PartError as fault:
        raise text.error(str(fault), _line(text, fault)) from None


def _refuse_oversize(text: Text) -> None:
    """Before parsing, which takes ten times the file's size in memory."""
    content = text.content
    limits = f"the limits are {MAX_NODES:,} nodes or clusters and {MAX_VEHICLES:,} vehicles"
    if content.count("[") + content.count("{") > MOST_LISTS:
        raise text.error(f"there are too many lists: {limits}", 1)
    openings = [found.start() for found in re.finditer(r"[\[{]", content)]
    for start, following in pairwise([*openings, len(content)]):
        if content.count(",", start, following) > MAX_NODES + 20:
            raise text.error(f"the list is too long: {limits}", text.line_at(start))


def render(instance: Instance) -> str:
    if isinstance(instance, Day):
        head = [f'  "format": "{FORMAT}"', f'  "version": {day_json.VERSION}']
        return "{\n" + ",\n".join([*head, *day_json.lines(instance)]) + "\n}\n"
    fields = {key: getattr(instance, key) for key in SHAPES}
    fields["clusters"] = [
        {key: value for key, value in vars(cluster).items() if value is not None}
        for cluster in instance.clusters
    ]
    lines = [f'  "format": "{FORMAT}"', f'  "version": {VERSION}']
    for key, value in fields.items():
        if value is None or (key == "name" and not value):
            continue
        if key in ("clusters", "coordinates", "travel") and len(value):
            lines.append(f'  "{key}": [\n    ' + ",\n    ".join(map(_dump, value)) + "\n  ]")
        else:
            lines.append(f'  "{key}": {_dump(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _dump(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, frozenset):
            return sorted(item)
        return [None if number == math.inf else number for number in item.tolist()]

    return json.dumps(value, default=plain)


def _cluster(index: int, fields: dict[str, Any]) -> Cluster:
    try:
        return Cluster(**_fields(fields, CLUSTER_SHAPES, ("profit", "nodes")))
    except PartError as fault:
        raise PartError(f"cluster {index}: {fault}", "cluster", index) from None


def _fields(
    given: dict[str, Any], shapes: dict[str, Any], needed: tuple[str, ...]
) -> dict[str, Any]:
    fields = {key: value for key, value in given.items() if value is not None}
    for key, value in fields.items():
        if key not in shapes:
            keys = ", ".join(shapes)
            raise PartError(f"unknown key {key!r}{hint(key, shapes)}; the keys are {keys}", key)
        depth, types = shapes[key]
        if types == (int,):
            value = fields[key] = _whole(value)
        if not _has_shape(value, depth, types):
            kind = ("a single", "a list, each item a", "a list of lists, each item a")[depth]
            raise PartError(f"{key} must be {kind} {WORDS[types[-1]]} value", key)
    for key in needed:
        if key not in fields:
            raise PartError(f"the key {key!r} is missing", "format")
    return fields


def _whole(value: Any) -> Any:
    """Many programs write 2 as 2.0."""
    if isinstance(value, list):
        return list(map(_whole, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _has_shape(value: Any, depth: int, types: tuple[type, ...]) -> bool:
    if depth == 0:
        return type(value) in types
    if not isinstance(value, list):
        return False
    if depth == 1:
        return set(map(type, value)) <= set(types)
    return all(_has_shape(item, depth - 1, types) for item in value)


def _line(text: Text, fault: PartError) -> int:
    if fault.part == "cluster":
        return json_text.line_of(text, "clusters", fault.index) or 1
    if fault.part == "node":  # the message starts with the key at fault
        return json_text.line_of(text, str(fault).split()[0], fault.index) or 1
    index = fault.index if fault.part in day_json.LISTS and fault.has_index else None
    return json_text.line_of(text, fault.part, index) or 1
