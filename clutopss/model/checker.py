"""The judge of every solution. It shares no code with the searches."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from clutopss.model import plain
from clutopss.model.day import Day
from clutopss.model.instance import Instance
from clutopss.model.solution import (
    Solution,
    Stops,
    has_whole_routes,
    leaving_late,
    schedule,
    stops_of,
)
from clutopss.model.timespan import allowance

SOLVER_NOISE = 1e-5
"""MIP solvers write values this far from the exact ones."""
Exceeds = Callable[[float, float], bool]
"""Whether a time is later than a limit, by more than rounding explains."""


@dataclass(frozen=True)
class Violation:
    """A broken rule. `constraint` is its number in the course brief, where it has one."""

    constraint: int | None
    message: str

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
    plain.of_type(instance, Instance, "instance")
    plain.of_type(solution, Solution, "solution")
    solution = with_times(instance, solution)
    if broken := tuple(_malformed(instance, solution)):
        return Verdict(0.0, broken)
    tolerance = plain.number(tolerance, "tolerance")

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
        broken = (*violations, *_broken_day(instance, start, paid, exceeds))
        violations = tuple(Violation(None, violation.message) for violation in broken)
    return Verdict(profit_of(instance, paid), violations)


def check_written(instance: Instance, solution: Solution) -> Verdict:
    """For times from a file, which may be a little off. The routes get no such allowance."""
    verdict = check(instance, solution, tolerance=SOLVER_NOISE)
    return check(instance, schedule(instance, stops_of(solution))) if verdict.feasible else verdict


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
    enough = any if instance.rule == "any" else all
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
            yield Violation(3, f"{names.the_node(node)} is visited {count} times")
        if node not in owner:
            yield Violation(3, f"node {node} is visited but belongs to no cluster")
    if instance.rule not in ("all", "any"):
        for c in sorted({owner[node] for node in visits if node in owner} - set(paid)):
            missing = next(node for node in instance.clusters[c].nodes if node not in visits)
            yield Violation(
                3,
                f"{names.the_cluster(c)} is served in part: "
                f"{names.the_node(missing)} is not visited",
            )
    for vehicle, route in enumerate(solution.routes):
        for node in route[1:-1]:
            if not instance.can_serve(vehicle, node):
                who = names.the_vehicle(vehicle)
                yield Violation(7, f"{who} lacks the skill for {names.the_node(node)}")


def _wrong_driving(instance: Instance, solution: Solution, exceeds: Exceeds) -> Iterator[Violation]:
    durations, names = instance.durations.tolist(), instance.names
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        if len(route) == 2 and instance.rule != "sequence":
            continue  # outside the course problem an unused vehicle stays at home
        legs, who = instance.legs(vehicle, route).tolist(), names.the_vehicle(vehicle)
        begins, ends = instance.shift(vehicle)
        if exceeds(begins, times[0]):
            yield Violation(6, f"{who} leaves at {times[0]:.12g}, before its shift")
        for (last, node), (left, at), leg in zip(pairwise(route), pairwise(times), legs):
            arrival = left + durations[last] + leg
            early = exceeds(arrival, at)
            if early or (exceeds(at, arrival) and not instance.allow_waiting):
                yield Violation(
                    5 if last else 6,
                    f"{who} reaches {names.the_node(node)} at {arrival:.12g} but starts there at "
                    f"{at:.12g}" + ("" if early else ", and waiting is not allowed"),
                )
        if exceeds(times[-1], ends):
            limit = "its shift ends at" if isinstance(instance, Day) else "tmax"
            yield Violation(8, f"{who} ends at {times[-1]:.12g}, after {limit} {ends:.12g}")


def _broken_day(
    day: Day, start: dict[int, float], paid: list[int], exceeds: Exceeds
) -> Iterator[Violation]:
    names, windows, gaps = day.names, day.windows.tolist(), day.gaps.tolist()

    def outside(time: float, span: list[float], since: float = 0.0) -> bool:
        return exceeds(since + span[0], time) or exceeds(time, since + span[1])

    for node, at in start.items():
        if outside(at, windows[node]):
            when = f"at {at:.12g}, outside its window [{_span(windows[node])}]"
            yield Violation(None, f"{names.the_node(node)} starts {when}")
    for c in paid:
        for first, node in pairwise(day.clusters[c].nodes):
            # The later of the two sets the allowance, so a gap below 0 is turned round.
            gap, back = start[node] - start[first], [-end for end in reversed(gaps[node])]
            if outside(start[node], gaps[node], start[first]) and outside(
                start[first], back, start[node]
            ):
                when = f"{gap:.12g} after the one before, outside its gap [{_span(gaps[node])}]"
                yield Violation(None, f"{names.the_node(node)} starts {when}")
    for c in sorted(set(day.required) - set(paid)):
        yield Violation(None, f"{names.the_cluster(c)} is required, but not served")


def _span(ends: list[float]) -> str:
    return ", ".join("null" if end == math.inf else f"{end:.12g}" for end in ends)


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
        if instance.rule == "sequence":
            for first, node in pairwise(nodes):
                ready = start[first] + float(instance.durations[first])
                if exceeds(ready, start[node]):
                    yield Violation(
                        9,
                        f"cluster {c} is out of order: node {node} starts at {start[node]:.12g}, "
                        f"before node {first} ends at {ready:.12g}",
                    )
        elif instance.rule == "together":
            earliest, latest = min(start[i] for i in nodes), max(start[i] for i in nodes)
            if exceeds(latest, earliest):
                yield Violation(None, f"the nodes of cluster {c} do not start at one instant")
            if window and (exceeds(window[0], earliest) or exceeds(latest, window[1])):
                yield Violation(None, f"cluster {c} starts outside its window {list(window)}")
            if len({driver[node] for node in nodes}) < len(nodes):
                yield Violation(None, f"the nodes of cluster {c} need a vehicle each")
