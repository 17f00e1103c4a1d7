"""Siblings: a solution after a very short reheat, which differs in many small places at once."""

from clutopss.search.annealing import RoutingEngine
from clutopss.search.changes import Parent
from clutopss.search.elite import Lineage
from clutopss.search.worker import Worker

BROOD = 8
STEPS_A_NODE = (3, 20)
"""The range from which a brood's steps are drawn."""
COOLING = (1.3, 0.8, 0.4)
"""A sibling's temperatures, as factors on the one at which a part would begin."""


def pool_siblings(worker: Worker, lineage: Lineage) -> None:
    """They need not be feasible, since the solver takes only some of their changes."""
    best, engine = lineage.best, worker.engine(waits=False)
    assert isinstance(engine, RoutingEngine)
    lineage.broods[best.profit] += 1
    parent = Parent(worker.strict, best.stops)
    engine.restart(best.stops, worker.scale)
    steps = int(worker.draw_from(STEPS_A_NODE) * worker.scale.nodes / len(COOLING))
    for _ in range(BROOD):
        if worker.budget.spent:
            return
        engine.state.load(best.stops)
        heat = worker.draw_from(worker.parameters.part_warm)
        for factor in COOLING:
            with worker.budget.taking(steps):
                engine.run(steps, factor * heat)
            worker.sibling_steps += steps
        lineage.pool.add(parent.changes_to(engine.state.routes.stops()))
