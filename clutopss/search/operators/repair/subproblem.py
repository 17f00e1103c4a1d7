"""What a repair leaves open.

Routes are made of *pieces*. A piece is a free node, or a stretch of a route that stays on its
vehicle and keeps its inner times. Each vehicle's start and end lie in such stretches.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clutopss.search.operators.repair.rules import Rules
from clutopss.search.pool import Individual

CLOCK = 0
"""The piece that starts at time 0, and holds all routes that take no part."""
NEGLIGIBLE = 1e-5
"""The share of the profit that lets a solution of just the same profit count as good enough."""


class Piece(NamedTuple):
    """Nodes that stay together in one order. It starts from `opens` to `closes`, and takes
    `length`.
    """

    nodes: list[int]
    length: int
    opens: int
    closes: int


class Subproblem:
    """The part of a solution that a repair may change, in a form that is small enough to send.

    Attributes:
        clusters: For each free one its profit, its free nodes' pieces, and whether it is required.
        profit: What they pay now, or -1 if the routes are infeasible.
        chains: For each vehicle that takes part, its stretches in order.
        arcs: For a vehicle and two pieces, the time from the start of one to that of the other.
        lags: For two pieces, the least time from the start of one to that of the other.
    """

    def __init__(self, rules: Rules, parent: Individual, free: list[int], neighbours: int) -> None:
        problem = rules.problem
        self.stops, self.waiting = parent.stops, rules.waiting
        self.any_node_pays, self.in_teams = problem.any_node_pays, problem.instance.in_teams
        self.horizon, self.pieces = problem.horizon, [Piece([], 0, 0, 0)]
        self.chains: dict[int, list[int]] = {}
        self.arcs: dict[tuple[int, int, int], int] = {}
        # For each node: its piece, and its start from that piece's.
        piece, offset = np.full(len(rules.site), CLOCK), rules.starts(parent.stops)
        routes, loose = rules.whole(parent.stops), self._free(rules, parent, free, piece)
        offset[loose] = 0
        for vehicle, (nodes, gaps) in _openings(rules, routes, loose, offset, neighbours).items():
            kept = [node for node in routes[vehicle] if node not in loose]
            first = len(self.pieces)
            for low, high in pairwise([-1, *sorted(gaps), len(kept) - 1]):
                stretch = kept[low + 1 : high + 1]
                piece[stretch], offset[stretch] = (
                    len(self.pieces),
                    offset[stretch] - offset[stretch[0]],
                )
                self._add_piece(rules, stretch, offset[stretch])
            self.chains[vehicle] = list(range(first, len(self.pieces)))
            self._link(rules, vehicle, piece[nodes].tolist(), piece[routes[vehicle]], neighbours)
        self.lags = self._lags(
            rules, [node for route in self.stops for node in route] + loose, piece, offset
        )

    def insist_on_change(self, position: int, loss: float) -> None:
        """Take the profit from a free cluster that is served, or require one that is not.

        The solver then cannot just hand the old routes back. It may lose that much profit.
        """
        profit, pieces, is_required = self.clusters[position]
        if not self.is_served[position]:
            self.clusters[position] = profit, pieces, True
        elif not is_required:
            self.clusters[position] = 0.0, pieces, False
        self.profit -= loss + NEGLIGIBLE * self.profit

    def _free(
        self, rules: Rules, parent: Individual, free: list[int], piece: np.ndarray
    ) -> list[int]:
        """Make a piece of each node of the free clusters, and return those nodes.

        A node that a kept cluster shares stays where it is.
        """
        problem, served = rules.problem, rules.problem.served(parent.stops)
        chosen = [problem.candidates[k] for k in free]
        self.profit = (
            float(problem.profit[chosen][served[free]].sum()) if parent.profit >= 0 else -1
        )
        self.is_served = served[free].tolist()
        served[free] = False
        needed = set(
            problem.membership[1][np.repeat(served, np.diff(problem.membership[0]))].tolist()
        )
        loose = sorted({node for cluster in chosen for node in problem.clusters[cluster]} - needed)
        for node in loose:
            piece[node] = len(self.pieces)
            self._add_piece(rules, [node], np.zeros(1, np.int64))
        self.clusters = [
            (
                float(problem.profit[cluster]),
                [int(piece[node]) for node in problem.clusters[cluster] if node not in needed],
                cluster in problem.instance.required,
            )
            for cluster in chosen
        ]
        return loose

    def _add_piece(self, rules: Rules, nodes: list[int], offsets: np.ndarray) -> None:
        opens, closes = (rules.opens[nodes] - offsets).max(), (rules.closes[nodes] - offsets).min()
        length = offsets[-1] + rules.duration[nodes[-1]]
        self.pieces.append(Piece(nodes, int(length), int(opens), int(closes)))

    def _link(
        self, rules: Rules, vehicle: int, free: list[int], route: np.ndarray, neighbours: int
    ) -> None:
        """Add a vehicle's arcs: those in use, those that close gaps, and each free
        node's shortest.
        """
        chain = self.chains[vehicle]
        numbers, count = np.array([*free, *chain]), len(free)
        nodes, lengths, opens, closes = zip(*(self.pieces[number] for number in numbers))
        legs = rules.legs([piece[-1] for piece in nodes], [piece[0] for piece in nodes])
        if len(chain) == 2 and len(nodes[-2] + nodes[-1]) == 2 and not rules.problem.must_drive:
            legs[-2, -1] = 0  # an unused vehicle stays at home
        steps = legs + np.array(lengths)[:, None]
        possible = np.array(opens)[:, None] + steps <= np.array(closes) + rules.problem.slack
        possible[-1], possible[:, count] = False, False
        np.fill_diagonal(possible, False)
        wanted, ways = np.zeros_like(possible), np.where(possible, legs, 4 * self.horizon + 9)
        for chosen, table in ((wanted, ways), (wanted.T, ways.T)):
            for others in (slice(0, count), slice(count, None)):
                nearest = np.argsort(table[:count, others], stable=True)[:, :neighbours]
                np.put_along_axis(chosen[:count, others], nearest, True, axis=1)
        index = {number: k for k, number in enumerate(numbers.tolist())}
        for a, b in (*pairwise(chain), *pairwise(route.tolist())):
            wanted[index[a], index[b]] = True
        for a, b in np.argwhere(wanted & possible).tolist():
            self.arcs[vehicle, int(numbers[a]), int(numbers[b])] = int(steps[a, b])

    def _lags(
        self, rules: Rules, nodes: list[int], piece: np.ndarray, offset: np.ndarray
    ) -> dict[tuple[int, int], int]:
        """Return the tightest lag for each pair of pieces.

        Those along a chain keep the order of its stretches.
        """
        lags = {
            (a, b): self.pieces[a].length
            for chain in self.chains.values()
            for a, b in pairwise(chain)
        }
        later = np.array([node for node in nodes if rules.before[node] >= 0], np.intp)
        later = later[piece[later] != piece[rules.before[later]]]
        earlier = rules.before[later]
        inside = offset[earlier] - offset[later]
        rows = np.c_[piece[earlier], piece[later], inside + rules.least[later]].tolist()
        rows += np.c_[piece[later], piece[earlier], -inside - rules.most[later]].tolist()
        for a, b, least in rows:
            lags[a, b] = max(lags.get((a, b), least), least)
        return lags


def _openings(
    rules: Rules, routes: list[list[int]], loose: list[int], starts: np.ndarray, neighbours: int
) -> dict[int, tuple[list[int], set[int]]]:
    """Return for each vehicle that takes part the free nodes that it may serve, and its gaps.

    A node opens the gap that it leaves, and its best one on each of the vehicles that suit it best.
    """
    openings: dict[int, tuple[list[int], set[int]]] = defaultdict(lambda: ([], set()))
    costs, places = np.zeros((2, len(loose), len(routes)), np.int64)
    row = {node: k for k, node in enumerate(loose)}
    for vehicle, route in enumerate(routes):
        kept = [node for node in route if node not in row]
        left, right = kept[:-1], kept[1:]
        cost = rules.legs(left, loose).T + rules.legs(loose, right)
        cost -= rules.problem.travel[rules.site[left], rules.site[right]]
        cost += np.maximum(starts[left] - rules.closes[loose, None], 0)
        if rules.problem.has_windows:
            cost += np.maximum(
                rules.opens[loose, None] - np.r_[starts[right[:-1]], rules.closes[kept[-1]]], 0
            )
        costs[:, vehicle], places[:, vehicle] = cost.min(axis=1), cost.argmin(axis=1)
        left_behind = [(position, node) for position, node in enumerate(route) if node in row]
        for count, (position, node) in enumerate(left_behind):
            costs[row[node], vehicle] = np.iinfo(np.int64).min
            openings[vehicle][1].add(position - count - 1)
    for node, k in row.items():
        able = np.flatnonzero(rules.problem.can[node])
        for vehicle in able[np.argsort(costs[k, able], stable=True)][:neighbours].tolist():
            openings[vehicle][0].append(node)
            openings[vehicle][1].add(int(places[k, vehicle]))
    return dict(sorted(openings.items()))
