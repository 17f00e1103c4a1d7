"""A user's own function from routes to routes."""

from collections.abc import Collection

from clutopss.model.solution import Solution, Stops, visits_of
from clutopss.runtime.options import UserOperator
from clutopss.search.operators.base import Operator, Outcome
from clutopss.search.pool import Individual
from clutopss.search.starts.first import individual_of
from clutopss.search.worker import Worker


class UserFunction(Operator):
    """An operator that calls a user's function.

    One thread at a time calls it, so it need not be safe for threads, and can block only one.
    It is given up once it raises or returns something other than routes.
    """

    default_weight = 3.0

    def __init__(self, worker: Worker, function: UserOperator, taken: Collection[str]) -> None:
        super().__init__(worker)
        name = str(getattr(function, "__name__", type(function).__name__))
        self.name = f"own {name}" if name in taken else name
        self.function, self.lock = function, worker.shared.locks[id(function)]

    def is_ready(self) -> bool:
        """Say whether no other thread is calling the function."""
        return not self.lock.locked()

    def call(self, parent: Individual) -> Outcome:
        """Apply the function, unless another thread has just begun to."""
        if not self.lock.acquire(blocking=False):  # another thread has just been faster
            return Outcome(None, 0.0, 0.0)
        return super().call(parent)

    def apply(self, parent: Individual) -> Individual | None:
        """Return the function's routes for the parent, if the checker accepts them."""
        self.worker.budget.charge(self.worker.preset.slice_steps)
        try:
            stops = self._answer(parent.stops)
        except BaseException as error:  # even an exit ends only the operator: its lock stays taken
            cause = f"{type(error).__name__}: {error}"
            self.worker.run.notify(
                f"the operator {self.name} failed ({cause}), and is called no more"
            )
            return None
        self.lock.release()
        found = stops and individual_of(self.problem, stops)
        return found.as_child_of(parent) if found and found.profit >= 0 else None

    def _answer(self, stops: Stops) -> Stops | None:
        answer = self.function([[0, *visits_of(route), self.problem.end] for route in stops])
        if answer is None:
            return None
        solution = answer if isinstance(answer, Solution) else Solution(answer)
        if not self.problem.instance.has_whole_routes(solution):
            raise ValueError(f"each vehicle needs a route from node 0 to {self.problem.end}")
        return self.problem.instance.timing.stops_of(solution)
