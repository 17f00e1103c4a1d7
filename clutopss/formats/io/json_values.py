"""Checking that a JSON object has the right keys, each with the right shape of value."""

from collections.abc import Collection, Mapping
from types import NoneType
from typing import Any, NamedTuple

from clutopss.model.errors import PartError
from clutopss.model.names import hint

NUMBER = (int, float)
WORDS = {str: "text", bool: "true or false", int: "whole number", float: "number", dict: "object"}


class Shape(NamedTuple):
    """A value of one of the `types`, inside the `containers`. (list, list) makes a table."""

    types: tuple[type, ...]
    containers: tuple[type, ...] = ()

    def fits(self, value: Any) -> bool:
        """Say whether the value has this shape."""
        if not self.containers:
            return type(value) in self.types
        if type(value) is not self.containers[0]:
            return False
        items: Any = value.values() if isinstance(value, dict) else value
        if self.containers[1:]:
            return all(map(Shape(self.types, self.containers[1:]).fits, items))
        return set(map(type, items)) <= set(self.types)

    def __str__(self) -> str:
        kinds: dict[object, str] = {
            (): "a single",
            (list,): "a list, each item a",
            (dict,): "an object, each item a",
        }
        kind = kinds.get(self.containers, "a list of lists, each item a")
        return f"{kind} {WORDS[self.types[-1]]} value"


TEXT, FLAG, WHOLE, AMOUNT = Shape((str,)), Shape((bool,)), Shape((int,)), Shape(NUMBER)
OBJECTS, MATRIX = Shape((dict,), (list,)), Shape((NoneType, *NUMBER), (list, list))
UNCHECKED = Shape(())
"""For a value that the constructor which gets it will check, with a better message."""


def fields_of(given: Any, shapes: Mapping[str, Shape], needed: Collection[str]) -> dict[str, Any]:
    """Return an object's fields without those that are null, or raise a PartError with the key."""
    if not isinstance(given, dict):
        raise PartError(f"expected an object with the keys {', '.join(needed)}")
    fields = {key: value for key, value in given.items() if value is not None}
    for key, value in fields.items():
        if key not in shapes:
            keys = ", ".join(shapes)
            raise PartError(f"unknown key {key!r}{hint(key, shapes)}; the keys are {keys}", key)
        if shapes[key].types == (int,):
            value = fields[key] = _as_whole(value)
        if shapes[key] is UNCHECKED:
            # Python would count true and false as 1 and 0.
            if bool in map(type, value if isinstance(value, list) else [value]):
                raise PartError(f"{key} cannot be true or false", key)
        elif not shapes[key].fits(value):
            raise PartError(f"{key} must be {shapes[key]}", key)
    for key in needed:
        if key not in fields:
            raise PartError(f"the key {key!r} is missing", "format")
    return fields


def _as_whole(value: Any) -> Any:
    """Return 2.0 as 2, since many programs write whole numbers so."""
    if isinstance(value, list):
        return list(map(_as_whole, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value
