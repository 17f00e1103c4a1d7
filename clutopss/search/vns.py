"""The default method: anneals from fresh starts, then from shaken elite solutions."""

import math
from contextlib import closing
from dataclasses import replace
from random import Random

from clutopss.model.problem import Problem
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run
from clutopss.search.annealing import Individual, make_engine
from clutopss.search.crossover import cross
from clutopss.search.elite import Elite
from clutopss.search.parameters import Parameters, parameters_for
from clutopss.search.repair import Repairer

SLICES_PER_OFFER = 50
FEWEST_SLICES = 20
FEWEST_STARTS = 10
"""With room for fewer anneals, none is spent on trying without waiting."""
MOST_SITES_TO_REPAIR = 5000
"""The solver's process holds a second table of travel times."""
UNKNOWN_LENGTH = 1 << 62


def search(run: Run, parameters: Parameters | None = None) -> None:
    chosen, elite = parameters or parameters_for(run.problem), Elite()
    if run.profit > 0:
        elite.add(Individual(run.profit, UNKNOWN_LENGTH, run.stops))
    run.in_threads(lambda index: Worker(run, chosen, elite, index).work())


class Worker:
    def __init__(self, run: Run, parameters: Parameters, elite: Elite, index: int) -> None:
        self.run, self.parameters, self.elite, self.index = run, parameters, elite, index
        self.rng = Random(run.seed_for(index))
        self.budget = Budget(run, parameters.steps_per_iteration)
        self.engine = make_engine(run.problem, parameters, run.seed_for(index))
        self.modes = [(parameters, self.engine)]
        if _may_forgo_waiting(run.problem):
            strict = run.problem.without_waiting()
            parameters = parameters_for(strict)
            self.modes.append((parameters, make_engine(strict, parameters, run.seed_for(index))))
        self.strict = False
        self.strict_profits: list[float] = []
        profits = run.problem.profit[run.problem.candidates]
        self.unit = float(profits[profits > 0].mean()) if profits.any() else 1.0
        self.empty: list[list[int]] = [[]] * run.problem.vehicles

    def work(self) -> None:
        parameters, budget = self.parameters, self.budget
        natural = parameters.steps_per_node * len(self.run.problem.nodes)
        repairs = self.index == 0 and len(self.run.problem.travel) <= MOST_SITES_TO_REPAIR
        share = parameters.repair_share if repairs and not self.run.problem.must_drive else 0.0
        with closing(Repairer(self.run, budget, share, self.rng)) as repairer:
            # A quick anneal gives a first solution to save, and the speed to plan with.
            self.engine.restart(self.empty, 0, 0)
            self.elite.add(self.anneal(natural / 4, parameters.warm[0], 0.05))
            fresh = True
            while not budget.spent:
                if repairer.repair_if_due(self.engine.nearest_miss()):
                    self.elite.add(Individual(self.run.profit, UNKNOWN_LENGTH, self.run.stops))
                steps = math.sqrt(natural * budget.total_steps)
                if fresh:
                    self.switch(self.strict_start_is_due(steps))
                    self.engine.restart(self.empty, 0, 0)
                    self.elite.add(self.anneal(steps, self.parameters.hot, 0.6))
                else:
                    self.reheat(steps * parameters.reheat_length)
                fresh = self.rng.random() > min(budget.used / parameters.fresh_until, 0.9)
                fresh &= steps < (1 - budget.used) * budget.total_steps / 3

    def strict_start_is_due(self, steps: float) -> bool:
        """Anneals without waiting are faster, and find more where waiting pays little."""
        if len(self.modes) == 1 or steps * FEWEST_STARTS > self.budget.total_steps:
            return False
        enough = self.run.profit * (1 - self.parameters.strict_within)
        promising = len(self.strict_profits) < 2 or max(self.strict_profits) >= enough
        return promising and self.rng.random() < self.parameters.strict_starts

    def switch(self, strict: bool) -> None:
        self.strict = strict
        self.parameters, self.engine = self.modes[strict]

    def reheat(self, steps: float) -> None:
        """Variable neighbourhood search: each failure makes a lineage's next shake stronger."""
        parent = self.elite.pick(self.rng, 1 - self.budget.used)
        assert parent is not None
        self.switch(parent.found.strict and self.rng.random() < self.parameters.strict_reheats)
        parameters, rng = self.parameters, self.rng
        shake = 1 + (parent.shake - 1) % parameters.strongest_shake
        shake *= rng.random() < parameters.shake_share
        stops, mate = parent.found.stops, self.elite.pick(rng, 1.0)
        if mate and mate is not parent and rng.random() < parameters.crossover_share:
            stops, shake = cross(self.run.problem, stops, mate.found.stops, rng), 0
        self.engine.restart(stops, shake, int(parameters.tenure * steps))
        low, high = parameters.warm
        self.elite.add(self.anneal(steps, low * (high / low) ** rng.random(), 1.0), parent)

    def anneal(self, steps: float, start: float, most: float) -> Individual:
        """Cool from the temperature `start`, within that many steps and `most` of the budget."""
        run, parameters, budget, engine = self.run, self.parameters, self.budget, self.engine
        if budget.counted:
            steps = min(steps, most * (budget.allowed or 0), (budget.allowed or 0) - budget.steps)
        width = max(min(parameters.slice_steps, int(steps / FEWEST_SLICES)), 1)
        slices = max(int(steps / width), 1)
        began = budget.used
        room = min(most, 0.99 - began) if began < 0.98 else 1.0
        skipped = math.log(parameters.hot / start) / math.log(parameters.hot / parameters.cold)
        for done in range(1, slices + 1):
            # If time runs short, cool faster rather than stop while hot.
            share = min(max(done / slices, (budget.used - began) / room), 1.0)
            cooled = skipped + share * (1 - skipped)
            temperature = parameters.hot * (parameters.cold / parameters.hot) ** cooled
            engine.run(width, self.unit * temperature, max(cooled, 0.0), run.profit)
            budget.steps += width
            if share == 1 or budget.spent:
                break
            enough = engine.profit >= run.enough
            if (
                engine.profit >= 0
                and engine.profit > run.profit
                and (enough or done % SLICES_PER_OFFER == 0)
            ):
                run.offer_if_better(engine.best().stops, engine.profit)
        found = engine.best() if engine.profit >= 0 else Individual(0.0, UNKNOWN_LENGTH, self.empty)
        if engine.profit >= 0:
            run.offer_if_better(found.stops, found.profit)
        if self.strict:
            self.strict_profits.append(found.profit)
        return replace(found, strict=self.strict)


def _may_forgo_waiting(problem: Problem) -> bool:
    """Services that take no time could form a cycle, which the engine that waits cannot load."""
    optional = problem.ordered and problem.instance.allow_waiting
    return optional and bool(problem.duration[problem.nodes].all())
