"""The default search: annealing inside a variable neighbourhood search. See docs/algorithm.md."""

from collections.abc import Callable
from typing import Any

from clutopss.runtime.cores import usable_cores
from clutopss.runtime.run import Run
from clutopss.search import parts, whole
from clutopss.search.annealing import Individual
from clutopss.search.elite import Elite, Lineage
from clutopss.search.joint import Pair
from clutopss.search.recombiner import Recombiner
from clutopss.search.siblings import pool_siblings
from clutopss.search.worker import Worker

SHORTEST_RUN_FOR_SOLVER = 2.5
"""In fewer seconds than this, starting a solver costs more than it can win."""
CHANGES_A_RECOMBINATION = 30
FRESH_UNTIL, LEAST_FRESH_SHARE = 0.7, 0.1
"""The chance of a fresh start falls until this share of the budget, but not below that."""
FOLLOW_UP_ANNEALS = 3
MOST_BROODS = 4
"""Of siblings from one lineage, until its profit changes."""
WAITING_FINISH = 0.85
"""Parts do not wait, so where waiting is allowed the rest of the budget goes to reheats."""
UNKNOWN_LENGTH = 1 << 62
Interlude = Callable[[Worker, Recombiner], None]
"""Called between a worker's steps. It may keep the worker's core for other work."""


def search(run: Run, interlude: Interlude | None = None, **changes: Any) -> None:
    """`changes` replace some of the usual `Parameters`."""
    elite = Elite()
    if run.incumbent.best and any(run.stops):
        elite.add(Individual(run.profit, UNKNOWN_LENGTH, run.stops, waits=run.problem.waiting))
    recombiner = Recombiner(run)
    # More threads than cores would only make every anneal shorter.
    threads = min(run.options.threads, usable_cores())
    pairs = {number: Pair() for number in range(threads // 2)}

    def work(index: int) -> None:
        _work(Worker(run, changes, elite, index, pairs.get(index // 2)), recombiner, interlude)

    try:
        run.in_threads(work, threads)
    finally:
        recombiner.close()


def _work(worker: Worker, recombiner: Recombiner, interlude: Interlude | None) -> None:
    whole.first_solution(worker)
    _start_solver(worker, recombiner)
    whole.start_afresh(worker)
    while not worker.budget.spent:
        _start_solver(worker, recombiner)
        _step(worker, recombiner)
        if interlude:
            interlude(worker, recombiner)


def _step(worker: Worker, recombiner: Recombiner) -> None:
    lineage = worker.elite.pick(worker.rng, breadth=1 - worker.budget.used)
    if lineage and recombiner.is_open and _siblings_are_due(worker, lineage):
        pool_siblings(worker, lineage)
    elif lineage and _part_is_due(worker, lineage):
        parts.improve_part(worker, lineage)
    elif lineage and not _fresh_start_is_due(worker):
        whole.reheat(worker, lineage)
    else:
        whole.start_afresh(worker)
    if lineage and lineage.pool.fresh >= CHANGES_A_RECOMBINATION:
        parts.recombine(worker, lineage, recombiner)


def _fresh_start_is_due(worker: Worker) -> bool:
    """Less and less often, and only while there is time to follow it up."""
    budget = worker.budget
    steps_left = (1 - budget.used) * budget.total_steps
    if worker.is_large or FOLLOW_UP_ANNEALS * worker.anneal_steps > steps_left:
        return False
    return worker.rng.random() < max(1 - budget.used / FRESH_UNTIL, LEAST_FRESH_SHARE)


def _part_is_due(worker: Worker, lineage: Lineage) -> bool:
    """Parts get their share of the steps, and all of them where whole anneals take too long."""
    budget, share = worker.budget, worker.parameters.part_share
    if not share or lineage.best.waits or not parts.has_parts(worker.problem):
        return False
    if worker.problem.waiting and budget.used > WAITING_FINISH:
        return False
    return worker.is_large or worker.part_steps < share * (budget.steps - worker.fresh_steps)


def _siblings_are_due(worker: Worker, lineage: Lineage) -> bool:
    """They polish, which pays once it is known which lineages will last, and not for long."""
    budget, share = worker.budget, worker.parameters.sibling_share
    if not share or lineage.best.waits or lineage.broods[lineage.best.profit] >= MOST_BROODS:
        return False
    has_share = worker.sibling_steps <= share * (budget.steps - worker.fresh_steps)
    return has_share and (worker.is_large or budget.used > FRESH_UNTIL)


def _start_solver(worker: Worker, recombiner: Recombiner) -> None:
    """As soon as it is known that there will be changes, so that it has loaded by then."""
    run, counted = worker.run, worker.budget.counted
    wanted = worker.parameters.recombine and run.options.backend != "none"
    if wanted and parts.has_parts(run.problem):
        if counted or run.seconds_left > SHORTEST_RUN_FOR_SOLVER:
            recombiner.start(counted=counted)
