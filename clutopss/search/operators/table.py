"""Which operators a run has."""

from clutopss.runtime.parameters import DEFAULT
from clutopss.search.operators.anneal import Anneal
from clutopss.search.operators.base import Operator
from clutopss.search.operators.crossover import Crossover
from clutopss.search.operators.own import Own
from clutopss.search.operators.reheat import Reheat
from clutopss.search.operators.repair.operator import Repair
from clutopss.search.operators.shake import Shake
from clutopss.search.operators.tabu import Tabu
from clutopss.search.worker import Worker


def operators_for(worker: Worker) -> list[Operator]:
    """In the order of their first turns."""
    listed = worker.run.options.operators

    def runs(kind: type[Operator]) -> bool:
        return (kind.name in listed or DEFAULT in listed) and kind.supports(worker.problem)

    local_searches = [kind(worker) for kind in (Tabu, Reheat) if runs(kind)]
    operators = [
        Anneal(worker),
        *(Own(worker, function) for function in listed if callable(function)),
        Tabu(worker),
        Shake(worker, local_searches),
        Repair(worker),
        Reheat(worker),
        Crossover(worker),
    ]
    return [operator for operator in operators if isinstance(operator, Own) or runs(type(operator))]
