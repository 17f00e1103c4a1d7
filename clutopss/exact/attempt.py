"""What an exact method is given in the solver's process, and how it hands in what it finds."""

import math
import time
from dataclasses import dataclass
from functools import cached_property

from clutopss.exact.backends import Solver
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
    """Formulations need only hold the solutions that pay `wanted` or more."""

    def __init__(self, problem: Problem, report: Reporter, order: Order) -> None:
        self.deadline = time.monotonic() + order.seconds
        self.problem, self.report, self.options = problem, report, order.options
        self.stops, self.bound = order.stops, math.inf
        self.profit = check(problem.instance, schedule(problem.instance, order.stops)).profit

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
    def wanted(self) -> float:
        """A little less than the next higher profit, to leave room for a solver's tolerances."""
        return self.profit + (0.99 * self.problem.profit_step or 1e-9 * self.profit)

    @property
    def over(self) -> bool:
        return self.bound <= self.profit or not self.seconds_left

    def offer(self, stops: Stops) -> bool:
        """Whether the routes are feasible."""
        verdict = check(self.problem.instance, schedule(self.problem.instance, stops))
        if verdict.feasible and verdict.profit > self.profit:
            self.stops, self.profit = stops, verdict.profit
            self.report.solution(stops)
        return verdict.feasible

    def offer_bound(self, bound: float) -> None:
        """Take a bound on the solutions that pay `wanted` or more."""
        bound = self.profit if bound < self.wanted else self.problem.round_bound(bound)
        if bound < self.bound:
            self.bound = bound
            self.report.bound(max(bound, self.profit))
