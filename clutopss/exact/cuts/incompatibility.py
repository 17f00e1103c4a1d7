"""Cliques in a graph of pairs that exclude each other, and the cuts for such customers."""

import numpy as np

from clutopss.exact.models.network import Network
from clutopss.exact.models.time_windows import Mask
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
