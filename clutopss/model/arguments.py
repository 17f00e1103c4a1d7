"""Turning a caller's values, numpy's and pandas' among them, into plain Python ones.

Each function takes the argument's name, for the error that it raises on anything else.
"""

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

from clutopss.model.distances import Floats
from clutopss.model.errors import PartError

Kind = TypeVar("Kind")


def number(value: object, name: str) -> float:
    """Return the value as an int or a float, which may be infinite or NaN."""
    if type(value) is float or type(value) is int:
        return value
    value = _scalar(value)
    # numpy counts a timedelta as a whole number, in a unit that we cannot know.
    if isinstance(value, np.timedelta64) or not isinstance(value, Real | Decimal):
        raise _refusal(name, "a number", value)
    return int(value) if isinstance(value, Integral) else float(value)


def whole(value: object, name: str) -> int:
    """Return the value as an int. A float such as 3.0 is accepted."""
    amount = number(value, name)
    if isinstance(amount, float) and not amount.is_integer():
        raise _refusal(name, "a whole number", value)
    return int(amount)


def flag(value: object, name: str) -> bool:
    """Return the value as True or False. None counts as False."""
    value = _scalar(value)
    if value is not None and not (isinstance(value, int) and value in (0, 1)):
        raise _refusal(name, "True or False", value)
    return bool(value)


def of_type(value: object, kind: type[Kind], name: str) -> Kind:
    """Return the value if it has this type."""
    value = _scalar(value)
    if not isinstance(value, kind):
        raise _refusal(name, f"of the type {kind.__name__}", value)
    return value


def label(value: object, name: str) -> Hashable:
    """Return the value as the name of a service: a number, a word, or anything hashable."""
    value = _scalar(value)
    try:
        hash(value)
    except TypeError:
        raise _refusal(name, "a number or a word", value) from None
    return value


def items(values: object, name: str) -> list[object]:
    """Return the items of a list, a set or an array.

    A word would fall into letters and a mapping into keys, so both are refused.
    """
    values = _scalar(values)
    if hasattr(values, "__array__") and not isinstance(values, np.generic):
        return list(np.asarray(values))  # a data frame's rows, not its column labels
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise _refusal(name, "a list or a set", values)
    return list(values)


def array(values: object, name: str, dimensions: int, missing: float | None = None) -> Floats:
    """Return a read-only array of floats. `missing` stands in for None, if that is allowed."""
    wrong = PartError(f"{name} must hold plain numbers only, in rows of one length", name)
    try:
        given = np.asarray(values)
        if given.ndim != dimensions:
            raise PartError(f"{name} must be a {'list' if dimensions == 1 else 'table'}", name)
        if given.dtype.kind == "O":
            filled = (missing if item is None else item for item in given.flat)
            given = np.reshape([float(number(item, name)) for item in filled], given.shape)
    except PartError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise wrong from None
    masked = isinstance(values, np.ndarray) and np.any(getattr(values, "mask", False))
    if masked or given.dtype.kind not in "biuf":
        raise wrong
    copy = np.array(given, np.float64, order="C")
    copy.flags.writeable = False
    return copy


def roads(travel: object) -> Floats:
    """Return a matrix of travel times, in which a missing road takes infinitely long."""
    return array(travel, "travel", 2, missing=np.inf)


def _scalar(value: object) -> object:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        return value.item()
    return value


def _refusal(name: str, wanted: str, value: object) -> PartError:
    return PartError(f"{name} must be {wanted}, not {repr(value)[:60]}", name)
