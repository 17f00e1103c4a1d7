"""Solving a CP-SAT formulation, with the checker having the last word on its routes."""

import math
from collections.abc import Callable
from typing import Protocol

from ortools.sat.python import cp_model

from clutopss.model.solution import Stops
from clutopss.problems.gains import CP_TOTAL
from clutopss.runtime.run import Run
from clutopss.solvers.cp_sat import make_solver


class Formulation(Protocol):
    """A CP-SAT model of a problem, with a variable in `chosen` for each cluster.

    It may admit routes that are infeasible by rounding, but must admit all feasible ones.
    """

    model: cp_model.CpModel
    chosen: dict[int, cp_model.IntVar]

    @property
    def choices(self) -> list[cp_model.IntVar]:
        """The variables that settle the routes."""

    def stops(self, value: Callable[[cp_model.IntVar], int]) -> Stops:
        """Return the routes that the variables' values describe."""


def forbid(formulation: Formulation, solver: cp_model.CpSolver) -> None:
    """Rule out the solver's routes, which the checker has refused."""
    model, differs = formulation.model, []
    for choice in formulation.choices:
        differs.append(model.new_bool_var(""))
        model.add(choice != solver.value(choice)).only_enforce_if(differs[-1])
    model.add_bool_or(differs)


def maximise(
    run: Run,
    formulation: Formulation,
    *,
    linear: bool,
    on_no_solution: Callable[[], None] = lambda: None,
) -> None:
    """Solve a formulation, and offer every better solution and bound, until a proof or the end."""
    model, gains = formulation.model, run.problem.scaled_gains(CP_TOTAL)
    gain = sum(gains.of[cluster] * z for cluster, z in formulation.chosen.items())
    model.maximize(gain)

    class Offer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            run.offer(formulation.stops(self.value))

    while not run.finished and (left := run.seconds_left):
        model.add(gain >= gains.wanted(run.profit))
        solver = make_solver(
            left, threads=run.options.threads, seed=run.options.seed, linear=linear
        )
        solver.best_bound_callback = lambda bound: run.offer_gain_bound(bound, gains)
        status = solver.solve(model, Offer())
        if status == cp_model.INFEASIBLE:
            if not run.incumbent.best:
                on_no_solution()  # first, since the proof ends the run
            run.offer_gain_bound(-math.inf)
        if status != cp_model.OPTIMAL:
            return
        run.offer_gain_bound(solver.objective_value, gains)
        if not run.offer(formulation.stops(solver.value)):
            forbid(formulation, solver)
        elif not gains.exact:  # a better solution of the same rounded gain serves another cluster
            model.add_bool_or([z for z in formulation.chosen.values() if not solver.value(z)])
