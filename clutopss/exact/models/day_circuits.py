"""The CP-SAT model of a schedule: a circuit for each vehicle, and a start for each visit.

Variables: `chosen[cluster]` says that it is served, `arcs[vehicle, a, b]` that the vehicle drives
from node a to node b, where 0 is its own start or end, and `start[node]` when a visit begins.

Rows: each vehicle's arcs form one circuit, or none; a chosen cluster's visits are served once each,
and those of another not at all; an arc in use keeps its two ends a visit and a drive apart, within
the shift; a chosen cluster keeps its gaps; and a required cluster is chosen. A vehicle's loads fit
its capacity. Each break of a vehicle in use has a start, and lies before or after each of its
visits; it adds to the time of the arc whose ends lie on its two sides.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from clutopss.days.breaks import BREAK
from clutopss.exact.models.time_windows import FINEST_GRID, MOST_ARCS, MOST_SITES, TooLarge
from clutopss.model.solution import Stops
from clutopss.problems.schedule import ScheduleProblem

LOAD_STEPS = 10**7


class DayCircuits:
    """The model. Its times are rounded to a grid, so that no feasible plan is ruled out."""

    def __init__(self, problem: ScheduleProblem, required: Iterable[int]) -> None:
        if max(len(problem.nodes), len(problem.travel) // 2) > MOST_SITES:
            raise TooLarge
        self.problem, self.model = problem, cp_model.CpModel()
        self.nodes = nodes = np.array(problem.nodes, np.intp)
        self.steps = problem.legs(nodes, nodes) + problem.duration[nodes, None]
        self.usable = problem.earliest[nodes, None] + self.steps <= problem.latest[nodes]
        np.fill_diagonal(self.usable, False)
        self.usable[:, problem.comes_first[nodes]] = False
        crews = problem.can[nodes].T
        if sum(self.usable[np.ix_(able, able)].sum() for able in crews) > MOST_ARCS:
            raise TooLarge
        self.unit, self.on_grid = self._grid()
        self.chosen = {cluster: self.model.new_bool_var("") for cluster in problem.candidates}
        self.start = {
            node: self.model.new_int_var_from_domain(self._domain(node), "")
            for node in problem.nodes
        }
        self.rested: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)
        """For a vehicle and a node, whether each break lies before the visit."""
        self.arcs: dict[tuple[int, int, int], cp_model.IntVar] = {}
        self.serves: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
        for vehicle, able in enumerate(crews):
            self._circuit(vehicle, able)
            self._limit_load(vehicle, able)
        self._link_clusters()
        for cluster in required:
            self.model.add(self.chosen.get(cluster, 0) == 1)

    @property
    def choices(self) -> list[cp_model.IntVar]:
        """The variables that settle the routes."""
        return [*self.arcs.values(), *(over for flags in self.rested.values() for over in flags)]

    def stops(self, value: Callable[[cp_model.IntVar], int]) -> Stops:
        """Return the routes that the variables' values describe."""
        follows = {(v, a): b for (v, a, b), arc in self.arcs.items() if value(arc)}
        routes: list[list[int]] = [[] for _ in range(self.problem.vehicles)]
        for vehicle, route in enumerate(routes):
            node = taken = 0
            while node := follows.get((vehicle, node), 0):
                before = sum(map(value, self.rested[vehicle, node]))
                route += [BREAK] * (before - taken) + [node]
                taken = before
            route += [BREAK] * (len(self.problem.breaks[vehicle]) - taken) * bool(route)
        return routes

    def _domain(self, node: int) -> cp_model.Domain:
        problem, domain = self.problem, cp_model.Domain
        spans = [[self._down(low), self._up(high)] for low, high in problem.windows_at(node)]
        reach = domain(self._down(problem.earliest[node]), self._up(problem.latest[node]))
        return domain.from_intervals(spans).intersection_with(reach)

    def _grid(self) -> tuple[int, bool]:
        problem = self.problem
        spans = problem.opens, problem.closes, problem.least_gap, problem.most_gap
        tables = problem.travel.as_table(), problem.shifts, *problem.breaks
        tables += tuple(problem.several_windows.values())
        times = np.abs(np.r_[problem.duration, *spans, *(table.ravel() for table in tables)])
        unit = int(np.gcd.reduce(times[times <= problem.limit])) or problem.limit + 1
        if problem.limit // unit <= FINEST_GRID and unit > 4 * problem.slack:
            return unit, True
        return max(problem.limit // FINEST_GRID, 1), False

    def _down(self, ticks: int) -> int:
        if self.on_grid:
            return round(ticks / self.unit)
        return int(ticks - self.problem.slack) // self.unit

    def _up(self, ticks: int) -> int:
        return -self._down(-ticks)

    def _circuit(self, vehicle: int, able: np.ndarray) -> None:
        problem, model, start = self.problem, self.model, self.start
        (begins, ends), idle = problem.shifts[vehicle], model.new_bool_var("")
        circuit: list[cp_model.ArcT] = [(0, 0, idle)]

        breaks = self._breaks(vehicle)
        lengths = [length for _, length in breaks]

        def rested(node: int) -> cp_model.LinearExpr:
            return cp_model.LinearExpr.weighted_sum(self.rested[vehicle, node], lengths)

        def arc(a: int, b: int, rule: cp_model.BoundedLinearExpression | bool) -> None:
            driven = self.arcs[vehicle, a, b] = model.new_bool_var("")
            model.add(rule).only_enforce_if(driven)
            circuit.append((a, b, driven))

        for node in self.nodes[able].tolist():
            serves, site = model.new_bool_var(""), problem.site[node]
            self.serves[node][vehicle] = serves
            model.add_implication(idle, ~serves)
            circuit.append((node, node, ~serves))
            self._keep_apart(breaks, vehicle, node)
            arrival = begins + problem.travel[problem.starts[vehicle], site]
            arc(0, node, start[node] >= self._down(arrival) + rested(node))
            rest = problem.duration[node] + problem.travel[site, problem.ends[vehicle]]
            arc(node, 0, start[node] + sum(lengths) - rested(node) <= self._up(ends - rest))
        for i, j in np.argwhere(self.usable & able & able[:, None]).tolist():
            a, b = int(self.nodes[i]), int(self.nodes[j])
            arc(a, b, start[b] >= start[a] + self._down(self.steps[i, j]) + rested(b) - rested(a))
            for first, second in zip(self.rested[vehicle, a], self.rested[vehicle, b]):
                model.add_bool_or([~self.arcs[vehicle, a, b], ~first, second])
        model.add_circuit(circuit)

    def _breaks(self, vehicle: int) -> list[tuple[cp_model.IntVar, int]]:
        """Return each break's start and length. Their windows can always be kept."""
        breaks: list[tuple[cp_model.IntVar, int]] = []
        usable = self.problem.can[self.nodes, vehicle].any()
        for opens, closes, duration in self.problem.breaks[vehicle] if usable else ():
            start = self.model.new_int_var(self._down(opens), self._up(closes), "")
            if breaks:
                self.model.add(start >= breaks[-1][0] + breaks[-1][1])
            breaks.append((start, max(self._down(duration), 0)))
        return breaks

    def _keep_apart(
        self, breaks: list[tuple[cp_model.IntVar, int]], vehicle: int, node: int
    ) -> None:
        model, serves, rested = self.model, self.serves[node][vehicle], self.rested[vehicle, node]
        end = self.start[node] + self._down(self.problem.duration[node])
        for start, length in breaks:
            over = model.new_bool_var("")
            model.add(start + length <= self.start[node]).only_enforce_if(over)
            model.add(end <= start).only_enforce_if([serves, ~over])
            model.add_implication(over, rested[-1] if rested else serves)
            rested.append(over)

    def _limit_load(self, vehicle: int, able: np.ndarray) -> None:
        nodes, capacity = self.nodes[able].tolist(), self.problem.capacity[vehicle]
        if self.problem.load[nodes].sum() > capacity:
            steps = (self.problem.load[nodes] / capacity * LOAD_STEPS).astype(np.int64).tolist()
            serves = [self.serves[node][vehicle] for node in nodes]
            self.model.add(cp_model.LinearExpr.weighted_sum(serves, steps) <= LOAD_STEPS)

    def _link_clusters(self) -> None:
        problem, model = self.problem, self.model
        for cluster, chosen in self.chosen.items():
            nodes = problem.clusters[cluster]
            for node in nodes:
                model.add(sum(self.serves[node].values()) == chosen)
            for before, node in pairwise(nodes):
                model.add_linear_constraint(
                    self.start[node] - self.start[before],
                    self._down(problem.least_gap[node]),
                    self._up(problem.most_gap[node]),
                ).only_enforce_if(chosen)
                for vehicle, serves in self.serves[node].items():
                    if problem.keeps_vehicle[node]:
                        model.add(serves == self.serves[before].get(vehicle, 0))
            for vehicle in range(problem.vehicles if problem.in_teams else 0):
                model.add(sum(self.serves[node].get(vehicle, 0) for node in nodes) <= 1)
