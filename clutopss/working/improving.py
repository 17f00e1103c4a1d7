"""How a working solution borrows the default search's local search and its repair."""

import time

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.search.engines import RoutingEngine
from clutopss.search.operators.repair.model import RepairModel
from clutopss.search.operators.repair.operator import NEIGHBOURS
from clutopss.search.operators.repair.rules import Rules
from clutopss.search.operators.repair.subproblem import Subproblem
from clutopss.search.pool import Individual
from clutopss.search.presets import preset_for
from clutopss.search.scale import calibrate
from clutopss.solvers.backends import Solver
from clutopss.solvers.linear import Limits

DESCENT_STEPS, SLICES = 2.0, 4
"""A descent's steps for each served node, in those of the search's first anneal."""
EASY_ARCS = 400
"""A repair that frees few nodes gives each more neighbours, up to about this many in all."""


def descend(problem: Problem, stops: Stops, length: int, seed: int) -> Stops | None:
    """Return better routes than these of this `length`, or None if a round of moves finds none.

    The moves are those of the anneal at its coldest. They are drawn from the routes and the seed,
    so routes that have passed a round would pass it again.
    """
    if not problem.candidates:
        return None
    scale = calibrate(problem, stops)
    preset = preset_for(problem, scale.nodes)
    engine = RoutingEngine(problem, preset, hash((seed, *map(tuple, stops))) % 2**32)
    engine.restart(stops, scale)
    for _ in range(SLICES):
        engine.run(int(DESCENT_STEPS * preset.first_steps * scale.nodes / SLICES), preset.cold)
    if engine.profit < 0:
        return None
    found = engine.best()
    is_better = (problem.profit_of(found.stops), -found.length) > (
        problem.profit_of(stops),
        -length,
    )
    return found.stops if is_better else None


def solve_freed(problem: Problem, stops: Stops, free: list[int], seconds: float) -> Stops | None:
    """Return the solver's routes for these free candidates, if it finds any that pay more."""
    deadline = time.monotonic() + seconds
    nodes = sum(len(problem.clusters[problem.candidates[k]]) for k in free)
    parent = Individual(problem.profit_of(stops), 0, stops)
    neighbours = max(NEIGHBOURS.default, EASY_ARCS // nodes)
    milp = RepairModel(Subproblem(Rules(problem), parent, free, neighbours))
    solver = Solver("auto", notify=lambda message: None, is_real_work=False)
    values = solver.solve(milp.model, Limits(seconds=deadline - time.monotonic())).values
    return None if values is None else milp.stops(values)
