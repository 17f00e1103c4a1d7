"""JSON version 2: a `Day`, with the keys of its parts. docs/days.md defines it."""

import json
from collections.abc import Callable, Collection, Iterator
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from clutopss.days.clock import ClockTime, clock_text
from clutopss.days.day import Day
from clutopss.days.parts import Break, Job, Place, Vehicle, Visit
from clutopss.model.errors import PartError
from clutopss.model.names import hint

VERSION = 2
LISTS = ("places", "vehicles", "clusters")
FLAGS = ("required", "same_vehicle")
VISIT_KEYS = ("service", "duration", "window", "windows", "gap", "load", "vehicles")
Fields = dict[str, Any]


def parse(document: Fields, name: str) -> Day:
    """Raises PartError, whose part is the key at fault."""
    fields = _fields(document, LISTS, ("name", "travel", "speed", "speed_kmh"))
    makers: dict[str, Callable[[Any], object]] = dict(zip(LISTS, (_place, _vehicle, _job)))
    for key, make in makers.items():
        if not isinstance(fields[key], list):
            raise PartError(f"{key} must be a list", key)
        for index, given in enumerate(fields[key]):
            try:
                fields[key][index] = make(given)
            except PartError as fault:
                raise PartError(_blamed(key[:-1], index, given, fault), key, index) from None
    rows = fields.get("travel", ())
    if isinstance(rows, list) and any(bool in map(type, row) for row in rows if type(row) is list):
        raise PartError("travel must hold numbers or null, not true or false", "travel")
    return Day(**{"name": name, **fields})


def lines(day: Day) -> Iterator[str]:
    """The day's keys, as they follow the format and the version. Each part has a line."""
    for key in ("name", "speed", "speed_kmh"):
        if value := getattr(day, key):
            yield f'  "{key}": {json.dumps(value)}'
    travel = [] if day.travel is None else np.where(np.isinf(day.travel), None, day.travel).tolist()  # type: ignore[call-overload]
    for key, items in zip((*LISTS, "travel"), (day.places, day.fleet, day.jobs, travel)):
        if items or key != "travel":
            rows = ",".join(f"\n    {json.dumps(_plain(item))}" for item in items)
            yield f'  "{key}": [{rows}\n  ]'


def _plain(part: object) -> object:
    if isinstance(part, ClockTime):
        return clock_text(part, digits=6)
    if isinstance(part, frozenset):
        return sorted(part)
    if isinstance(part, tuple):
        return list(map(_plain, part))
    if not is_dataclass(part):
        return part
    return {
        key: _plain(value)
        for key, value in vars(part).items()
        if key == "end" or (value if key in (*FLAGS, "breaks", "load") else value is not None)
    }


def _blamed(kind: str, index: int, given: Any, fault: PartError) -> str:
    name = given.get("name") if isinstance(given, dict) else None
    who = f"{kind} {name!r}" if isinstance(name, str) else f"{kind} {index} (counting from 0)"
    return str(fault) if str(fault).startswith(who) else f"{who}: {fault}"


def _place(given: Any) -> Place:
    return Place(**_fields(given, ("name",), ("lat", "lon", "x", "y")))


def _vehicle(given: Any) -> Vehicle:
    fields = _fields(given, ("name", "start", "shift"), ("end", "skills", "breaks", "capacity"))
    fields["breaks"] = _each(fields.get("breaks", []), Break, ("window", "duration"), ())
    return Vehicle(**{**fields, "end": given.get("end", ...)})  # here null is not the default


def _job(given: Any) -> Job:
    fields = _fields(given, ("name", "profit", "visits"), FLAGS)
    return Job(**{**fields, "visits": _each(fields["visits"], Visit, ("place",), VISIT_KEYS)})


def _each(given: Any, kind: type, needed: Collection[str], optional: Collection[str]) -> list[Any]:
    name, parts = kind.__name__.lower(), []
    if not isinstance(given, list):
        raise PartError(f"{name}s must be a list")
    for k, item in enumerate(given):
        try:
            parts.append(kind(**_fields(item, needed, optional)))
        except PartError as fault:
            raise PartError(f"{name} {k}: {fault}") from None
    return parts


def _fields(given: Any, needed: Collection[str], optional: Collection[str]) -> Fields:
    """Without those that are null."""
    if not isinstance(given, dict):
        raise PartError(f"expected an object with the keys {', '.join(needed)}")
    for key, value in given.items():
        if key not in needed and key not in optional:
            keys, near = ", ".join([*needed, *optional]), hint(key, [*needed, *optional])
            raise PartError(f"unknown key {key!r}{near}; the keys are {keys}", key)
        items = value if isinstance(value, list) else [value]
        if key not in FLAGS and bool in map(type, items):  # Python would count it as 0 or 1
            raise PartError(f"{key} cannot be true or false", key)
    for key in needed:
        if given.get(key) is None:
            raise PartError(f"the key {key!r} is missing", "format")
    return {key: value for key, value in given.items() if value is not None}
