"""The judge of every solution. It shares no code with the searches."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from clutopss.model import plain
from clutopss.model.day import Day
from clutopss.model.instance import ROUNDING, Instance
from clutopss.model.solution import Solution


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
        tolerance: How far a time may be off, beyond the 1e-11 of tmax allowed for rounding.

    Returns:
        A `Verdict`. A broken rule is listed there, and raises nothing.
    """
    plain.of_type(instance, Instance, "instance")
    plain.of_type(solution, Solution, "solution")
    if broken := tuple(_malformed(instance, solution)):
        return Verdict(0.0, broken)
    slack = plain.number(tolerance, "tolerance") + ROUNDING * instance.tmax
    start = {
        node: at
        for route, times in zip(solution.routes, solution.times)
        for node, at in zip(route[1:-1], times[1:])
    }
    paid = paid_clusters(instance, start)
    violations = (
        *_wrong_visits(instance, solution, paid),
        *_wrong_driving(instance, solution, slack),
        *_wrong_cluster_times(instance, solution, start, paid, slack),
    )
    if isinstance(instance, Day):  # the brief's numbers mean nothing there
        broken = (*violations, *_broken_day(instance, start, paid, slack))
        violations = tuple(Violation(None, violation.message) for violation in broken)
    return Verdict(profit_of(instance, paid), violations)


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


def _wrong_driving(instance: Instance, solution: Solution, slack: float) -> Iterator[Violation]:
    durations, names = instance.durations.tolist(), instance.names
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        if len(route) == 2 and instance.rule != "sequence":
            continue  # outside the course problem an unused vehicle stays at home
        legs, who = instance.legs(vehicle, route).tolist(), names.the_vehicle(vehicle)
        begins, ends = instance.shift(vehicle)
        if times[0] < begins - slack:
            yield Violation(6, f"{who} leaves at {times[0]:.12g}, before its shift")
        for (last, node), (left, at), leg in zip(pairwise(route), pairwise(times), legs):
            arrival = left + durations[last] + leg
            early = at < arrival - slack
            if early or (at > arrival + slack and not instance.allow_waiting):
                yield Violation(
                    5 if last else 6,
                    f"{who} reaches {names.the_node(node)} at {arrival:.12g} but starts there at "
                    f"{at:.12g}" + ("" if early else ", and waiting is not allowed"),
                )
        if times[-1] > ends + slack:
            limit = "its shift ends at" if isinstance(instance, Day) else "tmax"
            yield Violation(8, f"{who} ends at {times[-1]:.12g}, after {limit} {ends:.12g}")


def _broken_day(
    day: Day, start: dict[int, float], paid: list[int], slack: float
) -> Iterator[Violation]:
    names, windows, gaps = day.names, day.windows.tolist(), day.gaps.tolist()

    def outside(time: float, span: list[float]) -> bool:
        return not span[0] - slack <= time <= span[1] + slack

    for node, at in start.items():
        if outside(at, windows[node]):
            when = f"at {at:.12g}, outside its window [{_span(windows[node])}]"
            yield Violation(None, f"{names.the_node(node)} starts {when}")
    for c in paid:
        for first, node in pairwise(day.clusters[c].nodes):
            if outside(gap := start[node] - start[first], gaps[node]):
                when = f"{gap:.12g} after the one before, outside its gap [{_span(gaps[node])}]"
                yield Violation(None, f"{names.the_node(node)} starts {when}")
    for c in sorted(set(day.required) - set(paid)):
        yield Violation(None, f"{names.the_cluster(c)} is required, but not served")


def _span(ends: list[float]) -> str:
    return ", ".join("null" if end == math.inf else f"{end:.12g}" for end in ends)


def _wrong_cluster_times(
    instance: Instance, solution: Solution, start: dict[int, float], paid: list[int], slack: float
) -> Iterator[Violation]:
    driver = {node: v for v, route in enumerate(solution.routes) for node in route}
    for c in paid:
        nodes, window = instance.clusters[c].nodes, instance.clusters[c].window
        if instance.rule == "sequence":
            for first, node in pairwise(nodes):
                ready = start[first] + instance.durations[first]
                if start[node] < ready - slack:
                    yield Violation(
                        9,
                        f"cluster {c} is out of order: node {node} starts at {start[node]:.12g}, "
                        f"before node {first} ends at {ready:.12g}",
                    )
        elif instance.rule == "together":
            earliest, latest = min(start[i] for i in nodes), max(start[i] for i in nodes)
            if latest > earliest + slack:
                yield Violation(None, f"the nodes of cluster {c} do not start at one instant")
            if window and not window[0] - slack <= earliest <= latest <= window[1] + slack:
                yield Violation(None, f"cluster {c} starts outside its window {list(window)}")
            if len({driver[node] for node in nodes}) < len(nodes):
                yield Violation(None, f"the nodes of cluster {c} need a vehicle each")
