"""One thread of the default search: its budget, its engines, and how it cools them."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from random import Random

from clutopss.model.solution import Stops
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run
from clutopss.search.charged_waits import ChargedWaitsEngine
from clutopss.search.engines import Engine, make_engine
from clutopss.search.joint import Pair
from clutopss.search.parameters import Parameter
from clutopss.search.pool import Individual, Pool
from clutopss.search.presets import preset_for
from clutopss.search.scale import calibrate
from clutopss.search.solver import SharedSolver

FEWEST_SLICES = 20
"""The temperature falls in at least this many steps."""
LAST_SHARE = 0.995
"""An anneal must be cold by this share of the budget."""
OFFER_PAUSE, PAUSE_FACTOR = 0.02, 15
"""Between two offers to the checker: a share of the budget, or a multiple of what the last took."""
PATIENCE_SHARE = 0.7
"""A hot anneal improves nothing, so it must be cold well before the user's patience ends."""
REST_SECONDS = 0.01
LAST_OFFERS = 4
"""A shortening anneal ends this many offers' time before the deadline, so that its result arrives.
"""
MOST_FORCING_ROUNDS = 200
"""How many short, cold anneals may try to make the last state of an anneal feasible."""


POOL_SIZE = Parameter("pool_size", 24, 1, 1000, "How many good solutions are kept")
ANNEAL_LENGTH = Parameter("anneal_length", 1.0, 0.01, 100, "Factor on the steps of an anneal")


class Shared:
    """What the workers of one search have in common."""

    def __init__(self, run: Run, start: Individual) -> None:
        self.run, self.solver = run, SharedSolver(run)
        self.pool = Pool(POOL_SIZE.value_in(run.options.parameters), start)
        self.pairs: dict[int, Pair] = defaultdict(Pair)
        self.locks: dict[object, threading.Lock] = defaultdict(threading.Lock)


class Worker:
    """One thread of the search, with its own random numbers, budget, scale and engines.

    It shares its `pair` with one other worker, if there is one.
    """

    def __init__(self, shared: Shared, index: int = 0, threads: int = 1) -> None:
        self.shared, self.run, self.pool = shared, shared.run, shared.pool
        self.problem, self.parameters = self.run.problem, self.run.options.parameters
        self.index, self.rng = index, Random(self.run.seed_for(index))
        self.pair = shared.pairs[index // 2] if index | 1 < threads else None
        self.scale = calibrate(self.problem, self.pool.best.stops)
        self.most_served = self.scale.nodes
        self.preset = preset_for(self.problem, self.most_served)
        self.budget = Budget(self.run, self.preset.steps_per_iteration)
        self.is_large = self.has_annealed_long = False
        self._engines: dict[bool, Engine] = {}
        self.is_shortening = False
        self._next_offer = self._time_for_last_offer = 0.0

    @property
    def anneal_steps(self) -> float:
        """How many steps a fresh anneal gets. A longer limit buys more anneals and longer ones."""
        natural = self.preset.natural_steps * (self.scale.nodes / 100) ** self.preset.size_exponent
        return ANNEAL_LENGTH.value_in(self.parameters) * math.sqrt(
            natural * self.budget.total_steps
        )

    @property
    def steps_left(self) -> float:
        """About how many steps the rest of the budget holds."""
        return (1 - self.budget.used) * self.budget.total_steps

    @property
    def patience(self) -> float:
        """The user's patience as a share of the budget. A counted run must not depend on it."""
        return math.inf if self.budget.counted else self.run.options.patience / self.budget.seconds

    def calibrate(self, stops: Stops) -> None:
        """Take the scale and the preset from these routes, and see whether the problem is large.

        It is large once the budget has no room for several anneals.
        """
        self.scale = calibrate(self.problem, stops)
        self.most_served = max(self.most_served, self.scale.nodes)
        if (preset := preset_for(self.problem, self.most_served)) != self.preset:
            self.preset, self._engines = preset, {}
        self.is_large |= self.anneal_steps > self.preset.large_from * self.budget.total_steps

    def engine(self, in_convoy: bool = False) -> Engine:
        """Return the worker's engine for a solution.

        Convoys get their own, since they need waits on the way to a solution that has none.
        """
        charges = in_convoy and not self.problem.waiting
        if charges not in self._engines:
            make = ChargedWaitsEngine if charges else make_engine
            self._engines[charges] = make(self.problem, self.preset, self.rng.getrandbits(32))
        return self._engines[charges]

    def draw_from(self, ends: tuple[float, float]) -> float:
        """Draw a number from a range, evenly on a logarithmic scale."""
        return ends[0] * (ends[1] / ends[0]) ** self.rng.random()

    def cool(
        self,
        engine: Engine,
        steps: float,
        start: float,
        *,
        end: float | None = None,
        share: float = 1.0,
        offers: bool = True,
        announce: Callable[[float], None] = lambda temperature: None,
    ) -> None:
        """Anneal, with a temperature that falls geometrically from `start` to `end`.

        It takes at most that many steps, and that `share` of the budget. With `offers`, better
        solutions go to the checker on the way. `announce` hears each new temperature.
        """
        budget = self.budget
        end, began = end or self.preset.cold, budget.used
        room = max(min(share, LAST_SHARE - began), 1 - LAST_SHARE)
        if budget.counted:
            steps = min(steps, room * budget.total_steps)
        room = min(room, PATIENCE_SHARE * self.patience)
        width = max(min(self.preset.slice_steps, int(steps / FEWEST_SLICES)), 1)
        slices, progress, done = max(int(steps / width), 1), 0.0, 0
        while progress < 1 and not budget.spent:
            done += 1
            # If time runs short, cool faster rather than stop while hot.
            room = max(min(room, 1 - self._time_for_last_offer - began), 1 - LAST_SHARE)
            progress = min(max(done / slices, (budget.used - began) / room), 1.0)
            temperature = start * (end / start) ** progress
            announce(temperature)
            with budget.taking(width):
                engine.run(width, temperature)
            if offers and self._is_offer_due(engine):
                self.offer(engine.best())

    def _is_offer_due(self, engine: Engine) -> bool:
        """Say whether the checker should see the engine's best solution now, in mid-anneal."""
        is_rested = self.budget.used >= self._next_offer
        if self.is_shortening:
            return is_rested and engine.profit >= 0
        is_better = engine.profit > max(self.run.profit, -1)
        return is_better and (is_rested or engine.profit >= self.run.enough)

    def best_of(self, engine: Engine) -> Individual | None:
        """Return the best solution of an anneal that has ended, or None if it found none.

        On a large problem an anneal may never meet a state that keeps all rules at once. Its last
        state is then forced to keep them.
        """
        steps, growing = self.preset.slice_steps // 4, False
        for _ in range(MOST_FORCING_ROUNDS):
            if self.budget.spent or not (growing or engine.is_far_from_feasible):
                break
            before = engine.profit
            engine.force_feasible(steps)
            self.budget.steps += steps
            growing = engine.profit > before
        if engine.profit < 0 and self.problem.instance.required:
            self.run.offer(engine.best().stops)  # refused, but it tells what is still missing
        return engine.best() if engine.profit >= 0 else None

    def offer(self, found: Individual) -> None:
        """Give a solution to the checker, and credit any gain to the operators that are running."""
        began = self.budget.used
        with self.shared.locks[Run]:
            before = max(self.run.incumbent.profit, 0.0)
            if self.is_shortening:
                self.run.offer(found.stops)
            else:
                self.run.offer_if_better(found.stops, found.profit)
            if (gain := self.run.incumbent.profit - before) > 0:
                self.run.statistics.credit(self.index, gain)
        cost = self.budget.used - began
        if self.budget.counted:  # in a day, checking a visit takes about as long as a step
            cost = sum(map(len, found.stops)) / max(self.budget.total_steps, 1)
        elif self.is_shortening:
            self._time_for_last_offer = LAST_OFFERS * cost
        self._next_offer = began + max(OFFER_PAUSE, PAUSE_FACTOR * cost)

    def rest(self) -> None:
        """Pause briefly, since no operator is ready."""
        time.sleep(REST_SECONDS)
        self.budget.charge(self.preset.slice_steps)
