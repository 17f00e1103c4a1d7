"""Reading the plan that a day has followed so far, and checking the part of it that lies ahead."""

from collections.abc import Sequence
from dataclasses import replace

from clutopss.days.clock import minutes_of
from clutopss.days.day import Day
from clutopss.formats.io.text import Text
from clutopss.formats.solutions import schedule_csv, schedules
from clutopss.formats.solutions.any_format import read_and_check
from clutopss.formats.solutions.schedule_csv import Schedule
from clutopss.model.checker import SOLVER_NOISE, Verdict, Violation, check
from clutopss.model.errors import InputError
from clutopss.model.instance import MAX_NUMBER, Instance
from clutopss.model.solution import Solution, has_whole_routes
from clutopss.plans.rows import Row, by_vehicle, rows_of
from clutopss.plans.written_times import Written
from clutopss.replanning.past import has_begun, nodes_by_key
from clutopss.replanning.rest_of_day import RestOfDay
from clutopss.replanning.whole_day import solution_of_rows


def moment_of(given: str) -> float:
    if (minutes := minutes_of(given)) is not None:
        return minutes
    try:
        if 0 <= (number := float(given)) <= MAX_NUMBER:
            return number
    except ValueError:
        pass
    raise InputError(f"--now must be a clock time such as 11:00, or a number, not {given[:40]!r}")


def require_day(instance: Instance, what: str) -> Day:
    if not isinstance(instance, Day):
        raise InputError(f"{what} only for a day: a workbook, CSV files or JSON version 2")
    return instance


def timed_rows(day: Day, text: Text, namings: Sequence[str], all_matter: bool) -> list[Row]:
    """The locked rows have their starts, and so have all visits and breaks if `all_matter`."""
    if not schedule_csv.matches(text):
        solution, verdict = read_and_check(day, text, namings)
        if not has_whole_routes(day, solution):
            raise text.error(f"not a plan of this day: {verdict.violations[0]}; use its schedule")
        return rows_of(day, solution)
    schedule = schedule_csv.parse(text, day, lenient=True)
    for row, error in schedule.untimed:
        if row.locked or all_matter:
            raise error
    seen = set()
    for row in schedule.rows:
        if row.cluster and row.key in seen:
            raise text.error(f"visit {row.visit} of cluster {row.cluster!r} has two rows")
        seen.add(row.key)
    return schedules.exact_rows(day, schedule)


def check_from(
    day: Day, text: Text, namings: Sequence[str], now: float
) -> tuple[Solution, Verdict]:
    """The past is taken as it is. The solution and the violations are in the day's own nodes."""
    rows = [replace(row, locked=False) for row in timed_rows(day, text, namings, all_matter=True)]
    rest, nodes = RestOfDay(day, rows, now), nodes_by_key(day)
    rest = RestOfDay(day, rows, now, held={row.key for row in rest.headings})
    ahead = [row for row in rows if not has_begun(day, row.start, now)]
    crews, error = by_vehicle(ahead), SOLVER_NOISE / 10
    schedule = Schedule(
        stops=rest.old_stops(),
        breaks=[
            [Written(row.start, error) for row in crews.get(vehicle.name, ()) if row.is_break]
            for vehicle in day.fleet
        ],
        starts={rest.nodes[r.key]: Written(r.start, error) for r in ahead if r.key in rest.nodes},
    )
    verdict = check(rest, schedules.solution_of(rest, schedule), tolerance=SOLVER_NOISE)
    faults = [
        replace(fault, node=nodes[rest.keys[fault.node]] if fault.node in rest.keys else None)
        for fault in verdict.violations
    ]
    for row in ahead:
        if row.cluster and (row.key not in rest.nodes or row.vehicle not in day.names.vehicles):
            obstacle = rest.hopeless.get(row.cluster)
            why = obstacle.message if obstacle else "the day no longer has it, or its vehicle"
            message = f"visit {row.visit} of cluster {row.cluster!r} cannot be served: {why}"
            faults.append(Violation(None, message, nodes.get(row.key)))
    return solution_of_rows(day, rows), Verdict(verdict.profit, tuple(faults))
