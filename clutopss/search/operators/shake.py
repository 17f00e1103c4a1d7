"""The step of variable neighbourhood search: a shake, and a local search from there."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from clutopss.days.breaks import BREAK
from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.search.engines import RoutingEngine
from clutopss.search.operators.base import Operator
from clutopss.search.parameters import Parameter
from clutopss.search.pool import Individual
from clutopss.search.selector import Selector
from clutopss.search.starts.sketch import remote_group
from clutopss.search.worker import Worker

GROWTH = 1.5
DESCENT_STEPS = 10
"""A descent's steps for each served node, in those of the first anneal."""


SMALLEST = Parameter("shake_smallest", 2, 1, 1000, "The clusters in a shake's first neighbourhood")
LARGEST = Parameter("shake_largest", 0.5, 0.01, 1, "Those in its last, as a share of the served")
FORCING = Parameter("shake_forcing", 0.6, 0, 1, "The share of the shakes that force clusters in")


class Shake(Operator):
    """The operator that disturbs the parent, and hands the result to a local search.

    It removes `size` clusters that lie together, or forces in as many from afar. The size grows
    after a failure, and is the smallest again after a success or after the largest. The local
    search is one of the run's operators, or else a descent.
    """

    name, default_weight = "shake", 4.0
    tunables = SMALLEST, LARGEST, FORCING

    def __init__(self, worker: Worker, local_searches: Sequence[Operator]) -> None:
        super().__init__(worker)
        self.selector = Selector(local_searches, self.parameters)
        self.size = SMALLEST.value_in(self.parameters)

    def apply(self, parent: Individual) -> Individual | None:
        """Shake the parent, and return what the local search makes of that."""
        shaken = replace(parent, stops=self._shaken(parent.stops))
        if local_search := self.selector.choose():
            found, earned, cost = local_search.call(shaken)
            self.selector.learn(local_search, earned, cost)
        else:
            found = self._descend(shaken)
        improved = bool(found and found.merit > parent.merit)
        self.resize(improved, int(self.problem.served(parent.stops).sum()))
        return found

    def resize(self, improved: bool, served: int) -> None:
        """Choose the next neighbourhood, as variable neighbourhood search does."""
        smallest = SMALLEST.value_in(self.parameters)
        largest = max(int(LARGEST.value_in(self.parameters) * served), smallest)
        grown = min(max(int(GROWTH * self.size), self.size + 1), largest)
        self.size = smallest if improved or self.size >= largest else grown

    def _shaken(self, stops: Stops) -> Stops:
        worker, engine = self.worker, self.worker.engine()
        if isinstance(engine, RoutingEngine) and worker.rng.random() < FORCING.value_in(
            self.parameters
        ):
            if group := remote_group(self.problem, stops, self.size, worker.rng):
                engine.restart(stops, worker.scale)
                engine.force_in(group)
                return engine.stops()
        return without_region(self.problem, stops, self.size, worker.rng)

    def _descend(self, shaken: Individual) -> Individual | None:
        """Run the anneal's moves at a temperature at which next to no loss is accepted."""
        worker, engine = self.worker, self.worker.engine(shaken.in_convoy)
        engine.restart(shaken.stops, worker.scale)
        steps = DESCENT_STEPS * worker.preset.first_steps * worker.scale.nodes
        worker.cool(engine, min(steps, 10 * worker.preset.slice_steps), worker.preset.cold)
        found = worker.best_of(engine)
        return found and found.as_child_of(shaken)


def without_region(problem: Problem, stops: Stops, size: int, rng: Random) -> Stops:
    """Return the routes without the `size` served clusters nearest to a random one.

    A node stays if another cluster needs it.
    """
    served = np.flatnonzero(problem.served(stops))
    if not len(served):
        return stops
    heads = problem.heads[served]
    near = served[np.argsort(problem.legs([rng.choice(heads)], heads)[0], stable=True)]
    kept = {node for k in near[size:].tolist() for node in problem.clusters[problem.candidates[k]]}
    return [[node for node in route if node in kept or node == BREAK] for route in stops]
