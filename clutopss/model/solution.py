"""Routes with their start times."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from clutopss.model import plain
from clutopss.model.day import Day
from clutopss.model.instance import ROUNDING, Instance
from clutopss.model.timespan import allowance

Stops = Sequence[Sequence[int]]
"""The nodes that each vehicle serves, without the depots."""


@dataclass(frozen=True)
class Solution:
    """Routes and their times.

    Attributes:
        routes: The nodes of each vehicle, from node 0 to the last node. Unused, it has just those.
        times: For each node of each route, when its service starts. If they are left out, each
            function that takes the solution works them out.
    """

    routes: tuple[tuple[int, ...], ...]
    times: tuple[tuple[float, ...], ...] = ()

    def __post_init__(self) -> None:
        for name, convert in (("routes", plain.whole), ("times", plain.number)):
            what = f"each item in {name}"
            vars(self)[name] = tuple(
                tuple([convert(item, what) for item in plain.items(row, f"each of {name}")])
                for row in plain.items(getattr(self, name), name)
            )


def stops_of(solution: Solution) -> list[list[int]]:
    return [list(route[1:-1]) for route in solution.routes]


def has_whole_routes(instance: Instance, solution: Solution) -> bool:
    end = instance.size - 1
    return len(solution.routes) == instance.vehicles and all(
        len(route) >= 2
        and (route[0], route[-1]) == (0, end)
        and 0 <= min(route) <= max(route) <= end
        for route in solution.routes
    )


def driving_time(instance: Instance, solution: Solution) -> float:
    """Only in the course problem do unused vehicles drive."""
    return math.fsum(
        leg
        for vehicle, route in enumerate(solution.routes)
        if len(route) > 2 or instance.rule == "sequence"
        for leg in instance.legs(vehicle, route).tolist()
    )


def schedule(
    instance: Instance, stops: Stops, not_before: Mapping[int, float] | None = None
) -> Solution:
    """Start every visit as early as the rules allow. Only `check` says if that is feasible.

    Where vehicles may wait, `not_before` holds some nodes back.
    """
    routes = tuple((0, *map(int, nodes), instance.size - 1) for nodes in stops)
    if len(routes) > instance.vehicles:
        return Solution(routes, tuple((0.0,) * len(route) for route in routes))
    steps, origin = _steps(instance, routes), instance.origin
    # Times count from the origin here, so that their sums keep their small digits.
    leaving = [max(float(instance.shift(v)[0]) - origin, 0.0) for v in range(len(routes))]
    release: dict[int, float] = {}
    if isinstance(instance, Day):
        release.update(enumerate((instance.windows[:, 0] - origin).tolist()))
    for node, at in (not_before or {}).items() if instance.allow_waiting else ():
        release[node] = max(at - origin, release.get(node, 0.0))
    held = max([origin, *(not_before or {}).values()]) - origin
    # A longest path settles within one round for each node; more means a deadlock.
    for _ in range(sum(map(len, routes)) + 1):
        times = tuple(_drive(*vehicle, release) for vehicle in zip(routes, steps, leaving))
        start = {node: at for route, ats in zip(routes, times) for node, at in zip(route, ats)}
        if isinstance(instance, Day):
            hopeless = max(start.values(), default=0) > 2 * instance.length + held
            if hopeless or not _keep_gaps(instance, start, release):
                break
        elif not instance.allow_waiting or not _delay(instance, start, release):
            break
    if origin:
        times = tuple(tuple(origin + at for at in ats) for ats in times)
    return Solution(routes, times)


def leaving_late(instance: Instance, earliest: Solution) -> Solution:
    """A day's feasible routes, with each vehicle leaving as late as it can without ending later."""
    if not isinstance(instance, Day):
        return earliest
    routes, origin, steps = earliest.routes, instance.origin, _steps(instance, earliest.routes)
    # The latest times are the earliest ones of the day run backwards, with all times negated.
    release = dict(enumerate((origin - instance.windows[:, 1]).tolist()))
    backwards = [
        (route[::-1], own[::-1], origin - times[-1])
        for route, own, times in zip(routes, steps, earliest.times)
    ]
    for _ in range(sum(map(len, routes)) + 1):
        start = {node: at for way in backwards for node, at in zip(way[0], _drive(*way, release))}
        if not _keep_gaps(instance, start, release, backwards=True):
            break
    firsts = {
        route[1]: latest
        for route, times in zip(routes, earliest.times)
        if len(route) > 2
        and (latest := origin - start[route[1]]) > times[1] + allowance(times[-1], origin)
    }
    late = schedule(instance, stops_of(earliest), firsts) if firsts else earliest
    return just_in_time(instance, late)


def just_in_time(instance: Instance, solution: Solution) -> Solution:
    """A day's vehicles wait at home, and not at their first door."""
    if not isinstance(instance, Day):
        return solution
    times: list[tuple[float, ...]] = []
    for vehicle, (route, own) in enumerate(zip(solution.routes, solution.times)):
        begins = float(instance.shift(vehicle)[0])
        if len(route) == 2:
            times.append((begins, begins))
            continue
        leaving = own[1] - float(instance.legs(vehicle, route)[0])
        waits = leaving > begins + allowance(own[1], instance.origin)
        times.append((leaving if waits else begins, *own[1:]))
    return Solution(solution.routes, tuple(times))


def _steps(instance: Instance, routes: Sequence[Sequence[int]]) -> list[list[float]]:
    """From the start of each visit to the arrival at the next."""
    return [
        (instance.durations[list(route[:-1])] + instance.legs(vehicle, route)).tolist()
        for vehicle, route in enumerate(routes)
    ]


def _drive(
    route: Sequence[int], steps: list[float], leaving: float, release: dict[int, float]
) -> tuple[float, ...]:
    times = [leaving]
    for node, step in zip(route[1:], steps):
        times.append(max(times[-1] + step, release.get(node, 0.0)))
    return tuple(times)


def _keep_gaps(
    day: Day, start: dict[int, float], release: dict[int, float], backwards: bool = False
) -> bool:
    """Hold back either visit of a broken gap; say whether there were any."""
    delayed = False
    for cluster in day.clusters:
        for first, second in pairwise(cluster.nodes):
            if first in start and second in start:
                least, most = day.gaps[second].tolist()
                if backwards:
                    first, second = second, first
                noise = ROUNDING / 2 * max(abs(start[first]), abs(start[second]))
                for node, ready in ((second, start[first] + least), (first, start[second] - most)):
                    if ready > start[node] + noise:
                        start[node] = release[node] = ready
                        delayed = True
    return delayed


def _delay(instance: Instance, start: dict[int, float], release: dict[int, float]) -> bool:
    """Hold back the visits that start too early for their cluster; say whether there were any."""
    delayed = False
    for cluster in instance.clusters:
        if not all(node in start for node in cluster.nodes):
            continue
        if instance.rule == "sequence":
            for first, node in pairwise(cluster.nodes):
                ready = start[first] + float(instance.durations[first])
                if ready > start[node]:
                    start[node] = release[node] = ready
                    delayed = True
        elif instance.rule == "together":
            opens = cluster.window[0] if cluster.window else 0.0
            ready = max(opens, *(start[node] for node in cluster.nodes))
            for node in cluster.nodes:
                delayed |= ready > start[node]
                release[node] = ready
    return delayed
