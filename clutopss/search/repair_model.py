"""Subproblem repair: keep most of a solution, and let a MILP re-optimise the rest."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from random import Random

import numpy as np

from clutopss.model.gains import MARGIN
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops, schedule
from clutopss.runtime.run import Run
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Limits, Model, at_least, at_most, equal, ones

NEAREST = 5
SPAN = 100.0  # tmax, in the model's units


@dataclass(frozen=True)
class Reply:
    stops: Stops | None
    complete: bool


def prepare(run: Run) -> bool:
    """Load the back end, so that the first repair is not charged for that."""
    model = Model()
    model.column()
    return solver_for(run).solve(model, Limits()).complete


def repair(run: Run, stops: Stops, nodes: int, seed: int, limits: Limits) -> Reply:
    """Find routes that beat the best, by freeing about that many nodes of `stops`."""
    problem, solver = run.problem, solver_for(run)
    free = _choose(problem, stops, nodes, Random(seed))
    subproblem = Subproblem(problem, stops, free, run.profit)
    while solver.capacity and subproblem.model.size > solver.capacity and len(free) > 1:
        free = free[: len(free) * 3 // 4]
        subproblem = Subproblem(problem, stops, free, run.profit)
    answer = solver.solve(subproblem.model, limits)
    found = None if answer.values is None else subproblem.stops(answer.values)
    return Reply(found, answer.complete)


def _choose(problem: Problem, stops: Stops, nodes: int, rng: Random) -> list[int]:
    """The clusters of a region, a time slice or two vehicles, and unserved ones near them."""
    solution = schedule(problem.instance, stops)
    visits = {
        node: (at, vehicle)
        for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times))
        for node, at in zip(route[1:-1], times[1:])
    }
    head = {c: problem.clusters[c][0] for c in problem.candidates}
    served = [c for c in head if head[c] in visits]
    centre = head[rng.choice(served or problem.candidates)]
    kind = rng.choice(("region", "time", "vehicles"))
    if kind == "time" and served:
        served.sort(key=lambda c: abs(visits[head[c]][0] - visits[centre][0]))
    else:
        served.sort(key=lambda c: problem.leg(centre, head[c]))
    if kind == "vehicles" and served:
        crew = {visits[centre][1], rng.randrange(problem.vehicles)}
        served.sort(key=lambda c: not any(visits[i][1] in crew for i in problem.clusters[c]))
    leaving = list(_first(problem, served, nodes // 2))
    unserved = [c for c in head if head[c] not in visits]
    away = problem.legs([centre, *(head[c] for c in leaving)], [head[c] for c in unserved]).min(0)
    appeal = {
        c: problem.profit[c] * rng.uniform(0.5, 1) / (gap + problem.horizon / 50 + 1)
        for c, gap in zip(unserved, away)
    }
    room = nodes - sum(len(problem.clusters[c]) for c in leaving)
    entering = list(_first(problem, sorted(unserved, key=lambda c: -appeal[c]), room))
    # Interleaved, so that any beginning of the list is a fair smaller choice.
    return [c for _, c in sorted([*enumerate(leaving), *enumerate(entering)])]


def _first(problem: Problem, clusters: list[int], nodes: int) -> Iterator[int]:
    for cluster in clusters:
        yield cluster
        nodes -= len(problem.clusters[cluster])
        if nodes <= 0:
            return


class Subproblem:
    """Routes over pieces: each a free node, or a kept stretch that stays on its vehicle."""

    def __init__(self, problem: Problem, stops: Stops, free: list[int], profit: float) -> None:
        self.problem, self.model = problem, Model()
        self.unit = SPAN / max(problem.horizon, 1)
        loose = [node for c in free for node in problem.clusters[c]]
        self.pieces = [[node] for node in loose]
        self.crews = [set(np.flatnonzero(problem.can[node]).tolist()) for node in loose]
        self.chains = [self._cut(v, route, loose) for v, route in enumerate(stops)]
        self.where: dict[int, tuple[int, float]] = {}
        self.length: list[float] = []
        for piece, nodes in enumerate(self.pieces):
            clock = 0.0
            for k, node in enumerate(nodes):
                clock += self.unit * problem.leg(nodes[k - 1], node) if k else 0.0
                self.where[node] = piece, clock
                clock += self.unit * problem.duration[node]
            self.length.append(clock)
        self.start = [
            self.model.column(0.0 if nodes[0] == 0 else max(SPAN - length, 0.0), integer=False)
            for nodes, length in zip(self.pieces, self.length)
        ]
        self.chosen = {c: self.model.column() for c in free}
        self.arcs = {
            (v, a, b): self.model.column()
            for a, b in self._links(stops, len(loose))
            for v in sorted(self.crews[a] & self.crews[b])
        }
        self._route()
        self._time()
        self._order()
        kept = [c for c in problem.candidates if problem.clusters[c][0] in self.where]
        gains = problem.gains
        wanted = gains.wanted(profit) - sum(gains.of[c] for c in kept if c not in self.chosen)
        self.model.objective = {column: gains.of[c] for c, column in self.chosen.items()}
        self.model.add(at_least(self.model.objective.items(), wanted - MARGIN))

    def stops(self, values: np.ndarray) -> Stops:
        follows = {(v, a): b for (v, a, b), column in self.arcs.items() if values[column] > 0.5}
        routes = []
        for vehicle, chain in enumerate(self.chains):
            piece, route = chain[0], list(self.pieces[chain[0]])
            while (vehicle, piece) in follows:
                piece = follows.pop((vehicle, piece))
                route += self.pieces[piece]
            routes.append(route[1:-1])
        return routes

    def _cut(self, vehicle: int, route: Sequence[int], loose: list[int]) -> list[int]:
        """Split a route where a free node was, and where one would fit best."""
        kept = [0, *(node for node in route if node not in loose), self.problem.end]
        whole = set(pairwise([0, *route, self.problem.end]))
        gaps = {k for k, arc in enumerate(pairwise(kept)) if arc not in whole}
        mine = [node for node in loose if self.problem.can[node, vehicle]]
        direct = np.array([self.problem.leg(*arc) for arc in pairwise(kept)])
        detours = self.problem.legs(kept[:-1], mine).T + self.problem.legs(mine, kept[1:]) - direct
        gaps.update(detours.argmin(axis=1).tolist() or [0])
        first = len(self.pieces)
        for low, high in pairwise([-1, *sorted(gaps), len(kept) - 1]):
            self.pieces.append(kept[low + 1 : high + 1])
            self.crews.append({vehicle})
        return list(range(first, len(self.pieces)))

    def _links(self, stops: Stops, loose: int) -> list[tuple[int, int]]:
        """The arcs in use, those that close gaps, and the shortest for each free node."""
        links = {link for chain in self.chains for link in pairwise(chain)}
        legs = self.problem.legs([p[-1] for p in self.pieces], [p[0] for p in self.pieces])
        for vehicle, chain in enumerate(self.chains):
            used = [chain[0], *(self.where[node][0] for node in stops[vehicle]), chain[-1]]
            links.update(pairwise(used))
            mine = [piece for piece in range(loose) if vehicle in self.crews[piece]]
            for piece in mine:
                for others, keep in ((mine, NEAREST), (chain[:-1], 2)):
                    links.update((a, piece) for a in sorted(others, key=legs[:, piece].item)[:keep])
                for others, keep in ((mine, NEAREST), (chain[1:], 2)):
                    links.update((piece, b) for b in sorted(others, key=legs[piece].item)[:keep])
        return sorted((a, b) for a, b in links if a != b)

    def _step(self, a: int, b: int) -> float:
        return self.length[a] + self.unit * self.problem.leg(self.pieces[a][-1], self.pieces[b][0])

    def _route(self) -> None:
        leaving, entering = defaultdict(list), defaultdict(list)
        for (vehicle, a, b), column in self.arcs.items():
            leaving[vehicle, a].append(column)
            entering[vehicle, b].append(column)
        for vehicle, chain in enumerate(self.chains):
            self.model.add(*(equal(ones(leaving[vehicle, piece]), 1) for piece in chain[:-1]))
            self.model.add(*(equal(ones(entering[vehicle, piece]), 1) for piece in chain[1:]))
            steps = [(x, self._step(a, b)) for (v, a, b), x in self.arcs.items() if v == vehicle]
            self.model.add(at_most(steps, SPAN - self.length[chain[-1]]))
        for cluster, chosen in self.chosen.items():
            for node in self.problem.clusters[cluster]:
                piece = self.where[node][0]
                crew = sorted(self.crews[piece])
                visits = [column for v in crew for column in entering[v, piece]]
                self.model.add(equal([*ones(visits), (chosen, -1)], 0))
                for v in crew:
                    self.model.add(equal(ones(entering[v, piece]) + ones(leaving[v, piece], -1), 0))

    def _time(self) -> None:
        driven = defaultdict(list)
        for (_, a, b), column in self.arcs.items():
            driven[a, b].append(column)
        rank = cache(lambda piece: self.model.column(len(self.pieces), integer=False))
        for (a, b), columns in driven.items():
            step, gap = self._step(a, b), [(self.start[b], 1.0), (self.start[a], -1.0)]
            self.model.add(at_least(gap + ones(columns, -SPAN - step), -SPAN))
            if not self.problem.instance.allow_waiting:
                self.model.add(at_most(gap + ones(columns, SPAN - step), SPAN))
            if not step:  # times alone would allow a closed loop of length 0
                many = len(self.pieces)
                self.model.add(
                    at_least([(rank(b), 1), (rank(a), -1), *ones(columns, -many - 1)], -many)
                )

    def _order(self) -> None:
        """One row for each pair of pieces: the tightest of the precedences between them."""
        lags: dict[tuple[int, int], float] = defaultdict(lambda: -math.inf)
        for cluster in self.problem.candidates:
            for first, second in pairwise(self.problem.clusters[cluster]):
                if first in self.where:
                    (a, a_offset), (b, b_offset) = self.where[first], self.where[second]
                    lag = a_offset + self.unit * self.problem.duration[first] - b_offset
                    lags[a, b] = max(lags[a, b], lag)
        for (a, b), lag in lags.items():
            self.model.add(at_least([(self.start[b], 1), (self.start[a], -1)], lag - 1e-9))
