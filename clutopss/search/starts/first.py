"""The solution that a search has before any operator has run."""

from itertools import chain

from clutopss.model.checker import check
from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.runtime.run import Run
from clutopss.search.engines import make_engine
from clutopss.search.pool import Individual
from clutopss.search.presets import preset_for
from clutopss.search.scale import calibrate
from clutopss.search.starts.greedy import greedy_routes

INSERTION_ROUNDS = 1000
"""Without waiting, an insertion seldom fits at once, so each cluster gets this many moves."""


def first_individual(run: Run) -> Individual:
    """Return the pool's first member: the user's solution if there is one.

    Otherwise it is the empty solution, or greedy routes where the user has chosen the operators.
    """
    if run.options.chooses_operators and run.options.initial is None and not any(run.stops):
        if not run.problem.has_windows:
            run.offer(greedy_routes(run.instance))
        if not any(run.stops):  # the greedy routes leave out what needs several vehicles
            run.offer(_inserted(run))
    known = run.incumbent.old_routes if not run.incumbent.best else None
    return individual_of(run.problem, known or run.stops)


def _inserted(run: Run) -> Stops:
    """Return the best routes with further clusters inserted, by the anneal at its coldest."""
    problem = run.problem
    preset = preset_for(problem, 0)
    engine = make_engine(problem, preset, run.seed_for())
    engine.restart(run.stops, calibrate(problem, run.stops))
    for _ in range(1 if problem.has_windows else INSERTION_ROUNDS):
        if not run.finished:
            engine.run(len(problem.candidates), preset.cold)
    return engine.best().stops if engine.profit >= 0 or problem.has_windows else run.stops


def individual_of(problem: Problem, stops: Stops) -> Individual:
    """Return routes from outside the kernels as an individual, as the checker judges them."""
    solution = problem.instance.timing.earliest(stops)
    if not check(problem.instance, solution).feasible:
        return Individual(-1.0, 0, stops)
    length = problem.instance.driving_time(solution) * problem.scale
    work = 0 if problem.has_windows else problem.duration[list(chain(*stops))].sum()
    stops = problem.instance.timing.stops_of(solution)
    return Individual(problem.profit_of(stops), round(length) + int(work), stops)
