"""Giving subproblem repair as much of one thread's time as it earns."""

import time
from random import Random

from clutopss.model.solution import Stops
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.search import repair_model
from clutopss.solvers.linear import Limits

SHORTEST_RUN = 1.2
"""In less time than this, starting a solver costs more than it can win."""
LARGEST_SHARE = 0.3
STEPS_PER_WORK = 2e6
PATIENCE = 10
"""A solver that takes this many times its limit is given up."""


class Repairer:
    """The solver works in a child process while the calling thread rests, so no core is shared."""

    def __init__(self, run: Run, budget: Budget, share: float, rng: Random) -> None:
        self.run, self.budget, self.rng = run, budget, rng
        self.least_share = self.share = share
        self.nodes, self.charged, self.ready = 16, 0.0, False
        worthwhile = budget.counted or run.seconds_left > SHORTEST_RUN
        wanted = share > 0 and run.options.backend != "none" and run.problem.rule == "sequence"
        self.process = SolverProcess(run) if wanted and worthwhile else None
        if self.process:
            self.process.submit(repair_model.prepare)

    def close(self) -> None:
        if self.process:
            self.process.close()
        self.process = None

    def repair_if_due(self, near_miss: Stops | None) -> bool:
        """Repair for as long as the share allows. Say whether the run's solution improved."""
        before, improved = self.run.profit, False
        try:
            while self.process and self._due(self.process):
                start = near_miss if near_miss and self.rng.random() < 0.5 else self.run.stops
                improved |= self._repair(self.process, start)
        except SolverError as error:
            self.run.notify(f"subproblem repair failed ({error}); the search goes on without")
            self.close()
        return improved and self.run.profit > before

    def _due(self, process: SolverProcess) -> bool:
        counted = self.budget.counted
        elapsed = (
            self.budget.steps / STEPS_PER_WORK
            if counted
            else self.budget.used * self.budget.seconds
        )
        due = self.charged + 0.02 < self.share * elapsed
        while not self.ready and not self.run.finished:
            self.ready = process.poll(0.01 if counted and due else 0.0)[0]
            if not (counted and due):
                break
        return self.ready and due and not self.budget.spent

    def _repair(self, process: SolverProcess, start: Stops) -> bool:
        run, counted = self.run, self.budget.counted
        limit = 0.1 if counted else min(0.1 + self.budget.seconds / 200, 5.0)
        limits = Limits(work=limit) if counted else Limits(seconds=limit)
        seed, began = self.rng.getrandbits(32), time.monotonic()
        reply = process.call(
            repair_model.repair, start, self.nodes, seed, limits, patience=2 + PATIENCE * limit
        )
        if reply is None:
            return False
        self.charged += limit if counted else time.monotonic() - began
        self.nodes = min(max(self.nodes + (2 if reply.complete else -2), 6), 400)
        improved = reply.stops is not None and run.offer(reply.stops)
        self.share = (
            min(2 * self.share, LARGEST_SHARE)
            if improved
            else max(0.9 * self.share, self.least_share)
        )
        return improved
