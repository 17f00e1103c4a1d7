"""Which solver runs a model: Gurobi where its licence allows, OR-Tools otherwise."""

import math
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module

from clutopss.exact.linear import Effort, Hooks, Model, Outcome
from clutopss.exact.reduced import Reduced
from clutopss.model.errors import InputError
from clutopss.runtime.child import before_exit, licence_probe

CHOICES = ("auto", "gurobi", "ortools", "none")
PROBE_SECONDS = 0.5


class Unavailable(Exception):
    """A back end is missing, has no licence, or refuses the model."""


@cache
def gurobi_capacity() -> float:
    """How many variables and constraints the licence takes. Raises Unavailable."""
    try:
        gurobi = import_module("clutopss.exact.gurobi")
    except Exception as error:
        raise Unavailable(f"gurobipy cannot be loaded: {error}") from None
    before_exit.append(gurobi.release)
    return gurobi.capacity()


def fault_of(backend: str) -> str | None:
    """Why the back end cannot run, if it cannot. Asking keeps no licence seat."""
    try:
        if backend == "gurobi":
            with licence_probe:
                try:
                    gurobi_capacity()
                finally:
                    while before_exit:
                        before_exit.pop()()
        elif backend == "ortools":
            import_module("ortools")
    except Exception as error:
        return " ".join(str(error).split())
    return None


def require(backend: str) -> None:
    """A licence server that is slow to answer is left for the solver's process to wait for."""
    faults: list[str | None] = []
    probe = threading.Thread(target=lambda: faults.append(fault_of(backend)), daemon=True)
    probe.start()
    probe.join(PROBE_SECONDS)
    if faults and faults[0]:
        raise InputError(f"the back end {backend} cannot run: {faults[0]}; try --backend auto")


class Solver:
    """Solves each model with the back end that the user's choice and the licence allow."""

    def __init__(self, backend: str, notify: Callable[[str], None]) -> None:
        self._notify, self._named = notify, backend == "gurobi"
        self.capacity = 0.0
        if backend in ("auto", "gurobi"):
            try:
                self.capacity = gurobi_capacity()
            except Unavailable as error:
                self._fall_back(error)

    def solve(self, model: Model, effort: Effort, hooks: Hooks | None = None) -> Outcome:
        reduced = Reduced(model)
        return reduced.widen(self._solve(reduced.model, effort, reduced.narrow(hooks or Hooks())))

    def _solve(self, model: Model, effort: Effort, hooks: Hooks) -> Outcome:
        if any(not row.terms and not row.lower <= 0 <= row.upper for row in model.rows):
            return Outcome(None, -math.inf, True)
        if effort.seconds <= 0:
            return Outcome(None, math.inf, False)
        if self.capacity and model.size <= self.capacity:
            try:
                return import_module("clutopss.exact.gurobi").solve(model, effort, hooks)
            except Unavailable as error:
                self._fall_back(error)
        elif self._named:
            self._notify("a model is too large for the Gurobi licence, so OR-Tools solves it")
        return import_module("clutopss.exact.scip").solve(model, effort, hooks)

    def _fall_back(self, error: Unavailable) -> None:
        if self._named:
            raise error
        self.capacity = 0.0
        self._notify(f"Gurobi cannot run ({' '.join(str(error).split())}); using OR-Tools instead")


@cache
def shared_solver(backend: str, notify: Callable[[str], None]) -> Solver:
    """For tasks that a process is sent many times, so that it gives each notice once."""
    return Solver(backend, notify)
