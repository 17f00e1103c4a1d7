"""The best checked solution and the best bound, shared by all workers."""

import math
import threading
import time
from dataclasses import dataclass

from clutopss.model.checker import check
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops, schedule


@dataclass(frozen=True)
class Best:
    solution: Solution
    profit: float
    seconds: float


class Incumbent:
    """Starts from the solution that serves nothing.

    Where the direct way to the end is too long that is infeasible, and `best` is None until
    routes are found. A `bound` of minus infinity proves that there are none.

    `history` and `bounds` hold seconds and a value for each step. The first bound offered is the
    cheap one, which is too loose to tell a solution's quality, so `bounds` begins after it.
    """

    def __init__(self, instance: Instance, started: float) -> None:
        self.instance, self.started = instance, started
        self.best: Best | None = None
        self.bound = math.inf
        self.history: list[tuple[float, float]] = []
        self.bounds: list[tuple[float, float]] = []
        self._profit_step = 0.0
        self._lock = threading.Lock()
        self.offer([[]] * instance.vehicles)

    @property
    def profit(self) -> float:
        return self.best.profit if self.best else -math.inf

    def proves(self, profit: float) -> bool:
        """Whether the bound leaves no room for a higher profit than this."""
        return profit + self._profit_step / 2 >= self.bound

    def offer(self, stops: Stops) -> bool:
        """Keep the routes if the checker passes them and they pay more. False if it does not."""
        solution = schedule(self.instance, stops)
        verdict = check(self.instance, solution)
        with self._lock:
            if verdict.feasible and verdict.profit > self.profit:
                self.best = Best(solution, verdict.profit, time.monotonic() - self.started)
                if verdict.profit:
                    self.history.append((self.best.seconds, verdict.profit))
        return verdict.feasible

    def offer_bound(self, bound: float, profit_step: float) -> None:
        """Every profit is a multiple of `profit_step`, unless that is 0."""
        with self._lock:
            if -math.inf < bound < self.bound < math.inf:
                self.bounds.append((time.monotonic() - self.started, bound))
            self.bound, self._profit_step = min(self.bound, bound), profit_step
