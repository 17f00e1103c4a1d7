"""Our own solver with some settings, as one of a batch's solvers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from clutopss.methods.table import find_method
from clutopss.model.errors import InputError
from clutopss.runtime.options import ALL_OPERATORS
from clutopss.search.operators.table import checked_operators

MOST_VARIANTS = 1000


@dataclass(frozen=True)
class Variant:
    """One of our methods, with the command's flags for its settings."""

    method: str
    flags: tuple[str, ...] = ()


def variants_of(
    method_names: Sequence[str], operators: Sequence[str], values: Mapping[str, Sequence[object]]
) -> dict[str, Variant]:
    """Return every combination of the settings, named by what sets it apart.

    Only the method auto has such settings.
    """
    lists = [",".join(map(str, checked_operators(names))) for names in operators]
    # For each setting, the name and the flag of each of its values.
    axes = [
        {f"{name}={value}": f"--set={name}={value}" for value in choices}
        for name, choices in values.items()
    ]
    axes.insert(0, {names: f"--operators={names}" for names in lists} or {ALL_OPERATORS: ""})
    if (values or operators) and "auto" not in method_names:
        raise InputError("--set, --parameters and --operators are for the method auto")
    if math.prod(map(len, axes)) > MOST_VARIANTS:
        raise InputError(f"the settings have more than {MOST_VARIANTS:,} combinations")
    variants = {}
    for method in method_names:
        if find_method(method).name != "auto":
            variants[method] = Variant(method)
            continue
        for labels in product(*axes):
            name = " ".join(label for label, axis in zip(labels, axes) if len(axis) > 1)
            flags = tuple(filter(None, (axis[label] for label, axis in zip(labels, axes))))
            variants[name or method] = Variant(method, flags)
    return variants
