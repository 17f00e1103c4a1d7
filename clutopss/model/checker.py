"""The judge of every solution. It shares no code with the searches."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from clutopss.days.constraints import Exceeds, day_faults
from clutopss.days.day import Day
from clutopss.model import arguments
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops, has_whole_routes, stops_of
from clutopss.model.timespan import allowance
from clutopss.model.timing import leaving_late, schedule, with_breaks

SOLVER_NOISE = 1e-5
"""MIP solvers write values this far from the exact ones."""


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


@dataclass(frozen=True)
class Verdict:
    """What `check` found.

    Attributes:
        profit: What the solution collects.
        violations: The broken rules; `str()` of each is a message for a person.
        feasible: Whether there are none.
    """

    profit: float
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(instance: Instance, solution: Solution, *, tolerance: float = 0.0) -> Verdict:
    """Test a solution against every rule of an instance.

    Args:
        instance: The problem.
        solution: Routes and times, from any source.
        tolerance: How far a time may be off, beyond the 1e-11 of it that rounding may cost.

    Returns:
        A `Verdict`. A broken rule is listed there, and raises nothing.
    """
    arguments.of_type(instance, Instance, "instance")
    arguments.of_type(solution, Solution, "solution")
    solution = with_times(instance, solution)
    if broken := tuple(_malformed(instance, solution)):
        return Verdict(0.0, broken)
    tolerance = arguments.number(tolerance, "tolerance")
    solution = with_breaks(instance, solution, tolerance)

    def exceeds(time: float, limit: float) -> bool:
        return time > limit and time > limit + tolerance + allowance(time, instance.origin)

    start = {
        node: at
        for route, times in zip(solution.routes, solution.times)
        for node, at in zip(route[1:-1], times[1:])
    }
    paid = paid_clusters(instance, start)
    violations = (
        *_wrong_visits(instance, solution, paid),
        *_wrong_driving(instance, solution, exceeds),
        *_wrong_cluster_times(instance, solution, start, paid, exceeds),
    )
    if isinstance(instance, Day):  # the brief's numbers mean nothing there
        violations = (
            *(replace(violation, constraint=None) for violation in violations),
            *(Violation(None, *fault) for fault in day_faults(instance, solution, paid, exceeds)),
        )
    return Verdict(profit_of(instance, paid), violations)


def check_written(instance: Instance, solution: Solution) -> Verdict:
    """For times from a file, which may be a little off. The routes get no such allowance."""
    verdict = check(instance, solution, tolerance=SOLVER_NOISE)
    if not verdict.feasible:
        return verdict
    stops = stops_of(with_breaks(instance, with_times(instance, solution), SOLVER_NOISE))
    return check(instance, schedule(instance, stops))


def timed_and_checked(instance: Instance, stops: Stops) -> tuple[Solution, Verdict]:
    """Routes with the times that a run would give them."""
    earliest = schedule(instance, stops)
    verdict = check(instance, earliest)
    return leaving_late(instance, earliest) if verdict.feasible else earliest, verdict


def with_times(instance: Instance, solution: Solution) -> Solution:
    """A solution may have been made from routes alone."""
    if solution.times or not solution.routes:
        return solution
    if has_whole_routes(instance, solution):
        return timed_and_checked(instance, stops_of(solution))[0]
    return Solution(solution.routes, tuple((0.0,) * len(route) for route in solution.routes))


def profit_of(instance: Instance, paid: list[int]) -> float:
    return math.fsum([instance.depot_profit, *(instance.clusters[c].profit for c in paid)])


def paid_clusters(instance: Instance, visited: Collection[int]) -> list[int]:
    enough = any if instance.any_node_pays else all
    return [
        index
        for index, cluster in enumerate(instance.clusters)
        if enough(node in visited for node in cluster.nodes)
    ]


def _malformed(instance: Instance, solution: Solution) -> Iterator[Violation]:
    end, names = instance.size - 1, instance.names
    if not len(solution.routes) == len(solution.times) == instance.vehicles:
        yield Violation(2, f"{len(solution.routes)} routes for {instance.vehicles} vehicles")
        return
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        who = names.the_vehicle(vehicle)
        if len(route) < 2 or route[0] != 0 or route[-1] != end:
            yield Violation(2, f"{who} does not go from node 0 to node {end}")
        elif not all(0 < node < end for node in route[1:-1]):
            yield Violation(4, f"{who} passes through a depot or an unknown node")
        elif instance.travel is not None and (way := _missing_road(instance, vehicle, route)):
            yield Violation(5, f"{who} drives from {way}, where there is no road")
        elif len(times) != len(route) or not all(0 <= at < math.inf for at in times):
            yield Violation(10, f"{who} needs a time of 0 or more for each visit")
        elif times[0] != 0 and not isinstance(instance, Day):
            yield Violation(6, f"{who} does not start at time 0")


def _missing_road(instance: Instance, vehicle: int, route: tuple[int, ...]) -> str | None:
    legs = instance.legs(vehicle, route).tolist()
    if math.inf not in legs:
        return None
    way = instance.sites(vehicle, route)[legs.index(math.inf) :][:2]
    return " to ".join(map(instance.names.the_place, way))


def _wrong_visits(instance: Instance, solution: Solution, paid: list[int]) -> Iterator[Violation]:
    visits = Counter(node for route in solution.routes for node in route[1:-1])
    owner = {node: c for c, cluster in enumerate(instance.clusters) for node in cluster.nodes}
    names = instance.names
    for node, count in visits.items():
        if count > 1:
            yield Violation(3, f"{names.the_node(node)} is visited {count} times", node)
        if node not in owner:
            yield Violation(3, f"node {node} is visited but belongs to no cluster", node)
    if not instance.may_serve_in_part:
        for c in sorted({owner[node] for node in visits if node in owner} - set(paid)):
            missing = next(node for node in instance.clusters[c].nodes if node not in visits)
            yield Violation(
                3,
                f"{names.the_cluster(c)} is served in part: "
                f"{names.the_node(missing)} is not visited",
                next(node for node in instance.clusters[c].nodes if node in visits),
            )
    for vehicle, route in enumerate(solution.routes):
        for node in route[1:-1]:
            if not instance.can_serve(vehicle, node):
                why = (
                    "may not serve" if instance.has_skill(vehicle, node) else "lacks the skill for"
                )
                message = f"{names.the_vehicle(vehicle)} {why} {names.the_node(node)}"
                yield Violation(7, message, node)


def _wrong_driving(instance: Instance, solution: Solution, exceeds: Exceeds) -> Iterator[Violation]:
    durations, names = instance.durations.tolist(), instance.names
    shown = instance.time_text
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        if len(route) == 2 and not instance.unused_vehicles_drive:
            continue
        legs, who = instance.legs(vehicle, route).tolist(), names.the_vehicle(vehicle)
        begins, ends = instance.shift(vehicle)
        if exceeds(begins, times[0]):
            yield Violation(
                6, f"{who} leaves at {shown(times[0])}, before its shift", None, vehicle
            )
        for (last, node), (left, at), leg in zip(pairwise(route), pairwise(times), legs):
            arrival = left + durations[last] + leg
            for start, end in solution.breaks_of(vehicle):
                arrival += max(min(end, at) - max(start, left + durations[last]), 0)
            early = exceeds(arrival, at)
            if early or (exceeds(at, arrival) and not instance.allow_waiting):
                yield Violation(
                    5 if last else 6,
                    f"{who} reaches {names.the_node(node)} at {shown(arrival)} but starts there at "
                    + shown(at)
                    + ("" if early else ", and waiting is not allowed"),
                    node,
                    vehicle,
                )
        if exceeds(times[-1], ends):
            limit = "its shift ends at" if isinstance(instance, Day) else "tmax"
            message = f"{who} ends at {shown(times[-1])}, after {limit} {shown(ends)}"
            yield Violation(8, message, None, vehicle)


def _wrong_cluster_times(
    instance: Instance,
    solution: Solution,
    start: dict[int, float],
    paid: list[int],
    exceeds: Exceeds,
) -> Iterator[Violation]:
    driver = {node: v for v, route in enumerate(solution.routes) for node in route}
    for c in paid:
        nodes, window = instance.clusters[c].nodes, instance.clusters[c].window
        if instance.in_order:
            for first, node in pairwise(nodes):
                ready = start[first] + float(instance.durations[first])
                if exceeds(ready, start[node]):
                    yield Violation(
                        9,
                        f"cluster {c} is out of order: node {node} starts at {start[node]:.12g}, "
                        f"before node {first} ends at {ready:.12g}",
                        node,
                    )
        elif instance.in_teams:
            earliest, latest = min(start[i] for i in nodes), max(start[i] for i in nodes)
            if exceeds(latest, earliest):
                yield Violation(None, f"the nodes of cluster {c} do not start at one instant")
            if window and (exceeds(window[0], earliest) or exceeds(latest, window[1])):
                yield Violation(None, f"cluster {c} starts outside its window {list(window)}")
            if len({driver[node] for node in nodes}) < len(nodes):
                yield Violation(None, f"the nodes of cluster {c} need a vehicle each")
