"""The MILP that picks the best combination of pooled changes to a solution.

Variables: one for each change, 1 if it is made.

Rows: an edge of the routes, and a cluster, take part in one change at most; each vehicle's changes
fit into its spare time; and services stay in order. A service's start is linear in the variables,
since each change before it in its route shifts it by a known time. The rows on order are many and
seldom bind, so they are added when an answer breaks them.

Annealing cannot find such a combination: its changes lie far apart, and each alone may be a loss
or infeasible.
"""

from collections import defaultdict
from collections.abc import Iterable

from clutopss.model.distances import Floats
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops
from clutopss.search.changes import Change, Segment, duration
from clutopss.solvers.linear import Model, Row, at_least, at_most, ones

SPAN = 1000.0
"""tmax, in the model's units."""
SAFETY = 1e-4
"""Rows on time keep this much spare, for the solver's tolerance."""
Placed = tuple[int, int, Segment]
"""A segment with the position of its first node in its route, and its change's variable."""


class Recombination:
    """Over those of the `changes` that still apply to `stops`, the first `most` of them.

    The objective is the profit less `length_price` for each tick, in `unit`s of profit.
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
    ) -> None:
        self.problem, self.model, self.unit = problem, Model(), SPAN / max(problem.horizon, 1)
        self.routes = [(0, *route, problem.end) for route in stops]
        self.positions = [{node: k for k, node in enumerate(route)} for route in self.routes]
        self.visited = {node for route in stops for node in route}
        self.changes = [change for change in changes if self._applies(change)][:most]
        self.placed: list[list[Placed]] = [[] for _ in stops]
        self.rivals: dict[object, list[int]] = defaultdict(list)
        for change in self.changes:
            column = self.model.column()
            self.model.objective[column] = (change.profit - length_price * change.longer) / unit
            for cluster in change.clusters:
                self.rivals[cluster].append(column)
            for segment in change.segments:
                first = self.positions[segment.vehicle][segment.old[0]]
                self.placed[segment.vehicle].append((first, column, segment))
                for edge in range(first, first + len(segment.old) - 1):
                    self.rivals[segment.vehicle, edge].append(column)
        cliques = dict.fromkeys(tuple(columns) for columns in self.rivals.values() if columns[1:])
        self.model.add(*(at_most(ones(clique), 1) for clique in cliques))
        for route, placed in zip(self.routes, self.placed):
            if placed:
                placed.sort(key=lambda item: item[0])
                spare = (problem.horizon - duration(problem, route)) * self.unit
                self.model.add(at_most(self._shifts(placed), max(spare - SAFETY, 0)))

    def stops(self, values: Floats) -> list[list[int]]:
        routes = [list(route) for route in self.routes]
        for route, placed in zip(routes, self.placed):
            for first, column, segment in reversed(placed):
                if values[column] > 0.5:
                    route[first : first + len(segment.old)] = segment.new
        return [route[1:-1] for route in routes]

    def broken_rows(self, values: Floats) -> list[Row]:
        """One for each service that the answer starts too early."""
        problem, stops = self.problem, self.stops(values)
        if not problem.ordered:
            return []
        start = problem.start_times(stops)
        a, b = problem.successions(stops)
        early = start[a] + problem.duration[a] - start[b]
        broken = early > problem.tolerance
        rows = zip(a[broken].tolist(), b[broken].tolist(), early[broken].tolist())
        return [self._order_row(values, *row) for row in rows]

    def _applies(self, change: Change) -> bool:
        """Whether its old stretches are still there, and its clusters otherwise as they were."""
        removed: set[int] = set()
        for segment in change.segments:
            first = self.positions[segment.vehicle].get(segment.old[0], -1)
            if self.routes[segment.vehicle][first : first + len(segment.old)] != segment.old:
                return False
            removed.update(segment.old[1:-1])
        added = {node for segment in change.segments for node in segment.new[1:-1]}
        if (added - removed) & self.visited:
            return False
        if self.problem.rule != "any":
            return True
        sets = (self.problem.clusters[self.problem.candidates[k]] for k in change.clusters)
        return all(node in removed for nodes in sets for node in nodes if node in self.visited)

    def _shifts(self, placed: Iterable[Placed], sign: int = 1) -> list[tuple[int, float]]:
        return [(column, sign * segment.longer * self.unit) for _, column, segment in placed]

    def _order_row(self, values: Floats, a: int, b: int, early: int) -> Row:
        """It holds only while the cluster is routed as in this answer."""
        terms = self._shifts(self._ahead_of(b, values)) + self._shifts(
            self._ahead_of(a, values), -1
        )
        least = sum(w for column, w in terms if values[column] > 0.5) + early * self.unit + SAFETY
        big = max(least - sum(min(weight, 0) for _, weight in terms), 0)
        touching = self.rivals.get(int(self.problem.membership[2][a]), [])
        if made := [column for column in touching if values[column] > 0.5]:
            return at_least(terms + ones(made, -big), least - big)
        return at_least(terms + ones(touching, big), min(least, 0))

    def _ahead_of(self, node: int, values: Floats) -> list[Placed]:
        """The segments that would shift the node, where it is in this answer."""
        places = (
            (vehicle, first)
            for vehicle, placed in enumerate(self.placed)
            for first, column, segment in placed
            if values[column] > 0.5 and node in segment.new[1:-1]
        )
        kept = ((v, own[node]) for v, own in enumerate(self.positions) if node in own)
        vehicle, position = next(places, None) or next(kept)
        return [
            (first, column, segment)
            for first, column, segment in self.placed[vehicle]
            if first + len(segment.old) - 1 <= position
        ]
