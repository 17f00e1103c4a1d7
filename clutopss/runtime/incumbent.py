"""The best checked solution and the best bound, shared by all workers."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from clutopss.model.checker import check, paid_clusters
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops, visited_nodes
from clutopss.plans.equal_vehicles import on_old_vehicles

SHORTER = 1 - 1e-12
"""The same route the other way round may differ in its last digits."""
FULL_TO_EMPTY = 4
"""Checking full routes takes about this many times as long as checking empty ones."""


@dataclass(frozen=True)
class Best:
    """A checked solution, with what ranks it. `seconds` is when its profit was first reached."""

    solution: Solution
    profit: float
    driving: float
    seconds: float
    broken_promises: tuple[int, ...]

    def beats_at_equal_profit(self, other: "Best") -> bool:
        """Say whether it changes less of an earlier plan, or else drives less."""
        ours = self.broken_promises, self.driving
        return ours < (other.broken_promises, other.driving * SHORTER)


class Incumbent:
    """Keeps the best solution that the checker has passed, and the best bound.

    Attributes:
        best: At first the solution that serves nothing. That is infeasible where clusters are
            required or the direct way to the end is too long; then it is None until routes are
            found.
        bound: No solution pays more. Minus infinity proves that there is no solution.
        history: The seconds and the profit of each improvement.
        bounds: The same for the bound, without the first. That one is the cheap bound, which is too
            loose to tell a solution's quality.
        unmet: The required clusters that the nearest miss leaves out.
        clashes: Sets of required clusters that no solution serves together.
        old_routes: The routes that the user gave, mended if they had to be.
        cost: The seconds of processor time that one offer takes: an estimate, or the slowest so
            far if that is more.
    """

    def __init__(self, instance: Instance, started: float) -> None:
        self.instance, self.started = instance, started
        self.best: Best | None = None
        self.bound = math.inf
        self.history: list[tuple[float, float]] = []
        self.bounds: list[tuple[float, float]] = []
        self.unmet = list(instance.required)
        self.clashes: list[list[int]] = []
        self.old_routes: Stops | None = None
        self.on_improvement: Callable[[Best], None] = lambda best: None
        self.cost = 0.0
        self._profit_step = 0.0
        self._lock = threading.Lock()
        began = time.thread_time()
        self.offer([[]] * instance.vehicles)
        self.cost = FULL_TO_EMPTY * (time.thread_time() - began)

    @property
    def profit(self) -> float:
        """The best solution's profit; minus infinity while there is none."""
        return self.best.profit if self.best else -math.inf

    def proves(self, profit: float) -> bool:
        """Say whether the bound leaves no room for a higher profit than this."""
        return profit + self._profit_step / 2 >= self.bound

    def offer(self, stops: Stops) -> bool:
        """Keep the routes if they pay more, or as much in a better way.

        Returns whether they are feasible.
        """
        began = time.thread_time()
        if self.old_routes and len(stops) == self.instance.vehicles:
            stops = on_old_vehicles(self.instance, stops, self.old_routes)
        solution = self.instance.timing.earliest(stops)
        verdict = check(self.instance, solution)
        if not verdict.feasible:
            self._note_unmet(stops)
            return False
        profit, driving = verdict.profit, self.instance.driving_time(solution)
        if profit >= self.profit:
            solution = self.instance.timing.preferred(solution)
        broken = self.instance.broken_promises(solution)
        with self._lock:
            self.cost = max(self.cost, time.thread_time() - began)
            found = Best(solution, profit, driving, time.monotonic() - self.started, broken)
            if profit > self.profit:
                self.best = found
                if profit:
                    self.history.append((self.best.seconds, profit))
                self.on_improvement(self.best)
            elif self.best and profit == self.profit and found.beats_at_equal_profit(self.best):
                self.best = replace(found, seconds=self.best.seconds)
                self.on_improvement(self.best)
        return True

    def _note_unmet(self, stops: Stops) -> None:
        paid = set(paid_clusters(self.instance, visited_nodes(stops)))
        unmet = [cluster for cluster in self.instance.required if cluster not in paid]
        if 0 < len(unmet) < len(self.unmet):
            self.unmet = unmet

    def offer_bound(self, bound: float, profit_step: float) -> None:
        """Keep an upper bound if it is lower than the best.

        Every profit is a multiple of `profit_step`, unless that is 0.
        """
        with self._lock:
            bound = float(bound)  # numpy's numbers must not leave the product
            if -math.inf < bound < self.bound < math.inf:
                self.bounds.append((time.monotonic() - self.started, bound))
            self.bound, self._profit_step = min(self.bound, bound), profit_step
