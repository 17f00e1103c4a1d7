"""What a user can set in the default search. None of it depends on an instance's units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from clutopss.model import arguments
from clutopss.model.errors import InputError
from clutopss.model.names import hint

OPERATORS = ("anneal", "tabu", "shake", "repair", "reheat", "crossover")
DEFAULT = "default"
"""Stands for all of them, in a list of operators."""
OwnOperator = Callable[[list[list[int]]], Any]


def _parameter(default: float, lowest: float, highest: float, meaning: str) -> Any:
    return field(default=default, metadata={"range": (lowest, highest), "meaning": meaning})


def _weight(default: float, operator: str) -> Any:
    return _parameter(default, 0.01, 100, f"{operator}'s part of the time before it has earned any")


@dataclass(frozen=True)
class Parameters:
    """A parameter whose type is int takes whole numbers only."""

    anneal_weight: float = _weight(20.0, "anneal")
    reheat_weight: float = _weight(4.0, "reheat")
    crossover_weight: float = _weight(6.0, "crossover")
    shake_weight: float = _weight(4.0, "shake")
    tabu_weight: float = _weight(0.3, "tabu")
    repair_weight: float = _weight(0.3, "repair")
    floor: float = _parameter(0.01, 0.001, 0.5, "The least share of the time for each operator")
    memory: float = _parameter(
        0.2, 0.001, 10, "The share of a run in which an earning fades to half"
    )
    pool_size: int = _parameter(24, 1, 1000, "How many good solutions are kept")
    anneal_length: float = _parameter(1.0, 0.01, 100, "Factor on the steps of an anneal")
    start_heat: float = _parameter(1.0, 0.1, 10, "Factor on the temperature of a fresh anneal")
    reheat_heat: float = _parameter(1.0, 0.1, 10, "Factor on the temperature of a reheat")
    reheat_length: float = _parameter(1.0, 0.01, 100, "Factor on the steps of a reheat")
    shake_smallest: int = _parameter(2, 1, 1000, "The clusters in a shake's first neighbourhood")
    shake_largest: float = _parameter(0.5, 0.01, 1, "Those in its last, as a share of the served")
    shake_forcing: float = _parameter(0.6, 0, 1, "The share of the shakes that force clusters in")
    tabu_tenure: int = _parameter(
        5, 1, 1000, "The least iterations that a dropped cluster stays out"
    )
    tabu_iterations: int = _parameter(100, 1, 100_000, "The iterations of one tabu search")
    tabu_clusters: int = _parameter(60, 2, 10_000, "Among how many clusters it chooses its moves")
    repair_nodes: int = _parameter(14, 1, 10_000, "The nodes that a repair frees at first")
    repair_seconds: float = _parameter(0.08, 0.001, 3600, "The time of one solve; the size adapts")
    repair_neighbours: int = _parameter(5, 1, 10_000, "How many near nodes a free one may go on to")


def make_parameters(changes: Mapping[str, object]) -> Parameters:
    if not isinstance(changes, Mapping):
        raise InputError(f"parameters must be a dict of names and values, not {repr(changes)[:60]}")
    known = {parameter.name: parameter for parameter in fields(Parameters)}
    values: dict[str, Any] = {}
    for name, given in changes.items():
        if name not in known:
            raise InputError(
                f"there is no parameter {name!r}{hint(name, known)}; 'clutop parameters' lists them"
            )
        (lowest, highest), is_whole = known[name].metadata["range"], known[name].type is int
        value = arguments.number(given, name)
        if isinstance(given, bool) or not lowest <= value <= highest or (is_whole and value % 1):
            kind = "a whole number" if is_whole else "a number"
            raise InputError(f"{name} must be {kind} from {lowest:g} to {highest:g}, not {given}")
        values[name] = int(value) if is_whole else float(value)
    return Parameters(**values)


def make_operators(given: object) -> tuple[str | OwnOperator, ...]:
    """From a list of names and functions, or from names with commas between them."""
    listed = given.split(",") if isinstance(given, str) else arguments.items(given, "operators")
    operators: list[Any] = [item.strip() if isinstance(item, str) else item for item in listed]
    for operator in operators or [""]:
        if not callable(operator) and operator not in (*OPERATORS, DEFAULT):
            raise InputError(
                f"there is no operator {operator!r}{hint(operator, OPERATORS)}; "
                f"the operators are {', '.join(OPERATORS)}"
            )
    return tuple(operators)
