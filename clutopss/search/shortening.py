"""Making the routes short, once their profit is settled."""

from dataclasses import replace
from itertools import cycle

from clutopss.model.solution import count_visits
from clutopss.runtime.run import Run
from clutopss.search.starts.first import first_individual
from clutopss.search.worker import Shared, Worker

HEATS, COLD = (1.2, 0.5), 0.03
"""Temperatures, in the mean driving time for each visit. The anneals take the heats in turn: the
first can leave a poor arrangement of whole routes, and the second improves a good one sooner.
"""
MOST_ITERATIONS_A_VISIT = 300
MOST_PATIENCE_A_VISIT = 1250
LONGEST_STRING = 30
MOVE_PRICE = 30
"""In hops: keeping a visit on its vehicle counts for more than any likely detour."""
NEGLIGIBLE = 1e-4
"""All driving together costs this share of the least profit, so that no cluster is given up."""


def shorten(run: Run) -> None:
    """Shorten the best routes without losing profit, until the time ends or nothing helps.

    Each thread runs ever longer anneals, with the price of driving in place of the profit.
    """
    run = run.part()
    run.ends_at_proof = False
    shared = Shared(run, first_individual(run))
    run.in_threads(lambda index: _anneal(shared, index))


def _anneal(shared: Shared, index: int) -> None:
    worker, run = Worker(shared, index), shared.run
    problem, stops, best = run.problem, run.stops, run.incumbent.best
    assert best
    visits, worker.is_shortening = count_visits(stops), True
    worker.preset = replace(
        worker.preset,
        moves={**worker.preset.moves, "add": 0, "drop": 0},
        hot=HEATS[0],
        cold=COLD,
        route_heat=1,
        length_price=(1, 1),
        fullness_power=0,
        waiting_weight=0,
        move_price=MOVE_PRICE,
        work_price=0,
        longest_string=min(max(worker.preset.longest_string, *map(len, stops)), LONGEST_STRING),
    )
    least = problem.profit[problem.profit > 0].min(initial=1.0)
    earning = NEGLIGIBLE * least / max(problem.fleet_time, 1)
    leg = max(best.driving * problem.scale / visits, 1)
    scale = replace(worker.scale, profit=leg * earning, earning=earning)
    engine, heats = worker.engine(), cycle(HEATS)
    iterations = visits * min(20 + 2 * visits, MOST_ITERATIONS_A_VISIT)
    patience, in_vain = visits * min(visits**2, MOST_PATIENCE_A_VISIT), 0
    if problem.has_windows:  # ruin and recreate has no 2-opt, and needs longer
        patience *= 4
    while in_vain < patience and not worker.budget.spent:
        best = run.incumbent.best
        engine.restart(run.stops, scale)
        steps = iterations * worker.preset.steps_per_iteration
        with run.statistics.call("shorten", index, run.incumbent.profit):
            worker.cool(engine, steps, next(heats))
        if engine.profit >= 0:
            worker.offer(engine.best())
        in_vain = in_vain + iterations if run.incumbent.best is best else 0
        iterations = min(2 * iterations, patience // 3 + 1)
