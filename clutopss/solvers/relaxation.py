"""A linear relaxation that takes cuts one round after another, on the CLP solver in OR-Tools."""

import math
import time
from collections.abc import Callable

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from clutopss.model.distances import Floats
from clutopss.solvers.dual_bound import DualBound
from clutopss.solvers.linear import Model, Row

ROUNDS_TO_STALL, LEAST_PROGRESS = 30, 1e-3


class Relaxation:
    """`values` is the solver's last optimum, and `objective` what it says that is worth.

    `value` is a bound that holds even if the solver is wrong, since it is computed from the duals;
    it is infinite until there is one.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.cuts = model, list[Row]()
        self.value = self.objective = math.inf
        self.values, self.duals = np.zeros(len(model.integer)), np.zeros(len(model.rows))
        self._lp = pywraplp.Solver.CreateSolver("CLP")
        self._warm = warm = pywraplp.MPSolverParameters()
        warm.SetIntegerParam(warm.PRESOLVE, warm.PRESOLVE_OFF)
        warm.SetIntegerParam(warm.LP_ALGORITHM, warm.DUAL)
        self._columns = [self._lp.NumVar(*span, "") for span in zip(model.lower, model.upper)]
        self._safe = DualBound(model)
        self._reduced = np.zeros(len(model.integer))
        self._aim(model.objective)
        self._post(model.rows)

    def tighten(
        self,
        separate: Callable[[Floats], list[Row]],
        seconds: float,
        on_bound: Callable[[float], None] = lambda bound: None,
    ) -> None:
        """Solve and cut, until the cuts run out or stall, or the value is below the cutoff."""
        deadline, history = time.monotonic() + seconds, []
        while solved := self._solve(deadline - time.monotonic()):
            self.values, self.duals = solved
            value, reduced = self._safe.from_duals(self.duals)
            if value < self.value:
                self.value, self._reduced = value, reduced
                on_bound(value)
            if value < self.model.cutoff:
                return
            history.append(value)
            earlier = history[-ROUNDS_TO_STALL - 1] if history[ROUNDS_TO_STALL:] else math.inf
            if earlier - value < LEAST_PROGRESS * value or not (rows := separate(self.values)):
                return
            self.add(rows)

    def add(self, rows: list[Row]) -> None:
        self.cuts += rows
        self._post(rows)

    def without(self, column: int, seconds: float) -> float:
        """A bound with this column held at 0."""
        self._columns[column].SetUb(0)
        solved = self._solve(seconds)
        self._columns[column].SetUb(self.model.upper[column])
        if not solved:
            return math.inf
        value, reduced = self._safe.from_duals(solved[1])
        return value - max(reduced[column], 0) * self.model.upper[column]

    def strengthened(self) -> Model:
        """The model with the binding cuts, less the columns that cannot reach the cutoff."""
        model = self.model.copy()
        model.add(*(row for row in self.cuts if row.violation(self.values) > -1e-6))
        hopeless = (self._reduced < 0) & (self.value + self._reduced < model.cutoff)
        for column in np.flatnonzero(hopeless & model.integer):
            model.upper[column] = model.lower[column]
        return model

    def _aim(self, gain: dict[int, float]) -> None:
        objective = self._lp.Objective()
        for column, weight in gain.items():
            objective.SetCoefficient(self._columns[column], float(weight))
        objective.SetMaximization()

    def _post(self, rows: list[Row]) -> None:
        rows = list(map(self.model.cleaned, rows))
        self._safe.add(rows)
        for lower, terms, upper in rows:
            put = self._lp.Constraint(float(lower), float(upper)).SetCoefficient
            for column, weight in terms.items():
                put(self._columns[column], float(weight))

    def _solve(self, seconds: float) -> tuple[Floats, Floats] | None:
        """The values and the duals. A claim of infeasibility cannot be checked, so it is none."""
        if seconds < 0.002:
            return None
        self._lp.SetTimeLimit(int(1000 * min(seconds, 1e6)))
        status = self._lp.Solve(self._warm)
        if status == self._lp.INFEASIBLE:
            self.objective = -math.inf
        if status != self._lp.OPTIMAL:
            return None
        answer = linear_solver_pb2.MPSolutionResponse()
        self._lp.FillSolutionResponseProto(answer)
        self.objective = answer.objective_value
        return np.array(answer.variable_value), np.array(answer.dual_value)
