"""A run's solution as the user's own day shows it: the past, followed by the new plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from clutopss.days.breaks import arrival
from clutopss.days.day import Day
from clutopss.days.parts import closed
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.model.timing import just_in_time
from clutopss.plans.rows import BREAK_SERVICE, Row, by_vehicle, own_columns, rows_of
from clutopss.plans.unserved import Unserved
from clutopss.problems.problem import Obstacle
from clutopss.replanning.past import has_begun, nodes_by_key
from clutopss.replanning.rest_of_day import RestOfDay


def as_given(instance: Instance) -> Instance:
    return instance.whole if isinstance(instance, RestOfDay) else instance


def whole_rows(instance: Instance, solution: Solution) -> list[Row]:
    """With the user's own columns."""
    rows, day = rows_of(instance, solution), as_given(instance)
    if isinstance(instance, RestOfDay):
        rows = list(_after_the_past(instance, rows))
    if isinstance(day, Day) and day.notes:
        rows = [replace(row, own={**row.own, **own_columns(day, row)}) for row in rows]
    return rows


def whole_solution(instance: Instance, solution: Solution) -> Solution:
    if not isinstance(instance, RestOfDay):
        return solution
    return solution_of_rows(instance.whole, whole_rows(instance, solution))


def solution_of_rows(day: Day, rows: Sequence[Row]) -> Solution:
    """It lacks those whose vehicles or visits the day no longer has."""
    crews, nodes, routes, times, breaks = by_vehicle(rows), nodes_by_key(day), [], [], []
    for v, vehicle in enumerate(day.fleet):
        own = crews.get(vehicle.name, [])
        visits = [row for row in own if row.key in nodes]
        routes.append((0, *(nodes[row.key] for row in visits), day.size - 1))
        breaks.append(tuple((row.start, row.end) for row in own if row.is_break and visits))
        begins = day.shift(v)[0]
        way_home = float(day.legs(v, routes[-1])[-1])
        starts = [begins, *(row.start for row in visits)]
        left = starts[-1] + float(day.durations[routes[-1][-2]])
        times.append((*starts, arrival(left, way_home, breaks[-1])))
    solution = Solution(tuple(routes), tuple(times), tuple(breaks) if any(breaks) else ())
    return just_in_time(day, solution)


def whole_unserved(instance: Instance, unserved: Sequence[Unserved]) -> tuple[Unserved, ...]:
    if not isinstance(instance, RestOfDay):
        return tuple(unserved)
    found, listed = {own.name: own for own in unserved}, []
    for c, job in enumerate(instance.whole.jobs):
        obstacle: Obstacle | None = instance.hopeless.get(job.name)
        own = obstacle and Unserved(c, job.name, obstacle.kind, True, obstacle.message)
        if own := own or found.get(job.name):
            begun = "begun, but not finished: " * (job.name in instance.begun)
            listed.append(replace(own, cluster=c, message=begun + own.message))
    return tuple(listed)


def _after_the_past(rest: RestOfDay, rows: Sequence[Row]) -> Iterator[Row]:
    planned, old = by_vehicle(rows), by_vehicle(rest.old)
    was = {row.key: row for row in rest.old if row.cluster}
    numbers = {job.name: cluster.nodes for job, cluster in zip(rest.jobs, rest.clusters)}
    for v, (vehicle, past) in enumerate(zip(rest.fleet, rest.pasts)):
        locks = {row.start for row in old.pop(vehicle.name, ()) if row.is_break and row.locked}
        ahead = planned.get(vehicle.name) or list(_going_home(rest, v))
        if past.heading or past.visits:
            leaving = next((row for row in ahead if not row.is_break), None)
            ahead = [row for row in ahead if row is not leaving or vehicle.name not in planned]
        # A crew that has left home for a visit which it gives up sets off anew.
        yield from (row for row in past.rows if row.is_break or past.heading or past.visits)
        for row in ahead:
            if row.cluster:
                row = replace(row, visit=rest.keys[numbers[row.cluster][row.visit]][1])
                if before := was.get(row.key):
                    row = replace(row, locked=before.locked, own=before.own)
                if past.heading and row.key == past.heading.key:
                    row = replace(row, arrive=_arrival_from_the_way(rest, v, row, ahead))
            yield replace(row, locked=True) if row.is_break and row.start in locks else row
    for gone in old.values():
        yield from (row for row in gone if has_begun(rest, row.start, rest.now))


def _arrival_from_the_way(rest: RestOfDay, vehicle: int, row: Row, ahead: Sequence[Row]) -> float:
    past = rest.pasts[vehicle]
    leg = float(rest.place_times(past.site, rest.site[rest.nodes[row.key]]))
    breaks = tuple((own.start, own.end) for own in ahead if own.is_break)
    assert past.heading
    planned = past.heading.arrive
    return min(planned if planned < rest.now else arrival(past.set_off, leg, breaks), row.start)


def _going_home(rest: RestOfDay, index: int) -> Iterator[Row]:
    """The rows of a crew that has worked and has nothing left: its breaks, and its way home."""
    day, past = rest.whole, rest.pasts[index]
    if not past.visits:
        return
    vehicle, free, breaks = day.fleet[index], max(past.free, rest.now), list(past.breaks)
    for due in rest.fleet[index].breaks:
        start = max(free, closed(due.window)[0])
        if (free := start + due.duration) <= day.shift(index)[1]:
            breaks.append((start, free))
    rows = [
        Row(vehicle.name, "", 0, BREAK_SERVICE, "", start, start, end)
        for start, end in breaks[len(past.breaks) :]
    ]
    if isinstance(vehicle.end, str) and (way := rest.ways_home.get(index, math.inf)) < math.inf:
        left = past.visits[-1].end
        if any(
            row.vehicle == vehicle.name and row.cluster and row.start > left for row in rest.old
        ):
            left = max(left, rest.now)  # until now it had more to do
        home = arrival(left, way, tuple(breaks))
        rows.append(Row(vehicle.name, "", 0, "", vehicle.end, home, home, home))
    yield from sorted(rows, key=lambda row: row.start)
