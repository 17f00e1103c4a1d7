"""Checking what a user asks of a run, whether by the command or by `solve`."""

import math
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from clutopss.model import arguments
from clutopss.model.errors import InputError
from clutopss.model.solution import Solution
from clutopss.runtime.cores import usable_cores
from clutopss.runtime.options import Options
from clutopss.solvers import backends

MAX_THREADS = 256
OPTION_NAMES = frozenset(field.name for field in fields(Options))
COUNTS = {"seed": (0, 2**64), "threads": (1, MAX_THREADS), "iterations": (0, 10**15)}


def make_options(**given: Any) -> Options:
    """Return the `Options` with these values, or raise InputError. None stands for the default."""
    values = {name: value for name, value in given.items() if value is not None}
    values.setdefault("threads", min(usable_cores(), MAX_THREADS))
    for name in values.keys() & {"time_limit", "target", "patience"}:
        values[name] = arguments.number(values[name], name)
    for name in values.keys() & {"method", "backend", "arc_names"}:
        values[name] = arguments.of_type(values[name], str, name)
    for name in values.keys() & COUNTS.keys():
        count, (lowest, highest) = arguments.whole(values[name], name), COUNTS[name]
        if not lowest <= count <= highest:
            raise InputError(
                f"{name} must be a whole number from {lowest} to {highest}, not {count}"
            )
        values[name] = count
    values["mend"] = arguments.flag(values.get("mend"), "mend")
    if isinstance(values.get("initial"), str | PathLike):
        values["initial"] = Path(values["initial"])
    elif "initial" in values:
        arguments.of_type(values["initial"], Solution, "initial")
    if "parameters" in values or "operators" in values:
        # The first file must not wait for the search's import, unless the user steers the search.
        from clutopss.search.operators.table import checked_operators, checked_parameters

        values["parameters"] = checked_parameters(values.get("parameters", {}))
        values["operators"] = checked_operators(values.get("operators", Options.operators))
    return _in_range(Options(**values))


def _in_range(options: Options) -> Options:
    if not 0 < (seconds := options.time_limit) < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    if options.backend not in backends.CHOICES:
        choices = ", ".join(backends.CHOICES)
        raise InputError(f"the back end must be one of {choices}, not {options.backend!r}")
    if math.isnan(options.target):
        raise InputError("the target must be a number")
    if not (seconds := options.patience) > 0:
        raise InputError(f"the patience must be a positive number of seconds, not {seconds}")
    if options.now is not None and options.initial is None:
        raise InputError("now goes on from the plan that initial names, and there is none")
    return options
