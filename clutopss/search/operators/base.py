"""What every operator is."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from clutopss.problems.problem import Problem
from clutopss.search.pool import Individual
from clutopss.search.worker import Worker


class Outcome(NamedTuple):
    """`earned` is the rise of the best profit, in typical profits and at most one of those.

    `cost` is a share of the budget.
    """

    candidate: Individual | None
    earned: float
    cost: float


class Operator(ABC):
    """It makes a candidate from a parent. Each worker has its own."""

    name: str
    uses_parent = True

    def __init__(self, worker: Worker) -> None:
        self.worker, self.problem, self.parameters = worker, worker.problem, worker.parameters

    @staticmethod
    def supports(problem: Problem) -> bool:
        return True

    @property
    def weight(self) -> float:
        return getattr(self.parameters, f"{self.name}_weight")

    def is_ready(self) -> bool:
        return True

    @abstractmethod
    def apply(self, parent: Individual) -> Individual | None:
        """A feasible solution, if it finds one."""

    def call(self, parent: Individual) -> Outcome:
        """Apply it, offer its candidate to the checker, and record both in the statistics."""
        worker, depot = self.worker, self.problem.instance.depot_profit
        began, before = worker.budget.used, depot + max(parent.profit, 0.0) * self.uses_parent
        with worker.run.statistics.call(self.name, worker.index, before) as call:
            if candidate := self.apply(parent):
                call.after = depot + candidate.profit
                worker.offer(candidate)
        if candidate and call.gain:
            worker.calibrate(candidate.stops)
        earned = min(call.gain / worker.scale.profit, 1.0)
        return Outcome(candidate, earned, worker.budget.used - began)
