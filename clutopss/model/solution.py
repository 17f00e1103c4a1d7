"""A solution: the route of each vehicle, and the times along it."""

from collections.abc import Sequence
from dataclasses import dataclass

from clutopss.model import arguments
from clutopss.model.errors import PartError

Stops = Sequence[Sequence[int]]
"""The nodes that each vehicle serves, in order and without the depots. Searches work on these.

Some kinds of instance put negative *markers* among the nodes, which only their own timing reads.
"""
Spans = tuple[tuple[float, float], ...]
"""Stretches of time, each with its start and its end."""


@dataclass(frozen=True)
class Solution:
    """Routes and their times.

    Attributes:
        routes: The nodes of each vehicle, from node 0 to the last node. Unused, it has just those.
        times: For each node of each route, when its service starts. If they are left out, each
            function that takes the solution works them out.
        breaks: For each vehicle, the start and the end of each break; empty if no vehicle has any.
            If they are left out, each is taken as soon as the times leave room for it.
    """

    routes: tuple[tuple[int, ...], ...]
    times: tuple[tuple[float, ...], ...] = ()
    breaks: tuple[Spans, ...] = ()

    def __post_init__(self) -> None:
        for name, convert in (("routes", arguments.whole), ("times", arguments.number)):
            what = f"each item in {name}"
            vars(self)[name] = tuple(
                tuple([convert(item, what) for item in arguments.items(row, f"each of {name}")])
                for row in arguments.items(getattr(self, name), name)
            )
        vars(self)["breaks"] = tuple(
            tuple(map(_span, arguments.items(spans, "each of breaks")))
            for spans in arguments.items(self.breaks, "breaks")
        )

    def breaks_of(self, vehicle: int) -> Spans:
        """Return the start and the end of each of the vehicle's breaks."""
        return self.breaks[vehicle] if vehicle < len(self.breaks) else ()


def _span(given: object) -> tuple[float, float]:
    times = arguments.items(given, "a break")
    ends = [arguments.number(end, "each time in breaks") for end in times]
    if len(ends) != 2:
        raise PartError(f"a break must be a start and an end, not {len(ends)} times", "breaks")
    return ends[0], ends[1]


def visits_of(route: Sequence[int]) -> list[int]:
    """Return the nodes of one vehicle's stops, without any markers."""
    return [int(node) for node in route if node >= 0]


def count_visits(stops: Stops) -> int:
    """Return how many nodes the vehicles serve in all."""
    return sum(len(visits_of(route)) for route in stops)


def visited_nodes(routes: Stops) -> set[int]:
    """Return every node that lies on one of the routes."""
    return {node for route in routes for node in route}


def starts_of(solution: Solution) -> dict[int, float]:
    """Return when each visited node's service starts. The depots are left out."""
    return {
        node: start
        for route, times in zip(solution.routes, solution.times)
        for node, start in zip(route[1:-1], times[1:])
    }
