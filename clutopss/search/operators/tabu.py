"""Tabu search: the best admissible add, drop or exchange, again and again."""

from dataclasses import replace

import numpy as np

from clutopss.kernels.routing.tabu import TabuSearch
from clutopss.problems.problem import Problem
from clutopss.problems.travel import Indices
from clutopss.search.engines import RoutingEngine
from clutopss.search.operators.base import Operator
from clutopss.search.parameters import Parameter
from clutopss.search.pool import Individual
from clutopss.search.worker import Worker

ROUTE_STEPS = 300
"""The route moves that are tried between two iterations."""
ADAPTATION = 0.05
"""How fast the penalties follow the broken rules; they must swing within one search."""
LONGEST_SHARE = 0.02
"""The most of the budget that one search takes."""


TENURE = Parameter(
    "tabu_tenure", 5, 1, 1000, "The least iterations that a dropped cluster stays out"
)
ITERATIONS = Parameter("tabu_iterations", 100, 1, 100_000, "The iterations of one tabu search")
CLUSTERS = Parameter("tabu_clusters", 60, 2, 10_000, "Among how many clusters it chooses its moves")


class Tabu(Operator):
    """The operator that runs a tabu search from the parent.

    Where there are many clusters, it chooses among those of one region.
    """

    name, default_weight = "tabu", 0.3
    tunables = TENURE, ITERATIONS, CLUSTERS
    unsupported = "a problem with windows"

    @staticmethod
    def supports(problem: Problem) -> bool:
        """Say whether the problem has no windows, which the tabu kernel does not know."""
        return not problem.has_windows

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self._kernels: tuple[RoutingEngine, TabuSearch] | None = None

    def apply(self, parent: Individual) -> Individual | None:
        """Return the best solution of one tabu search, and leave its near miss in the pool."""
        worker, (engine, search) = self.worker, self._kernels or self._make_kernels()
        cold, budget = engine.preset.cold, worker.budget
        engine.restart(parent.stops, worker.scale)
        engine.annealer.adaptation = ADAPTATION
        engine.set_prices(cold)
        search.restart(self._region(parent), TENURE.value_in(self.parameters), ROUTE_STEPS)
        left, end = ITERATIONS.value_in(self.parameters), budget.used + LONGEST_SHARE
        while left and budget.used <= end and not budget.spent:
            iterations = min(left, 1 + engine.preset.slice_steps // (2 * ROUTE_STEPS))
            with budget.taking(0):
                budget.steps += search.run(iterations, cold * worker.scale.profit)
            left -= iterations
        if (miss := search.near_miss).profit > max(engine.profit, parent.profit):
            worker.pool.near_miss = Individual(-1, miss.length, miss.stops()).as_child_of(parent)
        return engine.best().as_child_of(parent) if engine.profit >= 0 else None

    def _make_kernels(self) -> tuple[RoutingEngine, TabuSearch]:
        preset = self.worker.preset
        moves = {**preset.moves, "add": 0, "drop": 0, "exchange": 0}
        engine = RoutingEngine(
            self.problem, replace(preset, moves=moves), self.worker.rng.getrandbits(32)
        )
        self._kernels = engine, TabuSearch(engine.annealer)
        return self._kernels

    def _region(self, parent: Individual) -> Indices:
        """Return the clusters nearest to a served one, at most half of them served."""
        problem, size = self.problem, CLUSTERS.value_in(self.parameters)
        served = problem.served(parent.stops)
        centre = self.worker.rng.choice(problem.heads[served if served.any() else ~served])
        near = np.argsort(problem.legs([centre], problem.heads)[0], stable=True).astype(np.int32)
        inside = near[served[near]][: size // 2]
        return np.r_[inside, near[~served[near]][: size - len(inside)]]
