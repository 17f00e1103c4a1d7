"""From a plan's rows to a solution. People round each start to its own last digit, and set some."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from clutopss.days.breaks import BREAK, arrival
from clutopss.days.day import Day
from clutopss.model.checker import check, time_and_check
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops, starts_of
from clutopss.plans.mending import usable_stops
from clutopss.plans.rows import PlanRow, by_vehicle

SECOND = 1 / 60
"""In minutes. A spreadsheet shows no less, and keeps a thousandth of it."""


class Written(NamedTuple):
    """A time as it was written, which stands for any time within `error` of it."""

    at: float
    error: float

    def admits(self, time: float) -> bool:
        """Say whether the time rounds to the written one."""
        return abs(time - self.at) <= self.error


def stops_of_rows(instance: Instance, rows: Sequence[PlanRow]) -> list[list[int]]:
    """Return each vehicle's stops in the order of its rows, as far as those have nodes."""
    crews = by_vehicle(row for row in rows if row.is_break or (row.cluster and row.node))
    return [
        [
            row.node or BREAK
            for row in crews.get(instance.names.vehicle(vehicle), ())
            if row.cluster or instance.timing.count_markers(vehicle)
        ]
        for vehicle in range(instance.vehicles)
    ]


def solution_of_rows(instance: Instance, rows: Sequence[PlanRow]) -> Solution:
    """Return the solution whose times round to the rows'.

    With no starts, breaks may be left out.
    """
    starts = {row.node: start for row in rows if row.node and (start := _written(row))}
    solution = solution_near(instance, stops_of_rows(instance, rows), starts)
    breaks = by_vehicle(row for row in rows if row.is_break)
    if not (isinstance(instance, Day) and starts and (breaks or any(instance.due_breaks))):
        return solution
    written = [list(map(_written, breaks.get(vehicle.name, ()))) for vehicle in instance.fleet]
    return _with_written_breaks(instance, solution, written)


def with_exact_starts(instance: Instance, rows: Sequence[PlanRow]) -> list[PlanRow]:
    """Restore the digits that a spreadsheet has cut off, where the instance still tells them."""
    starts = {
        row.node: Written(row.start, min(row.precision, SECOND if row.start % 1 else SECOND / 1000))
        for row in rows
        if row.node and row.cluster and _written(row)
    }
    stops = usable_stops(instance, stops_of_rows(instance, rows))
    exact = starts_of(solution_near(instance, stops, starts))
    return [
        replace(row, start=exact[row.node])
        if row.node in starts and row.node in exact and starts[row.node].admits(exact[row.node])
        else row
        for row in rows
    ]


def _written(row: PlanRow) -> Written | None:
    return None if math.isnan(row.start) else Written(row.start, row.precision)


def solution_near(instance: Instance, stops: Stops, starts: Mapping[int, Written]) -> Solution:
    """Return times that round to the written ones and keep the rules, if there are any.

    Otherwise the written times that clash stay as they are, for the checker to name.
    """

    timing = instance.timing

    def fits(solution: Solution) -> bool:
        return all(
            starts[node].admits(at) for node, at in starts_of(solution).items() if node in starts
        )

    if fits(preferred := time_and_check(instance, stops)[0]):
        return preferred
    soonest = {node: start.at - start.error * (1 - 1e-6) for node, start in starts.items()}
    lowest = timing.earliest(stops, soonest)
    # A visit that waits for nothing but its own written time was set by hand.
    by_hand = {
        node: starts[node].at
        for node, at in starts_of(lowest).items()
        if node in starts and at <= soonest[node] + starts[node].error / 100
    }
    pinned = timing.with_departures(timing.earliest(stops, by_hand))
    for solution in (pinned, timing.with_departures(lowest)):
        if fits(solution) and check(instance, solution).feasible:
            return solution
    return _as_written(instance, pinned, starts)


def _with_written_breaks(
    day: Day, timed: Solution, written: Sequence[Sequence[Written | None]]
) -> Solution:
    """Give each vehicle those breaks and no others. One with no start is taken once it fits."""
    timed, times, breaks = day.timing.completed(timed), [], []
    for vehicle, (route, route_times) in enumerate(zip(timed.routes, timed.times)):
        ends, spans = (day.durations[list(route[:-1])] + route_times[:-1]).tolist(), []
        soonest, due = timed.breaks_of(vehicle), day.due_breaks[vehicle]
        for k, start in enumerate(written[vehicle] if len(route) > 2 else ()):
            if k >= len(due):
                spans.append((start.at, start.at) if start else (0.0, 0.0))
                continue
            exact = [soonest[k][0], *(max(end, due[k].opens) for end in ends)]
            at = next(filter(start.admits, exact), start.at) if start else exact[0]
            spans.append((at, at + due[k].duration))
        if spans:
            route_times = (
                *route_times[:-1],
                arrival(ends[-1], float(day.legs(vehicle, route)[-1]), tuple(spans)),
            )
        times.append(route_times)
        breaks.append(tuple(spans))
    return day.timing.with_departures(Solution(timed.routes, tuple(times), tuple(breaks)))


def _as_written(instance: Instance, timed: Solution, starts: Mapping[int, Written]) -> Solution:
    """Return the routes with the written starts, and the others worked out from those."""
    times = []
    for vehicle, (route, worked_out) in enumerate(zip(timed.routes, timed.times)):
        route_times = [float(instance.shift(vehicle)[0])]
        for k, leg in enumerate(instance.legs(vehicle, route).tolist(), start=1):
            reached = route_times[-1] + float(instance.durations[route[k - 1]]) + leg
            if start := starts.get(route[k]):
                route_times.append(next(filter(start.admits, (worked_out[k], reached)), start.at))
            else:
                route_times.append(max(reached, worked_out[k]) if k < len(route) - 1 else reached)
        times.append(tuple(route_times))
    return Solution(timed.routes, tuple(times))
