"""Many short anneals that decide which vehicles take which towns.

An anneal settles that early and by luck, and even the heat of a fresh start does not undo it. So
the first trials begin empty, and each later one begins with the best so far, less a few routes.
"""

import math
from typing import NamedTuple

from clutopss.model.solution import Stops
from clutopss.search.engines import Engine, RoutingEngine
from clutopss.search.presets import in_towns
from clutopss.search.starts.empty import Start
from clutopss.search.worker import Worker

MOST_TRIALS, FEWEST_STEPS_A_NODE = 48, 70
BUDGET_SHARE, PATIENCE_SHARE = 0.45, 0.25
"""The most that trials take of each. They find no solution that the user sees."""
EMPTY_SHARE, CLEARED_SHARE = 0.25, (0.1, 0.4)
"""The share of the trials that begin empty; in the others, that of the routes which do."""
COOLED = 0.55
"""The share of a full cooling after which a trial ends."""
SLICES, JUDGED_SLICES = 20, 5
"""A warm state's value is mostly noise, so a trial is judged by its mean over the last slices."""
LENGTH = 2
"""Trials get this many times the steps of the anneal that follows them."""


class Trials(Start):
    """The start that goes on from the best of many short anneals."""

    name = "trials"

    def is_ready(self) -> bool:
        """Say whether ordered clusters lie in towns."""
        return self.problem.ordered and in_towns(self.problem)

    def prepare(self, engine: Engine, steps: float) -> float:
        """Give the engine the best trial's routes, and return the temperature."""
        assert isinstance(engine, RoutingEngine)
        engine.restart(best_trial(self.worker, engine, LENGTH * steps), self.worker.scale)
        return self.worker.preset.warm[1]


class Trial(NamedTuple):
    """The routes at the end of one short anneal, and an estimate of what they are worth."""

    value: float
    stops: Stops


def best_trial(worker: Worker, engine: RoutingEngine, steps: float) -> Stops:
    """Return the routes of the best of as many trials as these steps allow.

    They are still warm, and may break rules.
    """
    vehicles, rng, budget = range(worker.problem.vehicles), worker.rng, worker.budget
    room = min(BUDGET_SHARE, PATIENCE_SHARE * worker.patience)
    steps, end = min(steps, room * budget.total_steps), budget.used + room
    count = min(max(int(steps / (FEWEST_STEPS_A_NODE * worker.scale.nodes)), 1), MOST_TRIALS)
    width = max(int(steps / count / SLICES), 1)
    best = Trial(-math.inf, [[] for _ in vehicles])
    for done in range(count):
        share = 1 if done < EMPTY_SHARE * count else rng.uniform(*CLEARED_SHARE)
        cleared = rng.sample(vehicles, max(round(share * len(vehicles)), 1))
        engine.restart([[] if v in cleared else best.stops[v] for v in vehicles], worker.scale)
        trial = _anneal(worker, engine, width)
        if trial is None:
            break
        if trial.value > best.value:
            best = trial
        if budget.used > end:
            break
    return best.stops


def _anneal(worker: Worker, engine: RoutingEngine, width: int) -> Trial | None:
    """Run one trial, or return None if the budget ends first."""
    hot, cold, values = worker.preset.hot, worker.preset.cold, []
    for done in range(SLICES):
        if worker.budget.spent:
            return None
        with worker.budget.taking(width):
            engine.run(width, hot * (cold / hot) ** (COOLED * done / (SLICES - 1)))
        values.append(engine.value)
    return Trial(math.fsum(values[-JUDGED_SLICES:]) / JUDGED_SLICES, engine.stops())
