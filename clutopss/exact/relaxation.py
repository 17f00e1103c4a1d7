"""A linear relaxation that takes cuts one round after another, on the CLP solver in OR-Tools."""

import math
import time
from collections.abc import Callable

import numpy as np
from ortools.linear_solver import pywraplp

from clutopss.exact.linear import Model, Row
from clutopss.model.distances import Floats

ROUNDS_TO_STALL, LEAST_PROGRESS = 30, 1e-3


class Relaxation:
    """`values` is the last optimum, and `value` its objective: infinite until there is one."""

    def __init__(self, model: Model) -> None:
        self.model, self.cuts = model, list[Row]()
        self.value, self.values = math.inf, np.zeros(len(model.whole))
        self._lp = pywraplp.Solver.CreateSolver("CLP")
        self._warm = warm = pywraplp.MPSolverParameters()
        warm.SetIntegerParam(warm.PRESOLVE, warm.PRESOLVE_OFF)
        warm.SetIntegerParam(warm.LP_ALGORITHM, warm.DUAL)
        self._columns = [self._lp.NumVar(*span, "") for span in zip(model.lower, model.upper)]
        self._aim(model.gain)
        self._post(model.rows)
        self._reduced = np.zeros(len(model.whole))

    def tighten(
        self,
        separate: Callable[[Floats], list[Row]],
        seconds: float,
        on_bound: Callable[[float], None] = lambda bound: None,
    ) -> None:
        """Solve and cut, until the cuts run out or stall, or the value is below the cutoff."""
        deadline, history = time.monotonic() + seconds, []
        while (value := self._solve(deadline - time.monotonic())) < math.inf:
            self.value = value
            on_bound(value)
            if value < self.model.cutoff or value == -math.inf:
                return
            self.values = np.array([column.solution_value() for column in self._columns])
            self._reduced = np.array([column.reduced_cost() for column in self._columns])
            history.append(value)
            earlier = history[-ROUNDS_TO_STALL - 1] if history[ROUNDS_TO_STALL:] else math.inf
            if earlier - value < LEAST_PROGRESS * value or not (rows := separate(self.values)):
                return
            self.add(rows)

    def add(self, rows: list[Row]) -> None:
        self.cuts += rows
        self._post(rows)

    def without(self, column: int, seconds: float) -> float:
        """The value with this column held at 0."""
        self._columns[column].SetUb(0)
        value = self._solve(seconds)
        self._columns[column].SetUb(self.model.upper[column])
        return value

    def duals(self) -> Floats:
        return np.array([row.dual_value() for row in self._lp.constraints()])

    def strengthened(self) -> Model:
        """The model with the binding cuts, less the columns that cannot reach the cutoff."""
        model = self.model.copy()
        model.add(*(row for row in self.cuts if row.violation(self.values) > -1e-6))
        hopeless = self.value + self._reduced < model.cutoff - 1e-6 * abs(self.value)
        for column in np.flatnonzero(hopeless & (self.values < 1e-9) & model.whole):
            model.upper[column] = 0
        return model

    def _aim(self, gain: dict[int, float]) -> None:
        objective = self._lp.Objective()
        for column, weight in gain.items():
            objective.SetCoefficient(self._columns[column], float(weight))
        objective.SetMaximization()

    def _post(self, rows: list[Row]) -> None:
        for lower, terms, upper in rows:
            put = self._lp.Constraint(float(lower), float(upper)).SetCoefficient
            for column, weight in terms.items():
                put(self._columns[column], float(weight))

    def _solve(self, seconds: float) -> float:
        if seconds < 0.002:
            return math.inf
        self._lp.SetTimeLimit(int(1000 * min(seconds, 1e6)))
        status = self._lp.Solve(self._warm)
        if status == self._lp.OPTIMAL:
            return self._lp.Objective().Value()
        return -math.inf if status == self._lp.INFEASIBLE else math.inf
