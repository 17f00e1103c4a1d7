"""Routes with their start times."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from clutopss.model import plain
from clutopss.model.instance import Instance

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


def schedule(instance: Instance, stops: Stops) -> Solution:
    """Start every visit as early as the rules allow. Only `check` says if that is feasible."""
    routes = tuple((0, *map(int, nodes), instance.size - 1) for nodes in stops)
    steps = [
        (
            instance.durations[list(route[:-1])] + instance.travel_times(route[:-1], route[1:])
        ).tolist()
        for route in routes
    ]
    release: dict[int, float] = {}
    # A longest path settles within one round for each node; more means a deadlock.
    for _ in range(sum(map(len, routes))):
        times = tuple(_drive(route, legs, release) for route, legs in zip(routes, steps))
        start = {node: at for route, ats in zip(routes, times) for node, at in zip(route, ats)}
        if not instance.allow_waiting or not _delay(instance, start, release):
            break
    return Solution(routes, times)


def _drive(
    route: Sequence[int], steps: list[float], release: dict[int, float]
) -> tuple[float, ...]:
    times = [0.0]
    for node, step in zip(route[1:], steps):
        times.append(max(times[-1] + step, release.get(node, 0.0)))
    return tuple(times)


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
