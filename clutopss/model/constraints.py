"""The rules that a solution must keep, with their numbers in the course brief.

Nothing here shares code with the searches, so a fault in one of those cannot hide itself.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

from clutopss.model.rounding import allowance
from clutopss.model.solution import Solution, starts_of

if TYPE_CHECKING:
    from clutopss.model.instance import Instance


@dataclass(frozen=True)
class Violation:
    """A broken rule. `constraint` is its number in the course brief, where it has one.

    It concerns the `node` or the `vehicle`, where those are given.
    """

    constraint: int | None
    message: str
    node: int | None = field(default=None, compare=False, repr=False)
    vehicle: int | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return self.message if self.constraint is None else f"({self.constraint}) {self.message}"


class Constraints:
    """Finds the rules that a solution breaks. An instance hands it out as its `constraints`.

    A time may be off by `tolerance`, beyond what rounding explains.
    """

    time_limit_name = "tmax"

    def __init__(self, instance: "Instance", tolerance: float) -> None:
        self.instance, self.names, self.tolerance = instance, instance.names, tolerance

    def exceeds(self, time: float, limit: float) -> bool:
        """Say whether a time is later than a limit, by more than the tolerance."""
        origin = self.instance.origin
        return time > limit and time > limit + self.tolerance + allowance(time, origin)

    def malformed(self, solution: Solution) -> Iterator[Violation]:
        """Yield what keeps the solution from being routes with times. Test this first."""
        vehicles, end = self.instance.vehicles, self.instance.size - 1
        if not len(solution.routes) == len(solution.times) == vehicles:
            yield Violation(2, f"{len(solution.routes)} routes for {vehicles} vehicles")
            return
        for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
            who = self.names.the_vehicle(vehicle)
            if len(route) < 2 or route[0] != 0 or route[-1] != end:
                yield Violation(2, f"{who} does not go from node 0 to node {end}")
            elif not all(0 < node < end for node in route[1:-1]):
                yield Violation(4, f"{who} passes through a depot or an unknown node")
            elif way := self._missing_road(vehicle, route):
                yield Violation(5, f"{who} drives from {way}, where there is no road")
            elif len(times) != len(route) or not all(0 <= at < math.inf for at in times):
                yield Violation(10, f"{who} needs a time of 0 or more for each visit")
            elif not self._may_leave_at(times[0]):
                yield Violation(6, f"{who} does not start at time 0")

    def violations(self, solution: Solution, paid: list[int]) -> Iterator[Violation]:
        """Yield the rules that well-formed routes break.

        `paid` are the clusters that they serve.
        """
        yield from self._wrong_visits(solution, paid)
        yield from self._missing_skills(solution)
        for vehicle, route in enumerate(solution.routes):
            if len(route) > 2 or self.instance.unused_vehicles_drive:
                yield from self._wrong_driving(solution, vehicle)
        if self.instance.in_order:
            yield from self._wrong_order(solution, paid)
        elif self.instance.in_teams:
            yield from self._wrong_teams(solution, paid)

    def _may_leave_at(self, time: float) -> bool:
        return time == 0

    def _standstill(self, solution: Solution, vehicle: int, since: float, until: float) -> float:
        """Return how long the vehicle must stand still between those times. Here it never must."""
        return 0

    def _missing_road(self, vehicle: int, route: tuple[int, ...]) -> str | None:
        legs = [] if self.instance.travel is None else self.instance.legs(vehicle, route).tolist()
        if math.inf not in legs:
            return None
        way = self.instance.sites(vehicle, route)[legs.index(math.inf) :][:2]
        return " to ".join(map(self.names.the_place, way))

    def _wrong_visits(self, solution: Solution, paid: list[int]) -> Iterator[Violation]:
        """Check (3): a node is visited once if its cluster pays, and otherwise not at all."""
        clusters, names = self.instance.clusters, self.names
        visits = Counter(node for route in solution.routes for node in route[1:-1])
        owner = {node: c for c, cluster in enumerate(clusters) for node in cluster.nodes}
        for node, count in visits.items():
            if count > 1:
                yield Violation(3, f"{names.the_node(node)} is visited {count} times", node)
            if node not in owner:
                yield Violation(3, f"node {node} is visited but belongs to no cluster", node)
        if self.instance.may_serve_in_part:
            return
        for c in sorted({owner[node] for node in visits if node in owner} - set(paid)):
            missing = next(node for node in clusters[c].nodes if node not in visits)
            yield Violation(
                3,
                f"{names.the_cluster(c)} is served in part: "
                f"{names.the_node(missing)} is not visited",
                next(node for node in clusters[c].nodes if node in visits),
            )

    def _missing_skills(self, solution: Solution) -> Iterator[Violation]:
        """Check (7): a vehicle serves only the nodes that it has the skill for."""
        instance, names = self.instance, self.names
        for vehicle, route in enumerate(solution.routes):
            for node in route[1:-1]:
                if not instance.can_serve(vehicle, node):
                    skilled = instance.has_skill(vehicle, node)
                    why = "may not serve" if skilled else "lacks the skill for"
                    message = f"{names.the_vehicle(vehicle)} {why} {names.the_node(node)}"
                    yield Violation(7, message, node)

    def _wrong_driving(self, solution: Solution, vehicle: int) -> Iterator[Violation]:
        """Check (5), (6) and (8): a service starts on arrival, and a route ends by tmax."""
        instance, who = self.instance, self.names.the_vehicle(vehicle)
        route, times, text = solution.routes[vehicle], solution.times[vehicle], instance.time_text
        legs = instance.legs(vehicle, route).tolist()
        durations = instance.durations[list(route)].tolist()
        for k, (last, node) in enumerate(pairwise(route)):
            done, start = times[k] + durations[k], times[k + 1]
            arrival = done + legs[k] + self._standstill(solution, vehicle, done, start)
            is_early = self.exceeds(arrival, start)
            if is_early or (self.exceeds(start, arrival) and not instance.allow_waiting):
                yield Violation(
                    5 if last else 6,
                    f"{who} reaches {self.names.the_node(node)} at {text(arrival)} but starts "
                    f"there at {text(start)}{'' if is_early else ', and waiting is not allowed'}",
                    node,
                    vehicle,
                )
        if self.exceeds(times[-1], limit := instance.shift(vehicle)[1]):
            message = f"{who} ends at {text(times[-1])}, after {self.time_limit_name} {text(limit)}"
            yield Violation(8, message, None, vehicle)

    def _wrong_order(self, solution: Solution, paid: list[int]) -> Iterator[Violation]:
        """Check (9): each service of a cluster starts after the one before it has ended."""
        start = starts_of(solution)
        for c in paid:
            for first, node in pairwise(self.instance.clusters[c].nodes):
                ready = start[first] + float(self.instance.durations[first])
                if self.exceeds(ready, start[node]):
                    yield Violation(
                        9,
                        f"cluster {c} is out of order: node {node} starts at {start[node]:.12g}, "
                        f"before node {first} ends at {ready:.12g}",
                        node,
                    )

    def _wrong_teams(self, solution: Solution, paid: list[int]) -> Iterator[Violation]:
        """Check that a team's nodes start at once, in its window, with a vehicle each."""
        start, exceeds = starts_of(solution), self.exceeds
        driver = {node: v for v, route in enumerate(solution.routes) for node in route}
        for c in paid:
            nodes, window = self.instance.clusters[c].nodes, self.instance.clusters[c].window
            earliest, latest = min(start[i] for i in nodes), max(start[i] for i in nodes)
            if exceeds(latest, earliest):
                yield Violation(None, f"the nodes of cluster {c} do not start at one instant")
            if window and (exceeds(window[0], earliest) or exceeds(latest, window[1])):
                yield Violation(None, f"cluster {c} starts outside its window {list(window)}")
            if len({driver[node] for node in nodes}) < len(nodes):
                yield Violation(None, f"the nodes of cluster {c} need a vehicle each")
