"""Rows that keep every solution better than the best one known, or a mirror image of it."""

import time
from itertools import accumulate, pairwise

from clutopss.exact.models.network import Fleet, Network
from clutopss.model.checker import paid_clusters
from clutopss.problems.gains import MARGIN
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Row, at_least, ones
from clutopss.solvers.relaxation import Relaxation


def score(network: Network, fleet: Fleet, sign: float = 1.0) -> list[tuple[int, float]]:
    """Each node's share of its clusters' profits, where this fleet serves it."""
    problem = network.problem
    return [
        (
            fleet.serves[node],
            sign * network.model.objective[chosen] / len(problem.clusters[cluster]),
        )
        for cluster, chosen in network.chosen.items()
        for node in problem.clusters[cluster]
    ]


def ordered_vehicles(network: Network) -> list[Row]:
    """Yahiaoui's (2.13): vehicles that are alike go by falling score."""
    return [
        at_least(score(network, first) + score(network, second, -1), 0)
        for first, second in pairwise(network.fleets)
    ]


def another_cluster(run: Run, network: Network) -> Row:
    """Angelelli's (13): a better solution serves a cluster that the best one does not."""
    paid = paid_clusters(run.problem.instance, {i for route in run.stops for i in route})
    return at_least(ones(z for cluster, z in network.chosen.items() if cluster not in paid), 1)


def next_profit(run: Run, network: Network) -> Row:
    """Angelelli's (14): the least sum of profits above the best one."""
    gain, sums = network.model.objective, 1  # bit k says that k is a sum of gains
    for amount in gain.values():
        sums |= sums << round(amount)
    above = sums >> run.wanted_gain
    least = run.wanted_gain + max((above & -above).bit_length() - 1, 0) - MARGIN
    return at_least(gain.items(), least)


def fewest_clusters(run: Run, network: Network) -> Row:
    """Yahiaoui's (2.15), with the count of the richest clusters that it takes."""
    totals = accumulate(sorted(network.model.objective.values(), reverse=True))
    return at_least(ones(network.chosen.values()), 1 + sum(t < run.wanted_gain for t in totals))


def mandatory_clusters(network: Network, relaxation: Relaxation, seconds: float) -> list[Row]:
    """Yahiaoui's 2.4.3.2 and El-Hajj's (18): without these the relaxation is below the cutoff."""
    deadline = time.monotonic() + seconds
    return [
        at_least([(z, 1)], 1)
        for z in network.chosen.values()
        if relaxation.values[z] > 0.5
        and relaxation.without(z, deadline - time.monotonic()) < network.model.cutoff
    ]
