"""The table of the operators and their parameters, and which of them a run has."""

from collections.abc import Mapping
from typing import Any

from clutopss.model import arguments
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.names import hint
from clutopss.problems.choice import problem_of
from clutopss.runtime.options import ALL_OPERATORS, Options, UserOperator
from clutopss.search.operators.anneal import Anneal
from clutopss.search.operators.base import Operator
from clutopss.search.operators.crossover import Crossover
from clutopss.search.operators.reheat import Reheat
from clutopss.search.operators.repair.operator import Repair
from clutopss.search.operators.repair.trim import Trim
from clutopss.search.operators.shake import Shake
from clutopss.search.operators.tabu import Tabu
from clutopss.search.operators.user import user_functions
from clutopss.search.operators.user_files import FileOperator
from clutopss.search.parameters import Parameter, weight_parameter
from clutopss.search.selector import FLOOR, MEMORY
from clutopss.search.worker import POOL_SIZE, Worker

KINDS: tuple[type[Operator], ...] = Anneal, Tabu, Shake, Repair, Reheat, Crossover
"""The built-in operators, in the order of their first turns."""
OPERATORS = {kind.name: kind for kind in KINDS}
INNER_NAMES = "overfill", "quench", "convoy", "sketch", "trials", "shorten"
"""What the statistics count inside the operators, and after them."""
_ALL_PARAMETERS: list[Parameter[Any]] = [
    *(weight_parameter(kind.name, kind.default_weight) for kind in KINDS),
    FLOOR,
    MEMORY,
    POOL_SIZE,
    *(parameter for kind in KINDS for parameter in kind.tunables),
]
PARAMETERS = {parameter.name: parameter for parameter in _ALL_PARAMETERS}


def operators_for(worker: Worker) -> list[Operator]:
    """Return the worker's operators. A user's functions have their turns after the first anneal."""
    listed = worker.run.options.operators
    kinds = [
        kind
        for kind in KINDS
        if (kind.name in listed or ALL_OPERATORS in listed) and kind.supports(worker.problem)
    ]
    local_searches = [kind(worker) for kind in kinds if kind in (Tabu, Reheat, Repair)]
    if Repair in kinds and Trim.supports(worker.problem):
        local_searches.append(Trim(worker))
    operators = [Shake(worker, local_searches) if kind is Shake else kind(worker) for kind in kinds]
    functions = user_functions(worker, listed, [*OPERATORS, *INNER_NAMES])
    first = int(Anneal in kinds)
    return [*operators[:first], *functions, *operators[first:]]


def checked_parameters(given: object) -> dict[str, float]:
    """Return a user's parameters as numbers by name, or raise InputError."""
    if not isinstance(given, Mapping):
        raise InputError(f"parameters must be a dict of names and values, not {repr(given)[:60]}")
    for name in given:
        if name not in PARAMETERS:
            near = hint(name, PARAMETERS)
            raise InputError(
                f"there is no parameter {name!r}{near}; 'clutop parameters' lists them"
            )
    return {name: PARAMETERS[name].checked(value) for name, value in given.items()}


def checked_operators(given: object) -> tuple[str | UserOperator, ...]:
    """Return the operators of a list of names and functions, or of names with commas between.

    A name of the form FILE.py:FUNCTION loads a function of the user's.
    """
    listed = given.split(",") if isinstance(given, str) else arguments.items(given, "operators")
    operators: list[Any] = [item.strip() if isinstance(item, str) else item for item in listed]
    for k, operator in enumerate(operators or [""]):
        if isinstance(operator, str) and (":" in operator or operator.endswith(".py")):
            operators[k] = FileOperator.parse(operator)
        elif not callable(operator) and operator not in (*OPERATORS, ALL_OPERATORS):
            raise InputError(
                f"there is no operator {operator!r}{hint(operator, OPERATORS)}; "
                f"the operators are {', '.join(OPERATORS)}, and your own as FILE.py:FUNCTION"
            )
    return tuple(operators)


def require_usable(instance: Instance, options: Options) -> None:
    """Refuse a choice of operators of which none could run."""
    if options.method != "auto":
        raise InputError(
            f"operators are those of the method auto, so the method cannot be {options.method}"
        )
    problem, faults = None, []
    for operator in options.operators:
        if not isinstance(operator, str) or operator == ALL_OPERATORS:
            return
        kind = OPERATORS[operator]
        if kind.unsupported and instance.has_windows:  # only then can it be worth a problem
            problem = problem or problem_of(instance)
        if problem and not kind.supports(problem):
            faults.append(f"the operator {operator} does not take {kind.unsupported}")
        elif kind.needs_solver and options.backend == "none":
            faults.append(f"the operator {operator} needs a solver, but the back end is 'none'")
        else:
            return
    raise InputError(faults[0])


def why_unused(parameter: str, options: Options) -> str | None:
    """Return why the operators and the back end leave a parameter unused, if they do."""
    listed = options.operators
    chosen = [kind for kind in KINDS if kind.name in listed or ALL_OPERATORS in listed]
    running = [kind for kind in chosen if not (kind.needs_solver and options.backend == "none")]
    users = [
        kind
        for kind in KINDS
        if parameter in (f"{kind.name}_weight", *(p.name for p in kind.tunables + kind.borrowed))
    ]
    if users and not set(users) & set(running):
        why = "the back end is 'none'" if set(users) & set(chosen) else "--operators leaves it out"
        return f"it steers the operator {users[0].name}, and {why}"
    shares_time = parameter.endswith("_weight") or parameter in (FLOOR.name, MEMORY.name)
    is_alone = len(running) + sum(map(callable, listed)) == 1
    if shares_time and is_alone and (users or Anneal not in running):  # its starts share time too
        return "it shares the time between operators, and only one runs"
    if parameter == POOL_SIZE.name and Anneal not in running:
        return "only the operator anneal adds to the pool, and --operators leaves it out"
    return None
