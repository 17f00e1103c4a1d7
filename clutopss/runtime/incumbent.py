"""The best checked solution and the best bound, shared by all workers."""

import math
import threading
import time
from dataclasses import dataclass

from clutopss.model.checker import check
from clutopss.model.errors import NoSolutionError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops, schedule


@dataclass(frozen=True)
class Best:
    solution: Solution
    profit: float
    seconds: float


class Incumbent:
    """Starts from the solution that serves nothing, so there is always one to write."""

    def __init__(self, instance: Instance, started: float) -> None:
        self.instance, self.started = instance, started
        idle = schedule(instance, [[]] * instance.vehicles)
        if not check(instance, idle).feasible:
            raise NoSolutionError(
                f"the instance has no solution: the way from start to end takes "
                f"{idle.times[0][-1]:.12g}, which is more than tmax {instance.tmax:.12g}"
            )
        self.best = Best(idle, 0.0, time.monotonic() - started)
        self.bound = math.inf
        self.history: list[tuple[float, float]] = []
        self._lock = threading.Lock()

    @property
    def optimal(self) -> bool:
        return self.best.profit >= self.bound * (1 - 1e-12)

    def offer(self, stops: Stops) -> bool:
        """Keep the routes if the checker passes them and they pay more. False if it does not."""
        solution = schedule(self.instance, stops)
        verdict = check(self.instance, solution)
        with self._lock:
            if verdict.feasible and verdict.profit > self.best.profit:
                self.best = Best(solution, verdict.profit, time.monotonic() - self.started)
                self.history.append((self.best.seconds, verdict.profit))
        return verdict.feasible

    def offer_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = min(self.bound, bound)
