"""The MILP of a repair. It is built and solved in the solver's process.

Variables: `chosen` for each free cluster, `arcs` for each vehicle's ways from piece to piece, and a
`start` for each piece. Rows: each vehicle passes its stretches, and leaves each free node that it
enters; a chosen cluster's nodes are entered; an arc in use sets its pieces' starts apart, exactly
so where no vehicle may wait; and the lags hold. The objective is the profit.
"""

from collections import defaultdict
from functools import cache

from clutopss.model.distances import Floats
from clutopss.model.solution import Stops
from clutopss.search.operators.repair.subproblem import Subproblem
from clutopss.solvers.linear import Model, at_least, at_most, equal, ones

SPAN, RICHEST = 100.0, 1000.0
"""tmax and the highest profit, in the model's units."""
ROUNDING, INSTANT, LEAST_GAIN = 1e-7, 1e-3, 1e-3


class RepairModel:
    """The MILP of a subproblem, with what it takes to read routes from its solution."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem, self.model = subproblem, Model(cuts=False)
        self.tick = SPAN / max(subproblem.horizon, 1)
        self.spans = [
            (self.tick * piece.opens, self.tick * max(piece.closes, piece.opens) + ROUNDING)
            for piece in subproblem.pieces
        ]
        self.start = [self.model.column(high, lower=low, integer=False) for low, high in self.spans]
        self.arcs = {arc: self.model.column() for arc in subproblem.arcs}
        self._add_routes()
        self._add_times()

    def stops(self, values: Floats) -> Stops:
        """Return the routes that the variables' values describe."""
        follows = {(v, a): b for (v, a, b), column in self.arcs.items() if values[column] > 0.5}
        routes, pieces = list(self.subproblem.stops), self.subproblem.pieces
        for vehicle, chain in self.subproblem.chains.items():
            path = chain[:1]
            while (vehicle, path[-1]) in follows:
                path.append(follows.pop((vehicle, path[-1])))
            routes[vehicle] = [node for piece in path for node in pieces[piece].nodes][1:-1]
        return routes

    def _add_routes(self) -> None:
        subproblem, add = self.subproblem, self.model.add
        leaving, entering, time = defaultdict(list), defaultdict(list), defaultdict(list)
        for (vehicle, a, b), column in self.arcs.items():
            leaving[vehicle, a].append(column)
            entering[vehicle, b].append(column)
            time[vehicle].append((column, self.tick * subproblem.arcs[vehicle, a, b]))
        free = sorted({piece for _, pieces, _ in subproblem.clusters for piece in pieces})
        visits: dict[int, list[int]] = {piece: [] for piece in free}
        for vehicle, chain in subproblem.chains.items():
            add(*(equal(ones(leaving[vehicle, piece]), 1) for piece in chain[:-1]))
            add(*(equal(ones(entering[vehicle, piece]), 1) for piece in chain[1:]))
            add(at_most(time[vehicle], self.spans[chain[-1]][1] - self.spans[chain[0]][0]))
            for piece in free:
                add(equal(ones(entering[vehicle, piece]) + ones(leaving[vehicle, piece], -1), 0))
                visits[piece] += entering[vehicle, piece]
            for _, pieces, _ in subproblem.clusters if subproblem.in_teams else ():
                add(at_most([term for k in pieces for term in ones(entering[vehicle, k])], 1))
        self.model.rows = [row for row in self.model.rows if row.terms or row.lower > 0]
        self._add_clusters(visits)

    def _add_clusters(self, visits: dict[int, list[int]]) -> None:
        subproblem, model = self.subproblem, self.model
        unit = max(profit for profit, _, _ in subproblem.clusters) / RICHEST or 1
        model.cutoff, owners = subproblem.profit / unit + LEAST_GAIN, defaultdict(list)
        for profit, pieces, required in subproblem.clusters:
            chosen = model.column(lower=required)
            model.objective[chosen] = profit / unit
            if subproblem.any_node_pays:
                model.add(equal([*ones(c for k in pieces for c in visits[k]), (chosen, -1)], 0))
            for piece in pieces if not subproblem.any_node_pays else ():
                owners[piece].append(chosen)
        for piece, chosen_ones in owners.items():
            visited = ones(visits[piece])
            model.add(at_most(visited + ones(chosen_ones, -1), 0))
            model.add(*(at_least([*visited, (chosen, -1)], 0) for chosen in chosen_ones))
            if chosen_ones[1:]:
                model.add(at_most(visited, 1))

    def _add_times(self) -> None:
        subproblem, add = self.subproblem, self.model.add
        driven, many = defaultdict(list), len(subproblem.pieces)
        for (vehicle, a, b), column in self.arcs.items():
            driven[a, b, self.tick * subproblem.arcs[vehicle, a, b]].append(column)
        rank = cache(lambda piece: self.model.column(many, integer=False))
        for (a, b, step), columns in driven.items():
            gap = [(self.start[b], 1.0), (self.start[a], -1.0)]
            least, most = self._range(a, b)
            if least < step:
                add(at_least(gap + ones(columns, least - step + ROUNDING), least))
            if most > step and not subproblem.waiting:
                add(at_most(gap + ones(columns, most - step - ROUNDING), most))
            if step < INSTANT:  # times alone would allow a closed loop of length 0
                add(at_least([(rank(b), 1), (rank(a), -1), *ones(columns, -many - 1)], -many))
        for (a, b), ticks in subproblem.lags.items():
            if (least := self.tick * ticks - ROUNDING) > self._range(a, b)[0]:
                add(at_least([(self.start[b], 1), (self.start[a], -1)], least))

    def _range(self, a: int, b: int) -> tuple[float, float]:
        """Return the least and the most time from the start of one piece to that of another."""
        return self.spans[b][0] - self.spans[a][1], self.spans[b][1] - self.spans[a][0]
