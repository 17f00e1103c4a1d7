"""Routes with their start times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from clutopss.days.breaks import Spans, marked, visits_of
from clutopss.days.day import Day
from clutopss.model import arguments
from clutopss.model.errors import PartError
from clutopss.model.instance import Instance

Stops = Sequence[Sequence[int]]
"""The nodes that each vehicle serves, without the depots, and a `BREAK` where it takes one."""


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
            tuple(map(_span, arguments.items(own, "each of breaks")))
            for own in arguments.items(self.breaks, "breaks")
        )

    def breaks_of(self, vehicle: int) -> Spans:
        """The start and the end of each of the vehicle's breaks."""
        return self.breaks[vehicle] if vehicle < len(self.breaks) else ()


def _span(given: object) -> tuple[float, float]:
    ends = [
        arguments.number(end, "each time in breaks") for end in arguments.items(given, "a break")
    ]
    if len(ends) != 2:
        raise PartError(f"a break must be a start and an end, not {len(ends)} times", "breaks")
    return ends[0], ends[1]


def stops_of(solution: Solution) -> list[list[int]]:
    if not (solution.breaks and len(solution.times) == len(solution.routes)):
        return [list(route[1:-1]) for route in solution.routes]
    timed = enumerate(zip(solution.routes, solution.times))
    return [marked(route, times, solution.breaks_of(v)) for v, (route, times) in timed]


def count_visits(stops: Stops) -> int:
    return sum(len(visits_of(route)) for route in stops)


def visits_moved(instance: Instance, solution: Solution) -> int:
    """How many are no longer on the vehicle that they would rather keep."""
    usual = instance.usual if isinstance(instance, Day) else {}
    routes = enumerate(solution.routes if usual else ())
    return len(usual) - sum(usual.get(node) == v for v, route in routes for node in route)


def has_whole_routes(instance: Instance, solution: Solution) -> bool:
    end = instance.size - 1
    return len(solution.routes) == instance.vehicles and all(
        len(route) >= 2
        and (route[0], route[-1]) == (0, end)
        and 0 <= min(route) <= max(route) <= end
        for route in solution.routes
    )


def driving_time(instance: Instance, solution: Solution) -> float:
    legs, ways_home = list[float](), instance.ways_home if isinstance(instance, Day) else {}
    for vehicle, route in enumerate(solution.routes):
        drives = len(route) > 2 or instance.unused_vehicles_drive
        legs += instance.legs(vehicle, route).tolist() if drives else [ways_home.get(vehicle, 0)]
    return math.fsum(legs)
