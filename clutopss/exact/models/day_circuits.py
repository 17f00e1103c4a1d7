"""The CP-SAT model of a `Day`: a circuit for each vehicle, and a start for each visit.

Variables: `chosen[cluster]` says that it is served, `arcs[vehicle, a, b]` that the vehicle drives
from node a to node b, where 0 is its own start or end, and `start[node]` when a visit begins.

Rows: each vehicle's arcs form one circuit, or none; a chosen cluster's visits are served once each,
and those of another not at all; an arc in use keeps its two ends a visit and a drive apart, within
the shift; a chosen cluster keeps its gaps; and a required cluster is chosen.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np
from ortools.sat.python import cp_model

from clutopss.exact.models.time_windows import FINEST_GRID, MOST_ARCS, MOST_SITES, TooLarge
from clutopss.model.day_problem import DayProblem
from clutopss.model.solution import Stops


class DayCircuits:
    """Times are rounded to a grid in the direction that rules out no feasible plan."""

    def __init__(self, problem: DayProblem, required: Iterable[int]) -> None:
        if len(problem.nodes) > MOST_SITES:
            raise TooLarge
        self.problem, self.model = problem, cp_model.CpModel()
        self.nodes = nodes = np.array(problem.nodes, np.intp)
        self.steps = problem.legs(nodes, nodes) + problem.duration[nodes, None]
        self.usable = problem.earliest[nodes, None] + self.steps <= problem.latest[nodes]
        np.fill_diagonal(self.usable, False)
        crews = problem.can[nodes].T
        if sum(self.usable[np.ix_(able, able)].sum() for able in crews) > MOST_ARCS:
            raise TooLarge
        self.unit, self.on_grid = self._grid()
        self.chosen = {cluster: self.model.new_bool_var("") for cluster in problem.candidates}
        self.start = {
            node: self.model.new_int_var(
                self._down(problem.earliest[node]), self._up(problem.latest[node]), ""
            )
            for node in problem.nodes
        }
        self.arcs: dict[tuple[int, int, int], cp_model.IntVar] = {}
        self.serves: dict[int, list[cp_model.IntVar]] = defaultdict(list)
        for vehicle, able in enumerate(crews):
            self._circuit(vehicle, able)
        self._link_clusters()
        for cluster in required:
            self.model.add(self.chosen.get(cluster, 0) == 1)

    def stops(self, value: Callable[[cp_model.IntVar], int]) -> Stops:
        follows = {(v, a): b for (v, a, b), arc in self.arcs.items() if value(arc)}
        routes: list[list[int]] = [[] for _ in range(self.problem.vehicles)]
        for vehicle, route in enumerate(routes):
            node = 0
            while node := follows.get((vehicle, node), 0):
                route.append(node)
        return routes

    def _grid(self) -> tuple[int, bool]:
        problem = self.problem
        spans = problem.opens, problem.closes, problem.least_gap, problem.most_gap
        times = np.abs(
            np.r_[problem.travel.ravel(), problem.shifts.ravel(), problem.duration, *spans]
        )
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

        def arc(a: int, b: int, rule: cp_model.BoundedLinearExpression | bool) -> None:
            driven = self.arcs[vehicle, a, b] = model.new_bool_var("")
            model.add(rule).only_enforce_if(driven)
            circuit.append((a, b, driven))

        for node in self.nodes[able].tolist():
            serves, site = model.new_bool_var(""), problem.site[node]
            self.serves[node].append(serves)
            model.add_implication(idle, ~serves)
            circuit.append((node, node, ~serves))
            arrival = begins + problem.travel[problem.starts[vehicle], site]
            arc(0, node, start[node] >= self._down(arrival))
            rest = problem.duration[node] + problem.travel[site, problem.ends[vehicle]]
            arc(node, 0, start[node] <= self._up(ends - rest))
        for i, j in np.argwhere(self.usable & able & able[:, None]).tolist():
            a, b = int(self.nodes[i]), int(self.nodes[j])
            arc(a, b, start[b] >= start[a] + self._down(self.steps[i, j]))
        model.add_circuit(circuit)

    def _link_clusters(self) -> None:
        problem, model = self.problem, self.model
        for cluster, chosen in self.chosen.items():
            for node in problem.clusters[cluster]:
                model.add(sum(self.serves[node]) == chosen)
                if problem.tied[node]:
                    model.add_linear_constraint(
                        self.start[node] - self.start[node - 1],
                        self._down(problem.least_gap[node]),
                        self._up(problem.most_gap[node]),
                    ).only_enforce_if(chosen)
