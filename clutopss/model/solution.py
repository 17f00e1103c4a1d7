"""Routes with their start times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from clutopss.model import plain
from clutopss.model.day import Day
from clutopss.model.instance import ROUNDING, Instance

Stops = Sequence[Sequence[int]]
"""The nodes that each vehicle serves, without the depots."""


@dataclass(frozen=True)
class Solution:
    """Routes and their times.

    Attributes:
        routes: The nodes of each vehicle, from node 0 to the last node. Unused, it has just those.
        times: For each node of each route, when its service starts.
    """

    routes: tuple[tuple[int, ...], ...]
    times: tuple[tuple[float, ...], ...]

    def __post_init__(self) -> None:
        for name, convert in (("routes", plain.whole), ("times", plain.number)):
            what = f"each item in {name}"
            vars(self)[name] = tuple(
                tuple([convert(item, what) for item in plain.items(row, f"each of {name}")])
                for row in plain.items(getattr(self, name), name)
            )


def stops_of(solution: Solution) -> list[list[int]]:
    return [list(route[1:-1]) for route in solution.routes]


def driving_time(instance: Instance, solution: Solution) -> float:
    """Only in the course problem do unused vehicles drive."""
    return math.fsum(
        leg
        for vehicle, route in enumerate(solution.routes)
        if len(route) > 2 or instance.rule == "sequence"
        for leg in instance.legs(vehicle, route).tolist()
    )


def schedule(instance: Instance, stops: Stops) -> Solution:
    """Start every visit as early as the rules allow. Only `check` says if that is feasible."""
    routes = tuple((0, *map(int, nodes), instance.size - 1) for nodes in stops)
    if len(routes) > instance.vehicles:
        return Solution(routes, tuple((0.0,) * len(route) for route in routes))
    steps = [
        (instance.durations[list(route[:-1])] + instance.legs(vehicle, route)).tolist()
        for vehicle, route in enumerate(routes)
    ]
    leaving = [float(instance.shift(vehicle)[0]) for vehicle in range(len(routes))]
    release: dict[int, float] = {}
    if isinstance(instance, Day):
        release.update(enumerate(instance.windows[:, 0].tolist()))
    # A longest path settles within one round for each node; more means a deadlock.
    for _ in range(sum(map(len, routes)) + 1):
        times = tuple(_drive(*vehicle, release) for vehicle in zip(routes, steps, leaving))
        start = {node: at for route, ats in zip(routes, times) for node, at in zip(route, ats)}
        if isinstance(instance, Day):
            hopeless = max(start.values(), default=0) > 2 * instance.tmax
            if hopeless or not _keep_gaps(instance, start, release):
                break
        elif not instance.allow_waiting or not _delay(instance, start, release):
            break
    return Solution(routes, times)


def _drive(
    route: Sequence[int], steps: list[float], leaving: float, release: dict[int, float]
) -> tuple[float, ...]:
    times = [leaving]
    for node, step in zip(route[1:], steps):
        times.append(max(times[-1] + step, release.get(node, 0.0)))
    return tuple(times)


def _keep_gaps(day: Day, start: dict[int, float], release: dict[int, float]) -> bool:
    """Hold back either visit of a broken gap; say whether there were any."""
    delayed, noise = False, ROUNDING / 2 * day.tmax
    for cluster in day.clusters:
        for first, second in pairwise(cluster.nodes):
            if first in start and second in start:
                least, most = day.gaps[second].tolist()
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
