"""The default search: one loop over operators. See docs/algorithm.md."""

from collections.abc import Callable

from clutopss.runtime.cores import usable_cores
from clutopss.runtime.run import Run
from clutopss.search.operators.table import operators_for
from clutopss.search.selector import Selector
from clutopss.search.starts.backtracking import Backtracking
from clutopss.search.starts.first import first_individual
from clutopss.search.worker import Shared, Worker

Interlude = Callable[[Worker], None]
"""Called between a worker's operators. It may keep the worker's core for other work."""


def search(run: Run, interlude: Interlude | None = None) -> None:
    """Run the default search on all of the run's threads, until the run is finished."""
    shared = Shared(run, first_individual(run))
    # More threads than cores would only make every anneal shorter.
    threads = min(run.options.threads, usable_cores())
    try:
        run.in_threads(lambda index: _work(Worker(shared, index, threads), interlude), threads)
    finally:
        shared.solver.close()


def _work(worker: Worker, interlude: Interlude | None) -> None:
    """Run one thread's loop: choose an operator, apply it to a parent, keep what is good."""
    pool, budget = worker.pool, worker.budget
    selector = Selector(operators_for(worker), worker.parameters)
    backtracking = Backtracking(worker)
    while not budget.spent:
        if operator := selector.choose():
            parent = pool.pick(worker.rng, breadth=1 - budget.used)
            candidate, earned, cost = operator.call(parent)
            pool.offer(candidate)
            selector.learn(operator, earned, cost)
        else:
            worker.rest()
        if not worker.index:
            backtracking.take_turn()
        if interlude:
            interlude(worker)
