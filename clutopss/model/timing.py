"""Working out when each service starts, once the routes are known."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from clutopss.model.solution import Solution, Stops, visits_of

if TYPE_CHECKING:
    from clutopss.model.instance import Instance

Times = dict[int, float]
"""A time for each of some nodes."""


class Timing:
    """Gives routes their times. An instance hands it out as its `timing`.

    In the course problem no vehicle waits, so a service starts as its vehicle arrives. Where
    waiting is allowed, a node also waits for its *release*: the time that its cluster's other
    nodes force on it.
    """

    def __init__(self, instance: "Instance") -> None:
        self.instance = instance

    def earliest(self, stops: Stops, not_before: Mapping[int, float] | None = None) -> Solution:
        """Start every service as early as the rules allow. Only `check` says if that is feasible.

        Where vehicles may wait, `not_before` holds some nodes back.
        """
        if len(stops) > self.instance.vehicles:
            routes = self._with_depots(stops)
            return Solution(routes, tuple((0.0,) * len(route) for route in routes))
        return self._earliest(stops, not_before or {})

    def preferred(self, earliest: Solution) -> Solution:
        """Return feasible routes with the times that a run reports. Here those are the earliest."""
        return earliest

    def completed(self, solution: Solution, tolerance: float = 0.0) -> Solution:
        """Fill in whatever a solution may leave out beside its times. Here that is nothing."""
        return solution

    def with_departures(self, solution: Solution) -> Solution:
        """Set when each vehicle leaves, given its first service. Here all leave at time 0."""
        return solution

    def stops_of(self, solution: Solution) -> list[list[int]]:
        """Return the stops from which `earliest` would make these routes."""
        return [list(route[1:-1]) for route in solution.routes]

    def count_markers(self, vehicle: int) -> int:
        """Return how many markers belong among the stops of the vehicle, if it is used."""
        return 0

    def _earliest(self, stops: Stops, not_before: Mapping[int, float]) -> Solution:
        routes, steps = self._with_depots(stops), self._steps(stops)
        release = dict(not_before) if self.instance.allow_waiting else {}
        # A longest path settles within one round for each node; more means a deadlock.
        for _ in range(sum(map(len, routes)) + 1):
            times = tuple(drive(route, step, 0.0, release) for route, step in zip(routes, steps))
            if not self.instance.allow_waiting:
                break
            start = {node: at for route, ats in zip(routes, times) for node, at in zip(route, ats)}
            if not self._wait_for_clusters(start, release):
                break
        return Solution(routes, times)

    def _with_depots(self, stops: Stops) -> tuple[tuple[int, ...], ...]:
        return tuple((0, *visits_of(route), self.instance.size - 1) for route in stops)

    def _steps(self, stops: Stops) -> list[list[float]]:
        """Return, along each route, the time from one node's start to the next arrival."""
        instance = self.instance
        return [
            (instance.durations[list(route[:-1])] + instance.legs(vehicle, route)).tolist()
            for vehicle, route in enumerate(self._with_depots(stops))
        ]

    def _wait_for_clusters(self, start: Times, release: Times) -> bool:
        """Hold back the nodes that start too early for their cluster; say if there were any."""
        instance, delayed = self.instance, False
        for cluster in instance.clusters:
            if not all(node in start for node in cluster.nodes):
                continue
            if instance.in_order:
                for first, node in pairwise(cluster.nodes):
                    ready = start[first] + float(instance.durations[first])
                    if ready > start[node]:
                        start[node] = release[node] = ready
                        delayed = True
            elif instance.in_teams:
                opens = cluster.window[0] if cluster.window else 0.0
                ready = max(opens, *(start[node] for node in cluster.nodes))
                for node in cluster.nodes:
                    delayed |= ready > start[node]
                    release[node] = ready
        return delayed


def drive(
    route: Sequence[int], steps: Sequence[float], leaving: float, release: Times
) -> tuple[float, ...]:
    """Return the times along one route: each node starts on arrival, or at its release if later."""
    times = [leaving]
    for node, step in zip(route[1:], steps):
        times.append(max(times[-1] + step, release.get(node, 0.0)))
    return tuple(times)
