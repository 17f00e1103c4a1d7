"""What a method is given: the problem, its options, the incumbent and the time left."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from queue import SimpleQueue

import numpy as np

from clutopss.model.problem import Problem
from clutopss.model.solution import Stops, stops_of
from clutopss.runtime.incumbent import Incumbent


@dataclass(frozen=True)
class Options:
    seed: int = 0
    threads: int = 1
    iterations: int | None = None
    backend: str = "auto"
    target: float = math.inf


@dataclass(frozen=True)
class Job:
    problem: Problem
    options: Options
    incumbent: Incumbent
    deadline: float
    halt: threading.Event
    notices: SimpleQueue[str]

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def finished(self) -> bool:
        reached = self.profit >= self.options.target or self.incumbent.proves(self.profit)
        return reached or self.halt.is_set() or not self.seconds_left

    @property
    def profit(self) -> float:
        """Minus infinity while there is no solution."""
        return self.incumbent.profit

    @property
    def stops(self) -> list[list[int]]:
        best = self.incumbent.best
        return stops_of(best.solution) if best else [[] for _ in range(self.problem.vehicles)]

    def offer(self, stops: Stops, profit: float) -> None:
        """Hand in routes that a search holds to be feasible."""
        if profit > self.profit and not self.incumbent.offer(stops):
            self.notices.put("the checker refused a solution of the search, so it was left out")

    def offer_bound(self, bound: float) -> None:
        self.incumbent.offer_bound(self.problem.round_bound(bound), self.problem.profit_step)

    def part(self, seconds: float) -> "Job":
        """The same job with an earlier deadline."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def seed_for(self, *stream: int) -> int:
        return int(np.random.SeedSequence([self.options.seed, *stream]).generate_state(1)[0])

    def in_threads(self, work: Callable[[int], None], count: int | None = None) -> None:
        """Run `work(index)` on each thread until all return. One that crashes is reported."""
        threads = [
            start_thread(lambda index=index: work(index), self.notices)  # type: ignore[misc]
            for index in range(self.options.threads if count is None else count)
        ]
        for thread in threads:
            thread.join()


def start_thread(work: Callable[[], None], notices: SimpleQueue[str]) -> threading.Thread:
    def guarded() -> None:
        try:
            work()
        except Exception as error:
            notices.put(
                f"a worker crashed ({type(error).__name__}: {error}); the best solution is kept"
            )

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    return thread
