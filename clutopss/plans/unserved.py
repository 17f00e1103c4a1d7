"""Why a solution leaves a cluster out."""

from dataclasses import dataclass

from clutopss.model.checker import paid_clusters
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, visited_nodes
from clutopss.problems.problem import Problem


@dataclass(frozen=True)
class Unserved:
    """A cluster that is not served, and why.

    Attributes:
        cluster: Its index.
        name: Its name; in the formats without names, its index as text.
        reason: "skill" (no vehicle has it), "reach" (no vehicle gets there and back in its time),
            "timing" (its windows, gaps or order cannot be kept), "crews" (it needs more able ones
            at once than there are), "shifts" (theirs never overlap), "load" (it is too much for
            each), "left_out" (for better ones) or "no_time" (the time ran out before the search).
        proved: Whether that is certain. "left_out" is so only once the profit is proved optimal.
        message: The reason in words.
    """

    cluster: int
    name: str
    reason: str
    proved: bool
    message: str


def unserved_of(
    instance: Instance, problem: Problem | None, solution: Solution, optimal: bool, searched: bool
) -> tuple[Unserved, ...]:
    """List the clusters that a solution leaves out. `problem` is None if none was set up."""
    paid = set(paid_clusters(instance, visited_nodes(solution.routes)))
    obstacles = problem.obstacles if problem else {}
    reason, message = "left_out", "left out, probably for better ones"
    if optimal:
        message = "left out, as serving it cannot raise the profit"
    elif not searched:
        reason, message = "no_time", "the time ran out before the search could begin"
    return tuple(
        Unserved(c, instance.names.cluster(c), obstacles[c].kind, True, obstacles[c].message)
        if c in obstacles
        else Unserved(c, instance.names.cluster(c), reason, optimal, message)
        for c in range(len(instance.clusters))
        if c not in paid
    )
