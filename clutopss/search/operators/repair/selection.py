"""The MILP that chooses the best part of routes which serve too much.

Each vehicle keeps the order of its route, and may skip the nodes of free clusters. A route is cut
into *pieces*: consecutive nodes that stay in any case, or that belong to one free cluster.

Variables: `chosen[c]` says that free cluster c is served, and `arc[p, q]` that a vehicle goes from
piece p straight to a later piece q. `time[q]` is the time of all its arcs up to q, which is q's
start if it goes there. Such sums need no large constants, so the model is quick to solve.

Rows: each vehicle's arcs form a path through the pieces that stay and those of the chosen clusters;
it ends within tmax; and each chosen cluster's services are in order. The objective is the profit,
less a small price on the routes' time.
"""

from collections import defaultdict
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from clutopss.model.distances import Floats
from clutopss.model.solution import Stops
from clutopss.search.operators.repair.model import RICHEST, ROUNDING, SPAN
from clutopss.search.operators.repair.rules import Rules
from clutopss.solvers.linear import Model, at_least, equal, ones

STAYS = -1
"""Stands for the cluster of a piece that is served in any case."""
MOST_SKIPPED = 7
"""The most pieces that one arc may skip, unless it leaves the start or reaches the end."""


class Piece(NamedTuple):
    """Nodes that follow each other on a route, all of one free `cluster` or all staying."""

    cluster: int
    nodes: list[int]


class Selection:
    """The choice that is left to the solver, in a form that is small enough to send.

    Attributes:
        pieces: Those of all routes. `chains` has the numbers of each vehicle's, in order.
        steps: For two pieces of a route, the time from the start of one to that of the other.
        lags: For two pieces and the cluster that ties them, the least such time.
        profits: What each free cluster pays. Those that are chosen must pay `least_profit`.
        time_price: What a tick of a route costs.
    """

    def __init__(self, rules: Rules, stops: Stops, free: list[int]) -> None:
        problem, self.waiting = rules.problem, rules.problem.waiting and rules.problem.ordered
        self.horizon, self.least_profit, self.time_price = problem.horizon, 0.0, 0.0
        self.profits = {k: float(problem.profit[problem.candidates[k]]) for k in free}
        self.pieces: list[Piece] = []
        self.chains: list[range] = []
        self.steps: dict[tuple[int, int], int] = {}
        self.lags: dict[tuple[int, int, int], int] = {}

        # For each node: its piece, and its start from that piece's.
        piece_of, offset = np.zeros(len(rules.site), np.intp), rules.starts(stops)
        cluster_of = [k if k in self.profits else STAYS for k in problem.membership[2].tolist()]
        for start, *route, end in rules.whole(stops):
            first = len(self.pieces)
            runs = [Piece(k, list(nodes)) for k, nodes in groupby(route, cluster_of.__getitem__)]
            for piece in (Piece(STAYS, [start]), *runs, Piece(STAYS, [end])):
                piece_of[piece.nodes] = len(self.pieces)
                offset[piece.nodes] -= offset[piece.nodes[0]]
                self.pieces.append(piece)
            self.chains.append(range(first, len(self.pieces)))
            self._add_steps(rules, self.chains[-1], offset)
        for a, b in zip(*problem.successions(stops)) if problem.ordered else ():
            tie = int(piece_of[a]), int(piece_of[b]), cluster_of[a]
            least = int(offset[a] + rules.least[b] - offset[b])
            self.lags[tie] = max(self.lags.get(tie, least), least)

    def _add_steps(self, rules: Rules, chain: range, offset: np.ndarray) -> None:
        pieces = self.pieces[chain.start : chain.stop]
        lasts = [piece.nodes[-1] for piece in pieces]
        legs = rules.legs(lasts, [piece.nodes[0] for piece in pieces])
        if not rules.problem.must_drive:
            legs[0, -1] = 0  # an unused vehicle is never late
        steps = (legs + (offset[lasts] + rules.duration[lasts])[:, None]).tolist()
        for p in range(len(pieces) - 1):
            for q in range(p + 1, len(pieces)):
                if q - p - 1 <= MOST_SKIPPED or p == 0 or q == len(pieces) - 1:
                    self.steps[chain[p], chain[q]] = steps[p][q]
                if pieces[q].cluster == STAYS:
                    break


class SelectionModel:
    """The MILP of a selection, with what it takes to read routes from its solution."""

    def __init__(self, selection: Selection) -> None:
        self.selection, self.model = selection, Model(cuts=False)
        self.tick = SPAN / max(selection.horizon, 1)
        self.chosen = {cluster: self.model.column() for cluster in selection.profits}
        self.time = [self.model.column(SPAN + ROUNDING, integer=False) for _ in selection.pieces]
        self._add_paths()
        self._add_order()
        unit = max(selection.profits.values()) / RICHEST or 1
        profit = [(self.chosen[k], amount / unit) for k, amount in selection.profits.items()]
        price = selection.time_price / self.tick / unit
        self.model.objective = dict(profit) | {self.time[c[-1]]: -price for c in selection.chains}
        self.model.add(at_least(profit, selection.least_profit / unit))

    def stops(self, values: Floats) -> Stops:
        """Return the routes that the variables' values describe."""
        served = {STAYS, *(k for k, column in self.chosen.items() if values[column] > 0.5)}
        pieces = self.selection.pieces
        return [
            [node for p in chain[1:-1] if pieces[p].cluster in served for node in pieces[p].nodes]
            for chain in self.selection.chains
        ]

    def _add_paths(self) -> None:
        selection, model = self.selection, self.model
        leaving, entering, driving = defaultdict(list), defaultdict(list), defaultdict(list)
        for (p, q), step in selection.steps.items():
            arc = model.column(integer=False)  # it is whole once the clusters are
            leaving[p].append(arc)
            entering[q].append(arc)
            driving[q].append((arc, -self.tick * step))
        for chain in selection.chains:
            model.upper[self.time[chain[0]]] = 0
            for p, q in pairwise(chain):
                for piece, arcs in ((p, leaving[p]), (q, entering[q])):
                    cluster = selection.pieces[piece].cluster
                    chosen = [] if cluster == STAYS else [(self.chosen[cluster], -1.0)]
                    model.add(equal(ones(arcs) + chosen, cluster == STAYS))
                waited = [(self.time[q], 1), (self.time[p], -1), *driving[q]]
                model.add((at_least if selection.waiting else equal)(waited, 0))

    def _add_order(self) -> None:
        for (p, q, cluster), ticks in self.selection.lags.items():
            least = self.tick * ticks - ROUNDING
            gap = [(self.time[q], 1.0), (self.time[p], -1.0)]
            if cluster == STAYS:
                self.model.add(at_least(gap, least))
            else:
                self.model.add(at_least([*gap, (self.chosen[cluster], -SPAN - least)], -SPAN))
