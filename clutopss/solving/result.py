"""What a run has found, or why it has found nothing."""

import math
from dataclasses import dataclass

from clutopss.model.names import Names, listed
from clutopss.model.solution import Solution
from clutopss.plans.unserved import Unserved
from clutopss.runtime.run import Run
from clutopss.runtime.statistics import OperatorStatistics


@dataclass(frozen=True)
class Result:
    """What `solve` found.

    Attributes:
        solution: The best routes, which the checker has passed.
        profit: What they collect.
        bound: No solution collects more. None if there was no time to compute one.
        status: "optimal" where `bound` proves it, and otherwise "feasible".
        seconds: How long the run took.
        history: A pair of seconds and profit for each improvement.
        notices: What a person should be told, such as a fallback from Gurobi to OR-Tools.
        driving: The travel time of all vehicles. The status says nothing about it.
        unserved: An `Unserved` for each cluster that is left out, with the reason.
        operators: The `OperatorStatistics` of each operator that ran.
        past: With `now`, a line for each crew on what it is taken to have done, and where it is.
    """

    solution: Solution
    profit: float
    bound: float | None
    status: str
    seconds: float
    history: tuple[tuple[float, float], ...]
    notices: tuple[str, ...]
    driving: float = 0.0
    unserved: tuple[Unserved, ...] = ()
    operators: tuple[OperatorStatistics, ...] = ()
    past: tuple[str, ...] = ()


def why_no_solution(run: Run) -> str:
    """Return the message for a run that has ended without any feasible solution."""
    return _why_required_are_unmet(run) if run.instance.required else _why_no_way_to_the_end(run)


def _why_required_are_unmet(run: Run) -> str:
    names, obstacles = run.instance.names, run.problem.obstacles if run.is_set_up else {}
    if hopeless := [cluster for cluster in run.instance.required if cluster in obstacles]:
        return "impossible: " + listed(
            [
                f"the required {names.the_cluster(c)} cannot be served ({obstacles[c].message})"
                for c in hopeless
            ]
        )
    if clashes := run.incumbent.clashes:
        return "impossible: " + "; ".join(_clash(names, clusters) for clusters in clashes)
    unmet = listed([names.the_cluster(cluster) for cluster in run.incumbent.unmet])
    if run.proved:
        return (
            "impossible: no plan serves all the required clusters within the windows, gaps and "
            f"shifts; the nearest that was found leaves out {unmet}"
        )
    return (
        "no solution was found in the time, though there may be one: the nearest plan leaves out "
        f"the required {unmet}; allow more time, or try --method exact"
    )


def _clash(names: Names, clusters: list[int]) -> str:
    if len(clusters) == 1:
        return f"the required {names.the_cluster(clusters[0])} cannot be served, even on its own"
    return f"the required clusters {listed([repr(names.cluster(c)) for c in clusters])} clash"


def _why_no_way_to_the_end(run: Run) -> str:
    instance = run.instance
    direct = instance.travel_times(0, instance.size - 1)
    way = f"takes {direct:.12g}, more than tmax {instance.tmax:.12g}"
    cause = (
        f"the direct way to the end {way if direct < math.inf else 'has no road'}, "
        "so every vehicle needs another by way of clusters that it serves"
    )
    if run.proved:
        return f"the instance has no solution: {cause}, and there are no such routes"
    return (
        f"no solution was found, though there may be one: {cause}; "
        "allow more time, or try --method exact"
    )
