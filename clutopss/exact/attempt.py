"""What an exact method is given in the solver's process, and how it hands in what it finds."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from clutopss.exact.backends import Solver
from clutopss.exact.gains import MARGIN, MIP_TOTAL, Gains
from clutopss.exact.reach import Reach
from clutopss.model.checker import check
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops, schedule
from clutopss.runtime.child import Reporter
from clutopss.runtime.job import Options


@dataclass(frozen=True)
class Order:
    """Beat these feasible routes within that time, or prove that nothing does."""

    stops: Stops
    seconds: float
    options: Options


class Attempt:
    """Formulations need only hold the solutions that pay more than `profit`."""

    def __init__(self, problem: Problem, report: Reporter, order: Order) -> None:
        self.deadline = time.monotonic() + order.seconds
        self.problem, self.report, self.options = problem, report, order.options
        self.stops, self.bound = order.stops, math.inf
        verdict = check(problem.instance, schedule(problem.instance, order.stops))
        self.profit = verdict.profit if verdict.feasible else -math.inf
        self.gains = Gains(problem, MIP_TOTAL)

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.problem)

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.options.backend, self.report.notice)

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def wanted(self) -> int:
        """The least gain of a better solution."""
        return self.gains.wanted(self.profit)

    @property
    def cutoff(self) -> float:
        return self.wanted - MARGIN

    @property
    def proved(self) -> bool:
        return self.bound <= self.profit + self.problem.profit_step / 2

    @property
    def over(self) -> bool:
        return self.proved or not self.seconds_left

    def improves(self, clusters: Iterable[int]) -> bool:
        """Whether serving these clusters would pay more than the best solution."""
        profit = math.fsum(self.problem.profit[list(clusters)])
        return profit > self.profit + self.problem.profit_step / 2

    def offer(self, stops: Stops) -> bool:
        """Whether the routes are feasible."""
        verdict = check(self.problem.instance, schedule(self.problem.instance, stops))
        if verdict.feasible and verdict.profit > self.profit:
            self.stops, self.profit = stops, verdict.profit
            self.report.solution(stops)
        return verdict.feasible

    def offer_bound(self, gain: float, gains: Gains | None = None) -> None:
        """Take a solver's bound on the gain of the solutions that pay more than the best one."""
        bound = self.problem.round_bound((gains or self.gains).profit_bound(gain))
        if (bound := max(bound, self.profit)) < self.bound:
            self.bound = bound
            self.report.bound(bound)
