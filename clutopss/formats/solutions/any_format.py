"""Reading a solution of any format, recognised by its content."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from clutopss.formats.io.csv_files import read_csv
from clutopss.formats.io.sheets import Sheet
from clutopss.formats.io.text import FilePath, Text, as_path
from clutopss.formats.io.workbook_reader import is_workbook
from clutopss.formats.solutions import oplib_tour, schedule_writer, sol, vrplib
from clutopss.formats.solutions.arc_names import compile_names
from clutopss.formats.solutions.arc_names import parse as parse_arcs
from clutopss.formats.solutions.schedule_reader import is_schedule, plan_sheet_of, read_rows
from clutopss.model import arguments
from clutopss.model.checker import Verdict, check, check_written, time_and_check, with_exact_times
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.rounding import SOLVER_NOISE
from clutopss.model.solution import Solution, Stops
from clutopss.model.variables import check_arcs, check_variables, routes_along
from clutopss.plans import mending
from clutopss.plans.identity import by_number, identify
from clutopss.plans.mending import OldRoutes
from clutopss.plans.rows import (
    FAILED,
    KnownRows,
    PlanRow,
    remember_rows,
    remembered_rows,
    rows_of,
)
from clutopss.plans.unserved import unserved_of
from clutopss.plans.written_times import solution_of_rows, stops_of_rows
from clutopss.problems.choice import problem_of

MAX_MEGABYTES = 64
Source = Text | Sheet
"""A solution file that has been opened: a schedule is a sheet, and any other is text."""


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
    source = load(path)
    if arguments.flag(mend, "mend"):
        old = read_old_routes(instance, source, namings)
        solution = time_and_check(instance, mending.mend(instance, old.stops))[0]
    else:
        solution, verdict = read_and_check(instance, source, namings)
        if not verdict.feasible:
            raise InputError(f"{path}: not a feasible solution: {verdict.violations[0]}")
        solution = with_exact_times(instance, solution)
    if isinstance(source, Sheet):
        return remember_rows(solution, KnownRows(read_rows(source, instance, needs_times=False)))
    return remember_rows(solution, KnownRows(rows_of(instance, solution)))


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
    known = remembered_rows(arguments.of_type(solution, Solution, "solution"))
    if known and known.replanned is instance:  # its past need not keep the rules of today
        rows, unserved = known.rows, known.unserved
    else:
        solution = instance.timing.completed(sol.require_feasible(instance, solution), SOLVER_NOISE)
        problem = problem_of(instance) if schedule_writer.wants_workbook(as_path(path)) else None
        rows = rows_of(instance, solution)
        unserved = unserved_of(instance, problem, solution, optimal=False, searched=True)
    schedule_writer.require_distinct_names(instance)
    schedule_writer.write_rows(instance, rows, unserved, as_path(path))


def load(source: FilePath | Source) -> Source:
    """Open a solution file, unless that has been done."""
    if isinstance(source, Source):
        return source
    if is_workbook(as_path(source)):
        return plan_sheet_of(as_path(source))
    text = Text.load(source, MAX_MEGABYTES)
    return read_csv(text, row_word="line") if is_schedule(text) else text


def old_routes_of(instance: Instance, rows: Sequence[PlanRow]) -> OldRoutes:
    """Return the routes of a schedule for another version of the instance."""
    rows, gone = identify(instance, rows), dict[str | None, list[str]]()
    vehicles = {instance.names.vehicle(vehicle) for vehicle in range(instance.vehicles)}
    for row in rows:
        if row.cluster and (row.node is None or row.vehicle not in vehicles):
            gone.setdefault(None if row.vehicle in vehicles else row.vehicle, []).append(
                row.cluster
            )
    return OldRoutes(stops_of_rows(instance, _in_order_of_time(rows) or rows), gone)


def read_old_routes(
    instance: Instance, path: FilePath | Source, namings: Sequence[str] = ()
) -> OldRoutes:
    """Read the routes of a solution for another version of the instance, whatever that had."""
    text = load(path)
    if isinstance(text, Sheet):
        return old_routes_of(instance, read_rows(text, instance, needs_times=False))
    for pattern in map(compile_names, namings):
        if pattern.search(text.content):
            return OldRoutes(routes_along(parse_arcs(text, instance, pattern, lenient=True)))
    if (stops := _listed_routes(text, instance, lenient=True)) is not None:
        return OldRoutes(stops)
    return OldRoutes(routes_along(sol.parse(text, instance, lenient=True).x))


def read_and_check(
    instance: Instance, path: FilePath | Source, namings: Sequence[str] = ()
) -> tuple[Solution, Verdict]:
    """Read a solution file, and return its solution with the checker's verdict.

    `namings` are patterns for the arc variables of other models. The first that the file uses
    counts.
    """
    patterns = list(map(compile_names, namings))
    text = load(path)
    if isinstance(text, Sheet):
        return _check_schedule(instance, read_rows(text, instance))
    if pattern := next((pattern for pattern in patterns if pattern.search(text.content)), None):
        arcs, claim = partial(parse_arcs, text, instance, pattern), sol.claimed_profit(text)
        return _from_0_or_1(lambda first: check_arcs(instance, arcs(first_vehicle=first), claim))
    if (stops := _listed_routes(text, instance, lenient=False)) is not None:
        return time_and_check(instance, stops)
    variables = partial(sol.parse, text, instance)
    return _from_0_or_1(lambda first: check_variables(instance, variables(first_vehicle=first)))


def _check_schedule(instance: Instance, rows: Sequence[PlanRow]) -> tuple[Solution, Verdict]:
    """The rows' order counts. Where that is infeasible, the sheet may just have been sorted."""
    for row in rows:
        if row.status == FAILED:
            raise row.error("the plan has a visit that failed, so say with --now what time it is")
    rows = by_number(instance, rows)
    solution = solution_of_rows(instance, rows)
    verdict = check_written(instance, solution)
    if not verdict.feasible and (by_time := _in_order_of_time(rows)):
        other = solution_of_rows(instance, by_time)
        if (better := check_written(instance, other)).feasible:
            return other, better
    return solution, verdict


def _in_order_of_time(rows: Sequence[PlanRow]) -> list[PlanRow] | None:
    """Return the visits and breaks by their starts, or None if one has no start."""
    work = [row for row in rows if not row.is_waypoint]
    if any(math.isnan(row.start) for row in work):
        return None
    return sorted(work, key=lambda row: (row.start, row.end))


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
    """Return what to do about an infeasible solution, if only its times are wrong."""
    if not instance.has_whole_routes(solution) or check_written(instance, solution).feasible:
        return None
    verdict = check(instance, instance.timing.earliest(instance.timing.stops_of(solution)))
    if not verdict.feasible:
        return None
    return (
        f"the order of the visits is feasible, with profit {verdict.profit:.15g}; to time it anew, "
        "empty a schedule's start column, or run with --initial FILE --mend --iterations 0"
    )


def _listed_routes(text: Text, instance: Instance, *, lenient: bool) -> Stops | None:
    if vrplib.matches(text) and "x_v" not in text.content:
        return vrplib.parse(text, instance, lenient=lenient)
    if oplib_tour.matches(text):
        return oplib_tour.parse(text, instance, lenient=lenient)
    return None
