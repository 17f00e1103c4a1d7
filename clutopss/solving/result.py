"""What a run has found, or why it has found nothing."""

import math
import time
from dataclasses import dataclass

from clutopss.model.errors import NoSolutionError
from clutopss.model.names import Names, listed
from clutopss.model.solution import Solution, driving_time
from clutopss.plans.unserved import Unserved
from clutopss.replanning.rest_of_day import RestOfDay
from clutopss.replanning.whole_day import as_given, whole_solution
from clutopss.runtime.incumbent import Best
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


def result_of(run: Run, best: Best | None) -> Result:
    """For the best solution, or for an earlier one such as that on disk."""
    incumbent = run.incumbent
    if best is None:
        why = _why_required_are_unmet if run.instance.required else _why_no_way_to_the_end
        locked = isinstance(run.instance, RestOfDay) and any(r.locked for r in run.instance.old)
        raise NoSolutionError(why(run) + "; a locked row makes its cluster required" * locked)
    optimal = incumbent.proves(best.profit)
    bound = best.profit if optimal else incumbent.bound
    whole, solution = as_given(run.instance), whole_solution(run.instance, best.solution)
    return Result(
        solution=solution,
        profit=best.profit,
        bound=bound if math.isfinite(bound) else None,
        status="optimal" if optimal else "feasible",
        seconds=time.monotonic() - incumbent.started,
        history=tuple(step for step in incumbent.history if step[1] <= best.profit),
        notices=tuple(run.notices),
        driving=best.driving if solution is best.solution else driving_time(whole, solution),
        operators=run.statistics.operators(),
        unserved=run.unserved(best),
    )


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
