"""A schedule problem as the tables of records that plan.pxd declares.

Behind the problem's nodes come a head for each vehicle, and then a tail for each.
A *phase* is the part of a shift between two breaks. `rested` is the time of the breaks before it.
"""

from bisect import bisect_left
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clutopss.model.solution import Stops
from clutopss.problems.schedule import ScheduleProblem

Records = NDArray[Any]


def _record(times: str, numbers: str = "", amounts: str = "") -> np.dtype:
    kinds = (times, np.int64), (amounts, np.float64), (numbers, np.int32)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()])


TASK = _record(
    "duration least_gap most_gap promised_start",
    "site before behind first_window last_window promised_vehicle keeps_vehicle comes_first",
    "load",
)
VISIT = _record("earliest latest step way opens closes", "next prev vehicle phase")
SPAN, PHASE = _record("opens closes"), _record("opens closes rested")
PLACEMENT = _record("low high", "slot phase window vehicle", "cost")
COPIED_FIELDS = (
    "duration least_gap load before keeps_vehicle comes_first promised_vehicle promised_start"
).split()
"""The fields of a task that are the problem's arrays of the same names."""


def tasks_and_windows(problem: ScheduleProblem) -> tuple[Records, Records]:
    """Return a record of each node's fixed data, and one for each of all their windows."""
    tasks = np.zeros(problem.size + 2 * problem.vehicles, TASK)
    tasks["before"] = tasks["behind"] = tasks["promised_vehicle"] = tasks["promised_start"] = -1
    tasks["site"] = np.r_[problem.site, problem.starts, problem.ends]
    nodes, later = tasks[: problem.size], np.flatnonzero(problem.before >= 0)
    for name in COPIED_FIELDS:
        nodes[name] = getattr(problem, name)
    nodes["most_gap"] = problem.lenient(problem.most_gap, 0)
    nodes["behind"][problem.before[later]] = later

    counts = np.ones(len(tasks), np.intp)
    counts[list(problem.several_windows)] = list(map(len, problem.several_windows.values()))
    tasks["last_window"] = np.cumsum(counts) - 1
    tasks["first_window"] = tasks["last_window"] + 1 - counts
    spans = np.r_[np.c_[problem.opens, problem.closes], problem.shifts, problem.shifts]
    spans = spans.repeat(counts, axis=0)
    for node, windows_of_node in problem.several_windows.items():
        spans[tasks["first_window"][node] :][: len(windows_of_node)] = windows_of_node
    windows = np.zeros(len(spans), SPAN)
    windows["opens"] = spans[:, 0]
    windows["closes"] = problem.lenient(spans[:, 1], problem.instance.origin)
    return tasks, windows


def phases(problem: ScheduleProblem) -> Records:
    """Return the phases, vehicle by vehicle.

    A visit starts after its phase `opens`, and ends before it `closes`.
    """
    rows = []
    for breaks in problem.breaks:
        opens, rested = 0, 0
        for first, last, duration in breaks.tolist():
            rows.append((opens, last, rested))
            opens, rested = first + duration, rested + duration
        rows.append((opens, 2 * problem.limit, rested))
    table = np.array(rows, PHASE)
    table["closes"] = problem.lenient(table["closes"], problem.instance.origin)
    return table


def empty_routes(problem: ScheduleProblem) -> Records:
    """Return the records of a plan in which no node is on a route."""
    visits = np.zeros(problem.size + 2 * problem.vehicles, VISIT)
    visits["vehicle"] = -1
    heads, tails = visits[problem.size :].reshape(2, -1)
    breaks = np.array(list(map(len, problem.breaks)))
    tails["phase"] = np.cumsum(breaks + 1) - 1
    heads["phase"] = tails["phase"] - breaks
    for depots in (heads, tails):
        depots["vehicle"] = np.arange(problem.vehicles)
        depots["opens"] = problem.shifts[:, 0]
        depots["closes"] = problem.lenient(problem.shifts[:, 1], problem.instance.origin)
    return visits


def windows_in_use(problem: ScheduleProblem, stops: Stops) -> dict[int, int]:
    """Return for each visit that has several windows the one that its earliest start lies in."""
    if not problem.several_windows:
        return {}
    timed, chosen = problem.instance.timing.earliest(stops), {}
    for route, times in zip(timed.routes, timed.times):
        for node, at in zip(route, problem.ticks(np.array(times) - problem.instance.origin)):
            if node in problem.several_windows:
                ends = problem.several_windows[node][:-1, 1] + problem.slack
                chosen[node] = bisect_left(ends.tolist(), at)
    return chosen
