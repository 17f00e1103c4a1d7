"""A user's own function from routes to routes."""

import inspect
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from clutopss.model.checker import check
from clutopss.model.solution import Solution, Stops, visits_of
from clutopss.runtime.options import UserOperator
from clutopss.search.operators.base import Operator, Outcome
from clutopss.search.operators.user_files import FileOperator, describe_failure
from clutopss.search.pool import Individual
from clutopss.search.starts.first import individual_of
from clutopss.search.worker import Worker


class UserFunction(Operator):
    """An operator that calls a user's function.

    One thread at a time calls it, so it need not be safe for threads, and can block only one.
    It is given up once it raises or returns something other than routes.
    """

    default_weight = 3.0

    def __init__(self, worker: Worker, function: UserOperator, name: str) -> None:
        super().__init__(worker)
        self.name, self.function, self.lock = name, function, worker.shared.locks[id(function)]
        with suppress(TypeError, ValueError):  # some built-in functions have no signature
            wanted = inspect.signature(function).parameters.get("instance")
            if wanted and wanted.default is wanted.empty:
                self.function = partial(function, instance=worker.run.instance)

    def is_ready(self) -> bool:
        """Say whether no other thread is calling the function."""
        return not self.lock.locked()

    def call(self, parent: Individual) -> Outcome:
        """Apply the function, unless another thread has just begun to."""
        if not self.lock.acquire(blocking=False):
            return Outcome(None, 0.0, 0.0)
        return super().call(parent)

    def apply(self, parent: Individual) -> Individual | None:
        """Return the function's routes for the parent, if the checker accepts them."""
        self.worker.budget.charge(self.worker.preset.slice_steps)
        try:
            stops = self._answer(parent.stops)
        except BaseException as error:  # even an exit ends only the operator: its lock stays taken
            cause = describe_failure(error)
            self.worker.run.notify(
                f"the operator {self.name} failed ({cause}), and is called no more"
            )
            return None
        self.lock.release()
        if not stops:
            return None
        if (found := individual_of(self.problem, stops)).profit < 0:
            self._refuse(stops)
            return None
        return found.as_child_of(parent)

    def _answer(self, stops: Stops) -> Stops | None:
        answer = self.function([[0, *visits_of(route), self.problem.end] for route in stops])
        if answer is None:
            return None
        routes: Any = getattr(answer, "solution", answer)  # a WorkingSolution has one
        solution = routes if isinstance(routes, Solution) else Solution(routes)
        if not self.problem.instance.has_whole_routes(solution):
            raise ValueError(f"each vehicle needs a route from node 0 to {self.problem.end}")
        return self.problem.instance.timing.stops_of(solution)

    def _refuse(self, stops: Stops) -> None:
        """Count an infeasible result, and tell the user what is wrong with the first."""
        run, instance = self.worker.run, self.problem.instance
        if run.statistics.refuse(self.name) == 1:
            violation = check(instance, instance.timing.earliest(stops)).violations[0]
            run.notify(
                f"the operator {self.name} returned infeasible routes, which the statistics count "
                f"as refused; the first time: {violation}"
            )


def user_functions(
    worker: Worker, listed: Iterable[object], taken: Collection[str]
) -> list[UserFunction]:
    """Return an operator for each function in the list, each with a name of its own."""
    operators: dict[str, UserFunction] = {}
    for item in filter(callable, listed):
        function = item.function if isinstance(item, FileOperator) else item
        base = str(getattr(function, "__name__", type(function).__name__))
        base = f"own {base}" if base in taken else base
        names = (f"{base} {k}" if k > 1 else base for k in count(1))
        name = next(name for name in names if name not in operators)
        operators[name] = UserFunction(worker, function, name)
    return list(operators.values())
