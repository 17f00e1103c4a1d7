"""The solver that the search's threads share, in a process that can be killed."""

import threading
from collections.abc import Callable
from typing import TypeVar

from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Limits, Model

PATIENCE_SECONDS = 5.0
"""A solver that takes this much longer than it was given is given up."""
Result = TypeVar("Result")


class SharedSolver:
    """The one solver process of a search, which its threads take turns to use.

    The thread that uses it rests meanwhile. `seat` is held by that thread, or by a proof: a run
    takes one licence seat at most.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.seat = run, threading.RLock()
        self.process: SolverProcess | None = None
        self.is_loaded = self.has_failed = self.was_used = False

    @property
    def awaits_first_call(self) -> bool:
        """Whether the process has been started, but has had no task yet."""
        return self.process is not None and not self.was_used

    def is_ready(self, *, wait: bool) -> bool:
        """Say whether a task could start now. The first question starts the process."""
        if self.has_failed or not self.seat.acquire(blocking=wait):
            return False
        try:
            if not self.process:
                self.process = SolverProcess(self.run, shares_best=False)
                self.process.submit(_load)
            while not self.is_loaded and not self.run.finished:
                self.is_loaded = self.process.poll(0.01 if wait else 0.0)[0]
                if not wait:
                    break
        except SolverError as error:
            self._give_up(error)
        finally:
            self.seat.release()
        return self.is_loaded

    def call(self, seconds: float, task: Callable[..., Result], *given: object) -> Result | None:
        """Run a task that should take about `seconds`, and return its result.

        That is None if another thread has the solver, or if the solver or the run ends first.
        """
        if not self.seat.acquire(blocking=False):
            return None
        try:
            if self.process and self.is_loaded:
                self.was_used = True
                return self.process.call(task, *given, patience=2 * seconds + PATIENCE_SECONDS)
        except SolverError as error:
            self._give_up(error)
        finally:
            self.seat.release()
        return None

    def close(self) -> None:
        """Give the licence back, until the next question."""
        with self.seat:
            process, self.process, self.is_loaded = self.process, None, False
            if process:
                try:
                    process.poll()  # for its notices, or the news of its death
                except SolverError as error:
                    self._give_up(error)
                process.close()

    def _give_up(self, error: SolverError) -> None:
        if not self.has_failed:
            self.run.notify(f"the subproblem solver failed ({error}); the search goes on without")
        self.has_failed = True
        self.close()


def _load(run: Run) -> None:
    model = Model()
    model.column()
    solver_for(run).solve(model, Limits())
