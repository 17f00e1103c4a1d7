"""Backtracking over whole routes, for instances on which no single insertion is feasible.

The operators add one cluster at a time, and with time windows one visit at a time. On a one-way
ring of roads that never gets started, since the first visit alone has no way home.
"""

from collections.abc import Iterator

import numpy as np

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.search.starts.first import individual_of
from clutopss.search.worker import Worker

STEPS_A_TURN, MOST_STEPS = 2000, 40_000
"""The visits that it tries between two operators, and in all."""
CHECK_STEPS = 10
"""What asking the checker costs, in those steps, on top of one for each visit."""
MOST_VEHICLES, LONGEST_ROUTES = 50, 300
"""These keep the recursion within Python's limit."""


class Backtracking:
    """A depth-first search that begins only if the operators have served nothing.

    It then goes on to its last step, so it tries all routes of a tiny instance.
    """

    def __init__(self, worker: Worker) -> None:
        self.worker, self.steps_left = worker, MOST_STEPS
        self._candidates: Iterator[Stops | None] | None = None

    def take_turn(self) -> None:
        """Try some more routes, and offer those that pay more than the best solution."""
        worker = self.worker
        if self._candidates is None:
            if worker.run.profit > 0:
                return
            self._candidates = _RouteTree(worker.problem).explore()
        last_step = max(self.steps_left - STEPS_A_TURN, 0)
        while self.steps_left > last_step and not worker.run.finished:
            self.steps_left -= 1
            stops = next(self._candidates, None)
            if stops and worker.problem.profit_of(stops) > worker.run.profit:
                self.steps_left -= CHECK_STEPS + sum(map(len, stops))
                if (found := individual_of(worker.problem, stops)).profit >= 0:
                    worker.offer(found)
                    worker.pool.offer(found)


class _RouteTree:
    """All routes that each vehicle could drive in time, if it never had to wait for another.

    The vehicles' routes are built one after the other, each from its start. A node is *owed* if its
    cluster is required or begun, and it is not yet on a route.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, instance = problem, problem.instance
        self.routes: list[list[int]] = [[] for _ in range(problem.vehicles)]
        self.cluster_of = {
            node: cluster.nodes for cluster in instance.clusters for node in cluster.nodes
        }
        self.is_free = np.zeros(problem.size, np.bool_)
        self.is_free[list(self.cluster_of) if instance.may_serve_in_part else problem.nodes] = True
        self.required = frozenset(node for c in instance.required for node in problem.clusters[c])
        self.fleet = np.flatnonzero(problem.can[self.is_free].any(axis=0))[:MOST_VEHICLES].tolist()

    def explore(self) -> Iterator[Stops | None]:
        """Yield None for each step, and routes whenever they are complete and owe nothing."""
        return self._next_vehicle(0, self.required)

    def _next_vehicle(self, rank: int, owed: frozenset[int]) -> Iterator[Stops | None]:
        if not owed and rank and self.routes[self.fleet[rank - 1]]:
            yield [list(route) for route in self.routes]
        if (
            rank < len(self.fleet)
            and self.problem.can[list(owed)][:, self.fleet[rank:]].any(1).all()
        ):
            vehicle = self.fleet[rank]
            site, time = self.problem.starts[vehicle], self.problem.shifts[vehicle, 0]
            yield from self._extend(rank, site, time, owed)

    def _extend(
        self, rank: int, site: int, time: int, owed: frozenset[int]
    ) -> Iterator[Stops | None]:
        """Go on from a site: to an owed node, or else home, or else to any other node."""
        problem, vehicle = self.problem, self.fleet[rank]
        route = self.routes[vehicle]
        yield None
        starts = np.maximum(time + problem.travel[site, problem.site], problem.earliest)
        nodes = np.flatnonzero(self.is_free & problem.can[:, vehicle] & (starts <= problem.latest))
        if problem.instance.in_teams:
            nodes = nodes[~np.isin(nodes, [i for node in route for i in self.cluster_of[node]])]
        if sum(map(len, self.routes)) >= LONGEST_ROUTES:
            nodes = nodes[:0]
        nearest_first = nodes[np.argsort(starts[nodes], stable=True)].tolist()

        def visit(node: int) -> Iterator[Stops | None]:
            begun = () if problem.any_node_pays else self.cluster_of[node]
            self.is_free[node] = False
            route.append(node)
            still_owed = frozenset(other for other in (*owed, *begun) if self.is_free[other])
            leaving = starts[node] + problem.duration[node]
            yield from self._extend(rank, problem.site[node], leaving, still_owed)
            route.pop()
            self.is_free[node] = True

        for node in sorted(owed.intersection(nearest_first)):
            yield from visit(node)
        home = time + problem.travel[site, problem.ends[vehicle]]
        if route and home <= problem.shifts[vehicle, 1] + problem.slack:
            # A visit may be a mere way through, where clusters can be served in part.
            if owed and problem.instance.may_serve_in_part:
                yield [list(route) for route in self.routes]
            yield from self._next_vehicle(rank + 1, owed)
        if not route and owed:
            yield from self._next_vehicle(rank + 1, owed)
        for node in nearest_first:
            if node not in owed:
                yield from visit(node)
        if not route and not owed:
            yield from self._next_vehicle(rank + 1, owed)
