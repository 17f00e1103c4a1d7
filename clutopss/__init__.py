"""Clustered team orienteering: `read` an instance, `solve` it, `check` a solution.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clutopss.days.day import Day
    from clutopss.days.parts import Break, Job, Place, Vehicle, Visit
    from clutopss.formats.instances.any_format import read, write_instance
    from clutopss.formats.solutions.any_format import read_solution, write_schedule
    from clutopss.formats.solutions.sol import write_solution
    from clutopss.model.checker import Verdict, check
    from clutopss.model.errors import InputError, NoSolutionError
    from clutopss.model.instance import Cluster, Instance
    from clutopss.model.solution import Solution
    from clutopss.pictures.solution import plot
    from clutopss.plans.unserved import Unserved
    from clutopss.runtime.statistics import OperatorStatistics
    from clutopss.solving.api import solve
    from clutopss.solving.result import Result
    from clutopss.working.solution import WorkingSolution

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
    "WorkingSolution",
    "check",
    "plot",
    "read",
    "read_solution",
    "solve",
    "write_instance",
    "write_schedule",
    "write_solution",
]

# Loaded on first use, so that the command can catch signals before numpy is imported.
_HOMES = {
    "Break": "days.parts",
    "Cluster": "model.instance",
    "Day": "days.day",
    "InputError": "model.errors",
    "Instance": "model.instance",
    "Job": "days.parts",
    "NoSolutionError": "model.errors",
    "OperatorStatistics": "runtime.statistics",
    "Place": "days.parts",
    "Result": "solving.result",
    "Solution": "model.solution",
    "Unserved": "plans.unserved",
    "Vehicle": "days.parts",
    "Verdict": "model.checker",
    "Visit": "days.parts",
    "WorkingSolution": "working.solution",
    "check": "model.checker",
    "plot": "pictures.solution",
    "read": "formats.instances.any_format",
    "read_solution": "formats.solutions.any_format",
    "solve": "solving.api",
    "write_instance": "formats.instances.any_format",
    "write_schedule": "formats.solutions.any_format",
    "write_solution": "formats.solutions.sol",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'clutopss' has no attribute {name!r}")
    return getattr(import_module(f"clutopss.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
