"""Giving the pooled changes to a solver, from time to time."""

import threading

from clutopss.model.solution import Stops
from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.search.changes import Pool
from clutopss.search.recombination import Recombination
from clutopss.search.scale import Scale
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Answer, Limits, Model

MOST_CHANGES, MOST_CHANGES_WITH_FULL_LICENCE = 250, 1000
MOST_ROUNDS = 3
TIME_WORTH = 0.55
"""Changes are ranked by their profit less this share of what their time would earn."""
LEAST_GAIN = 1e-3
"""In typical profits."""
SECONDS_A_SOLVE = 0.15
PATIENCE_SECONDS = 5.0
"""A solver that takes this long to answer is given up."""


class Recombiner:
    """The solver works in a child process while the calling thread rests, so no core is shared."""

    def __init__(self, run: Run) -> None:
        self.run, self.counted, self.closed = run, False, False
        self.process: SolverProcess | None = None
        self.capacity: float | None = None
        self._lock = threading.RLock()

    @property
    def is_open(self) -> bool:
        return self.process is not None

    def start(self, *, counted: bool) -> None:
        """Unless it has been started or closed. With `counted`, nothing depends on the clock."""
        if self.process or self.closed:
            return
        with self._lock:
            if not (self.process or self.closed):
                self.counted, self.process = counted, SolverProcess(self.run, shares_best=False)
                self.process.submit(_load_solver)

    def close(self) -> None:
        """Give the licence seat back. The search goes on without recombinations."""
        with self._lock:
            process, self.process, self.closed = self.process, None, True
            if process:
                try:
                    while process.poll()[0]:  # for its notices, or the news of its death
                        pass
                except SolverError as error:
                    self._report(error)
                process.close()

    def recombine(
        self, stops: Stops, pool: Pool, length_price: float, scale: Scale
    ) -> Stops | None:
        """Better routes, if the solver is free and finds any."""
        if not self._lock.acquire(blocking=False):
            return None
        try:
            if self.process and self._is_ready(self.process):
                return self._recombine(self.process, stops, pool, length_price, scale)
        except SolverError as error:
            self._report(error)
            self.close()
        finally:
            self._lock.release()
        return None

    def _report(self, error: SolverError) -> None:
        self.run.notify(f"the subproblem solver failed ({error}); the search goes on without")

    def _is_ready(self, process: SolverProcess) -> bool:
        while self.capacity is None and not self.run.finished:
            self.capacity = process.poll(0.01 if self.counted else 0.0)[1]
            if not self.counted:
                break
        return self.capacity is not None

    def _recombine(
        self, process: SolverProcess, stops: Stops, pool: Pool, length_price: float, scale: Scale
    ) -> Stops | None:
        most = MOST_CHANGES_WITH_FULL_LICENCE if self.capacity == float("inf") else MOST_CHANGES
        worth = TIME_WORTH * scale.earning
        ranked = sorted(pool.changes.copy(), key=lambda c: worth * c.longer - c.profit)
        while True:
            milp = Recombination(
                self.run.problem,
                stops,
                ranked,
                most=most,
                length_price=length_price,
                unit=scale.profit,
                drift=scale.profit / scale.earning,
            )
            if not self.capacity or milp.model.size <= self.capacity / 2:  # room for more rows
                break
            most = len(milp.changes) * 2 // 3
        pool.changes, pool.fresh = dict.fromkeys(milp.changes), 0
        milp.model.cutoff = LEAST_GAIN
        limits = Limits(work=SECONDS_A_SOLVE) if self.counted else Limits(seconds=SECONDS_A_SOLVE)
        for _ in range(MOST_ROUNDS if milp.changes else 0):
            answer = process.call(_solve, milp.model, limits, patience=PATIENCE_SECONDS)
            if answer is None or answer.values is None:
                return None
            if not (rows := milp.broken_rows(answer.values)):
                return milp.stops(answer.values)
            milp.model.add(*rows)
            if self.capacity and milp.model.size > self.capacity:
                break
        return None


def _load_solver(run: Run) -> float:
    """Returns the size that the Gurobi licence takes, or 0 where OR-Tools solves."""
    model = Model()
    model.column()
    solver_for(run).solve(model, Limits())
    return solver_for(run).capacity


def _solve(run: Run, model: Model, limits: Limits) -> Answer:
    return solver_for(run).solve(model, limits)
