"""Clustered team orienteering: `read` an instance, `solve` it, `check` a solution.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clutopss.formats.instances import read
    from clutopss.formats.sol import write_solution
    from clutopss.formats.solutions import read_solution
    from clutopss.model.checker import Verdict, check
    from clutopss.model.errors import InputError, NoSolutionError
    from clutopss.model.instance import Cluster, Instance
    from clutopss.model.solution import Solution
    from clutopss.solving import Result, solve

__version__ = "0.1.0"
__all__ = [
    "Cluster",
    "InputError",
    "Instance",
    "NoSolutionError",
    "Result",
    "Solution",
    "Verdict",
    "check",
    "read",
    "read_solution",
    "solve",
    "write_solution",
]

# Loaded on first use, so that the command can catch signals before numpy is imported.
_HOMES = {
    "Cluster": "model.instance",
    "InputError": "model.errors",
    "Instance": "model.instance",
    "NoSolutionError": "model.errors",
    "Result": "solving",
    "Solution": "model.solution",
    "Verdict": "model.checker",
    "check": "model.checker",
    "read": "formats.instances",
    "read_solution": "formats.solutions",
    "solve": "solving",
    "write_solution": "formats.sol",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'clutopss' has no attribute {name!r}")
    return getattr(import_module(f"clutopss.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
