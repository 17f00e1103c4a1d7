"""What makes an instance easy or hard, in a few numbers."""

from statistics import fmean

import numpy as np

from clutopss.exact.knapsack_bound import entry_times
from clutopss.model.instance import Instance
from clutopss.problems.choice import problem_of
from clutopss.problems.problem import Problem

LABELS = {
    "nodes": "Nodes",
    "clusters": "Clusters",
    "vehicles": "Vehicles",
    "services": "Services",
    "tmax": "tmax",
    "total_profit": "Total profit",
    "mean_chain": "Mean chain length",
    "longest_chain": "Longest chain",
    "within_reach": "Share within reach",
    "able_vehicles": "Able vehicles a node",
    "time_for_work": "Time for the work",
}
MEANINGS = (
    "tmax is the time by which each vehicle must be at the end, and the total profit is that of "
    "all clusters. An able vehicle has the skill for a node. "
    "A chain is the nodes of one cluster. A cluster is within reach unless quick tests rule it "
    "out. Time for the work says how tight tmax is: it is the fleet's time, divided by the service "
    "times of those clusters and the shortest way into each of their points."
)


def properties_of(instance: Instance) -> dict[str, float]:
    """Return the instance's properties, by the keys of `LABELS`."""
    problem, chains = problem_of(instance), [len(c.nodes) for c in instance.clusters] or [0]
    nodes = sorted({node for cluster in instance.clusters for node in cluster.nodes})
    return {
        "nodes": instance.size,
        "clusters": len(instance.clusters),
        "vehicles": instance.vehicles,
        "services": len({instance.services[node] for node in nodes} - {None})
        if instance.services
        else 0,
        "tmax": instance.tmax,
        "total_profit": instance.depot_profit + sum(c.profit for c in instance.clusters),
        "mean_chain": fmean(chains),
        "longest_chain": max(chains),
        "within_reach": len(problem.candidates) / len(chains),
        "able_vehicles": float(problem.can[nodes].sum() / max(len(nodes), 1)),
        "time_for_work": _time_for_work(problem),
    }


def _time_for_work(problem: Problem) -> float:
    if not problem.nodes:
        return 0.0
    _, one_a_site = np.unique(problem.site[problem.nodes], return_index=True)
    work = problem.duration[problem.nodes].sum() + entry_times(problem)[one_a_site].sum()
    return problem.fleet_time / float(work) if work else 0.0
