"""Letting a run's method work in the background, while the caller's thread watches the clock."""

import threading
import time
from collections.abc import Callable

from clutopss.exact.knapsack_bound import knapsack_bound
from clutopss.methods import loaders
from clutopss.methods.table import Method, find_method
from clutopss.runtime.run import Run
from clutopss.search.starts.greedy import greedy_routes

POLL_SECONDS = 0.05
SHORTENING_SHARE = 0.03
"""A day keeps this share of its time for shortening."""
SLOW_START_NODES = 1200
"""From this size on, a short limit may be over before the search is set up."""


def supervise(
    run: Run, last_moment: Callable[[], float], look: Callable[[], None]
) -> threading.Thread:
    """Let the method work in the background, and call `look` often, until the run is over.

    A search that is just ending may offer solutions from the run's deadline to the `last_moment`.
    Returns its thread, which has been told to end.
    """
    chosen = find_method(run.options.method)
    worker = run.start_thread(lambda: _work(run, chosen))
    while (left := last_moment() - time.monotonic()) > 0:
        worker.join(min(left, POLL_SECONDS))
        if not worker.is_alive() or (run.is_over and run.seconds_left):
            break
        look()
    run.stop()
    run.statistics.close()
    if run.options.iterations is not None and not chosen.exact and not run.seconds_left:
        message = (
            "the time limit ended the run before its iterations, so the result is not repeatable"
        )
        run.fail("cut_short", message)
    return worker


def _work(run: Run, method: Method) -> None:
    """Set the problem up, apply the method, and shorten the routes with the time that is left."""
    if not run.seconds_left:
        return
    slow = run.instance.size >= SLOW_START_NODES and not run.instance.has_windows
    if slow and method.search == "throughout":
        run.offer(greedy_routes(run.instance))
    bound = knapsack_bound(run.problem)
    run.problem.obstacles  # noqa: B018 (worked out now, since the exit has no time to spare)
    run.offer_bound(bound)
    if not run.finished:
        loaders.auto()  # importing is part of the start-up, and not of the search
    run.searching_since = time.monotonic()
    if not run.finished:
        keeps_time = run.instance.driving_matters and run.options.iterations is None
        share = 1 - SHORTENING_SHARE if keeps_time and not run.options.chooses_operators else 1
        _apply(method, run.part(share * run.seconds_left))
    if method.shortens and run.has_routes_to_shorten and not run.called_off:
        from clutopss.search.shortening import shorten

        shorten(run)


def _apply(method: Method, run: Run) -> None:
    from clutopss.methods import proving  # only now, so that the first file does not wait for it

    if method.exact and method.search == "throughout":
        proving.prove_beside_search(run, method.load)
    elif method.exact:
        proving.prove(run, method.load, heuristic=method.search == "around")
    else:
        method.load()(run)
