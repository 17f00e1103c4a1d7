"""The public `solve`, and the run behind it that the command supervises."""

import math
import threading
import time
from dataclasses import dataclass
from queue import SimpleQueue

from clutopss import methods
from clutopss.exact import backends
from clutopss.exact.bounds import quick_bound
from clutopss.model import plain
from clutopss.model.errors import InputError, NoSolutionError
from clutopss.model.instance import Instance, notices_about
from clutopss.model.problem import Problem
from clutopss.model.solution import Solution, stops_of
from clutopss.runtime.cores import usable_cores
from clutopss.runtime.incumbent import Best, Incumbent
from clutopss.runtime.job import Job, Options, start_thread
from clutopss.search import kernels
from clutopss.search.first_routes import first_routes

MAX_THREADS = 256
SLOW_START_NODES = 1200
"""From this size on, a short limit may be over before the search is set up."""


@dataclass(frozen=True)
class Result:
    """A checked solution. `status` is "optimal" only where `bound` proves it, else "feasible".

    `history` holds (seconds, profit) for each improvement; `notices` what a person should be told.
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
) -> Result:
    """Search for at most `time_limit` seconds. The options are those of the command."""
    started = time.monotonic()
    plain.of_type(instance, Instance, "instance")
    plain.of_type(method, str, "method")
    if initial is not None:
        plain.of_type(initial, Solution, "initial")
    time_limit = plain.number(time_limit, "time_limit")
    require_time_limit(time_limit)
    options = make_options(seed, threads, iterations, backend, target)
    run = Run(instance, method, options, started, initial)
    deadline = started + time_limit - min(0.05, time_limit / 4)
    run.start(deadline)
    try:
        while not run.wait(0.05) and time.monotonic() < deadline - 0.05:
            pass
        run.wait(deadline - time.monotonic())
    finally:
        run.stop()
    return run.result()


def require_time_limit(seconds: float) -> None:
    if not 0 < seconds < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")


def make_options(
    seed: int, threads: int | None, iterations: int | None, backend: str, target: float | None
) -> Options:
    if plain.of_type(backend, str, "backend") not in backends.CHOICES:
        raise InputError(
            f"the back end must be one of {', '.join(backends.CHOICES)}, not {backend!r}"
        )
    target = math.inf if target is None else plain.number(target, "target")
    if math.isnan(target):
        raise InputError("the target must be a number")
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
    )


def _count(value: object, name: str, lowest: int, highest: int) -> int:
    count = plain.whole(value, name)
    if not lowest <= count <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {count}")
    return count


class Run:
    """One method on one instance, in background threads. Bad input raises before they start."""

    def __init__(
        self,
        instance: Instance,
        method: str,
        options: Options,
        started: float,
        initial: Solution | None,
    ) -> None:
        self.method = methods.choose(method, instance, options.backend)
        backends.require(options.backend)
        if not kernels.compiled():
            raise InputError("the search is not compiled: install the package with 'pip install .'")
        self.instance, self.options = instance, options
        self.incumbent = Incumbent(instance, started)
        if initial is not None and not _offer_initial(self.incumbent, initial):
            raise InputError("the initial solution is not feasible for this instance")
        self.notices: list[str] = []
        self._new_notices: SimpleQueue[str] = SimpleQueue()
        self._halt = threading.Event()
        for notice in notices_about(instance):
            self._new_notices.put(notice)

    def start(self, deadline: float) -> None:
        self._thread = start_thread(lambda: self._work(deadline), self._new_notices)

    def wait(self, seconds: float) -> bool:
        """Whether the work is over, after waiting that long at most."""
        self._thread.join(max(seconds, 0.0))
        profit = self.incumbent.profit
        reached = self.incumbent.proves(profit) or profit >= self.options.target
        return reached or not self._thread.is_alive()

    def stop(self) -> None:
        """Tell the workers to end. Nothing waits for them."""
        self._halt.set()

    def join(self, seconds: float) -> None:
        """After `stop`, give the workers a moment to end the solver's process."""
        self._thread.join(seconds)

    def fresh_notices(self) -> list[str]:
        seen = len(self.notices)
        while not self._new_notices.empty():
            if (notice := self._new_notices.get()) not in self.notices:
                self.notices.append(notice)
        return self.notices[seen:]

    def result(self, best: Best | None = None) -> Result:
        """For the best solution, or for an earlier one such as that on disk."""
        self.fresh_notices()
        best, bound = best or self.incumbent.best, self.incumbent.bound
        if best is None:
            raise NoSolutionError(self._why_no_solution())
        optimal = self.incumbent.proves(best.profit)
        return Result(
            solution=best.solution,
            profit=best.profit,
            bound=best.profit if optimal else bound if math.isfinite(bound) else None,
            status="optimal" if optimal else "feasible",
            seconds=time.monotonic() - self.incumbent.started,
            history=tuple(step for step in self.incumbent.history if step[1] <= best.profit),
            notices=tuple(self.notices),
        )

    def _why_no_solution(self) -> str:
        instance = self.instance
        cause = (
            f"the direct way to the end takes {instance.travel_times(0, instance.size - 1):.12g}, "
            f"more than tmax {instance.tmax:.12g}, so every vehicle needs a shorter one by way of "
            "clusters that it serves"
        )
        if self.incumbent.bound == -math.inf:
            return f"the instance has no solution: {cause}, and there are no such routes"
        return (
            f"no solution was found, though there may be one: {cause}; "
            "allow more time, or try --method exact"
        )

    def _work(self, deadline: float) -> None:
        slow = self.instance.size >= SLOW_START_NODES and self.instance.rule != "together"
        if slow and self.method.name in ("auto", "exact"):
            self.incumbent.offer(first_routes(self.instance))
        problem = Problem(self.instance)
        job = Job(problem, self.options, self.incumbent, deadline, self._halt, self._new_notices)
        job.offer_bound(quick_bound(problem))
        if not job.finished:
            self.method.load()(job)


def _offer_initial(incumbent: Incumbent, initial: Solution) -> bool:
    end = incumbent.instance.size - 1
    whole = len(initial.routes) == incumbent.instance.vehicles and all(
        len(route) >= 2
        and (route[0], route[-1]) == (0, end)
        and 0 <= min(route) <= max(route) <= end
        for route in initial.routes
    )
    return whole and incumbent.offer(stops_of(initial))
