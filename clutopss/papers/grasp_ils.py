"""GRASP x ILS for synchronised visits (Yahiaoui 2018, section 4.5)."""

from collections.abc import Callable
from contextlib import nullcontext
from random import Random

from clutopss.exact.models.assets import assets_of
from clutopss.kernels.synchronised.ruin_and_recreate import RuinAndRecreate
from clutopss.model.checker import check
from clutopss.model.solution import Stops, schedule
from clutopss.papers import grasp_ils_models as models
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.solvers.linear import Limits

FIRST_REMOVAL, CP_TRIES, POOL_SIZE, WEIGHT_STEP = 3, 2, 300, 0.1
Weights = tuple[float, float, float]


def search(run: Run) -> None:
    solvable = run.options.backend != "none" and assets_of(run.problem) is not None

    def work(index: int) -> None:
        with SolverProcess(run) if solvable and index == 0 else nullcontext() as process:
            Grasp(run, index, process).repeat()

    run.in_threads(work)


class Grasp:
    """Algorithm 7. Without a `process` it leaves out the CP insertion and the set cover."""

    def __init__(self, run: Run, index: int, process: SolverProcess | None) -> None:
        self.run, self.process, self.budget = run, process, Budget(run)
        self.rng, self.assets = Random(run.seed_for(index)), assets_of(run.problem)
        self.search = RuinAndRecreate(run.problem, run.seed_for(index))
        self.schedule = self.search.schedule
        self.weights: Weights = (0.5, 0.5, 0.5)
        self.pool: dict[models.Tour, None] = {}
        limit = min(self.budget.seconds / 20, 5.0)
        self.limits = Limits(work=0.2) if self.budget.counted else Limits(seconds=limit)

    def repeat(self) -> None:
        while not self.budget.spent:
            self.profit = 0.0
            self.stops: Stops = [[] for _ in range(self.run.problem.vehicles)]
            self._iterated_local_search()
            for removed in range(FIRST_REMOVAL, FIRST_REMOVAL + CP_TRIES):
                if not self.process:
                    break
                self.schedule.load(self.run.problem, self.stops)
                self.search.remove_random(removed)
                kept, seed = self.schedule.stops(), self.rng.getrandbits(31)
                if self._ask(models.insert, kept, self.limits, seed):
                    break
            self._ask(models.cover, list(self.pool), self.limits)

    def _iterated_local_search(self) -> None:
        self.schedule.load(self.run.problem, self.stops)
        most, idle = FIRST_REMOVAL, 0
        while idle < self.schedule.clusters and not self.budget.spent:
            self.budget.steps += 1
            self.search.remove_random(self.rng.randint(1, most))
            tries = []
            for weights in self._neighbouring_weights():
                self.schedule.restore()
                self.search.fill(*weights)
                tries.append((self.schedule.profit, weights, self.schedule.stops()))
            profit, self.weights, stops = max(tries)
            self.schedule.load(self.run.problem, stops)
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
        self.run.offer_if_better(stops, profit)
        for kind, fleet in enumerate(self.assets.fleets if self.assets else ()):
            assert self.assets
            tours = (tuple(self.assets.of(list(stops[v]))) for v in fleet if stops[v])
            self.pool.update(dict.fromkeys((kind, tour) for tour in tours))
        self.pool = dict.fromkeys(list(self.pool)[-POOL_SIZE:])
        return True

    def _ask(self, task: Callable[..., Stops | None], *arguments: object) -> bool:
        """Whether the solver's answer improves this start's best solution."""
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
        verdict = check(instance, schedule(instance, stops))
        return verdict.feasible and self._record(stops, verdict.profit)


def _clamp(weight: float) -> float:
    return min(max(weight, 0.0), 1.0)
