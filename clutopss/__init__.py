"""Clustered team orienteering: `read` an instance, `solve` it, `check` a solution.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clutopss.formats.instances import read
    from clutopss.formats.sol import write_solution
    from clutopss.formats.solutions import read_solution, write_schedule
    from clutopss.model.checker import Verdict, check
    from clutopss.model.day import Day
    from clutopss.model.day_parts import Break, Job, Place, Vehicle, Visit
    from clutopss.model.errors import InputError, NoSolutionError
    from clutopss.model.instance import Cluster, Instance
    from clutopss.model.solution import Solution
    from clutopss.model.unserved import Unserved
    from clutopss.pictures.solution import plot
    from clutopss.result import Result
    from clutopss.runtime.statistics import OperatorStatistics
    from clutopss.solving import solve

__version__ = "0.2.0"
__all__ = [
    "Break",
    "Cluster",
    "Day",
    "InputError",
    "Instance",
    "Job",
    "NoSolutionError",
    "OperatorStatistics",
    "Place",
    "Result",
    "Solution",
    "Unserved",
    "Vehicle",
    "Verdict",
    "Visit",
    "check",
    "plot",
    "read",
    "read_solution",
    "solve",
    "write_schedule",
    "write_solution",
]

# Loaded on first use, so that the command can catch signals before numpy is imported.
_HOMES = {
    "Break": "model.day_parts",
    "Cluster": "model.instance",
    "Day": "model.day",
    "InputError": "model.errors",
    "Instance": "model.instance",
    "Job": "model.day_parts",
    "NoSolutionError": "model.errors",
    "OperatorStatistics": "runtime.statistics",
    "Place": "model.day_parts",
    "Result": "result",
    "Solution": "model.solution",
    "Unserved": "model.unserved",
    "Vehicle": "model.day_parts",
    "Verdict": "model.checker",
    "Visit": "model.day_parts",
    "check": "model.checker",
    "plot": "pictures.solution",
    "read": "formats.instances",
    "read_solution": "formats.solutions",
    "solve": "solving",
    "write_schedule": "formats.solutions",
    "write_solution": "formats.sol",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'clutopss' has no attribute {name!r}")
    return getattr(import_module(f"clutopss.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
