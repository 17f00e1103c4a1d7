"""Beginning a run from the plan that --initial names."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from clutopss.formats.io.text import Text
from clutopss.formats.solutions import any_format as solutions
from clutopss.formats.solutions import old_plans, schedule_csv
from clutopss.model.instance import Instance
from clutopss.model.names import listed
from clutopss.model.timing import schedule
from clutopss.plans.mending import usable
from clutopss.plans.rows import Row, rows_of
from clutopss.replanning import promises as replanning
from clutopss.runtime.run import Options, Run
from clutopss.solving import api as solving


def run_from(
    file: Path,
    instance: Instance,
    prepare: Callable[[Instance], Run],
    *,
    options: Options,
    seconds: float,
    namings: list[str],
    mend: bool,
    now: float | None,
) -> tuple[Run, list[Row]]:
    """Also returns the rows of the old plan, to list the changes from."""
    text = solutions.load(file)
    is_schedule = schedule_csv.matches(text)
    rows = schedule_csv.parse(text, instance, lenient=True).rows if is_schedule else []
    run = prepare(instance)  # bad options raise before any time is spent
    if now is not None or any(row.locked for row in rows):
        day = old_plans.require_day(instance, "locked rows are" if now is None else "--now is")
        rows = old_plans.timed_rows(day, text, namings, all_matter=now is not None)
        rest, stops = replanning.rest_of_day(day, rows, now, options, seconds)
        run = prepare(rest)
        run.offer(stops)
        run.incumbent.old_routes = stops
        if gone := sorted({row.vehicle for row in rows if row.cluster} - {*day.names.vehicles}):
            kept = "; what they did is kept in the schedule alone" * (now is not None)
            run.notify(f"the day no longer has the vehicles {listed(list(map(repr, gone)))}{kept}")
    elif mend:
        old = solutions.read_old_routes(instance, text, namings)
        solving.start_from_mended(run, old, seconds)
        if not is_schedule:
            timed = rows_of(instance, schedule(instance, usable(instance, old.stops)))
            rows = [replace(row, start=math.nan) for row in timed]
    else:
        rows = _start_from(run, text, namings)
    return run, rows


def _start_from(run: Run, text: Text, namings: list[str]) -> list[Row]:
    advice = "add --mend to repair it"
    solution, verdict = solutions.read_and_check(run.instance, text, namings)
    if not verdict.feasible:
        advice = solutions.advice_on_times(run.instance, solution) or advice
        raise text.error(f"not a feasible solution: {verdict.violations[0]}; {advice}")
    solving.start_from(run, solution, advice)
    return rows_of(run.instance, solution)
