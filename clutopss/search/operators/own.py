"""A user's own function from routes to routes."""

from clutopss.model.solution import Solution, has_whole_routes, stops_of
from clutopss.runtime.parameters import OPERATORS, OwnOperator
from clutopss.search.operators.base import Operator
from clutopss.search.pool import Individual
from clutopss.search.starts.first import individual_of
from clutopss.search.worker import Worker

WEIGHT = 3.0


class Own(Operator):
    """One thread at a time calls it, so it need not be safe for threads, and can block only one.

    It is given up once it raises or returns something other than routes.
    """

    def __init__(self, worker: Worker, function: OwnOperator) -> None:
        super().__init__(worker)
        name = str(getattr(function, "__name__", type(function).__name__))
        self.name = f"own {name}" if name in OPERATORS else name
        self.function, self.lock = function, worker.shared.locks[id(function)]

    @property
    def weight(self) -> float:
        return WEIGHT

    def is_ready(self) -> bool:
        return not self.lock.locked()

    def apply(self, parent: Individual) -> Individual | None:
        worker, instance = self.worker, self.problem.instance
        worker.budget.charge(worker.preset.slice_steps)
        if not self.lock.acquire(blocking=False):
            return None
        try:
            answer = self.function([[0, *route, self.problem.end] for route in parent.stops])
            solution = answer if isinstance(answer, Solution | None) else Solution(answer)  # type: ignore[arg-type]
            if solution and not has_whole_routes(instance, solution):
                raise ValueError(f"each vehicle needs a route from node 0 to {self.problem.end}")
        except BaseException as error:  # even an exit must end only the operator; the lock stays
            cause = f"{type(error).__name__}: {error}"
            worker.run.notify(f"the operator {self.name} failed ({cause}), and is called no more")
            return None
        self.lock.release()
        found = solution and individual_of(self.problem, stops_of(solution))
        return found.as_child_of(parent) if found and found.profit >= 0 else None
