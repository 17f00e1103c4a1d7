"""GRASP x ILS for synchronised visits (Yahiaoui 2018, section 4.5)."""

from collections.abc import Callable
from contextlib import nullcontext
from random import Random
from typing import Any

from clutopss.exact import recombination
from clutopss.exact.assets import assets_of
from clutopss.exact.linear import Effort
from clutopss.model.checker import check
from clutopss.model.solution import Stops, schedule
from clutopss.runtime.child import Child, ChildError
from clutopss.runtime.job import Job
from clutopss.search.budget import Budget
from clutopss.search.kernels.team_search import TeamSearch

FIRST_REMOVAL, CP_TRIES, POOL_SIZE, WEIGHT_STEP = 3, 2, 300, 0.1
Weights = tuple[float, float, float]


def search(job: Job) -> None:
    solvable = job.options.backend != "none" and assets_of(job.problem) is not None

    def work(index: int) -> None:
        with Child(job) if solvable and index == 0 else nullcontext() as child:
            Grasp(job, index, child).repeat()

    job.in_threads(work)


class Grasp:
    """Algorithm 7. Without a `child` it leaves out the CP insertion and the set cover."""

    def __init__(self, job: Job, index: int, child: Child | None) -> None:
        self.job, self.child, self.budget = job, child, Budget(job)
        self.dice, self.assets = Random(job.seed_for(index)), assets_of(job.problem)
        self.search = TeamSearch(job.problem, job.seed_for(index))
        self.teams = self.search.teams
        self.weights: Weights = (0.5, 0.5, 0.5)
        self.pool: dict[recombination.Tour, None] = {}
        limit = min(self.budget.seconds / 20, 5.0)
        self.effort = Effort(work=0.2) if self.budget.counted else Effort(seconds=limit)

    def repeat(self) -> None:
        while not self.budget.spent:
            self.profit = 0.0
            self.stops: Stops = [[] for _ in range(self.job.problem.vehicles)]
            self._iterated_local_search()
            for removed in range(FIRST_REMOVAL, FIRST_REMOVAL + CP_TRIES * bool(self.child)):
                self.teams.load(self.job.problem, self.stops)
                self.search.remove_random(removed)
                kept, seed = self.teams.stops(), self.dice.getrandbits(31)
                if self._ask(recombination.insert, kept, self.effort, seed):
                    break
            backend = self.job.options.backend
            self._ask(recombination.cover, list(self.pool), self.job.profit, self.effort, backend)

    def _iterated_local_search(self) -> None:
        self.teams.load(self.job.problem, self.stops)
        most, idle = FIRST_REMOVAL, 0
        while idle < self.teams.clusters and not self.budget.spent:
            self.budget.steps += 1
            self.search.remove_random(self.dice.randint(1, most))
            tries = []
            for weights in self._neighbouring_weights():
                self.teams.restore()
                self.search.fill(*weights)
                tries.append((self.teams.profit, weights, self.teams.stops()))
            profit, self.weights, stops = max(tries)
            self.teams.load(self.job.problem, stops)
            improved = self._record(stops, profit)
            most, idle = (FIRST_REMOVAL, 0) if improved else (most + 1, idle + 1)

    def _neighbouring_weights(self) -> list[Weights]:
        """Six sets of (alpha, beta, gamma), each with one weight a step up or down."""
        a, b, c = self.weights
        steps = (WEIGHT_STEP, -WEIGHT_STEP)
        moved = [w for s in steps for w in ((a + s, b, c), (a, b + s, c), (a, b, c + s))]
        return [(_clamp(a), _clamp(b), _clamp(c)) for a, b, c in moved]

    def _record(self, stops: Stops, profit: float) -> bool:
        if profit <= self.profit:
            return False
        self.stops, self.profit = stops, profit
        self.job.offer(stops, profit)
        for kind, fleet in enumerate(self.assets.fleets if self.assets else ()):
            assert self.assets
            tours = (tuple(self.assets.of(list(stops[v]))) for v in fleet if stops[v])
            self.pool.update(dict.fromkeys((kind, tour) for tour in tours))
        self.pool = dict.fromkeys(list(self.pool)[-POOL_SIZE:])
        return True

    def _ask(self, task: Callable[..., Stops | None], *arguments: Any) -> bool:
        """Whether the solver's answer improves this start's best solution."""
        if not self.child or self.budget.spent:
            return False
        try:
            stops = self.child.call(task, *arguments, patience=10 + self.budget.seconds / 4)
        except ChildError as error:
            self.job.notices.put(f"the solver failed ({error}); the search goes on without")
            self.child = stops = None
        if stops is None:
            return False
        instance = self.job.problem.instance
        verdict = check(instance, schedule(instance, stops))
        return verdict.feasible and self._record(stops, verdict.profit)


def _clamp(weight: float) -> float:
    return min(max(weight, 0.0), 1.0)
