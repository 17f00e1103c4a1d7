"""Reading a solution of any format, recognised by its content."""

from collections.abc import Sequence

from clutopss.formats import sol, vrplib
from clutopss.formats.arc_names import compile_names
from clutopss.formats.arc_names import parse as parse_arcs
from clutopss.formats.text import FilePath, Text
from clutopss.model import plain
from clutopss.model.checker import Verdict, check
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, schedule
from clutopss.model.variables import SOLVER_NOISE, check_arcs, check_variables

MAX_MEGABYTES = 64


def read_solution(instance: Instance, path: FilePath, *, arc_names: str | None = None) -> Solution:
    """Read a solution file.

    Args:
        instance: The problem that it solves.
        path: A Gurobi .sol file, or a VRPLIB list of lines such as "Route #1: 3 7 2".
        arc_names: How a .sol file of another model names its arc variables, such as
            "x[{i},{j},{v}]" for vehicle v driving from node i to node j, all counted from 0.

    Returns:
        A feasible `Solution`. Where the file has no times of ours, they follow from the routes.

    Raises:
        InputError: The file is faulty, or its solution is infeasible; the message says why.
    """
    namings = [] if arc_names is None else [plain.of_type(arc_names, str, "arc_names")]
    solution, verdict = read_and_check(plain.of_type(instance, Instance, "instance"), path, namings)
    if not verdict.feasible:
        raise InputError(f"{path}: not a feasible solution: {verdict.violations[0]}")
    return solution


def read_and_check(
    instance: Instance, path: FilePath, namings: Sequence[str] = ()
) -> tuple[Solution, Verdict]:
    """The first of the `namings` that the file uses counts; with none, the names are ours."""
    patterns = list(map(compile_names, namings))
    text = Text.load(path, MAX_MEGABYTES)
    for pattern in patterns:
        if pattern.search(text.content):
            arcs = parse_arcs(text, instance, pattern)
            return check_arcs(instance, arcs, sol.claimed_profit(text))
    if vrplib.matches(text) and "x_v" not in text.content:
        solution = schedule(instance, vrplib.parse(text, instance))
        return solution, check(instance, solution, tolerance=SOLVER_NOISE)
    return check_variables(instance, sol.parse(text, instance))
