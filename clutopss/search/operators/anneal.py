"""Simulated annealing from a fresh start, which founds a family."""

from collections.abc import Callable
from dataclasses import replace

from clutopss.search.engines import Engine, RoutingEngine
from clutopss.search.joint import Pair
from clutopss.search.operators.base import Operator
from clutopss.search.pool import Individual
from clutopss.search.presets import in_towns
from clutopss.search.quench import Quencher
from clutopss.search.selector import Selector
from clutopss.search.starts.convoy import Convoy
from clutopss.search.starts.empty import START_HEAT, Empty, Start
from clutopss.search.starts.sketch import Sketch
from clutopss.search.starts.trials import Trials
from clutopss.search.worker import ANNEAL_LENGTH, Worker

# The most of the budget that an anneal takes: the first, a usual one, and a large problem's.
FIRST_SHARE, USUAL_SHARE, LONG_SHARE = 0.04, 0.6, 0.88
FADED_BY, LEAST_WEIGHT = 0.7, 0.15
"""Its weight falls until this share of the budget, since a late family has no time to grow."""
FOLLOW_UP_ANNEALS = 3
LATEST_LONG_START = 0.25
JOINT_NODES = 500
"""With fewer served nodes, the better of two anneals is worth more than one of twice the steps."""
ENDLESS = 1e15


class Anneal(Operator):
    """The operator that builds a new solution, by annealing from one of several starts.

    It learns which start pays. A large problem has time for one long anneal only, so there each
    thread takes another start.
    """

    name, default_weight, uses_parent = "anneal", 20.0, False
    tunables = ANNEAL_LENGTH, START_HEAT

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.starts = [kind(worker) for kind in (Convoy, Sketch, Trials, Empty)]
        self.selector = Selector(self.starts, self.parameters)
        self.calls = 0

    @property
    def weight(self) -> float:
        """The user's weight, which fades as the run goes on."""
        return super().weight * max(1 - self.worker.budget.used / FADED_BY, LEAST_WEIGHT)

    def is_ready(self) -> bool:
        """Say whether a new family would still have time to grow."""
        worker = self.worker
        if not self.calls or worker.run.options.operators == (self.name,):
            return True
        if worker.is_large:
            return not worker.has_annealed_long and worker.budget.used < LATEST_LONG_START
        return FOLLOW_UP_ANNEALS * worker.anneal_steps <= worker.steps_left

    def apply(self, parent: Individual) -> Individual | None:
        """Anneal from a fresh start. The first call runs a quick anneal before that."""
        worker = self.worker
        self.calls += 1
        if self.calls == 1:
            worker.pool.offer(self.first(parent))
        was_large, found = worker.is_large, self._from_start()
        if worker.is_large and not was_large and self.is_ready():
            worker.pool.offer(found)  # the first solution was too small to show the size
            return self._from_start()
        return found

    def first(self, parent: Individual) -> Individual | None:
        """Run a quick anneal, which gives a solution to save, a scale, and the speed
        to plan with.
        """
        worker, engine = self.worker, self.worker.engine()
        lacking = parent.stops if parent.profit < 0 else [[]] * self.problem.vehicles
        engine.restart(lacking, worker.scale)
        steps = worker.preset.first_steps * len(self.problem.nodes)
        worker.cool(engine, steps, worker.preset.warm[1], share=FIRST_SHARE)
        return self._finish(engine)

    def _from_start(self) -> Individual | None:
        worker, began, best = self.worker, self.worker.budget.used, self.worker.run.profit
        if worker.is_large:
            special = [start for start in self.starts[:-1] if start.is_ready()] or self.starts[-1:]
            return self._long(special[worker.index % len(special)])
        start = self.selector.choose() or self.starts[-1]
        engine, heat = start.begin(worker.anneal_steps)
        worker.cool(engine, worker.anneal_steps, heat, share=USUAL_SHARE)
        found = self._finish(engine, start.in_convoy)
        self.selector.learn(start, bool(found and found.profit > best), worker.budget.used - began)
        return found

    def _long(self, start: Start) -> Individual | None:
        worker = self.worker
        worker.has_annealed_long = True
        engine, heat = start.begin(LONG_SHARE * worker.budget.total_steps)
        is_even = self.problem.ordered and not in_towns(self.problem) and not start.in_convoy
        if worker.pair and is_even and worker.scale.nodes >= JOINT_NODES:
            self._jointly(worker.pair, engine, heat)
        elif isinstance(engine, RoutingEngine) and worker.index == 0:
            self._cool_long(engine, heat, Quencher(worker, engine, start.in_convoy).quench_if_due)
        else:  # one thread's quenches are enough, and with windows every state is a solution
            self._cool_long(engine, heat, lambda temperature: None)
        return self._finish(engine, start.in_convoy)

    def _cool_long(self, engine: Engine, heat: float, announce: Callable[[float], None]) -> None:
        worker = self.worker
        end, share = worker.preset.long_cold, LONG_SHARE - worker.budget.used
        worker.cool(engine, ENDLESS, heat, end=end, share=share, announce=announce)

    def _jointly(self, pair: Pair, engine: Engine, heat: float) -> None:
        """Lead the pair's anneal, or else help with it, and quench."""
        assert isinstance(engine, RoutingEngine)
        worker, steps = self.worker, self.worker.preset.slice_steps
        with pair.anneal(engine, heat) as joint:
            if joint.leader is engine:
                self._cool_long(engine, heat, joint.lead)
                return
            joint.enter(engine)
            quencher = Quencher(worker, engine, in_convoy=False)
            while not joint.is_over and not worker.budget.spent:
                with worker.budget.taking(steps):
                    joint.help(engine, steps)
                quencher.quench_if_due(joint.temperature)

    def _finish(self, engine: Engine, in_convoy: bool = False) -> Individual | None:
        """Return an anneal's best solution, and take a new scale from it.

        Forcing a state to be feasible may cost much, so the scale is that of the state before.
        """
        worker, reached = self.worker, None
        if engine.is_far_from_feasible:
            reached = engine.stops()
        if found := worker.best_of(engine):
            worker.offer(found)
        worker.calibrate(reached or worker.run.stops)
        return found and replace(found, in_convoy=in_convoy)
