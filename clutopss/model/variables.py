"""A solution as the x, y and z variables of the course's model, and back."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from clutopss.model.checker import Verdict, check_written, paid_clusters, profit_of, time_and_check
from clutopss.model.constraints import Violation
from clutopss.model.instance import Instance
from clutopss.model.rounding import SOLVER_NOISE
from clutopss.model.solution import Solution, visited_nodes
from clutopss.model.validation import MAX_VEHICLES


@dataclass
class Variables:
    """The values that are not zero: x by (vehicle, from, to), y by cluster, z by (from, to)."""

    objective: float = 0.0
    x: dict[tuple[int, int, int], float] = field(default_factory=dict)
    y: dict[int, float] = field(default_factory=dict)
    z: dict[tuple[int, int], float] = field(default_factory=dict)


def encode(instance: Instance, solution: Solution) -> Variables:
    """Return the values of the variables that describe a solution."""
    paid = paid_clusters(instance, visited_nodes(solution.routes))
    variables = Variables(profit_of(instance, paid), y=dict.fromkeys(paid, 1.0))
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        for arc, at in zip(pairwise(route), times[1:]):
            variables.x[vehicle, *arc] = 1.0
            # Unused vehicles share an arc, and constraint (6) adds their times up.
            variables.z[arc] = variables.z.get(arc, 0.0) + at
    return variables


def decode(instance: Instance, variables: Variables) -> tuple[Solution, list[Violation]]:
    """Return the routes that the variables describe, and whatever keeps them from being whole."""
    faults = _outside_domains(variables)
    end = instance.size - 1
    successors: list[dict[int, list[int]]] = [defaultdict(list) for _ in range(instance.vehicles)]
    for (vehicle, i, j), value in variables.x.items():
        if value > 0.5:
            successors[vehicle][i].append(j)
    routes = tuple(_follow(v, arcs, end, faults) for v, arcs in enumerate(successors))
    driven = {(i, j) for (_, i, j), value in variables.x.items() if value > 0.5}
    faults += [
        Violation(8, f"z_({i},{j}) is {at:.12g}, but no vehicle drives that arc")
        for (i, j), at in variables.z.items()
        if at > SOLVER_NOISE and (i, j) not in driven
    ]
    times = []
    for vehicle, route in enumerate(routes):
        leaving = float(instance.shift(vehicle)[0])
        later = [max(variables.z.get(arc, 0.0), 0.0) for arc in pairwise(route)]
        if route == (0, end):
            later = [leaving + float(instance.legs(vehicle, route)[0])]
        times.append((leaving, *later))
    return Solution(routes, tuple(times)), faults


def routes_along(arcs: dict[tuple[int, int, int], float]) -> list[list[int]]:
    """Return the nodes that each vehicle's arcs lead through, whatever else is wrong."""
    follows = {(vehicle, i): j for (vehicle, i, j), value in arcs.items() if value > 0.5}
    routes = []
    for vehicle in range(min(max((v for v, _ in follows), default=0) + 1, MAX_VEHICLES)):
        route = [0]
        while (vehicle, route[-1]) in follows:
            route.append(follows.pop((vehicle, route[-1])))
        routes.append(route[1:-1])
    return routes


def check_arcs(
    instance: Instance, arcs: dict[tuple[int, int, int], float], claim: float | None
) -> tuple[Solution, Verdict]:
    """Check a file that has only x variables.

    The times follow from the routes, and a vehicle without arcs is unused.
    """
    used = {vehicle for (vehicle, _, _), value in arcs.items() if value > 0.5}
    idle = {(v, 0, instance.size - 1): 1.0 for v in range(instance.vehicles) if v not in used}
    solution, faults = decode(instance, Variables(x=arcs | idle))
    if any(fault.constraint in (2, 4) for fault in faults):
        return solution, Verdict(0.0, tuple(faults))
    solution, verdict = time_and_check(instance, instance.timing.stops_of(solution))
    faults += [*verdict.violations, *_false_claim(claim, verdict.profit)]
    return solution, Verdict(verdict.profit, tuple(faults))


def check_variables(instance: Instance, variables: Variables) -> tuple[Solution, Verdict]:
    """Check a solution file's routes and times, and that its y and objective are true."""
    solution, faults = decode(instance, variables)
    if any(fault.constraint in (2, 4) for fault in faults):
        return solution, Verdict(0.0, tuple(faults))
    timing = instance.timing
    solution = timing.with_departures(timing.completed(solution, SOLVER_NOISE))
    verdict = check_written(instance, solution)
    faults += verdict.violations
    paid = set(paid_clusters(instance, visited_nodes(solution.routes)))
    claimed = {c for c, value in variables.y.items() if value > 0.5}
    faults += [Violation(3, f"y_c{c} is 1 but cluster {c} is not served") for c in claimed - paid]
    faults += [Violation(3, f"y_c{c} is 0 but cluster {c} is served") for c in paid - claimed]
    faults += _false_claim(variables.objective, verdict.profit)
    return solution, Verdict(verdict.profit, tuple(faults))


def _false_claim(claim: float | None, profit: float) -> list[Violation]:
    if claim is None or math.isclose(claim, profit, rel_tol=1e-12, abs_tol=SOLVER_NOISE):
        return []
    return [Violation(1, f"the file claims a profit of {claim:.15g} but collects {profit:.15g}")]


def _outside_domains(variables: Variables) -> list[Violation]:
    def fractional(value: float) -> bool:
        return min(abs(value), abs(value - 1)) > SOLVER_NOISE

    return [
        *(
            Violation(10, f"z_({i},{j}) is negative")
            for (i, j), value in variables.z.items()
            if value < -SOLVER_NOISE
        ),
        *(
            Violation(11, f"x_v{v}_arc({i},{j}) is {value:g}, not 0 or 1")
            for (v, i, j), value in variables.x.items()
            if fractional(value)
        ),
        *(
            Violation(12, f"y_c{c} is {value:g}, not 0 or 1")
            for c, value in variables.y.items()
            if fractional(value)
        ),
    ]


def _follow(
    vehicle: int, successors: dict[int, list[int]], end: int, faults: list[Violation]
) -> tuple[int, ...]:
    route = [0]
    while route[-1] != end:
        node = route[-1]
        ways = successors.pop(node, [])
        if len(ways) != 1:
            if node == 0:
                message = f"vehicle {vehicle} leaves node 0 {len(ways)} times, not once"
            else:
                message = f"vehicle {vehicle} enters node {node} but leaves it {len(ways)} times"
            faults.append(Violation(4 if node else 2, message))
            return tuple(route)
        route.append(ways[0])
    if successors:
        node = min(successors)
        faults.append(
            Violation(
                4,
                f"vehicle {vehicle} drives arc ({node},{successors[node][0]}), "
                "which is not on its route from start to end",
            )
        )
    return tuple(route)
