"""The rows that the papers on TOP and CluTOP share: symmetry breaking, and mandatory clusters."""

from itertools import pairwise

from clutopss.exact.models.network import Fleet, Network
from clutopss.methods.papers.exact.cutting_planes import CuttingPlanes, shares_of
from clutopss.model.checker import paid_clusters
from clutopss.model.solution import visited_nodes
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Row, at_least, at_most


def score(network: Network, fleet: Fleet, sign: float = 1.0) -> list[tuple[int, float]]:
    """Return the terms of a vehicle's score: each node's share of its clusters' profits."""
    gain, clusters = network.model.objective, network.problem.clusters
    return [
        (fleet.serves[node], sign * gain[chosen] / len(clusters[cluster]))
        for cluster, chosen in network.chosen.items()
        for node in clusters[cluster]
    ]


def ordered_vehicles(network: Network) -> list[Row]:
    """Return rows that sort the vehicles by falling score: El-Hajj's (11), Yahiaoui's (13)."""
    return [
        at_least(score(network, first) + score(network, second, -1), 0)
        for first, second in pairwise(network.fleets)
    ]


def best_clusters(run: Run) -> list[int]:
    """Return the clusters that the best solution serves."""
    return paid_clusters(run.instance, visited_nodes(run.stops))


def add_mandatory_clusters(search: CuttingPlanes, seconds: float) -> None:
    """Require each cluster without which nothing is better: El-Hajj's 3.4, Yahiaoui's 3.3.2.

    Only a cluster of the best solution can be one. The richest are tried first.
    """
    chosen, gain = search.network.chosen, search.model.objective
    columns = sorted((chosen[c] for c in best_clusters(search.run)), key=lambda z: -gain[z])
    for column, share in zip(columns, shares_of(seconds, len(columns))):
        if search.rules_out([at_most([(column, 1)], 0)], share):
            search.model.add(at_least([(column, 1)], 1))
