"""Good solutions on the way through a long anneal, for a run that is stopped early."""

from dataclasses import replace

from clutopss.search.engines import RoutingEngine
from clutopss.search.worker import Worker

DUE_AT = (0.12, 0.27, 0.45, 0.65)
"""The shares of the budget at which a quench begins."""
SHARE, STEPS_A_NODE = 0.03, 2000
"""The most that one takes: of the budget, and in steps for each served node."""


class Quencher:
    """Now and then cools a copy of a long anneal's state quickly, and offers what that gives.

    A warm state breaks rules and pays little, so the anneal itself has nothing to offer for most of
    its time. It goes on from its own state, which a quench leaves as it was.
    """

    def __init__(self, worker: Worker, source: RoutingEngine, in_convoy: bool) -> None:
        self.worker, self.source, self.in_convoy = worker, source, in_convoy
        self.due = [share for share in DUE_AT if share > worker.budget.used]
        self._engine: RoutingEngine | None = None

    def quench_if_due(self, temperature: float) -> None:
        """Quench the source's state, which is at this temperature, if the time has come."""
        worker = self.worker
        if not self.due or worker.budget.used < self.due[0]:
            return
        self.due = [share for share in self.due if share > worker.budget.used]
        source, seed = self.source, worker.rng.getrandbits(32)
        engine = self._engine = self._engine or type(source)(worker.problem, worker.preset, seed)
        with worker.run.statistics.call("quench", worker.index, 0.0):
            engine.branch_from(source)
            steps = STEPS_A_NODE * worker.scale.nodes
            worker.cool(engine, steps, temperature, share=SHARE)
            if found := worker.best_of(engine):
                worker.offer(found)
                worker.pool.offer(replace(found, in_convoy=self.in_convoy))
