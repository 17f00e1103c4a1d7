"""Reading a solution of any format, recognised by its content."""

from collections.abc import Callable, Sequence
from functools import partial

from clutopss.formats.instances import oplib
from clutopss.formats.io import sheets as tables
from clutopss.formats.io.text import FilePath, Text, as_path
from clutopss.formats.solutions import schedule_csv, schedule_xlsx, schedules, sol, vrplib
from clutopss.formats.solutions.arc_names import compile_names
from clutopss.formats.solutions.arc_names import parse as parse_arcs
from clutopss.model import arguments
from clutopss.model.checker import Verdict, check, check_written, timed_and_checked
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops, has_whole_routes, stops_of
from clutopss.model.timing import schedule
from clutopss.model.variables import check_arcs, check_variables, routes_along
from clutopss.plans import mending
from clutopss.plans.mending import OldRoutes
from clutopss.plans.unserved import unserved_of
from clutopss.problems.schedule import problem_of

MAX_MEGABYTES = 64


def read_solution(
    instance: Instance, path: FilePath, *, arc_names: str | None = None, mend: bool = False
) -> Solution:
    """Read a solution file.

    Args:
        instance: The problem that it solves.
        path: A Gurobi .sol file, a schedule (CSV or .xlsx), an OPLib tour, or a VRPLIB list such
            as "Route #1: 3 7 2".
        arc_names: How a .sol file of another model names its arc variables, such as
            "x[{i},{j},{v}]" for vehicle v driving from node i to node j, all counted from 0.
        mend: Keep what still fits of a solution for an earlier version of the instance. That may
            lack a required cluster, so pass `mend=True` to `solve` too.

    Returns:
        A `Solution`, feasible unless mended. Times that the file lacks follow from the routes.

    Raises:
        InputError: The file is faulty, or its solution is infeasible; the message says why.
    """
    namings = [] if arc_names is None else [arguments.of_type(arc_names, str, "arc_names")]
    arguments.of_type(instance, Instance, "instance")
    if arguments.flag(mend, "mend"):
        old = read_old_routes(instance, path, namings)
        return timed_and_checked(instance, mending.mend(instance, old.stops))[0]
    solution, verdict = read_and_check(instance, path, namings)
    if not verdict.feasible:
        raise InputError(f"{path}: not a feasible solution: {verdict.violations[0]}")
    return solution


def write_schedule(instance: Instance, solution: Solution, path: FilePath) -> None:
    """Write a solution as a table with a row for each stop. A reader never sees half of it.

    Args:
        instance: The problem.
        solution: A feasible solution of it.
        path: The file, which is replaced if it exists. It is CSV, unless its name ends in .xlsx:
            a workbook also has a sheet for each vehicle, and one of the unserved clusters.

    Raises:
        InputError: The solution is infeasible.
        OSError: The file cannot be written.
    """
    solution = sol.require_feasible(instance, solution)
    problem = problem_of(instance) if schedule_xlsx.is_wanted(as_path(path)) else None
    unserved = unserved_of(instance, problem, solution, optimal=False, searched=True)
    schedules.write(instance, solution, unserved, as_path(path))


def load(source: FilePath | Text) -> Text:
    if isinstance(source, Text):
        return source
    if tables.is_workbook(as_path(source)):
        return schedule_xlsx.plan_of(as_path(source))
    return Text.load(source, MAX_MEGABYTES)


def read_old_routes(
    instance: Instance, path: FilePath | Text, namings: Sequence[str] = ()
) -> OldRoutes:
    """Of a solution for another version of the instance, which may have had more of anything."""
    text = load(path)
    for pattern in map(compile_names, namings):
        if pattern.search(text.content):
            return OldRoutes(routes_along(parse_arcs(text, instance, pattern, lenient=True)))
    if schedule_csv.matches(text):
        sheet = schedule_csv.parse(text, instance, lenient=True)
        return OldRoutes(sheet.stops, sheet.gone)
    if (stops := _listed_routes(text, instance, lenient=True)) is not None:
        return OldRoutes(stops)
    return OldRoutes(routes_along(sol.parse(text, instance, lenient=True).x))


def read_and_check(
    instance: Instance, path: FilePath | Text, namings: Sequence[str] = ()
) -> tuple[Solution, Verdict]:
    """The first of the `namings` that the file uses counts; with none, the names are ours."""
    patterns = list(map(compile_names, namings))
    text = load(path)
    if pattern := next((pattern for pattern in patterns if pattern.search(text.content)), None):
        arcs, claim = partial(parse_arcs, text, instance, pattern), sol.claimed_profit(text)
        return _from_0_or_1(lambda first: check_arcs(instance, arcs(first_vehicle=first), claim))
    if schedule_csv.matches(text):
        solution = schedules.solution_of(instance, schedule_csv.parse(text, instance))
        return solution, check_written(instance, solution)
    if (stops := _listed_routes(text, instance, lenient=False)) is not None:
        return timed_and_checked(instance, stops)
    variables = partial(sol.parse, text, instance)
    return _from_0_or_1(lambda first: check_variables(instance, variables(first_vehicle=first)))


def _from_0_or_1(checked: Callable[[int], tuple[Solution, Verdict]]) -> tuple[Solution, Verdict]:
    """Vehicles may be numbered from 1. Where both readings fit, that with fewer faults counts."""
    readings, errors = [], []
    for first_vehicle in (0, 1):
        try:
            readings.append(checked(first_vehicle))
        except InputError as error:
            errors.append(error)
        if readings and readings[-1][1].feasible:
            break
    if not readings:
        raise errors[0]
    return min(readings, key=lambda reading: len(reading[1].violations))


def advice_on_times(instance: Instance, solution: Solution) -> str | None:
    """For an infeasible solution of which only the times are wrong."""
    if not has_whole_routes(instance, solution) or check_written(instance, solution).feasible:
        return None
    verdict = check(instance, schedule(instance, stops_of(solution)))
    if not verdict.feasible:
        return None
    return (
        f"the order of the visits is feasible, with profit {verdict.profit:.15g}; to time it anew, "
        "empty a schedule's start column, or run with --initial FILE --mend --iterations 0"
    )


def _listed_routes(text: Text, instance: Instance, *, lenient: bool) -> Stops | None:
    if vrplib.matches(text) and "x_v" not in text.content:
        return vrplib.parse(text, instance, lenient=lenient)
    if oplib.is_tour(text):
        return oplib.parse_tour(text, instance, lenient=lenient)
    return None
