"""What the CP-SAT models share: whole-number time and profit, and the solving loop."""

import math
import time
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from ortools.sat.python import cp_model

from clutopss.exact.attempt import Attempt
from clutopss.exact.gains import CP_TOTAL, Gains
from clutopss.exact.reach import Reach
from clutopss.model.solution import Stops

FINEST_GRID = 10**7


class Formulation(Protocol):
    """It may admit routes that are infeasible by rounding, but must admit all feasible ones."""

    model: Any
    chosen: dict[int, Any]
    arcs: dict[Any, Any]

    def stops(self, value: Callable[[Any], int]) -> Stops: ...


def time_grid(reach: Reach) -> tuple[int, bool]:
    """The ticks in one unit of a model's time, and whether all times are multiples of that."""
    problem = reach.problem
    times = np.r_[problem.travel.ravel(), problem.duration, problem.opens]
    unit = int(np.gcd.reduce(times[times <= reach.horizon])) or reach.horizon + 1
    if reach.horizon // unit <= FINEST_GRID and unit > problem.slack:
        return unit, True
    return max(reach.horizon // FINEST_GRID, 1), False


def make_solver(seconds: float, threads: int, seed: int, linear: bool) -> Any:
    """`linear` adds the LP with its subtour cuts; without it CP-SAT only propagates."""
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.linearization_level = 2 * linear
    if threads < 8:  # with few workers, CP-SAT's own choice has just one that can prove
        solver.parameters.subsolvers.extend(
            ["max_lp", "core"] if linear else ["no_lp", "quick_restart_no_lp"]
        )
        solver.parameters.num_full_subsolvers = 1 if linear else min(threads, 2)
    return solver


def forbid(formulation: Formulation, solver: Any) -> None:
    """Rule out the solver's routes, which the checker has refused."""
    model, differs = formulation.model, []
    for arc in formulation.arcs.values():
        if count := solver.value(arc):
            differs.append(model.new_bool_var(""))
            model.add(arc != count).only_enforce_if(differs[-1])
    model.add_bool_or(differs)


def maximise(attempt: Attempt, formulation: Formulation, seconds: float, linear: bool) -> None:
    """Hand in every better solution and bound, until there is a proof or time is up."""
    model, gains = formulation.model, Gains(attempt.problem, CP_TOTAL)
    gain = sum(gains.of[cluster] * z for cluster, z in formulation.chosen.items())
    model.maximize(gain)

    class Offer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            attempt.offer(formulation.stops(self.value))

    deadline = time.monotonic() + seconds
    while not attempt.over and (left := deadline - time.monotonic()) > 0:
        model.add(gain >= gains.wanted(attempt.profit))
        solver = make_solver(left, attempt.options.threads, attempt.options.seed, linear)
        solver.best_bound_callback = lambda bound: attempt.offer_bound(bound, gains)
        status = solver.solve(model, Offer())
        if status == cp_model.INFEASIBLE:
            attempt.offer_bound(-math.inf)
        if status != cp_model.OPTIMAL:
            return
        attempt.offer_bound(solver.objective_value, gains)
        if not attempt.offer(formulation.stops(solver.value)):
            forbid(formulation, solver)
        elif not gains.exact:  # a better solution of the same rounded gain serves another cluster
            model.add_bool_or([z for z in formulation.chosen.values() if not solver.value(z)])
