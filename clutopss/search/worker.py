"""One thread of the default search: its budget, its engines, and how it cools them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from random import Random
from typing import Any

from clutopss.model.solution import Stops
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run
from clutopss.search.annealing import Engine, Individual, RoutingEngine, make_engine
from clutopss.search.charged_waits import ChargedWaitsEngine
from clutopss.search.elite import Elite, Lineage
from clutopss.search.joint import Pair
from clutopss.search.parameters import parameters_for
from clutopss.search.scale import calibrate

FEWEST_SLICES = 20
"""The temperature falls in at least this many steps."""
LAST_SHARE = 0.995
"""An anneal must be cold by this share of the budget."""
OFFER_PAUSE = 0.02
"""The share of the budget between two offers to the checker, which takes time on long routes."""
BURN_IN_SLICES = 5
LANDING_SLICES = 4
"""A landing looks at its state this often in the steps of one slice."""
PATIENCE_SHARE = 0.7
"""A hot anneal improves nothing, so it must be cold well before the user's patience ends."""


class Worker:
    """`strict` is the problem without waiting. The `..._steps` count what each step has spent.

    `changes` replace some of the usual parameters. The `pair` is shared with one other worker.
    """

    def __init__(
        self,
        run: Run,
        changes: Mapping[str, Any],
        elite: Elite,
        index: int,
        pair: Pair | None = None,
    ) -> None:
        self.run, self.problem, self.changes, self.elite = run, run.problem, changes, elite
        self.pair = pair
        self.scale = calibrate(self.problem, run.stops)
        self.most_served = self.scale.nodes
        self.parameters = replace(parameters_for(self.problem, self.most_served), **changes)
        self.strict = self.problem.with_waiting(False) if self.problem.ordered else self.problem
        self.index, self.rng = index, Random(run.seed_for(index))
        self.budget = Budget(run, self.parameters.steps_per_iteration)
        self.starts, self.is_large = index, False
        self.part_steps = self.sibling_steps = self.fresh_steps = 0
        self._engines: dict[tuple[bool, bool], Engine] = {}
        self._next_offer = 0.0

    @property
    def anneal_steps(self) -> float:
        """A longer limit buys both more anneals and longer ones."""
        parameters = self.parameters
        natural = parameters.natural_steps * (self.scale.nodes / 100) ** parameters.size_exponent
        return math.sqrt(natural * self.budget.total_steps)

    @property
    def patience(self) -> float:
        """The user's, as a share of the budget. A counted run must not depend on it."""
        return math.inf if self.budget.counted else self.run.options.patience / self.budget.seconds

    def judge_size(self) -> None:
        """A problem is large once the budget has no room for several anneals of the whole."""
        if self.anneal_steps > self.parameters.large_from * self.budget.total_steps:
            self.is_large = True

    def calibrate(self, stranded: Stops | None) -> None:
        """From the best solution; or, as landing may cost much, from where an anneal stranded."""
        if stranded:
            self.scale = calibrate(self.problem, stranded)
        elif lineage := self.elite.pick(self.rng, breadth=0):
            self.scale = calibrate(self.problem, lineage.best.stops)
        self.most_served = max(self.most_served, self.scale.nodes)
        parameters = replace(parameters_for(self.problem, self.most_served), **self.changes)
        if parameters != self.parameters:
            self.parameters, self._engines = parameters, {}

    def engine(self, waits: bool, in_convoy: bool = False) -> Engine:
        """`waits` says whether its solutions may; convoys need waits on the way there."""
        charges = in_convoy and not waits
        if (waits, charges) not in self._engines:
            make = ChargedWaitsEngine if charges else make_engine
            problem, seed = self.problem if waits else self.strict, self.rng.getrandbits(32)
            self._engines[waits, charges] = make(problem, self.parameters, seed)
        return self._engines[waits, charges]

    def draw_from(self, ends: tuple[float, float]) -> float:
        """Evenly on a logarithmic scale."""
        return ends[0] * (ends[1] / ends[0]) ** self.rng.random()

    def cool(
        self,
        engine: Engine,
        steps: float,
        start: float,
        *,
        end: float | None = None,
        share: float = 1.0,
        whole: bool = True,
        announce: Callable[[float], None] = lambda temperature: None,
    ) -> None:
        """From the temperature `start`, within that many steps and that `share` of the budget."""
        parameters, budget = self.parameters, self.budget
        end, began = end or parameters.cold, budget.used
        room = max(min(share, LAST_SHARE - began), 1 - LAST_SHARE)
        if budget.counted:
            steps = min(steps, room * budget.total_steps)
        room = min(room, PATIENCE_SHARE * self.patience)
        width = max(min(parameters.slice_steps, int(steps / FEWEST_SLICES)), 1)
        slices, progress, done = max(int(steps / width), 1), 0.0, 0
        while progress < 1 and not budget.spent:
            done += 1
            # If time runs short, cool faster rather than stop while hot.
            progress = min(max(done / slices, (budget.used - began) / room), 1.0)
            temperature = start * (end / start) ** progress
            announce(temperature)
            with budget.taking(width):
                engine.run(width, temperature)
            if whole:
                self._offer_if_due(engine)
            elif done == BURN_IN_SLICES:
                engine.forget_best()  # or a part would return its start, and teach the pool nothing

    def keep_best(
        self, engine: Engine, parent: Lineage | None = None, *, in_convoy: bool = False
    ) -> Stops | None:
        """Hand the best solution of an anneal of the whole problem to the elite and the run.

        Returns the routes where it stranded, if it had to land.
        """
        stranded = None
        if isinstance(engine, RoutingEngine) and engine.is_stranded:
            stranded = engine.state.routes.stops()
            self._land(engine)
        if engine.profit >= 0:
            found = engine.best()
            self.elite.add(found, parent, in_convoy=in_convoy)
            self.offer(found)
        elif self.problem.instance.required:
            self.run.offer(engine.best().stops)  # refused, but it tells what is still missing
        return stranded

    def offer(self, found: Individual) -> None:
        self.run.offer_if_better(found.stops, found.profit)
        self._next_offer = self.budget.used + OFFER_PAUSE

    def _land(self, engine: RoutingEngine) -> None:
        """On a large problem, an anneal may never meet a state that keeps all rules at once."""
        steps, growing = self.parameters.slice_steps // LANDING_SLICES, False
        while (growing or engine.is_stranded) and not self.budget.spent:
            before = engine.profit
            engine.land(steps)
            self.budget.steps += steps
            growing = engine.profit > before

    def _offer_if_due(self, engine: Engine) -> None:
        if engine.profit >= 0 and engine.profit > self.run.profit:
            if engine.profit >= self.run.enough or self.budget.used >= self._next_offer:
                self.offer(engine.best())
