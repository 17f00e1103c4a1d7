"""Beginning a run from a solution that the user gives: as it is, or mended."""

import math
import time
from dataclasses import replace

from clutopss.formats.io.sheets import Sheet
from clutopss.formats.solutions import any_format as solutions
from clutopss.formats.solutions.schedule_reader import read_rows
from clutopss.model.checker import check, time_and_check, with_times
from clutopss.model.errors import InputError
from clutopss.model.rounding import SOLVER_NOISE
from clutopss.model.solution import Solution, starts_of
from clutopss.plans.identity import identify
from clutopss.plans.mending import OldRoutes, mend, usable_stops
from clutopss.plans.rows import PlanRow, rows_of
from clutopss.runtime.run import Run

MENDING_SHARE = 0.2
"""The most of the time limit that mending may take."""


def start_from_initial(run: Run, initial: Solution | solutions.Source) -> list[PlanRow]:
    """Give the run its first routes, and return the old plan's rows to list the changes from."""
    instance, namings = run.instance, [run.options.arc_names] if run.options.arc_names else []
    if isinstance(initial, Solution):
        if run.options.mend:
            _start_mended(run, OldRoutes(instance.timing.stops_of(initial)))
        else:
            _start_as_it_is(run, initial, "pass mend=True to repair it")
        return []
    if run.options.mend:
        _start_mended(run, old := solutions.read_old_routes(instance, initial, namings))
        if isinstance(initial, Sheet):
            return identify(instance, read_rows(initial, instance, needs_times=False))
        timed = instance.timing.earliest(usable_stops(instance, old.stops))
        return [replace(row, start=math.nan) for row in rows_of(instance, timed)]
    advice = "add --mend to repair it"
    solution, verdict = solutions.read_and_check(instance, initial, namings)
    if not verdict.feasible:
        advice = solutions.advice_on_times(instance, solution) or advice
        where = initial.where if isinstance(initial, Sheet) else initial.source
        raise InputError(f"{where}: not a feasible solution: {verdict.violations[0]}; {advice}")
    _start_as_it_is(run, solution, advice)
    return rows_of(instance, solution)


def _start_as_it_is(run: Run, initial: Solution, advice: str) -> None:
    """Begin from a feasible solution. Only its routes count: the times are worked out again."""
    instance, initial = run.instance, with_times(run.instance, initial)
    is_whole = instance.has_whole_routes(initial)
    if is_whole and list(map(len, initial.routes)) == list(map(len, initial.times)):
        initial = instance.timing.completed(initial, SOLVER_NOISE)
    stops = instance.timing.stops_of(initial)
    timed, verdict = time_and_check(instance, stops) if is_whole else (initial, None)
    if violations := (verdict or check(instance, initial)).violations:
        raise InputError(
            f"the initial solution is not feasible for this instance: {violations[0]}; {advice}"
        )
    run.start_from(stops)
    ours = starts_of(timed)
    if any(abs(given - ours[node]) > SOLVER_NOISE for node, given in starts_of(initial).items()):
        run.notify("the initial solution's start times are not kept: only its routes are used")


def _start_mended(run: Run, old: OldRoutes) -> None:
    """Begin from as much of the old routes as is still feasible.

    This comes before the first file is written, which may replace the one that `old` is from.
    """
    deadline = time.monotonic() + MENDING_SHARE * run.options.time_limit
    stops = mend(run.instance, old.stops, lambda: time.monotonic() > deadline)
    run.start_from(stops)
    if losses := old.describe_losses(stops):
        run.notify(losses)
