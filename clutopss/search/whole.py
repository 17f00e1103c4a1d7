"""The steps of the default search that anneal the whole problem."""

import math
from collections.abc import Callable

from clutopss.search.annealing import Engine, RoutingEngine
from clutopss.search.convoys import convoy_routes, convoys_may_pay
from clutopss.search.crossover import cross
from clutopss.search.elite import Lineage
from clutopss.search.joint import Pair
from clutopss.search.scale import calibrate
from clutopss.search.shake import remote_group
from clutopss.search.sketch import can_sketch, sketch
from clutopss.search.trials import best_trial
from clutopss.search.worker import Worker

# The most of the budget that each step may take.
FIRST_SHARE, FRESH_SHARE, REHEAT_SHARE = 0.04, 0.6, 0.2
TRIAL_LENGTH = 2
"""Trials get this many times the steps of the anneal that follows them."""
LATEST_LONG_START = 0.25
"""The share of the budget after which a large problem does without its long anneal."""
STRETCH_NODES = 220
"""From this many served nodes on a fresh start stretches tmax, and fully from twice as many."""
SKETCH_NODES, SKETCH_SHARE = 220, 0.2
"""From this many served nodes on, a start may give that share of its steps to a sketch."""
PRIZE_FACTOR, PRIZE_STARTS, PRIZE_STEPS = 5, 0.3, 0.3
"""Where an unserved cluster pays this many typical ones, that share of the starts begins hotter."""
CONVOY_HEAT, CONVOY_SHARE = 0.38, 0.15
"""A start in convoy begins at this temperature, after that share of its steps on the map."""
LEADER_SHARE = 0.75
"""The share of the starts that begin, in convoy or not, as the best lineage did."""
CONVOY_STEPS_A_NODE = 700
"""With fewer in all, a large problem's anneal has no time to get rid of the convoys' waits."""
SURE_FLEET = 3
"""In towns, trials may do better than convoys if there are more vehicles, so both are tried."""
ENDLESS = 1e15


def first_solution(worker: Worker) -> None:
    """A quick anneal gives a solution to save, a scale, and the speed to plan with."""
    problem, parameters = worker.problem, worker.parameters
    engine = worker.engine(problem.waiting)
    lacking = None if worker.run.incumbent.best else worker.run.incumbent.old_routes
    engine.restart(lacking or [[]] * problem.vehicles, worker.scale)
    steps = parameters.first_steps * len(problem.nodes)
    worker.cool(engine, steps, parameters.warm[1], share=FIRST_SHARE)
    stranded = worker.keep_best(engine)
    worker.calibrate(stranded)


def start_afresh(worker: Worker) -> None:
    """Anneal from the empty solution, a sketch, a trial or convoys, which begins a new lineage."""
    problem, parameters, scale = worker.problem, worker.parameters, worker.scale
    worker.starts += 1
    worker.judge_size()
    in_convoy = _convoy_is_due(worker)
    began, steps, is_long = worker.budget.steps, worker.anneal_steps, worker.is_large
    joins = is_long and problem.ordered and scale.nodes >= parameters.joint_from
    pair = worker.pair if joins and not in_convoy else None
    # Anneals without waiting are faster, and their solutions hold under either rule.
    waiting_is_due = pair or in_convoy or worker.starts % 2 or worker.elite.waiting_pays
    waits = problem.waiting and bool(waiting_is_due)
    engine = worker.engine(waits, in_convoy)
    if is_long:
        steps = parameters.large_share * worker.budget.total_steps
    if in_convoy:
        stops = convoy_routes(worker, CONVOY_SHARE * steps)
        engine.restart(stops, calibrate(problem, stops))
        heat = CONVOY_HEAT
    elif scale.nodes >= SKETCH_NODES and (is_long or worker.starts % 2) and can_sketch(problem):
        engine.restart(sketch(worker, problem, scale, SKETCH_SHARE * steps), scale)
        heat = parameters.warm[1]  # any more, and the far towns would be lost again
    else:
        heat = _begin_empty(worker, engine, steps)
    if pair:
        _anneal_jointly(worker, pair, engine, heat)
    elif is_long:
        _anneal_long(worker, engine, heat)
    else:
        worker.cool(engine, steps, heat, share=FRESH_SHARE)
    worker.fresh_steps += worker.budget.steps - began
    stranded = worker.keep_best(engine, in_convoy=in_convoy)
    worker.calibrate(stranded)
    worker.judge_size()
    if worker.is_large and not is_long and worker.budget.used < LATEST_LONG_START:
        start_afresh(worker)  # the first solution was too small to show the problem's size


def _convoy_is_due(worker: Worker) -> bool:
    problem, parameters, scale = worker.problem, worker.parameters, worker.scale
    if not (parameters.convoys and convoys_may_pay(problem, scale)):
        return False
    if worker.is_large:
        if parameters.trials and problem.vehicles > SURE_FLEET and worker.index % 2:
            return False
        return worker.budget.total_steps >= CONVOY_STEPS_A_NODE * scale.nodes
    if worker.starts <= worker.index + 2:  # each worker first tries both kinds
        return worker.starts % 2 == 0
    return (worker.rng.random() < LEADER_SHARE) == worker.elite.convoy_leads


def _anneal_long(
    worker: Worker, engine: Engine, heat: float, announce: Callable[[float], None] = lambda _: None
) -> None:
    """A large problem's one anneal, whose cold end is left to the parts."""
    end, share = worker.parameters.large_cold, worker.parameters.large_share
    share *= 1 - worker.budget.used
    worker.cool(engine, ENDLESS, heat, end=end, share=share, announce=announce)


def _anneal_jointly(worker: Worker, pair: Pair, engine: Engine, heat: float) -> None:
    assert isinstance(engine, RoutingEngine)
    with pair.anneal(engine, heat) as joint:
        if joint.leader is engine:
            _anneal_long(worker, engine, heat, joint.lead)
            return
        joint.enter(engine)
        steps = worker.parameters.slice_steps
        while not joint.is_over and not worker.budget.spent:
            with worker.budget.taking(steps):
                joint.help(engine, steps)


def _begin_empty(worker: Worker, engine: Engine, steps: float) -> float:
    """Returns the temperature to go on from."""
    parameters, scale = worker.parameters, worker.scale
    largeness = min(max(math.log2(scale.nodes / STRETCH_NODES), 0), 1)
    engine.restart([[]] * worker.problem.vehicles, scale, stretch=parameters.stretch * largeness)
    prize, is_late = scale.richest_left / scale.profit, worker.budget.steps > steps
    if prize > PRIZE_FACTOR and is_late and worker.rng.random() < PRIZE_STARTS:
        worker.cool(engine, PRIZE_STEPS * steps, parameters.hot * prize, end=parameters.hot)
    elif parameters.trials:
        assert isinstance(engine, RoutingEngine)
        engine.restart(best_trial(worker, engine, TRIAL_LENGTH * steps), scale)
        return parameters.warm[1]
    return parameters.hot


def reheat(worker: Worker, lineage: Lineage) -> None:
    """Anneal a solution again from a low temperature, at times crossed with another or shaken."""
    problem, parameters, rng = worker.problem, worker.parameters, worker.rng
    parent, mate = lineage.best, worker.elite.pick(rng, breadth=1.0)
    waits = problem.waiting and (parent.waits or rng.random() < worker.budget.used)
    stops = parent.stops
    if mate and mate is not lineage and rng.random() < parameters.crossover_share:
        stops = cross(problem, stops, mate.best.stops, rng)
    engine = worker.engine(waits, lineage.in_convoy)
    engine.restart(stops, worker.scale)
    if parameters.shake_share and rng.random() < parameters.shake_share:
        assert isinstance(engine, RoutingEngine)
        engine.force_in(remote_group(problem, stops, rng))
    steps = parameters.reheat_length * worker.anneal_steps
    worker.cool(engine, steps, worker.draw_from(parameters.warm), share=REHEAT_SHARE)
    worker.keep_best(engine, lineage)
