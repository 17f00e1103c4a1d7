"""Annealing a day by ruin and recreate. Every plan on the way keeps all rules of time."""

import math

import cython
import numpy as np

from clutopss.kernels.day.insertion import Inserter
from clutopss.kernels.day.plan import Plan
from clutopss.kernels.day.ruin import Ruin
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.day_problem import DayProblem
from clutopss.model.solution import Stops

URGENT = 1e100
"""What a required cluster counts as paying, when the order of insertion is drawn."""
ROUNDING = 1e-12
"""The share of the profit by which a running sum of gains may be off."""


class DayAnnealer:
    """Fewer `missing` required clusters always win; then profit, less the price of driving.

    The best plan has the fewest missing, then the highest profit, then the least driving.
    `stale` lists the nodes whose successors may differ from those in that plan.
    """

    def __init__(self, problem: DayProblem, seed: int) -> None:
        self.rng, self.plan = RandomNumberGenerator(seed), Plan(problem)
        self.inserter = Inserter(problem, self.plan, self.rng)
        self.ruin = Ruin(problem, self.plan, self.rng)
        offsets, members, self.cluster_of = problem.membership
        self.first, self.size = members[offsets[: len(offsets) - 1]], np.diff(offsets)
        self.work = np.add.reduceat(problem.duration[members], offsets[: len(offsets) - 1]) + 0.0
        self.prize = problem.profit[problem.candidates]
        self.required = np.isin(problem.candidates, problem.instance.required).view(np.uint8)
        self.clusters = len(problem.candidates)
        self.pool = np.zeros(self.clusters, np.int32)
        self.priority, self.listed = np.zeros(self.clusters), np.zeros(self.clusters, np.int64)
        self.best_next = np.zeros(len(self.plan.next), np.int64)
        self.stale, self.is_stale = np.zeros((2, len(self.plan.next)), np.int32)
        self.stamp = self.pooled = self.stale_count = 0
        self.room_share, self.noise, self.waiting_weight = 0.55, 0.7, 0.25
        self.reach, self.strangers = 8, 1
        self.load([[]] * problem.vehicles)

    def load(self, stops: Stops) -> None:
        """Take over routes of whole clusters, unless they break a rule of time."""
        self.plan.load(stops)
        served = np.asarray(self.plan.vehicle)[self.first] >= 0
        self.profit = math.fsum(np.asarray(self.prize)[served])
        self.missing, self.length = int(np.asarray(self.required)[~served].sum()), self.plan.length
        np.asarray(self.best_next)[:] = self.plan.next
        self.keep_as_best()

    def best_stops(self) -> list[list[int]]:
        routes: list[list[int]] = [[] for _ in range(self.plan.vehicles)]
        for vehicle, route in enumerate(routes):
            node = self.best_next[self.plan.heads + vehicle]
            while node < self.plan.heads:
                route.append(node)
                node = self.best_next[node]
        return routes

    def keep_as_best(self) -> None:
        self.best_missing, self.best_profit = self.missing, self.profit
        self.best_length = self.length
        for k in range(self.stale_count):
            node = self.stale[k]
            self.best_next[node], self.is_stale[node] = self.plan.next[node], False
        self.stale_count = 0

    def anneal(self, steps: int, temperature: float, length_price: float) -> None:
        with cython.nogil:
            for _ in range(steps):
                self._step(-temperature * self.rng.exponential(), length_price)

    def _step(self, threshold: float, length_price: float) -> None:
        cluster, favourite = self.rng.below(self.clusters), -1
        centre = self.first[cluster] + self.rng.below(self.size[cluster])
        if self.plan.vehicle[centre] < 0 and self.rng.unit() < self.room_share:
            favourite = cluster
            self.ruin.make_room(self.first[cluster], self.size[cluster])
        else:
            self.ruin.strings(centre)
        if self.plan.retime():
            self._recreate(centre, favourite)
            self._measure()
            gain = self.new_profit - self.profit - length_price * (self.new_length - self.length)
            if self.new_missing < self.missing or (
                self.new_missing == self.missing and gain >= threshold
            ):
                self._accept()
                if self._beats_best():
                    self.keep_as_best()
                return
        self.plan.restore()

    def _recreate(self, centre: int, favourite: int) -> None:
        """The removed clusters and their neighbours, in a noisy order of profit for time."""
        self.stamp, self.pooled = self.stamp + 1, 0
        self.noise_now, self.thrift = self.noise * self.rng.unit(), self.rng.unit()
        self.inserter.waiting_weight = self.waiting_weight * self.rng.unit()
        if favourite >= 0:
            first, count = self.first[favourite], self.size[favourite]
            # The cheapest slot of one visit may leave none for the others.
            if not self.inserter.insert(first, count):
                self.inserter.insert_at(first, count, self.ruin.crew, self.ruin.start)
        self._consider_around(centre)
        for k in range(self.ruin.count):
            self._consider_around(self.ruin.removed[k])
        for _ in range(self.strangers):
            self._consider(self.rng.below(self.clusters))
        for k in range(self.pooled):
            self.inserter.insert(self.first[self.pool[k]], self.size[self.pool[k]])

    def _consider_around(self, node: int) -> None:
        for k in range(min(self.reach, self.ruin.related.shape[1])):
            self._consider(self.cluster_of[self.ruin.related[node, k]])

    def _consider(self, cluster: int) -> None:
        """Sort an unserved cluster into the pool, if it seems to fit."""
        if self.listed[cluster] == self.stamp or self.plan.vehicle[self.first[cluster]] >= 0:
            return
        self.listed[cluster] = self.stamp
        cost = self.inserter.estimate(self.first[cluster])
        pays = self.prize[cluster] > 0 or self.required[cluster]
        # One that pays nothing may still be a short cut, but rarely is.
        if cost >= self.inserter.impossible or not (pays or cost < 0 or not self.rng.below(8)):
            return
        time = (1 + max(cost, 0) + self.work[cluster]) ** self.thrift
        priority = (URGENT if self.required[cluster] else self.prize[cluster]) / time
        priority *= 1 + self.noise_now * self.rng.exponential()
        k, self.pooled = self.pooled, self.pooled + 1
        while k and self.priority[k - 1] < priority:
            self.pool[k], self.priority[k] = self.pool[k - 1], self.priority[k - 1]
            k -= 1
        self.pool[k], self.priority[k] = cluster, priority

    def _measure(self) -> None:
        gain, self.new_missing, self.new_length = 0.0, self.missing, self.plan.length
        for k in range(self.plan.changes):
            node = self.plan.changed[k]
            if node < self.plan.heads and not self.plan.tied[node]:
                entered = (self.plan.vehicle[node] >= 0) - self.plan.was_routed(node)
                gain += entered * self.prize[self.cluster_of[node]]
                self.new_missing -= entered * self.required[self.cluster_of[node]]
        self.new_profit = self.profit + gain

    def _accept(self) -> None:
        self.profit, self.missing, self.length = self.new_profit, self.new_missing, self.new_length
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
        return gain > rounding or (gain >= -rounding and self.length < self.best_length)
