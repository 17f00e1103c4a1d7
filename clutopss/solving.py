"""The public `solve`, and the run behind it that the command supervises."""

import math
import threading
import time
from dataclasses import dataclass

from clutopss import kernels, methods, proving
from clutopss.exact.knapsack_bound import knapsack_bound
from clutopss.model import plain
from clutopss.model.errors import InputError, NoSolutionError
from clutopss.model.instance import Instance, notices_about
from clutopss.model.solution import Solution, stops_of
from clutopss.runtime.cores import usable_cores
from clutopss.runtime.incumbent import Best
from clutopss.runtime.run import Options, Run
from clutopss.search.greedy import greedy_routes
from clutopss.solvers import backends

MAX_THREADS = 256
POLL_SECONDS = 0.05
SLOW_START_NODES = 1200
"""From this size on, a short limit may be over before the search is set up."""


@dataclass(frozen=True)
class Result:
    """What `solve` found.

    Attributes:
        solution: The best routes, which the checker has passed.
        profit: What they collect.
        bound: No solution collects more. None if there was no time to compute one.
        status: "optimal" where `bound` proves it, and otherwise "feasible".
        seconds: How long the run took.
        history: A pair of seconds and profit for each improvement.
        notices: What a person should be told, such as a fallback from Gurobi to OR-Tools.
    """

    solution: Solution
    profit: float
    bound: float | None
    status: str
    seconds: float
    history: tuple[tuple[float, float], ...]
    notices: tuple[str, ...]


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
) -> Result:
    """Search for the routes of the highest profit.

    Args:
        instance: From `read`, or an `Instance` of your own.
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
        patience: Stop after this many seconds without a better solution.

    Returns:
        A `Result` with the best solution, its profit and a bound.

    Raises:
        InputError: An argument is wrong, or the method does not take this kind of instance.
        NoSolutionError: The vehicles cannot even reach the end, or no way there was found.
    """
    started = time.monotonic()
    plain.of_type(instance, Instance, "instance")
    plain.of_type(method, str, "method")
    if initial is not None:
        plain.of_type(initial, Solution, "initial")
    time_limit = plain.number(time_limit, "time_limit")
    require_time_limit(time_limit)
    options = make_options(seed, threads, iterations, backend, target, patience)
    run = prepare(instance, method, options, started=started, initial=initial)
    margin = min(POLL_SECONDS, time_limit / 4)
    worker = start(run, method, deadline=started + time_limit - margin)
    try:
        while worker.is_alive() and not run.finished:
            worker.join(min(POLL_SECONDS, run.seconds_left))
        if not run.seconds_left:
            worker.join(margin / 2)  # for the last solution of a search that is just ending
    finally:
        run.stop()
    return result_of(run, run.incumbent.best)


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
) -> Options:
    if plain.of_type(backend, str, "backend") not in backends.CHOICES:
        raise InputError(
            f"the back end must be one of {', '.join(backends.CHOICES)}, not {backend!r}"
        )
    target = math.inf if target is None else plain.number(target, "target")
    if math.isnan(target):
        raise InputError("the target must be a number")
    patience = math.inf if patience is None else plain.number(patience, "patience")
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
    )


def _count(value: object, name: str, lowest: int, highest: int) -> int:
    count = plain.whole(value, name)
    if not lowest <= count <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {count}")
    return count


def prepare(
    instance: Instance, method: str, options: Options, *, started: float, initial: Solution | None
) -> Run:
    """A run that has not begun. Bad input raises here, before any file is touched."""
    methods.choose(method, instance, options.backend)
    backends.require(options.backend)
    if not kernels.compiled():
        raise InputError("the search is not compiled: install the package with 'pip install .'")
    run = Run(instance, options, started=started)
    if initial is not None and not (
        _has_whole_routes(instance, initial) and run.offer(stops_of(initial))
    ):
        raise InputError("the initial solution is not feasible for this instance")
    for notice in notices_about(instance):
        run.notify(notice)
    return run


def start(run: Run, method: str, *, deadline: float) -> threading.Thread:
    """The method works in the background, so that the caller can keep the time limit."""
    run.deadline = deadline
    return run.start_thread(lambda: _work(run, methods.find(method)))


def result_of(run: Run, best: Best | None) -> Result:
    """For the best solution, or for an earlier one such as that on disk."""
    incumbent = run.incumbent
    if best is None:
        raise NoSolutionError(_why_no_solution(run))
    optimal = incumbent.proves(best.profit)
    bound = best.profit if optimal else incumbent.bound
    return Result(
        solution=best.solution,
        profit=best.profit,
        bound=bound if math.isfinite(bound) else None,
        status="optimal" if optimal else "feasible",
        seconds=time.monotonic() - incumbent.started,
        history=tuple(step for step in incumbent.history if step[1] <= best.profit),
        notices=tuple(run.notices),
    )


def _work(run: Run, method: methods.Method) -> None:
    slow = run.instance.size >= SLOW_START_NODES and run.instance.rule not in ("together", "day")
    if slow and method.name in ("auto", "exact"):
        run.offer(greedy_routes(run.instance))
    run.offer_bound(knapsack_bound(run.problem))
    if run.finished:
        return
    run.searching_since = time.monotonic()
    if method.name == "exact":
        proving.prove_beside_search(run, method.load)
    elif method.exact:
        proving.prove(run, method.load, heuristic=method.name != "cp-sat")
    else:
        method.load()(run)


def _why_no_solution(run: Run) -> str:
    instance = run.instance
    direct = instance.travel_times(0, instance.size - 1)
    way = f"takes {direct:.12g}, more than tmax {instance.tmax:.12g}"
    cause = (
        f"the direct way to the end {way if direct < math.inf else 'has no road'}, "
        "so every vehicle needs another by way of clusters that it serves"
    )
    if run.proved:
        return f"the instance has no solution: {cause}, and there are no such routes"
    return (
        f"no solution was found, though there may be one: {cause}; "
        "allow more time, or try --method exact"
    )


def _has_whole_routes(instance: Instance, solution: Solution) -> bool:
    end = instance.size - 1
    return len(solution.routes) == instance.vehicles and all(
        len(route) >= 2
        and (route[0], route[-1]) == (0, end)
        and 0 <= min(route) <= max(route) <= end
        for route in solution.routes
    )
