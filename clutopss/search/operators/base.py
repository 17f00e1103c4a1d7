"""What every operator is."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from clutopss.problems.problem import Problem
from clutopss.search.parameters import Parameter, weight_parameter
from clutopss.search.pool import Individual
from clutopss.search.worker import Worker


class Outcome(NamedTuple):
    """What one call of an operator has found, earned and cost.

    `earned` is the rise of the best profit, in typical profits and at most one of those. `cost` is
    a share of the budget.
    """

    candidate: Individual | None
    earned: float
    cost: float


class Operator(ABC):
    """A way to make a new solution, the candidate, from a parent. Each worker has its own.

    Attributes:
        name: What `--operators` and the statistics call it.
        default_weight: Its part of the time, against the others', before it has earned any.
        tunables: The parameters that steer it, beside its weight.
        borrowed: The parameters of other operators that steer it too.
        unsupported: In words, the problems for which `supports` says no.
    """

    name: str
    default_weight: float
    tunables: tuple[Parameter[Any], ...] = ()
    borrowed: tuple[Parameter[Any], ...] = ()
    unsupported = ""
    uses_parent, needs_solver = True, False

    def __init__(self, worker: Worker) -> None:
        self.worker, self.problem, self.parameters = worker, worker.problem, worker.parameters

    @staticmethod
    def supports(problem: Problem) -> bool:
        """Say whether the operator can work on this problem."""
        return True

    @property
    def weight(self) -> float:
        """Its part of the time before it has earned any, as the user has set it."""
        return weight_parameter(self.name, self.default_weight).value_in(self.parameters)

    def is_ready(self) -> bool:
        """Say whether it can run now."""
        return True

    @abstractmethod
    def apply(self, parent: Individual) -> Individual | None:
        """Return a feasible solution made from the parent, or None if it finds none."""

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
