"""Cuts from pairs that exclude each other: customers on a vehicle, and clusters in a solution."""

import time
from itertools import combinations

import numpy as np

from clutopss.exact.cuts.cluster_sets import ClusterSets
from clutopss.exact.models.network import Network
from clutopss.exact.models.time_windows import Mask, TimeWindows
from clutopss.solvers.linear import Row, at_most, ones


def grow_clique(graph: Mask, seed: int, allowed: Mask) -> list[int]:
    """Return a maximal clique round one vertex, taking the best connected vertex first."""
    clique, rest = [seed], graph[seed] & allowed
    while rest.any():
        options = np.flatnonzero(rest)
        clique.append(int(options[graph[np.ix_(options, options)].sum(axis=1).argmax()]))
        rest &= graph[clique[-1]]
    return sorted(clique)


def cliques(graph: Mask) -> list[tuple[int, ...]]:
    """Return a maximal clique for each vertex that has an edge."""
    everything = np.ones(len(graph), bool)
    seeds = np.flatnonzero(graph.any(axis=1)).tolist()
    return sorted({tuple(grow_clique(graph, seed, everything)) for seed in seeds})


def clique_partition(graph: Mask, vertices: Mask) -> list[list[int]]:
    """Divide the vertices into cliques. An independent set has at most one vertex in each."""
    parts, rest = [], vertices.copy()
    while rest.any():
        parts.append(grow_clique(graph, int(rest.argmax()), rest))
        rest[parts[-1]] = False
    return parts


def customer_cliques(network: Network) -> list[Row]:
    """Return rows that let a vehicle serve at most one of several incompatible customers.

    They are Yahiaoui's (2.11) and El-Hajj's (23).
    """
    rows = []
    for fleet in network.fleets:
        columns = list(fleet.serves.values())
        for clique in cliques(network.windows.incompatible(list(fleet.serves))):
            rows.append(at_most(ones(columns[k] for k in clique), len(fleet.vehicles)))
    return rows


def independent_sets(network: Network) -> list[Row]:
    """Return El-Hajj's (25): a vehicle serves a customer, or few of those that exclude it."""
    rows = []
    for fleet in network.fleets:
        columns, graph = (
            list(fleet.serves.values()),
            network.windows.incompatible(list(fleet.serves)),
        )
        for k in np.flatnonzero(graph.any(axis=1)):
            most = len(clique_partition(graph, graph[k]))
            neighbours = ones(columns[j] for j in np.flatnonzero(graph[k]))
            rows.append(at_most([(columns[k], most), *neighbours], most))
    return rows


def incompatible_clusters(windows: TimeWindows, sets: ClusterSets, seconds: float) -> Mask:
    """Over the candidates: pairs with more mutually incompatible nodes than there are vehicles,
    and pairs that CP-SAT proves not to fit in the time given (Yahiaoui's 2.4.1 and 2.4.2)."""
    problem, deadline = windows.problem, time.monotonic() + seconds
    graph = np.zeros((len(problem.candidates),) * 2, bool)
    for (a, first), (b, second) in combinations(enumerate(problem.candidates), 2):
        if time.monotonic() > deadline:
            break
        nodes = sorted({*problem.clusters[first], *problem.clusters[second]})
        conflicts = windows.incompatible(nodes)
        clique = grow_clique(
            conflicts, int(conflicts.sum(axis=1).argmax()), conflicts.sum(axis=1) > 0
        )
        apart = len(clique) > problem.vehicles
        if not apart and len(clique) == problem.vehicles:
            apart = sets.fits(frozenset((first, second)), seconds / 20, relaxed=True) is False
        graph[a, b] = graph[b, a] = apart
    return graph


def cluster_cliques(network: Network, graph: Mask) -> list[Row]:
    """Yahiaoui's (2.12), and (2.14) with the best independent set bounded by a clique partition."""
    columns, gain = list(network.chosen.values()), network.model.objective
    parts = clique_partition(graph, np.ones(len(graph), bool))
    bound = sum(max(gain[columns[k]] for k in part) for part in parts)
    rows = [at_most(ones(columns[k] for k in clique), 1) for clique in cliques(graph)]
    return [*rows, at_most(gain.items(), bound)]
