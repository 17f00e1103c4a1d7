"""Checking the part of a plan that lies ahead, with the past taken as it is."""

from collections.abc import Sequence
from dataclasses import replace

from clutopss.days.day import Day
from clutopss.model.checker import Verdict, check
from clutopss.model.constraints import Violation
from clutopss.model.rounding import SOLVER_NOISE
from clutopss.model.solution import Solution
from clutopss.plans.rows import KnownRows, PlanRow, remember_rows
from clutopss.plans.written_times import SECOND, solution_of_rows
from clutopss.replanning.joining import solution_of_joined_rows
from clutopss.replanning.old_plan import prepare_rows
from clutopss.replanning.past import pasts_of
from clutopss.replanning.rest import Rest


def check_from(day: Day, rows: Sequence[PlanRow], now: float) -> tuple[Solution, Verdict]:
    """Return the plan as a solution of the whole day, and the verdict on what follows `now`."""
    rows = prepare_rows(day, [replace(row, locked=False) for row in rows], now)
    pasts = pasts_of(day, rows, now)
    rest, faults, to_check = Rest(day, rows, pasts, now), [], []
    ahead = {id(row) for past in pasts.values() for row in past.ahead}
    for row in rows:
        if row.is_waypoint or not (id(row) in ahead or rest.planned.get(row.node or 0) is row):
            continue
        node = rest.rest_node.get(row.node or 0)
        if row.cluster and not (node and row.vehicle in day.names.vehicles):
            obstacle = rest.hopeless.get(row.cluster)
            why = obstacle.message if obstacle else "the day no longer has it, or its vehicle"
            faults.append(Violation(None, f"{row.title} cannot be served: {why}", row.node))
        else:
            precision = max(min(row.precision, SECOND / 1000), SOLVER_NOISE / 10)
            to_check.append(replace(row, node=node, precision=precision))
    verdict = check(rest.day, solution_of_rows(rest.day, to_check), tolerance=SOLVER_NOISE)
    broken = [replace(v, node=rest.whole_node.get(v.node or 0)) for v in verdict.violations]
    replayed = [row for past in pasts.values() for row in (*past.rows, *past.ahead)]
    solution = remember_rows(solution_of_joined_rows(day, rows), KnownRows(replayed, day))
    return solution, Verdict(verdict.profit, (*broken, *faults))
