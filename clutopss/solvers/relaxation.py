"""A linear relaxation that takes cuts one round after another, on the CLP solver in OR-Tools."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from clutopss.model.distances import Floats
from clutopss.solvers.dual_bound import Columns, DualBound
from clutopss.solvers.linear import Model, Row

ROUNDS_TO_STALL, LEAST_PROGRESS = 30, 1e-3
LEAST_REDUCED_GAIN, MOST_WOKEN = 1e-5, 300


class Relaxation:
    """A model without integrality, which is solved again and again as it gets more rows.

    `values` is the solver's last optimum, and `objective` what it says that is worth. `value` is a
    bound that holds even if the solver is wrong, since it is computed from the duals; it is
    infinite until there is one.

    `dormant` columns, which must have the lower bound 0 and no gain, stay out of the solver's LP
    until their reduced cost calls for them. The bound counts them all the same.
    """

    def __init__(self, model: Model, dormant: Sequence[int] = ()) -> None:
        self.model, self.cuts = model, list[Row]()
        self.value = self.objective = math.inf
        self.values, self.duals = np.zeros(len(model.integer)), np.zeros(len(model.rows))
        self._lp = pywraplp.Solver.CreateSolver("CLP")
        self._warm = warm = pywraplp.MPSolverParameters()
        warm.SetIntegerParam(warm.PRESOLVE, warm.PRESOLVE_OFF)
        warm.SetIntegerParam(warm.LP_ALGORITHM, warm.DUAL)
        self._columns: dict[int, pywraplp.Variable] = {}
        self._rows: list[pywraplp.Constraint] = []
        self._dormant = np.ones(len(model.integer), np.bool_)
        self._safe = DualBound(model)
        self._reduced = np.zeros(len(model.integer))
        self._wake(np.setdiff1d(np.arange(len(model.integer)), dormant))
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
            history.append(self.value)
            earlier = history[-ROUNDS_TO_STALL - 1] if history[ROUNDS_TO_STALL:] else math.inf
            if earlier - self.value < LEAST_PROGRESS * self.value:
                return
            rows, wanted = separate(self.values), self._wanted(reduced)
            if not rows and not len(wanted):
                return
            self._wake(wanted)
            self.add(rows)

    def add(self, rows: list[Row]) -> None:
        """Add cuts, which the next solve will keep."""
        self.cuts += rows
        self._post(rows)

    def strengthened(self) -> Model:
        """Return the model with the binding cuts, less the columns that cannot reach the cutoff."""
        model = self.model.copy()
        model.add(*(row for row in self.cuts if row.violation(self.values) > -1e-6))
        hopeless = (self._reduced < 0) & (self.value + self._reduced < model.cutoff)
        for column in np.flatnonzero(hopeless & model.integer):
            model.upper[column] = model.lower[column]
        return model

    def _wanted(self, reduced: Floats) -> Columns:
        gaining = np.flatnonzero(self._dormant & (reduced > LEAST_REDUCED_GAIN))
        return gaining[np.argsort(-reduced[gaining], stable=True)[:MOST_WOKEN]]

    def _wake(self, columns: Columns) -> None:
        self._dormant[columns] = False
        for column in columns.tolist():
            span = self.model.lower[column], self.model.upper[column]
            self._columns[column] = self._lp.NumVar(*span, "")
        for row, column, weight in self._safe.entries(columns):
            self._rows[row].SetCoefficient(self._columns[column], weight)

    def _aim(self, gain: dict[int, float]) -> None:
        objective = self._lp.Objective()
        for column, weight in gain.items():
            objective.SetCoefficient(self._columns[column], float(weight))
        objective.SetMaximization()

    def _post(self, rows: list[Row]) -> None:
        rows = list(map(self.model.without_tiny_terms, rows))
        self._safe.add(rows)
        for lower, terms, upper in rows:
            self._rows.append(row := self._lp.Constraint(float(lower), float(upper)))
            for column, weight in terms.items():
                if column in self._columns:
                    row.SetCoefficient(self._columns[column], float(weight))

    def _solve(self, seconds: float) -> tuple[Floats, Floats] | None:
        """Return the values and the duals, or None. A claim of infeasibility is not trusted."""
        if seconds < 0.002:
            return None
        self._lp.SetTimeLimit(int(1000 * min(seconds, 1e6)))
        status = self._lp.Solve(self._warm)
        if status == self._lp.INFEASIBLE and self._dormant.any():
            self._wake(np.flatnonzero(self._dormant))
            status = self._lp.Solve(self._warm)
        if status == self._lp.INFEASIBLE:
            self.objective = -math.inf
        if status != self._lp.OPTIMAL:
            return None
        answer = linear_solver_pb2.MPSolutionResponse()
        self._lp.FillSolutionResponseProto(answer)
        self.objective = answer.objective_value
        values = np.zeros(len(self._dormant))
        values[list(self._columns)] = answer.variable_value
        return values, np.array(answer.dual_value)
