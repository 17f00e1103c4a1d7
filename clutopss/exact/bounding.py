"""Rows that keep every solution better than the best one known, or a mirror image of it."""

import math
import time
from dataclasses import replace
from itertools import accumulate, pairwise

from clutopss.exact.attempt import Attempt
from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.gains import MARGIN
from clutopss.exact.linear import Row, at_least, at_most, ones
from clutopss.exact.network import Lane, Network
from clutopss.exact.relaxation import Relaxation
from clutopss.model.checker import paid_clusters


def _score(network: Network, lane: Lane, sign: float = 1.0) -> list[tuple[int, float]]:
    """Each node's share of its clusters' profits, where this lane serves it."""
    problem = network.problem
    return [
        (lane.serves[node], sign * network.model.gain[chosen] / len(problem.clusters[cluster]))
        for cluster, chosen in network.chosen.items()
        for node in problem.clusters[cluster]
    ]


def ordered_vehicles(network: Network) -> list[Row]:
    """Yahiaoui's (2.13): vehicles that are alike go by falling score."""
    return [
        at_least(_score(network, first) + _score(network, second, -1), 0)
        for first, second in pairwise(network.lanes)
    ]


def another_cluster(attempt: Attempt, network: Network) -> Row:
    """Angelelli's (13): a better solution serves a cluster that the best one does not."""
    paid = paid_clusters(attempt.problem.instance, {i for route in attempt.stops for i in route})
    return at_least(ones(z for cluster, z in network.chosen.items() if cluster not in paid), 1)


def next_profit(attempt: Attempt, network: Network) -> Row:
    """Angelelli's (14): the least sum of profits above the best one."""
    gain, sums = network.model.gain, 1  # bit k says that k is a sum of gains
    for amount in gain.values():
        sums |= sums << round(amount)
    above = sums >> attempt.wanted
    least = attempt.wanted + max((above & -above).bit_length() - 1, 0) - MARGIN
    return at_least(gain.items(), least)


def fewest_clusters(attempt: Attempt, network: Network) -> Row:
    """Yahiaoui's (2.15), with the count of the richest clusters that it takes."""
    totals = accumulate(sorted(network.model.gain.values(), reverse=True))
    return at_least(ones(network.chosen.values()), 1 + sum(t < attempt.wanted for t in totals))


def mandatory_clusters(network: Network, relaxation: Relaxation, seconds: float) -> list[Row]:
    """Yahiaoui's 2.4.3.2 and El-Hajj's (18): without these the relaxation is below the cutoff."""
    deadline = time.monotonic() + seconds
    return [
        at_least([(z, 1)], 1)
        for z in network.chosen.values()
        if relaxation.values[z] > 0.5
        and relaxation.without(z, deadline - time.monotonic()) < network.model.cutoff
    ]


def fewer_vehicles(search: BranchAndCut, seconds: float) -> list[Row]:
    """El-Hajj's (14) to (16) for TOP with ordered vehicles: bound the profit and the customers of
    the first g vehicles by solving with g vehicles. The cutoff then bounds the others below."""
    attempt, network, rows = search.attempt, search.network, list[Row]()
    for count in range(1, len(network.lanes)):
        fleet = network.lanes[:count]
        for terms in (
            [term for lane in fleet for term in _score(network, lane)],
            [term for lane in fleet for term in ones(lane.serves.values())],
        ):
            model = replace(search.model.copy(), gain=at_most(terms, 0).terms, cutoff=-math.inf)
            model.add(*rows)
            for lane in network.lanes[count:]:
                for column in (*lane.serves.values(), *lane.edges[lane.heads > 1].tolist()):
                    model.upper[column] = 0
            share = min(seconds / (2 * len(network.lanes) - 2), attempt.seconds_left)
            bound = search.bound_of(model, share)
            if 0 <= bound < 1e30:
                rows.append(at_most(terms, bound + MARGIN))
    return rows
