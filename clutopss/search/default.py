"""The default method: anneals from fresh starts, then from shaken elite solutions."""

import math
from contextlib import closing
from dataclasses import replace
from random import Random

from clutopss.model.problem import Problem
from clutopss.runtime.job import Job
from clutopss.search.budget import Budget
from clutopss.search.crossover import cross
from clutopss.search.elite import Elite
from clutopss.search.engines import Found, make_engine
from clutopss.search.repairer import Repairer
from clutopss.search.tuning import Tuning, tuning_for

SLICES_PER_OFFER = 50
FEWEST_SLICES = 20
FEWEST_STARTS = 10
"""With room for fewer anneals, none is spent on trying without waiting."""
MOST_SITES_TO_REPAIR = 5000
"""The solver's process holds a second table of travel times."""
UNKNOWN_LENGTH = 1 << 62


def search(job: Job, tuning: Tuning | None = None) -> None:
    chosen, elite = tuning or tuning_for(job.problem), Elite()
    if job.profit > 0:
        elite.add(Found(job.profit, UNKNOWN_LENGTH, job.stops))
    job.in_threads(lambda index: Worker(job, chosen, elite, index).work())


class Worker:
    def __init__(self, job: Job, tuning: Tuning, elite: Elite, index: int) -> None:
        self.job, self.tuning, self.elite, self.index = job, tuning, elite, index
        self.dice = Random(job.seed_for(index))
        self.budget = Budget(job, tuning.steps_per_iteration)
        self.engine = make_engine(job.problem, tuning, job.seed_for(index))
        self.modes = [(tuning, self.engine)]
        if _may_forgo_waiting(job.problem):
            strict = job.problem.without_waiting()
            tuning = tuning_for(strict)
            self.modes.append((tuning, make_engine(strict, tuning, job.seed_for(index))))
        self.strict = False
        self.strict_profits: list[float] = []
        profits = job.problem.profit[job.problem.candidates]
        self.unit = float(profits[profits > 0].mean()) if profits.any() else 1.0
        self.empty: list[list[int]] = [[]] * job.problem.vehicles

    def work(self) -> None:
        tuning, budget = self.tuning, self.budget
        natural = tuning.steps_per_node * len(self.job.problem.nodes)
        repairs = self.index == 0 and len(self.job.problem.travel) <= MOST_SITES_TO_REPAIR
        share = tuning.repair_share if repairs and not self.job.problem.must_drive else 0.0
        with closing(Repairer(self.job, budget, share, self.dice)) as repairer:
            # A quick anneal gives a first solution to save, and the speed to plan with.
            self.engine.restart(self.empty, 0, 0)
            self.elite.add(self.anneal(natural / 4, tuning.warm[0], 0.05))
            fresh = True
            while not budget.spent:
                if repairer.attend(self.engine.nearest_miss()):
                    self.elite.add(Found(self.job.profit, UNKNOWN_LENGTH, self.job.stops))
                steps = math.sqrt(natural * budget.total_steps)
                if fresh:
                    self.switch(self.strict_start_is_due(steps))
                    self.engine.restart(self.empty, 0, 0)
                    self.elite.add(self.anneal(steps, self.tuning.hot, 0.6))
                else:
                    self.reheat(steps * tuning.reheat_length)
                fresh = self.dice.random() > min(budget.used / tuning.fresh_until, 0.9)
                fresh &= steps < (1 - budget.used) * budget.total_steps / 3

    def strict_start_is_due(self, steps: float) -> bool:
        """Anneals without waiting are faster, and find more where waiting pays little."""
        if len(self.modes) == 1 or steps * FEWEST_STARTS > self.budget.total_steps:
            return False
        enough = self.job.profit * (1 - self.tuning.strict_within)
        promising = len(self.strict_profits) < 2 or max(self.strict_profits) >= enough
        return promising and self.dice.random() < self.tuning.strict_starts

    def switch(self, strict: bool) -> None:
        self.strict = strict
        self.tuning, self.engine = self.modes[strict]

    def reheat(self, steps: float) -> None:
        """Variable neighbourhood search: each failure makes a lineage's next shake stronger."""
        parent = self.elite.pick(self.dice, 1 - self.budget.used)
        assert parent is not None
        self.switch(parent.found.strict and self.dice.random() < self.tuning.strict_reheats)
        tuning, dice = self.tuning, self.dice
        shake = 1 + (parent.shake - 1) % tuning.strongest_shake
        shake *= dice.random() < tuning.shake_share
        stops, mate = parent.found.stops, self.elite.pick(dice, 1.0)
        if mate and mate is not parent and dice.random() < tuning.crossover_share:
            stops, shake = cross(self.job.problem, stops, mate.found.stops, dice), 0
        self.engine.restart(stops, shake, int(tuning.tenure * steps))
        low, high = tuning.warm
        self.elite.add(self.anneal(steps, low * (high / low) ** dice.random(), 1.0), parent)

    def anneal(self, steps: float, start: float, most: float) -> Found:
        """Cool from the temperature `start`, within that many steps and `most` of the budget."""
        job, tuning, budget, engine = self.job, self.tuning, self.budget, self.engine
        if budget.counted:
            steps = min(steps, most * (budget.allowed or 0), (budget.allowed or 0) - budget.steps)
        width = max(min(tuning.slice_steps, int(steps / FEWEST_SLICES)), 1)
        slices = max(int(steps / width), 1)
        began = budget.used
        room = min(most, 0.99 - began) if began < 0.98 else 1.0
        skipped = math.log(tuning.hot / start) / math.log(tuning.hot / tuning.cold)
        for done in range(1, slices + 1):
            # If time runs short, cool faster rather than stop while hot.
            share = min(max(done / slices, (budget.used - began) / room), 1.0)
            cooled = skipped + share * (1 - skipped)
            temperature = tuning.hot * (tuning.cold / tuning.hot) ** cooled
            engine.run(width, self.unit * temperature, max(cooled, 0.0), job.profit)
            budget.steps += width
            if share == 1 or budget.spent:
                break
            enough = engine.profit >= min(job.incumbent.bound, job.options.target)
            if (
                engine.profit >= 0
                and engine.profit > job.profit
                and (enough or done % SLICES_PER_OFFER == 0)
            ):
                job.offer(engine.best().stops, engine.profit)
        found = engine.best() if engine.profit >= 0 else Found(0.0, UNKNOWN_LENGTH, self.empty)
        if engine.profit >= 0:
            job.offer(found.stops, found.profit)
        if self.strict:
            self.strict_profits.append(found.profit)
        return replace(found, strict=self.strict)


def _may_forgo_waiting(problem: Problem) -> bool:
    """Services that take no time could form a cycle, which the engine that waits cannot load."""
    optional = problem.ordered and problem.instance.allow_waiting
    return optional and bool(problem.duration[problem.nodes].all())
