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
from clutopss.search.pool import Individual, Shaking
from clutopss.search.selector import Selector
from clutopss.search.starts.sketch import remote_group
from clutopss.search.worker import Worker

GROWTH = 1.5
DESCENT_STEPS = 10
"""A descent's steps for each served node, in those of the first anneal."""


SMALLEST = Parameter("shake_smallest", 2, 1, 1000, "The clusters in a shake's first neighbourhood")
LARGEST = Parameter("shake_largest", 0.5, 0.01, 1, "Those in its last, as a share of the served")
FORCING = Parameter("shake_forcing", 0.6, 0, 1, "The share of the shakes that force clusters in")
HEAT = Parameter(
    "shake_heat", 0.3, 0, 100, "The mean loss that a shake accepts, in typical profits"
)


class Shake(Operator):
    """The operator that disturbs a solution, and hands the result to a local search.

    It removes `size` clusters that lie together, or forces in as many from afar. The size grows
    after a failure, and is the smallest again after a success or after the largest. The local
    search is one of the run's operators, or else a descent.

    A result that pays a little less may be accepted too. The next shake of the same parent then
    goes on from that `current` solution, so that a series of them can cross a plateau or a valley.
    """

    name, default_weight = "shake", 4.0
    tunables = SMALLEST, LARGEST, FORCING, HEAT

    def __init__(self, worker: Worker, local_searches: Sequence[Operator]) -> None:
        super().__init__(worker)
        self.selector = Selector(local_searches, self.parameters)
        self.size = SMALLEST.value_in(self.parameters)
        self.parent = self.current = worker.pool.best

    def is_ready(self) -> bool:
        """Say whether a local search can take the result now."""
        searches = self.selector.choices
        return not searches or any(search.is_ready() for search in searches)

    def apply(self, parent: Individual) -> Individual | None:
        """Shake the current solution, and return what the local search makes of that."""
        if parent is not self.parent:
            self.parent = self.current = parent
        current, heat = self.current, HEAT.value_in(self.parameters) * self.worker.scale.profit
        least_profit = min(current.profit, parent.profit - heat * self.worker.rng.expovariate(1))
        shaken, found = self._shaken(current, least_profit), None
        if not self.selector.choices:
            found = self._descend(shaken)
        elif local_search := self.selector.choose():
            found, earned, cost = local_search.call(shaken)
            self.selector.learn(local_search, earned, cost)
        if found and found.profit >= least_profit:
            self.current = found
        improved = bool(found and found.merit > current.merit)
        self.resize(improved, int(self.problem.served(current.stops).sum()))
        return found

    def resize(self, improved: bool, served: int) -> None:
        """Choose the next neighbourhood, as variable neighbourhood search does."""
        smallest = SMALLEST.value_in(self.parameters)
        largest = max(int(LARGEST.value_in(self.parameters) * served), smallest)
        grown = min(max(int(GROWTH * self.size), self.size + 1), largest)
        self.size = smallest if improved or self.size >= largest else grown

    def _shaken(self, current: Individual, least_profit: float) -> Individual:
        worker, engine, before = self.worker, self.worker.engine(), current.stops
        forces = worker.rng.random() < FORCING.value_in(self.parameters)
        if forces and isinstance(engine, RoutingEngine):
            if group := remote_group(self.problem, before, self.size, worker.rng):
                engine.restart(before, worker.scale)
                engine.force_in(group)
                shaking = Shaking(before, group, least_profit)
                return replace(current, stops=engine.stops(), shaking=shaking)
        region = served_region(self.problem, before, self.size, worker.rng)
        shaking = Shaking(before, region, least_profit)
        return replace(current, stops=without(self.problem, before, region), shaking=shaking)

    def _descend(self, shaken: Individual) -> Individual | None:
        """Run the anneal's moves at a temperature at which next to no loss is accepted."""
        worker, engine = self.worker, self.worker.engine(shaken.in_convoy)
        engine.restart(shaken.stops, worker.scale)
        steps = DESCENT_STEPS * worker.preset.first_steps * worker.scale.nodes
        worker.cool(engine, min(steps, 10 * worker.preset.slice_steps), worker.preset.cold)
        found = worker.best_of(engine)
        return found and found.as_child_of(shaken)


def served_region(problem: Problem, stops: Stops, size: int, rng: Random) -> list[int]:
    """Return the `size` served candidates that are nearest to a random one."""
    served = np.flatnonzero(problem.served(stops))
    if not len(served):
        return []
    heads = problem.heads[served]
    near = served[np.argsort(problem.legs([rng.choice(heads)], heads)[0], stable=True)]
    return near[:size].tolist()


def without(problem: Problem, stops: Stops, candidates: list[int]) -> Stops:
    """Return the routes without these candidates. A node stays if another cluster needs it."""
    is_kept = problem.served(stops)
    is_kept[candidates] = False
    kept = {
        node for k in np.flatnonzero(is_kept) for node in problem.clusters[problem.candidates[k]]
    }
    return [[node for node in route if node in kept or node == BREAK] for route in stops]
