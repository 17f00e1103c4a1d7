"""The public `solve`, and the run behind it that the command supervises."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from itertools import chain

import numpy as np

from clutopss import kernels
from clutopss.days.notices import notices_about
from clutopss.exact.knapsack_bound import knapsack_bound
from clutopss.methods import loaders
from clutopss.methods import table as methods
from clutopss.model import arguments
from clutopss.model.checker import SOLVER_NOISE, check, timed_and_checked, with_times
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, has_whole_routes, stops_of
from clutopss.model.timing import with_breaks
from clutopss.plans.mending import OldRoutes
from clutopss.plans.mending import mend as mend_routes
from clutopss.replanning.whole_day import as_given
from clutopss.runtime.cores import usable_cores
from clutopss.runtime.incumbent import Best
from clutopss.runtime.parameters import DEFAULT, OwnOperator, make_operators, make_parameters
from clutopss.runtime.run import CUT_SHORT, Options, Run
from clutopss.search.starts.greedy import greedy_routes
from clutopss.solvers import backends
from clutopss.solving.result import Result, result_of

MAX_THREADS = 256
POLL_SECONDS = 0.05
MENDING_SHARE = 0.2
SHORTENING_SHARE = 0.03
"""A day keeps this share of its time for shortening."""
SLOW_START_NODES = 1200
"""From this size on, a short limit may be over before the search is set up."""


def solve(
    instance: Instance,
    time_limit: float = 60.0,
    *,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    method: str = "auto",
    backend: str = "auto",
    initial: Solution | None = None,
    target: float | None = None,
    patience: float | None = None,
    mend: bool = False,
    on_improvement: Callable[[Result], object] | None = None,
    parameters: Mapping[str, float] | None = None,
    operators: Sequence[str | OwnOperator] | None = None,
) -> Result:
    """Search for the routes of the highest profit.

    Args:
        instance: From `read`, or an `Instance` or `Day` of your own.
        time_limit: Wall-clock seconds. The call returns sooner once the profit is proved optimal.
        seed: Of the random choices. With `iterations` and one thread, a seed gives one solution.
        threads: Search threads; by default all cores that the process may use.
        iterations: Stop each thread after this many; in the default search one is 100 moves.
        method: "auto", which searches and then proves what it can; "exact", which keeps half
            of the cores on the proof; or another name that `clutop methods` lists.
        backend: The solver: "auto" (Gurobi where its licence allows, else OR-Tools), "gurobi",
            "ortools", or "none" for the search alone.
        initial: A feasible solution to go on from.
        target: Stop at this profit.
        patience: Stop after this many seconds without a higher profit.
        mend: Repair an `initial` solution that no longer fits, instead of refusing it.
        on_improvement: Called in your thread with a `Result` for each better solution. If it
            returns True, the run stops.
        parameters: Values for some of the names that `clutop parameters` lists.
        operators: Run only these, from a greedy start; "default" stands for all. A function among
            them gets routes as in a `Solution`, and returns routes, a `Solution` or None.

    Returns:
        A `Result` with the best solution, its profit and a bound.

    Raises:
        InputError: An argument is wrong, or the method does not take this kind of instance.
        NoSolutionError: A required cluster cannot be served, or the vehicles cannot even reach the
            end. The message tells "impossible" from "not found in the time".
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` is the best `Result` so far, or None.
    """
    loaders.auto()  # or the first call would pay for importing the search from its limit
    started = time.monotonic()
    arguments.of_type(instance, Instance, "instance")
    arguments.of_type(method, str, "method")
    if initial is not None:
        arguments.of_type(initial, Solution, "initial")
    time_limit = arguments.number(time_limit, "time_limit")
    require_time_limit(time_limit)
    options = make_options(
        seed, threads, iterations, backend, target, patience, parameters, operators
    )
    if on_improvement is not None and not callable(on_improvement):
        raise InputError(f"on_improvement must be a function, not {repr(on_improvement)[:60]}")
    run = prepare(instance, method, options, started=started)
    if initial is not None and arguments.flag(mend, "mend"):
        start_from_mended(run, OldRoutes(stops_of(initial)), time_limit)
    elif initial is not None:
        start_from(run, initial, "pass mend=True to repair it")
    improvements: deque[Best] = deque()
    if on_improvement:
        run.incumbent.on_improvement = improvements.append

    def report_improvements() -> None:
        while on_improvement and improvements:
            answer = on_improvement(result_of(run, improvements.popleft()))
            if answer is True or answer is np.True_:
                run.stop()
                improvements.clear()
                run.incumbent.on_improvement = lambda best: None

    margin = min(POLL_SECONDS, time_limit / 4)
    try:
        run.deadline = started + time_limit - margin
        supervise(run, method, lambda: run.deadline + margin / 2, report_improvements)
        best = run.incumbent.best
        report_improvements()
    except KeyboardInterrupt as interrupt:
        run.statistics.close()
        best = run.incumbent.best
        vars(interrupt)["result"] = best and result_of(run, best)
        interrupt.add_note(
            "clutopss: the best result so far is this exception's attribute 'result'"
        )
        raise
    finally:
        run.stop()
    return result_of(run, best)


def require_time_limit(seconds: float) -> None:
    if not 0 < seconds < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")


def make_options(
    seed: int,
    threads: int | None,
    iterations: int | None,
    backend: str,
    target: float | None,
    patience: float | None,
    parameters: Mapping[str, object] | None = None,
    operators: object = None,
) -> Options:
    if arguments.of_type(backend, str, "backend") not in backends.CHOICES:
        raise InputError(
            f"the back end must be one of {', '.join(backends.CHOICES)}, not {backend!r}"
        )
    target = math.inf if target is None else arguments.number(target, "target")
    if math.isnan(target):
        raise InputError("the target must be a number")
    patience = math.inf if patience is None else arguments.number(patience, "patience")
    if not patience > 0:
        raise InputError(f"the patience must be a positive number of seconds, not {patience}")
    if threads is None:
        threads = min(usable_cores(), MAX_THREADS)
    if iterations is not None:
        iterations = _count(iterations, "iterations", 0, 10**15)
    return Options(
        seed=_count(seed, "seed", 0, 2**64),
        threads=_count(threads, "threads", 1, MAX_THREADS),
        iterations=iterations,
        backend=backend,
        target=target,
        patience=patience,
        parameters=make_parameters({} if parameters is None else parameters),
        operators=make_operators(DEFAULT if operators is None else operators),
    )


def _count(value: object, name: str, lowest: int, highest: int) -> int:
    count = arguments.whole(value, name)
    if not lowest <= count <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {count}")
    return count


def prepare(instance: Instance, method: str, options: Options, *, started: float) -> Run:
    """A run that has not begun. Bad input raises here, before any file is touched."""
    methods.choose(method, instance, options.backend)
    methods.require_operators(method, instance, options)
    backends.require(options.backend)
    if not kernels.compiled():
        raise InputError("the search is not compiled: install the package with 'pip install .'")
    run = Run(instance, options, started=started)
    for notice in (*notices_about(as_given(instance)), *getattr(instance, "doubts", ())):
        run.notify(notice)
    return run


def start_from(run: Run, initial: Solution, advice: str) -> None:
    """Its routes count, and their times are worked out again."""
    instance, initial = run.instance, with_times(run.instance, initial)
    whole = has_whole_routes(instance, initial)
    if whole and list(map(len, initial.routes)) == list(map(len, initial.times)):
        initial = with_breaks(instance, initial, SOLVER_NOISE)
    stops = stops_of(initial)
    timed, verdict = timed_and_checked(instance, stops) if whole else (initial, None)
    if violations := (verdict or check(instance, initial)).violations:
        raise InputError(
            f"the initial solution is not feasible for this instance: {violations[0]}; {advice}"
        )
    run.offer(stops)
    run.incumbent.old_routes = stops
    starts = zip(*(chain(*(own[1:-1] for own in s.times)) for s in (initial, timed)))
    if any(abs(given - ours) > SOLVER_NOISE for given, ours in starts):
        run.notify("the initial solution's start times are not kept: only its routes are used")


def start_from_mended(run: Run, old: OldRoutes, time_limit: float) -> None:
    """Before the first file is written, since that may replace the one that the routes are from."""
    deadline = time.monotonic() + MENDING_SHARE * time_limit
    stops = mend_routes(run.instance, old.stops, lambda: time.monotonic() > deadline)
    run.offer(stops)
    run.incumbent.old_routes = stops
    if losses := old.losses(stops):
        run.notify(losses)


def supervise(
    run: Run, method: str, last_moment: Callable[[], float], look: Callable[[], None]
) -> threading.Thread:
    """Let the method work in the background, and call `look` often, until the run is over.

    A search that is just ending may offer solutions from the run's deadline to the `last_moment`.
    Returns its thread, which has been told to end.
    """
    chosen = methods.find(method)
    worker = run.start_thread(lambda: _work(run, chosen))
    while (left := last_moment() - time.monotonic()) > 0:
        worker.join(min(left, POLL_SECONDS))
        if not worker.is_alive() or (run.is_over and run.seconds_left):
            break
        look()
    run.stop()
    run.statistics.close()
    if run.options.iterations is not None and not chosen.exact and not run.seconds_left:
        run.notify(f"{CUT_SHORT}, so the result is not repeatable")
    return worker


def _work(run: Run, method: methods.Method) -> None:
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


def _apply(method: methods.Method, run: Run) -> None:
    from clutopss.methods import proving  # only now, so that the first file does not wait for it

    if method.exact and method.search == "throughout":
        proving.prove_beside_search(run, method.load)
    elif method.exact:
        proving.prove(run, method.load, heuristic=method.search == "around")
    else:
        method.load()(run)
