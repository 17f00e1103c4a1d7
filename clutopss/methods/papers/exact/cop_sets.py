"""COP-CUT's two small integer programs over sets of clusters (Angelelli et al. 2014, section 3).

CP-SAT solves them, since one is needed inside the callback of the MILP solver.
"""

import math

from ortools.sat.python import cp_model

from clutopss.runtime.run import Run
from clutopss.solvers.cp_sat import make_solver

Point = dict[int, float]
"""The value of each cluster's variable in the relaxation."""
RESOLUTION, LEAST_VIOLATION, MOST_SECONDS = 10**6, 1e-3, 1.0


class SetChooser:
    """Chooses sets of clusters. It remembers those that are `too_long`, and the others `tried`."""

    def __init__(self, run: Run) -> None:
        self.run, self.gain = run, run.problem.gains.of
        self.too_long: list[frozenset[int]] = []
        self.tried: list[frozenset[int]] = []

    def sizes(self, point: Point) -> tuple[int, int]:
        """Return the least and the most clusters of a set that breaks (12); (1, 0) if none does."""
        model, chosen = self._breaking(point)
        smallest = self._best(model, chosen, dict.fromkeys(chosen, -1))
        largest = self._best(model, chosen, dict.fromkeys(chosen, 1))
        return (len(smallest), len(largest)) if smallest and largest else (1, 0)

    def richest(self, point: Point, size: int) -> frozenset[int] | None:
        """Return the richest set of this size that breaks (12), by (15) to (20)."""
        model, chosen = self._breaking(point)
        model.add(sum(chosen.values()) == size)
        return self._best(model, chosen, self.gain)

    def next_gain(self) -> int:
        """Return the least gain of a set that would be better and may fit, by (21) and (22)."""
        model, chosen = self._model()
        total = sum(self.gain[cluster] * z for cluster, z in chosen.items())
        model.add(total >= self.run.wanted_gain)
        for clusters in self.too_long:
            model.add_bool_or(~chosen[cluster] for cluster in clusters)
        model.minimize(total)
        solver = self._solver()
        is_solved = solver.solve(model) == cp_model.OPTIMAL
        return round(solver.objective_value) if is_solved else self.run.wanted_gain

    def _model(self) -> tuple[cp_model.CpModel, dict[int, cp_model.IntVar]]:
        model = cp_model.CpModel()
        return model, {cluster: model.new_bool_var("") for cluster in self.gain}

    def _breaking(self, point: Point) -> tuple[cp_model.CpModel, dict[int, cp_model.IntVar]]:
        """Return (16) and (17), with (13) for each set that has been tried."""
        model, chosen = self._model()
        missing = (math.ceil((1 - point[c]) * RESOLUTION) * z for c, z in chosen.items())
        model.add(sum(missing) <= round((1 - LEAST_VIOLATION) * RESOLUTION))
        for clusters in (frozenset(), *self.tried):
            model.add_bool_or(z for cluster, z in chosen.items() if cluster not in clusters)
        return model, chosen

    def _best(
        self, model: cp_model.CpModel, chosen: dict[int, cp_model.IntVar], worth: dict[int, int]
    ) -> frozenset[int] | None:
        model.maximize(sum(worth[cluster] * z for cluster, z in chosen.items()))
        solver = self._solver()
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        return frozenset(cluster for cluster, z in chosen.items() if solver.value(z))

    def _solver(self) -> cp_model.CpSolver:
        return make_solver(min(MOST_SECONDS, self.run.seconds_left), threads=1, seed=0, linear=True)
