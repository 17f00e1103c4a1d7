"""Annealing a day by ruin and recreate. Every plan on the way keeps all rules of time."""

import math
from typing import NamedTuple

import cython
import numpy as np

from clutopss.kernels.day.insertion import Inserter
from clutopss.kernels.day.plan import Plan
from clutopss.kernels.day.ruin import Ruin
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.solution import Stops
from clutopss.problems.schedule import ScheduleProblem

URGENT = 1e100
"""What a required cluster counts as paying, when the order of insertion is drawn."""
ROUNDING = 1e-12
"""The share of the profit by which a running sum of gains may be off."""

NOISE = 0.7
THOROUGH_EVERY = 16
"""One step in this many looks at every slot and vehicle, even those that seem to be full."""


class Settings(NamedTuple):
    """The day kernel's share of the search's `Preset`, which explains the fields."""

    reach: int = 8
    longest_string: int = 10
    blink_share: float = 0.0
    waiting_weight: float = 0.25
    move_price: float = 0.0
    shift_price: float = 0.0
    work_price: float = 0.0
    room_share: float = 0.55
    ruins_regions: bool = False


class DayAnnealer:
    """Anneals a plan by ruin and recreate, and keeps the best one that it meets.

    A step is accepted if fewer required clusters are `missing`, or else by its profit, less the
    price of time.

    The `best` plan has the fewest missing, then the highest profit, then the most visits on their
    promised vehicles, then the most at their promised starts, then the least driving. `stale` lists
    the nodes that may differ from it.

    For each cluster, `first` is its first node, `work` its service time in ticks, and `profit_of`
    what it pays. `pool` holds the clusters that the open step will try to insert, by falling
    `priority`.
    """

    def __init__(self, problem: ScheduleProblem, seed: int) -> None:
        self.rng, self.plan = RandomNumberGenerator(seed), Plan(problem)
        self.inserter = Inserter(problem, self.plan, self.rng)
        self.ruin = Ruin(problem, self.plan, self.rng)
        self.offsets, self.members, self.cluster_of = problem.membership
        self.first, self.clusters = problem.heads, len(problem.candidates)
        self.work = (
            np.add.reduceat(problem.duration[self.members], self.offsets[: self.clusters]) + 0.0
        )
        self.profit_of = problem.profit[problem.candidates]
        self.required = np.isin(problem.candidates, problem.instance.required).view(np.uint8)

        self.pool = np.zeros(self.clusters, np.int32)
        self.priority, self.listed = np.zeros(self.clusters), np.zeros(self.clusters, np.int64)
        self.best = self.best_visits = self.plan.visits.copy()
        self.stale, self.is_stale = np.zeros((2, len(self.plan.visits)), np.int32)
        self.stamp = self.pooled = self.stale_count = 0
        self.adopt(Settings())
        self.load([[]] * problem.vehicles)

    def adopt(self, settings: Settings) -> None:
        """Take over these settings."""
        self.reach, self.ruin.longest_string = settings.reach, settings.longest_string
        self.waiting_weight, self.work_price = settings.waiting_weight, settings.work_price
        self.room_share, self.ruins_regions = settings.room_share, settings.ruins_regions
        self.inserter.placements.blink_share = settings.blink_share
        self.inserter.placements.move_price = settings.move_price
        self.inserter.placements.shift_price = settings.shift_price

    def load(self, stops: Stops) -> None:
        """Take over routes of whole clusters, unless they break a rule of time."""
        self.plan.load(stops)
        served = self.plan.visits["vehicle"][self.first] >= 0
        self.profit = math.fsum(np.asarray(self.profit_of)[served])
        self.missing = int(np.asarray(self.required)[~served].sum())
        self.best_visits[:] = self.plan.visits
        self.keep_as_best()

    def best_stops(self) -> list[list[int]]:
        """Return the best plan's stops."""
        return self.plan.stops(self.best_visits)

    def keep_as_best(self) -> None:
        """Copy the plan to `best`."""
        self.best_missing, self.best_profit = self.missing, self.profit
        self.best_length, self.best_stayed = self.plan.length, self.plan.stayed
        self.best_punctual = self.plan.punctual
        for k in range(self.stale_count):
            node = self.stale[k]
            self.best[node], self.is_stale[node] = self.plan.at[node], False
        self.stale_count = 0

    def anneal(self, steps: int, temperature: float, length_price: float) -> None:
        """Take that many steps. The temperature is in profit, and the price in profit a tick."""
        with cython.nogil:
            for _ in range(steps):
                self._step(-temperature * self.rng.exponential(), length_price)

    def _step(self, threshold: float, length_price: float) -> None:
        cluster, favourite = self.rng.below(self.clusters), -1
        size = self.offsets[cluster + 1] - self.offsets[cluster]
        centre = self.members[self.offsets[cluster] + self.rng.below(size)]
        if self.plan.at[centre].vehicle < 0 and self.rng.unit() < self.room_share:
            favourite = self.first[cluster]
            self.ruin.make_room(favourite)
        elif self.ruins_regions:
            self.ruin.region(centre)
        else:
            self.ruin.strings(centre)
        if self.plan.retime():
            self._recreate(centre, favourite)
            self._measure()
            moved = self.inserter.placements.move_price * (self.plan.kept_stayed - self.plan.stayed)
            moved -= self.inserter.placements.shift_price * self.plan.punctual_gain()
            longer = (
                self.plan.length - self.plan.kept_length + moved + self.work_price * self.more_work
            )
            gain = self.new_profit - self.profit - length_price * longer
            if self.new_missing < self.missing or (
                self.new_missing == self.missing and gain >= threshold
            ):
                self._accept()
                if self._beats_best():
                    self.keep_as_best()
                return
        self.plan.restore()

    def _recreate(self, centre: int, favourite: int) -> None:
        """Insert the removed clusters and their neighbours, in a noisy order of profit for time.

        A neighbour did not fit before, so it is tried only if it fits where the plan has changed.
        """
        self.stamp, self.pooled = self.stamp + 1, 0
        self.noise_now, self.time_weight = NOISE * self.rng.unit(), self.rng.unit()
        self.inserter.placements.waiting_weight = self.waiting_weight * self.rng.unit()
        self.inserter.placements.is_thorough = not self.rng.below(THOROUGH_EVERY)
        # The cheapest slot of one visit may leave none for the others.
        if favourite >= 0 and not self.inserter.insert(favourite):
            self.inserter.insert_at(favourite, self.ruin.crew, self.ruin.start)
        self._consider(self.cluster_of[centre], True)
        self._consider(self.rng.below(self.clusters), True)
        self._consider_around(centre)
        for k in range(self.ruin.count):
            self._consider_around(self.ruin.removed[k])
        for k in range(self.pooled):
            self.inserter.insert(self.first[self.pool[k]])

    def _consider_around(self, node: int) -> None:
        for k in range(min(self.reach, self.ruin.related.shape[1])):
            cluster = self.cluster_of[self.ruin.related[node, k]]
            self._consider(cluster, k == 0 or self.inserter.placements.is_thorough)

    def _consider(self, cluster: int, anywhere: bool) -> None:
        """Sort an unserved cluster into the pool, if it seems to fit."""
        if self.listed[cluster] == self.stamp or self.plan.at[self.first[cluster]].vehicle >= 0:
            return
        self.listed[cluster] = self.stamp
        cost = self.inserter.estimate(self.first[cluster], anywhere)
        pays = self.profit_of[cluster] > 0 or self.required[cluster]
        # One that pays nothing may still be a short cut, but rarely is.
        if cost >= self.inserter.impossible or not (pays or cost < 0 or not self.rng.below(8)):
            return
        time = (1 + max(cost, 0) + self.work[cluster]) ** self.time_weight
        priority = (URGENT if self.required[cluster] else self.profit_of[cluster]) / time
        priority *= 1 + self.noise_now * self.rng.exponential()
        k, self.pooled = self.pooled, self.pooled + 1
        while k and self.priority[k - 1] < priority:
            self.pool[k], self.priority[k] = self.pool[k - 1], self.priority[k - 1]
            k -= 1
        self.pool[k], self.priority[k] = cluster, priority

    def _measure(self) -> None:
        gain, self.more_work, self.new_missing = 0.0, 0.0, self.missing
        for k in range(self.plan.changes):
            node = self.plan.changed[k]
            entered = (self.plan.at[node].vehicle >= 0) - (self.plan.kept[node].vehicle >= 0)
            if entered and self.plan.task[node].before < 0:
                gain += entered * self.profit_of[self.cluster_of[node]]
                self.more_work += entered * self.work[self.cluster_of[node]]
                self.new_missing -= entered * self.required[self.cluster_of[node]]
        self.new_profit = self.profit + gain

    def _accept(self) -> None:
        self.profit, self.missing = self.new_profit, self.new_missing
        for k in range(self.plan.changes):
            node = self.plan.changed[k]
            if not self.is_stale[node]:
                self.is_stale[node], self.stale[self.stale_count] = True, node
                self.stale_count += 1
        self.plan.keep()

    def _beats_best(self) -> bool:
        if self.missing != self.best_missing:
            return self.missing < self.best_missing
        gain, rounding = self.profit - self.best_profit, ROUNDING * self.best_profit
        if gain > rounding or gain < -rounding:
            return gain > 0
        if self.plan.stayed != self.best_stayed:
            return self.plan.stayed > self.best_stayed
        if self.plan.punctual != self.best_punctual:
            return self.plan.punctual > self.best_punctual
        return self.plan.length < self.best_length
