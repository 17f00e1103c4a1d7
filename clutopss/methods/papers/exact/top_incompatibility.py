"""Customers and edges that no one vehicle has together (El-Hajj, Dang and Moukrim 2016, 3.5)."""

import numpy as np

from clutopss.exact.cuts.incompatibility import clique_partition, cliques
from clutopss.exact.models.time_windows import Mask
from clutopss.methods.papers.exact.cutting_planes import CuttingPlanes, shares_of
from clutopss.model.distances import Floats
from clutopss.solvers.linear import Row, at_most, equal, ones


class Incompatibilities:
    """The graph of incompatible customers, and the cuts from it and from that of the edges.

    `graph` has a vertex for each of the `nodes`, and begins as in Proposition 3.
    """

    def __init__(self, search: CuttingPlanes) -> None:
        self.search, self.network, self.fleets = search, search.network, search.network.fleets
        self.nodes = list(self.fleets[0].serves)
        self.graph = self.network.windows.incompatible(self.nodes)
        self._added: set[tuple[object, ...]] = set()

    def customer_rows(self) -> list[Row]:
        """Return each customer's clique cut (23) and independent-set cut (25), if they are new."""
        rows = [row for clique in cliques(self.graph) for row in self._clique_rows(clique)]
        for k in np.flatnonzero(self.graph.any(axis=1)).tolist():
            most = len(clique_partition(self.graph, self.graph[k]))
            weights = {k: most} | dict.fromkeys(np.flatnonzero(self.graph[k]).tolist(), 1)
            if self._is_new("independent", *weights.items()):
                for fleet in self.fleets:
                    terms = ((fleet.serves[self.nodes[j]], weight) for j, weight in weights.items())
                    rows.append(at_most(terms, most))
        return rows

    def cliques_at(self, values: Floats) -> list[Row]:
        """Return (23) and (24) for the cliques among what an integer point uses (Algorithm 1)."""
        used = np.flatnonzero(
            [values[self.network.served(node)].sum() > 0.5 for node in self.nodes]
        )
        rows = [
            row
            for clique in cliques(self.graph[np.ix_(used, used)])
            for row in self._clique_rows(tuple(used[list(clique)].tolist()))
        ]
        first = self.fleets[0]  # all vehicles have the same edges, in one order
        driven = sum(values[fleet.edges] for fleet in self.fleets) > 0.5
        edges = np.flatnonzero(driven & (first.tails > 1) & (first.heads > 1))
        for clique in cliques(self._edge_graph(first.tails[edges], first.heads[edges])):
            if self._is_new("edges", *(chosen := edges[list(clique)])):
                rows += [at_most(ones(fleet.edges[chosen].tolist()), 1) for fleet in self.fleets]
        return rows

    def make_denser(self, seconds: float) -> None:
        """Force pairs of customers on one vehicle, by (19) and (20), the farthest first."""
        apart = self.network.windows.shortest(self.nodes, self.nodes)
        pairs = sorted(zip(*np.nonzero(np.triu(~self.graph, 1))), key=lambda pair: -apart[pair])
        for (a, b), share in zip(pairs, shares_of(seconds, len(pairs))):
            i, j = self.nodes[a], self.nodes[b]
            rows = [
                equal([(fleet.serves[i], 1), (fleet.serves[j], -1)], 0) for fleet in self.fleets
            ]
            if self.search.rules_out([*rows, equal(ones(self.network.served(i)), 1)], share):
                self.graph[a, b] = self.graph[b, a] = True

    def _clique_rows(self, clique: tuple[int, ...]) -> list[Row]:
        if not self._is_new("customers", *clique):
            return []
        nodes = [self.nodes[k] for k in clique]
        return [at_most(ones(fleet.serves[node] for node in nodes), 1) for fleet in self.fleets]

    def _is_new(self, *cut: object) -> bool:
        is_new = cut not in self._added
        self._added.add(cut)
        return is_new

    def _edge_graph(self, tails: np.ndarray, heads: np.ndarray) -> Mask:
        """Return for each pair of edges whether any route with both is too long (Proposition 3)."""
        windows, problem, count = self.network.windows, self.network.problem, len(tails)
        starts, ends = (
            [self.network.places[place][0] for place in side] for side in (tails, heads)
        )
        if not self.network.directed:  # each edge may be driven either way
            starts, ends = starts + ends, ends + starts
        drive = problem.duration[starts] + problem.travel[problem.site[starts], problem.site[ends]]
        arrival, last_start = windows.opens[starts] + drive, windows.closes[ends] - drive
        between = windows.shortest(ends, starts) + problem.duration[ends][:, None]
        between[np.equal.outer(ends, starts)] = 0
        ways = 1 if self.network.directed else 2
        ahead = (arrival[:, None] + between <= last_start).reshape(ways, count, ways, count)
        fits = ahead.any(axis=(0, 2))
        return ~(fits | fits.T | np.eye(count, dtype=bool))
