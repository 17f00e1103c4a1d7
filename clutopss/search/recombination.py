"""The MILP that picks the best combination of pooled changes to a solution.

Variables: one for each change, 1 if it is made.

Rows: an edge of the routes, and a cluster, take part in one change at most; each vehicle's changes
fit into its spare time; and services stay in order. A service's start is linear in the variables,
since each change before it in its route shifts it by a known time. A row on order holds while its
cluster is routed in one way: as in the solution, or as in one change. Those with much slack seldom
bind, so they are added when an answer breaks them.

Annealing cannot find such a combination: its changes lie far apart, and each alone may be a loss
or infeasible.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from clutopss.model.distances import Floats
from clutopss.model.problem import Problem, Ticks
from clutopss.model.solution import Stops
from clutopss.search.changes import Change, Parent, Segment
from clutopss.search.precedences import Precedence, Precedences
from clutopss.solvers.linear import Model, Row, at_most, ones

SPAN = 1000.0
"""tmax, in the model's units."""
SAFETY = 1e-4
"""Rows on time keep this much spare, for the solver's tolerance."""
TIGHT, MENDABLE = 0.7, 0.05
"""In drifts: the slack up to which a row is there from the start; how early a change may be."""
Placed = tuple[int, int, Segment]
"""A segment with the position of its first node in its route, and its change's variable."""


class Recombination:
    """Over those of the `changes` that still apply to `stops`, the first `most` of them.

    The objective is the profit less `length_price` for each tick, in `unit`s of profit.
    A row that does not hold still keeps its two vehicles within `drift` ticks of their old lag.
    That rules a few combinations out, and makes the model far easier than a safe constant would.
    """

    def __init__(
        self,
        problem: Problem,
        stops: Stops,
        changes: Iterable[Change],
        *,
        most: int,
        length_price: float,
        unit: float,
        drift: float,
    ) -> None:
        self.problem, self.parent, self.drift = problem, Parent(problem, stops), drift
        self.model, self.tick = Model(cuts=False), SPAN / max(problem.horizon, 1)
        self.precedences = Precedences(self.parent)
        self.changes: list[Change] = []
        self.placed: list[list[Placed]] = [[] for _ in stops]
        self.rivals: dict[object, list[int]] = defaultdict(list)
        conditional = []
        for change, precedences in islice(self._usable(changes), most):
            column = self._add(change)
            self.model.objective[column] = (change.profit - length_price * change.longer) / unit
            conditional += [(precedence, column) for precedence in precedences]
        cliques = dict.fromkeys(tuple(columns) for columns in self.rivals.values() if columns[1:])
        self.model.add(*(at_most(ones(clique), 1) for clique in cliques))
        self.steps = [self._steps(placed) for placed in self.placed]
        for vehicle, starts in enumerate(self.parent.starts):
            spare = (problem.horizon - starts[-1]) * self.tick
            self._require(-self._shifts(vehicle, len(starts)), min(SAFETY - spare, 0))
        self._add_order(conditional)

    def stops(self, values: Floats) -> list[list[int]]:
        routes = [list(route) for route in self.parent.routes]
        for route, placed in zip(routes, self.placed):
            for first, column, segment in sorted(placed, reverse=True):
                if values[column] > 0.5:
                    route[first : first + len(segment.old)] = segment.new
        return [route[1:-1] for route in routes]

    def broken_rows(self, values: Floats) -> list[Row]:
        """Of those on order that the model lacks."""
        return [
            _row(weights, least)
            for weights, least in self.loose_rows
            if weights @ values < least - SAFETY / 2
        ]

    def _usable(self, changes: Iterable[Change]) -> Iterator[tuple[Change, list[Precedence]]]:
        for change in filter(self._applies, changes):
            precedences = self.precedences.after(change)
            if all(precedence.slack >= -MENDABLE * self.drift for precedence in precedences):
                yield change, precedences

    def _applies(self, change: Change) -> bool:
        """Whether its old stretches are still there, and its clusters otherwise as they were."""
        parent, visited = self.parent, self.precedences.places
        removed: set[int] = set()
        for segment in change.segments:
            first = parent.positions[segment.vehicle].get(segment.old[0], -1)
            if parent.routes[segment.vehicle][first : first + len(segment.old)] != segment.old:
                return False
            removed.update(segment.old[1:-1])
        added = {node for segment in change.segments for node in segment.new[1:-1]}
        if any(node in visited for node in added - removed):
            return False
        if self.problem.rule != "any":
            return True
        sets = (self.problem.clusters[self.problem.candidates[k]] for k in change.clusters)
        return all(node in removed for nodes in sets for node in nodes if node in visited)

    def _add(self, change: Change) -> int:
        column = self.model.column()
        self.changes.append(change)
        for cluster in change.clusters:
            self.rivals[cluster].append(column)
        for segment in change.segments:
            first = self.parent.positions[segment.vehicle][segment.old[0]]
            self.placed[segment.vehicle].append((first, column, segment))
            for edge in range(first, first + len(segment.old) - 1):
                self.rivals[segment.vehicle, edge].append(column)
        return column

    def _steps(self, placed: list[Placed]) -> Ticks:
        """Three rows for a route's segments: where each ends, its variable, and what it adds."""
        steps = [(first + len(s.old) - 1, column, s.longer) for first, column, s in placed]
        return np.array(steps, np.int64).reshape(-1, 3).T

    def _shifts(self, vehicle: int, position: int) -> Floats:
        """How much later each change makes that position of the route."""
        ends, columns, longer = self.steps[vehicle]
        ticks = np.bincount(columns, longer * (ends <= position), len(self.changes))
        return ticks.astype(np.float64) * self.tick

    def _require(self, weights: Floats, least: float) -> None:
        """A row that no choice can break is left out, since a licence counts it."""
        if weights[weights < 0].sum() < least:
            self.model.add(_row(weights, least))

    def _add_order(self, conditional: list[tuple[Precedence, int]]) -> None:
        rows = []
        for precedence in self.precedences.of_parent():
            weights, slack, relief = self._lag(precedence)
            weights[self.rivals.get(precedence.cluster, [])] = relief
            rows.append((precedence.slack, weights, min(SAFETY - slack, 0)))
        for precedence, column in conditional:
            weights, slack, relief = self._lag(precedence)
            weights[column] = -relief
            rows.append((precedence.slack, weights, SAFETY - slack - relief))
        self.loose_rows: list[tuple[Floats, float]] = []
        for ticks, weights, least in rows:
            if ticks < TIGHT * self.drift:
                self._require(weights, least)
            else:
                self.loose_rows.append((weights, least))

    def _lag(self, precedence: Precedence) -> tuple[Floats, float, float]:
        """What each change adds to its slack; that slack; and the relief that lifts its row."""
        _, earlier, later, slack = precedence
        weights = self._shifts(later.vehicle, later.position)
        weights -= self._shifts(earlier.vehicle, earlier.position)
        return weights, slack * self.tick, max(self.drift - slack, 0) * self.tick


def _row(weights: Floats, least: float) -> Row:
    columns = np.flatnonzero(weights)
    return Row(least, dict(zip(columns.tolist(), weights[columns].tolist())), np.inf)
