"""A part of a solution as a small problem of its own, with the rest contracted to fixed pieces.

A *piece* is a stretch of a route that holds no free node. It becomes two nodes, its entry and its
exit, joined by an edge so short (far below 0) that no move gains by breaking it; the entry's
duration makes up for that. A piece may still move as a whole. The order within the clusters that
stay fixed becomes *lags*: how long after one piece another may start at the earliest.
"""

from collections.abc import Collection
from itertools import chain

import numpy as np

from clutopss.model.problem import NEIGHBOURS, Indices, Problem, Ticks
from clutopss.model.solution import Stops

BOND_IN_HORIZONS = 50
IDLE_VEHICLES = 2
"""How many unused vehicles a subproblem may call on."""


class Subproblem(Problem):
    """`free` holds clusters, numbered as the candidates; `start` is the solution in our nodes.

    Clusters must not overlap, and vehicles not wait. Only the kernels' part of `Problem` is set.
    """

    def __init__(self, whole: Problem, stops: Stops, free: Collection[int]) -> None:
        self.whole_stops = stops
        self.rule, self.ordered, self.symmetric = whole.rule, whole.ordered, whole.symmetric
        self.horizon, self.tolerance = whole.horizon, whole.tolerance
        self.waiting, self.must_drive = False, whole.must_drive
        originals = [whole.candidates[k] for k in free]
        loose = [node for cluster in originals for node in whole.clusters[cluster]]
        number = np.zeros(whole.size, np.intp)
        number[loose] = np.arange(1, len(loose) + 1)
        self.original = [0, *loose]
        self.profit = whole.profit[originals]
        self.clusters = [tuple(number[list(whole.clusters[c])].tolist()) for c in originals]

        self.pieces: dict[int, list[int]] = {}
        self.crew, self.start = self._cut(stops, number.tolist())
        self.original.append(whole.end)
        self.size, self.vehicles = len(self.original), len(self.crew)
        self.end = self.size - 1
        self.fixed = list(range(len(loose) + 1, self.end))
        self.nodes = list(range(1, self.end))
        self._tables(whole, len(loose))
        able = set(np.flatnonzero(self.can.any(axis=1)).tolist())
        enough = any if self.rule == "any" else all
        self.candidates = [
            k for k, nodes in enumerate(self.clusters) if enough(node in able for node in nodes)
        ]

    def expand(self, stops: Stops) -> list[list[int]]:
        """The whole solution, from routes of this subproblem."""
        routes = [list(route) for route in self.whole_stops]
        for vehicle, route in zip(self.crew, stops):
            nodes = routes[vehicle] = []
            entered = False
            for node in route:
                if node not in self.pieces:
                    nodes.append(self.original[node])
                elif entered := not entered:
                    nodes += self.pieces[node]
        return routes

    def _cut(self, stops: Stops, number: list[int]) -> tuple[list[int], list[list[int]]]:
        """The vehicles that take part, and their routes."""
        crew, routes, idle = [], [], 0
        for vehicle, whole_route in enumerate(stops):
            idle += not whole_route
            if not any(number[node] for node in whole_route) and (
                whole_route or idle > IDLE_VEHICLES
            ):
                continue
            route: list[int] = []
            piece: list[int] = []
            for node in (*whole_route, None):
                if node is not None and not number[node]:
                    piece.append(node)
                    continue
                if piece:
                    entry = len(self.original)
                    self.pieces[entry], self.pieces[entry + 1] = piece, piece[::-1]
                    self.original += piece[0], piece[-1]
                    route += entry, entry + 1
                    piece = []
                if node is not None:
                    route.append(number[node])
            crew.append(vehicle)
            routes.append(route)
        return crew, routes

    def _tables(self, whole: Problem, loose: int) -> None:
        original, entries = np.array(self.original), np.array(self.fixed[::2], np.intp)
        # The ends of a piece get sites of their own, since the edge between them is special.
        sites, site = np.unique(
            whole.site[np.r_[original[: loose + 1], whole.end]], return_inverse=True
        )
        self.site = np.r_[site[:-1], len(sites) + np.arange(len(self.fixed)), site[-1]].astype(
            np.int32
        )
        sites = np.r_[sites, whole.site[original[self.fixed]]]
        self.travel = whole.travel[sites[:, None], sites]
        self.can = np.ascontiguousarray(whole.can[original][:, self.crew])
        self.duration = whole.duration[original]
        self.gap = self.duration.copy()
        self.lags = np.zeros((0, 3), np.int64)
        self.neighbours = self._nearest()
        if len(entries):
            self._bond(whole, entries)

    def _nearest(self) -> Indices:
        nodes = np.array(self.nodes, np.int32)
        keys = self.travel.take(self.site[nodes], axis=1) * len(nodes) + np.arange(len(nodes))
        return nodes[np.sort(keys)[:, :NEIGHBOURS] % len(nodes)]

    def _bond(self, whole: Problem, entries: np.ndarray) -> None:
        start = whole.start_times(self.whole_stops)
        original, bond = np.array(self.original), BOND_IN_HORIZONS * (whole.horizon + 1)
        inner = start[original[entries + 1]] - start[original[entries]]
        self.duration[entries], self.gap[entries] = inner + bond, 0
        self.travel[self.site[entries], self.site[entries + 1]] = -bond
        if not self.ordered and self.symmetric:
            self.travel[self.site[entries + 1], self.site[entries]] = -bond
        pieces = [self.pieces[entry] for entry in entries.tolist()]
        inside, lengths = np.fromiter(chain(*pieces), np.intp), list(map(len, pieces))
        able = np.logical_and.reduceat(
            whole.can[inside][:, self.crew], np.cumsum([0, *lengths[:-1]])
        )
        self.can[entries] = self.can[entries + 1] = able
        if self.ordered:
            # The vehicles that take no part keep their times, counted from our first head.
            anchor = np.full(whole.size, self.size)
            anchor[inside] = np.repeat(entries, lengths)
            start[inside] -= start[original[anchor[inside]]]
            self.lags = self._lags(whole, anchor, start)

    def _lags(self, whole: Problem, anchor: np.ndarray, offset: Ticks) -> Ticks:
        """For each pair of pieces, the tightest of the precedences between them."""
        a, b = whole.successions(self.whole_stops)
        across = anchor[a] != anchor[b]  # free nodes count as the first head's, so they drop out
        a, b = a[across], b[across]
        pairs, pair = np.unique(anchor[a] * (self.size + 1) + anchor[b], return_inverse=True)
        least = np.full(len(pairs), np.iinfo(np.int64).min)
        np.maximum.at(least, pair, offset[a] + whole.duration[a] - offset[b])
        return np.column_stack([*np.divmod(pairs, self.size + 1), least]).astype(np.int64)
