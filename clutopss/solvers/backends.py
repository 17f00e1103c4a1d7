"""Which solver runs a model: Gurobi where its licence allows, OR-Tools otherwise."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache

from clutopss.model.errors import InputError
from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import before_exit, licence_probe
from clutopss.solvers.linear import Answer, Callbacks, Limits, Model, Unavailable
from clutopss.solvers.reduced import Reduced

CHOICES = ("auto", "gurobi", "ortools", "none")
PROBE_SECONDS = 0.5


@cache
def gurobi_capacity() -> float:
    """Return how many variables and constraints the licence takes, or raise Unavailable."""
    try:
        from clutopss.solvers import gurobi
    except Exception as error:
        raise Unavailable(f"gurobipy cannot be loaded: {error}") from None
    before_exit.append(gurobi.release)
    return gurobi.capacity()


def is_gurobi_for_evaluation() -> bool:
    """Say whether the licence is size-limited, as in the pip wheel, or raise Unavailable.

    Its terms allow evaluation outside production only, and no published benchmarks of Gurobi.
    """
    return gurobi_capacity() < math.inf


def fault_of(backend: str) -> str | None:
    """Return why the back end cannot run, or None if it can. Asking keeps no licence seat."""
    try:
        if backend == "gurobi":
            with licence_probe:
                try:
                    gurobi_capacity()
                finally:
                    while before_exit:
                        before_exit.pop()()
        elif backend == "ortools":
            import ortools  # noqa: F401
    except Exception as error:
        return " ".join(str(error).split())
    return None


def require(backend: str) -> None:
    """Raise InputError if the back end that the user has named cannot run.

    A licence server that is slow to answer is left for the solver's process to wait for.
    """
    faults: list[str | None] = []
    probe = threading.Thread(target=lambda: faults.append(fault_of(backend)), daemon=True)
    probe.start()
    probe.join(PROBE_SECONDS)
    if faults and faults[0]:
        raise InputError(f"the back end {backend} cannot run: {faults[0]}; try --backend auto")


class Solver:
    """Solves each model with the back end that the user's choice and the licence allow."""

    def __init__(self, backend: str, notify: Callable[[str], None], is_real_work: bool) -> None:
        """Find out what Gurobi may solve. Its licence for evaluation does no real work unasked."""
        self._notify, self._named = notify, backend == "gurobi"
        self.capacity = 0.0
        if backend in ("auto", "gurobi"):
            try:
                if self._named or not (is_real_work and is_gurobi_for_evaluation()):
                    self.capacity = gurobi_capacity()
            except Unavailable as error:
                self._fall_back(error)

    def solve(self, model: Model, limits: Limits, callbacks: Callbacks | None = None) -> Answer:
        """Solve a model within the limits."""
        reduced = Reduced(model)
        return reduced.widen(
            self._solve(reduced.model, limits, reduced.narrow(callbacks or Callbacks()))
        )

    def _solve(self, model: Model, limits: Limits, callbacks: Callbacks) -> Answer:
        if any(not row.terms and not row.lower <= 0 <= row.upper for row in model.rows):
            return Answer(None, -math.inf, True)
        if limits.seconds <= 0:
            return Answer(None, math.inf, False)
        if self.capacity and model.size <= self.capacity:
            from clutopss.solvers import gurobi

            try:
                return replace(gurobi.solve(model, limits, callbacks), solver="gurobi")
            except Unavailable as error:
                self._fall_back(error)
        elif self._named:
            self._notify("a model is too large for the Gurobi licence, so OR-Tools solves it")
        from clutopss.solvers import scip

        return replace(scip.solve(model, limits, callbacks), solver="ortools")

    def _fall_back(self, error: Unavailable) -> None:
        if self._named:
            raise error
        self.capacity = 0.0
        self._notify(f"Gurobi cannot run ({' '.join(str(error).split())}); using OR-Tools instead")


@lru_cache(maxsize=1)
def _shared(backend: str, notify: Callable[[str], None], is_real_work: bool) -> Solver:
    return Solver(backend, notify, is_real_work)


def solver_for(run: Run) -> Solver:
    """Return the run's solver. It is the same one each time, so that it gives each notice once."""
    return _shared(run.options.backend, run.notify, run.instance.rule == "day")
