"""GRASP x ILS for synchronised visits (Yahiaoui 2018, section 4.5)."""

from collections.abc import Callable
from contextlib import nullcontext
from itertools import product
from random import Random

import numpy as np
from numpy.typing import NDArray

from clutopss.exact.models.assets import assets_of
from clutopss.kernels.day.insertion import Inserter
from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.methods.papers.heuristics import grasp_ils_models as models
from clutopss.model.checker import check
from clutopss.model.solution import Stops
from clutopss.problems.schedule import ScheduleProblem
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.solvers.linear import Limits

FIRST_REMOVAL, WEIGHT_STEP = 3, 0.1
CP_TRIES, POOL_SIZE = 2, 300
"""Ours: the thesis's IterMax_CP, and the most tours that the set cover chooses from."""
Weights = tuple[float, float, float]
"""The exponents alpha, beta and gamma: of an asset's profit, its window's width and its crew."""


def search(run: Run) -> None:
    """Run GRASP x ILS on each thread. The first has the solver."""
    solvable = run.options.backend != "none" and assets_of(run.problem) is not None

    def work(index: int) -> None:
        with SolverProcess(run) if solvable and index == 0 else nullcontext() as process:
            Grasp(run, index, process).repeat()

    run.in_threads(work)


class Grasp:
    """One thread's search. `stops` is the best solution since the last start, and pays `profit`.

    Without a `process` it leaves out the CP insertion and the set cover.
    """

    def __init__(self, run: Run, index: int, process: SolverProcess | None) -> None:
        self.run, self.process, self.budget = run, process, Budget(run)
        self.rng, self.assets = Random(run.seed_for(index)), assets_of(run.problem)
        self.problem = problem = run.problem
        assert isinstance(problem, ScheduleProblem)
        self.plan = Plan(problem)
        self.inserter = Inserter(problem, self.plan, RandomNumberGenerator(run.seed_for(index)))
        self.inserter.placements.at_random = True
        self.heads, self.profits = problem.heads, problem.profit[problem.candidates]
        widths = np.minimum(problem.closes, problem.horizon) - problem.opens
        factors = (
            np.array([self.profits, widths[self.heads], np.diff(problem.membership[0])]) + 1e-9
        )
        self.factors = factors / factors.max(axis=1, keepdims=True)
        self.weights: Weights = (0.5, 0.5, 0.5)
        self.pool: dict[models.Tour, None] = {}
        limit = min(self.budget.seconds / 20, 5.0)
        self.limits = Limits(work=0.2) if self.budget.counted else Limits(seconds=limit)

    def repeat(self) -> None:
        """Run the outer loop of Algorithm 7, until the budget is spent."""
        while not self.budget.spent:
            self.profit = 0.0
            self.stops: Stops = [[] for _ in range(self.run.problem.vehicles)]
            self._iterated_local_search()
            for removed in range(FIRST_REMOVAL, FIRST_REMOVAL + CP_TRIES):
                if not self.process:
                    break
                self.plan.load(self.stops)
                self._remove(removed)
                kept, seed = self.plan.stops(), self.rng.getrandbits(31)
                if self._ask(models.insert, kept, self.limits, seed):
                    break
            self._ask(models.cover, list(self.pool), self.limits)

    def _iterated_local_search(self) -> None:
        """Run lines 2 to 14, until as many steps as there are assets have not improved."""
        self.plan.load(self.stops)
        most, idle = FIRST_REMOVAL, 0
        while idle < len(self.heads) and not self.budget.spent:
            self.budget.steps += 1
            self._remove(self.rng.randint(1, most))
            tries = []
            for weights in self._neighbouring_weights():
                self._fill(*weights)
                tries.append((self.profits[self._served()].sum(), weights, self.plan.stops()))
                self.plan.restore()
            profit, self.weights, stops = max(tries)
            self.plan.load(stops)
            improved = self._record(stops, profit)
            most, idle = (FIRST_REMOVAL, 0) if improved else (most + 1, idle + 1)

    def _served(self) -> NDArray[np.bool_]:
        return self.plan.visits["vehicle"][self.heads] >= 0

    def _remove(self, count: int) -> None:
        served = np.flatnonzero(self._served()).tolist()
        for k in self.rng.sample(served, min(count, len(served))):
            for node in self.problem.clusters[self.problem.candidates[k]]:
                self.plan.remove(node)
        if self.plan.retime():
            self.plan.keep()
        self.plan.restore()

    def _fill(self, alpha: float, beta: float, gamma: float) -> None:
        """Run Algorithm 8: insert at random places in the order of (4.27), until nothing fits."""
        profit, width, size = self.factors
        order = np.argsort(width**beta / (profit**alpha * size**gamma), stable=True)
        while len(left := order[~self._served()[order]]):
            self.inserter.insert_all(self.heads[left])
            if not self._served()[left].any():
                return

    def _neighbouring_weights(self) -> list[Weights]:
        """Return the six sets of weights of section 4.5.2, four of them near the last best."""
        (_, beta, gamma), draw = self.weights, self.rng.random
        steps = product((WEIGHT_STEP, -WEIGHT_STEP), repeat=2)
        near = [(1.0, _clamp(beta + first), _clamp(gamma + second)) for first, second in steps]
        return [*near, (1.0, draw(), draw()), (draw(), draw(), draw())]

    def _record(self, stops: Stops, profit: float) -> bool:
        """Keep routes that are the best since the start, with their tours; say if they are."""
        if profit <= self.profit:
            return False
        self.stops, self.profit = stops, profit
        self.run.offer_if_better(stops, profit)
        for kind, fleet in enumerate(self.assets.fleets if self.assets else ()):
            assert self.assets
            tours = (tuple(self.assets.of(list(stops[v]))) for v in fleet if stops[v])
            self.pool.update(dict.fromkeys((kind, tour) for tour in tours))
        self.pool = dict.fromkeys(list(self.pool)[-POOL_SIZE:])
        return True

    def _ask(self, task: Callable[..., Stops | None], *arguments: object) -> bool:
        """Run a task in the solver's process, and say whether its answer is the best so far."""
        if not self.process or self.budget.spent:
            return False
        try:
            stops = self.process.call(task, *arguments, patience=10 + self.budget.seconds / 4)
        except SolverError as error:
            self.run.notify(f"the solver failed ({error}); the search goes on without")
            self.process = stops = None
        if stops is None:
            return False
        instance = self.run.problem.instance
        verdict = check(instance, instance.timing.earliest(stops))
        return verdict.feasible and self._record(stops, verdict.profit)


def _clamp(weight: float) -> float:
    return min(max(weight, 0.0), 1.0)
