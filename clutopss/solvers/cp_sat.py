"""CP-SAT, set up to prove on few cores and to leave signals alone."""

from ortools.sat.python import cp_model

FULL_PORTFOLIO = 8
"""With fewer workers than this, CP-SAT's own choice has just one that can prove."""


def make_solver(seconds: float, *, threads: int, seed: int, linear: bool) -> cp_model.CpSolver:
    """Return a solver. `linear` adds the LP with its subtour cuts; else it only propagates."""
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.linearization_level = 2 if linear else 0
    if threads < FULL_PORTFOLIO:
        solver.parameters.subsolvers.extend(
            ["max_lp", "core"] if linear else ["no_lp", "quick_restart_no_lp"]
        )
        solver.parameters.num_full_subsolvers = 1 if linear else min(threads, 2)
    return solver
