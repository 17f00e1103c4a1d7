"""JSON version 2: a `Day`, with the keys of its parts. docs/days.md defines it."""

import json
from collections.abc import Callable, Collection, Iterator
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from clutopss.days.clock import ClockTime, clock_text
from clutopss.days.day import Day
from clutopss.days.parts import Break, Job, NamedPartError, Place, Vehicle, Visit
from clutopss.formats.io.json_values import MATRIX, UNCHECKED, Shape, fields_of
from clutopss.model.errors import PartError

VERSION = 2
FLAGS = ("required", "same_vehicle")


def _unchecked(keys: str) -> dict[str, Shape]:
    return dict.fromkeys(keys.split(), UNCHECKED)


DAY = _unchecked("places vehicles clusters name date speed speed_kmh") | {"travel": MATRIX}
PLACE = _unchecked("name lat lon x y")
VEHICLE = _unchecked("name start shift end skills breaks capacity")
BREAK = _unchecked("window duration")
JOB = _unchecked("name profit visits") | dict.fromkeys(FLAGS, Shape((int, float, bool)))
VISIT = _unchecked("place service duration window windows gap load vehicles")


def parse(document: dict[str, Any], name: str) -> Day:
    """Return the day of a JSON object. Raises PartError, whose part is the key at fault."""
    makers: dict[str, Callable[[Any], object]] = dict(
        places=_place, vehicles=_vehicle, clusters=_job
    )
    fields = fields_of(document, DAY, makers)
    for key, make in makers.items():
        if not isinstance(fields[key], list):
            raise PartError(f"{key} must be a list", key)
        for index, given in enumerate(fields[key]):
            try:
                fields[key][index] = make(given)
            except NamedPartError as fault:
                raise PartError(str(fault), key, index) from None
            except PartError as fault:
                raise PartError(f"{_title(key[:-1], index, given)}: {fault}", key, index) from None
    return Day(**{"name": name, **fields})


def lines(day: Day) -> Iterator[str]:
    """Yield the day's keys, as they follow the format and the version. Each part has a line."""
    for key in ("name", "date", "speed", "speed_kmh"):
        if value := getattr(day, key):
            yield f'  "{key}": {json.dumps(value)}'
    travel = [] if day.travel is None else np.where(np.isinf(day.travel), None, day.travel).tolist()  # type: ignore[call-overload]
    for key, items in dict(
        places=day.places, vehicles=day.fleet, clusters=day.jobs, travel=travel
    ).items():
        if items or key != "travel":
            rows = ",".join(f"\n    {json.dumps(_as_json(item))}" for item in items)
            yield f'  "{key}": [{rows}\n  ]'


def _as_json(part: object) -> object:
    if isinstance(part, ClockTime):
        return clock_text(part, digits=6)
    if isinstance(part, frozenset):
        return sorted(part)
    if isinstance(part, tuple):
        return list(map(_as_json, part))
    if not is_dataclass(part):
        return part
    return {
        key: _as_json(value)
        for key, value in vars(part).items()
        if key != "notes"
        if key == "end" or (value if key in (*FLAGS, "breaks", "load") else value is not None)
    }


def _title(kind: str, index: int, given: Any) -> str:
    name = given.get("name") if isinstance(given, dict) else None
    return f"{kind} {name!r}" if isinstance(name, str) else f"{kind} {index} (counting from 0)"


def _place(given: Any) -> Place:
    return Place(**fields_of(given, PLACE, ["name"]))


def _vehicle(given: Any) -> Vehicle:
    fields = fields_of(given, VEHICLE, ["name", "start", "shift"])
    fields["breaks"] = _each(fields.get("breaks", []), Break, BREAK, BREAK)
    return Vehicle(**{**fields, "end": given.get("end", ...)})  # here null is not the default


def _job(given: Any) -> Job:
    fields = fields_of(given, JOB, ["name", "profit", "visits"])
    return Job(**{**fields, "visits": _each(fields["visits"], Visit, VISIT, ["place"])})


def _each(given: Any, kind: type, shapes: dict[str, Shape], needed: Collection[str]) -> list[Any]:
    name, parts = kind.__name__.lower(), []
    if not isinstance(given, list):
        raise PartError(f"{name}s must be a list")
    for k, item in enumerate(given):
        try:
            parts.append(kind(**fields_of(item, shapes, needed)))
        except PartError as fault:
            raise PartError(f"{name} {k}: {fault}") from None
    return parts
