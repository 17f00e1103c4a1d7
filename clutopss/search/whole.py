"""The steps of the default search that anneal the whole problem."""

import math

from clutopss.search.annealing import RoutingEngine
from clutopss.search.crossover import cross
from clutopss.search.elite import Lineage
from clutopss.search.shake import remote_group
from clutopss.search.worker import Worker

# The most of the budget that each step may take.
FIRST_SHARE, FRESH_SHARE, REHEAT_SHARE = 0.04, 0.6, 0.2
LATEST_LONG_START = 0.25
"""The share of the budget after which a large problem does without its long anneal."""
STRETCH_NODES = 220
"""From this many served nodes on a fresh start stretches tmax, and fully from twice as many."""
PRIZE_FACTOR, PRIZE_STARTS, PRIZE_STEPS = 5, 0.3, 0.3
"""Where an unserved cluster pays this many typical ones, that share of the starts begins hotter."""
ENDLESS = 1e15


def first_solution(worker: Worker) -> None:
    """A quick anneal gives a solution to save, a scale, and the speed to plan with."""
    problem, parameters = worker.problem, worker.parameters
    engine = worker.engine(problem.waiting)
    lacking = None if worker.run.incumbent.best else worker.run.old_routes
    engine.restart(lacking or [[]] * problem.vehicles, worker.scale)
    steps = parameters.first_steps * len(problem.nodes)
    worker.cool(engine, steps, parameters.warm[1], share=FIRST_SHARE)
    stranded = worker.keep_best(problem.waiting)
    worker.calibrate(stranded)


def start_afresh(worker: Worker) -> None:
    """Anneal from the empty solution, which begins a new lineage."""
    problem, parameters, scale = worker.problem, worker.parameters, worker.scale
    worker.starts += 1
    worker.judge_size()
    began, steps, is_long = worker.budget.steps, worker.anneal_steps, worker.is_large
    # Anneals without waiting are faster, and their solutions hold under either rule.
    waits = problem.waiting and (worker.starts % 2 == 1 or worker.elite.waiting_pays)
    engine = worker.engine(waits)
    largeness = min(max(math.log2(scale.nodes / STRETCH_NODES), 0), 1)
    engine.restart([[]] * problem.vehicles, scale, stretch=parameters.stretch * largeness)
    prize = scale.richest_left / scale.profit
    if prize > PRIZE_FACTOR and began > steps and worker.rng.random() < PRIZE_STARTS:
        worker.cool(engine, PRIZE_STEPS * steps, parameters.hot * prize, end=parameters.hot)
    if is_long:  # one anneal, whose cold end is left to the parts
        share = parameters.large_share * (1 - worker.budget.used)
        worker.cool(engine, ENDLESS, parameters.hot, end=parameters.large_cold, share=share)
    else:
        worker.cool(engine, steps, parameters.hot, share=FRESH_SHARE)
    worker.fresh_steps += worker.budget.steps - began
    stranded = worker.keep_best(waits)
    worker.calibrate(stranded)
    worker.judge_size()
    if worker.is_large and not is_long and worker.budget.used < LATEST_LONG_START:
        start_afresh(worker)  # the first solution was too small to show the problem's size


def reheat(worker: Worker, lineage: Lineage) -> None:
    """Anneal a solution again from a low temperature, at times crossed with another or shaken."""
    problem, parameters, rng = worker.problem, worker.parameters, worker.rng
    parent, mate = lineage.best, worker.elite.pick(rng, breadth=1.0)
    waits = problem.waiting and (parent.waits or rng.random() < worker.budget.used)
    stops = parent.stops
    if mate and mate is not lineage and rng.random() < parameters.crossover_share:
        stops = cross(problem, stops, mate.best.stops, rng)
    engine = worker.engine(waits)
    engine.restart(stops, worker.scale)
    if parameters.shake_share and rng.random() < parameters.shake_share:
        assert isinstance(engine, RoutingEngine)
        engine.force_in(remote_group(problem, stops, rng))
    steps = parameters.reheat_length * worker.anneal_steps
    worker.cool(engine, steps, worker.temperature_in(parameters.warm), share=REHEAT_SHARE)
    worker.keep_best(waits, lineage)
