"""The checker, which judges every solution before it is kept or written."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from clutopss.model import arguments
from clutopss.model.constraints import Violation
from clutopss.model.instance import Instance
from clutopss.model.rounding import SOLVER_NOISE
from clutopss.model.solution import Solution, Stops, starts_of, visited_nodes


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
        """Whether the solution breaks no rule."""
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
    constraints = instance.constraints(arguments.number(tolerance, "tolerance"))
    solution = with_times(instance, solution)
    if broken := tuple(constraints.malformed(solution)):
        return Verdict(0.0, broken)
    solution = instance.timing.completed(solution, constraints.tolerance)
    paid = paid_clusters(instance, visited_nodes(solution.routes))
    return Verdict(profit_of(instance, paid), tuple(constraints.violations(solution, paid)))


def check_written(instance: Instance, solution: Solution) -> Verdict:
    """Check a solution from a file, whose times may be a little off.

    Its routes get no such tolerance: they must also be feasible with exact times.
    """
    verdict, timing = check(instance, solution, tolerance=SOLVER_NOISE), instance.timing
    if not verdict.feasible:
        return verdict
    stops = timing.stops_of(timing.completed(with_times(instance, solution), SOLVER_NOISE))
    return check(instance, timing.earliest(stops))


def with_exact_times(instance: Instance, solution: Solution) -> Solution:
    """Return a solution that has passed `check_written` with times that pass `check` too."""
    if check(instance, solution).feasible:
        return solution
    timing = instance.timing
    stops = timing.stops_of(timing.completed(solution, SOLVER_NOISE))
    written, preferred = starts_of(solution), timing.preferred(timing.earliest(stops))
    if all(abs(at - written[node]) <= SOLVER_NOISE for node, at in starts_of(preferred).items()):
        return preferred
    # Somebody has chosen later times, so each stays as near as the rules allow.
    nearly = {node: at - 2 * SOLVER_NOISE for node, at in written.items()}
    held = timing.with_departures(timing.earliest(stops, nearly))
    return held if check(instance, held).feasible else preferred


def time_and_check(instance: Instance, stops: Stops) -> tuple[Solution, Verdict]:
    """Return the routes with the times that a run would give them, and the verdict on them."""
    earliest = instance.timing.earliest(stops)
    verdict = check(instance, earliest)
    return instance.timing.preferred(earliest) if verdict.feasible else earliest, verdict


def with_times(instance: Instance, solution: Solution) -> Solution:
    """Return the solution with times, which are worked out if it was made from routes alone."""
    if solution.times or not solution.routes:
        return solution
    if instance.has_whole_routes(solution):
        return time_and_check(instance, instance.timing.stops_of(solution))[0]
    return Solution(solution.routes, tuple((0.0,) * len(route) for route in solution.routes))


def profit_of(instance: Instance, paid: list[int]) -> float:
    """Return what a solution collects that serves these clusters."""
    return math.fsum([instance.depot_profit, *(instance.clusters[c].profit for c in paid)])


def paid_clusters(instance: Instance, visited: Collection[int]) -> list[int]:
    """Return the clusters that pay when these nodes are visited."""
    enough = any if instance.any_node_pays else all
    return [
        index
        for index, cluster in enumerate(instance.clusters)
        if enough(node in visited for node in cluster.nodes)
    ]
