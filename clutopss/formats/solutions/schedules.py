"""A schedule in either form: CSV, or a workbook."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from clutopss.days.day import Day
from clutopss.formats.io.files import write_atomically
from clutopss.formats.solutions import schedule_csv, schedule_xlsx
from clutopss.formats.solutions.schedule_csv import Schedule
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.plans.mending import usable
from clutopss.plans.rows import Row
from clutopss.plans.unserved import Unserved
from clutopss.plans.written_times import Written, solution_near, with_written_breaks
from clutopss.replanning.past import nodes_by_key
from clutopss.replanning.whole_day import whole_rows

SECOND = 1 / 60


def write(instance: Instance, solution: Solution, unserved: Sequence[Unserved], path: Path) -> None:
    rows, clock = (
        whole_rows(instance, solution),
        isinstance(instance, Day) and instance.has_clock_times,
    )
    if schedule_xlsx.is_wanted(path):
        write_atomically(path, schedule_xlsx.render(rows, unserved, clock))
    else:
        write_atomically(path, schedule_csv.render(rows, clock))


def solution_of(instance: Instance, schedule: Schedule) -> Solution:
    """With times that round to the written ones. Without any, the breaks may be left out too."""
    solution = solution_near(instance, schedule.stops, schedule.starts)
    if isinstance(instance, Day) and schedule.starts and any([*instance.rests, *schedule.breaks]):
        return with_written_breaks(instance, solution, schedule.breaks)
    return solution


def exact_rows(day: Day, schedule: Schedule) -> list[Row]:
    """With the digits back that a spreadsheet has cut off, where the day still tells them."""
    starts = {
        node: Written(at, min(error, SECOND) if at % 1 else 0.0)
        for node, (at, error) in schedule.starts.items()
    }
    timed = solution_near(day, usable(day, schedule.stops), starts)
    exact = {node: at for route in zip(timed.routes, timed.times) for node, at in zip(*route)}
    nodes, rows = nodes_by_key(day), []
    for row in schedule.rows:
        if (node := nodes.get(row.key)) in starts and node in exact:
            row = replace(row, start=exact[node]) if starts[node].admits(exact[node]) else row
        rows.append(row)
    return rows
