"""Moves on a synchronised schedule: ruin and recreate, and candidate-list insertion."""

import cython
import numpy as np

from clutopss.model.problem import Problem
from clutopss.search.kernels.dice import Dice
from clutopss.search.kernels.teams import Teams

RELATED = 40


class TeamSearch:
    """`best` holds the best schedule met, as its kept one."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.dice = Dice(seed)
        self.teams, self.best = Teams(problem, self.dice), Teams(problem, self.dice)
        first, members, _ = problem.membership
        heads, sizes = members[first[: len(first) - 1]], np.diff(first)
        opens = problem.opens[problem.candidates]
        closes = np.minimum(problem.closes[problem.candidates], problem.horizon)
        middle = (opens + closes) // 2
        related = np.zeros((len(heads), min(RELATED, len(heads))), np.int32)
        for row, head in enumerate(heads):
            apart = problem.legs([head], heads)[0] + np.abs(middle - middle[row])
            related[row] = np.argsort(apart, kind="stable")[:RELATED]
        self.related = related
        factors = np.array([problem.profit[problem.candidates], closes - opens, sizes]) + 1e-9
        self.factors = factors / factors.max(axis=1, keepdims=True)
        self.waiting, self.urgency = np.zeros(len(heads), np.int32), np.zeros(len(heads))
        self.tabu_until = np.zeros(len(heads), np.int64)
        self.most_removed, self.best_profit, self.step = 8, 0.0, 0

    def anneal(self, steps: int, temperature: float, length_price: float) -> None:
        with cython.nogil:
            for _ in range(steps):
                self._ruin_and_recreate(-temperature * self.dice.exponential(), length_price)
                self.step += 1

    def _ruin_and_recreate(self, least: float, length_price: float) -> None:
        """Clear a region in space and time, and fill it again in a noisy order of profit."""
        floor = self.teams.profit - length_price * self.teams.length + least
        centre, width = self.dice.below(self.teams.clusters), self.related.shape[1]
        left, reach, count = 1 + self.dice.below(self.most_removed), 0, 0
        while left and reach < width:
            cluster = self.related[centre, reach]
            if self.teams.served[cluster] and self.dice.below(4):
                self.teams.remove(cluster)
                left -= 1
            reach += 1
        noise, thrift = 4 * self.dice.unit() ** 2, self.dice.unit()
        for k in range(min(2 * reach + 6, width)):
            cluster = self.related[centre, k]
            if not self.teams.served[cluster] and self.tabu_until[cluster] <= self.step:
                worth = self.factors[0, cluster] / (1 - thrift + thrift * self.factors[2, cluster])
                count = self._enqueue(cluster, worth * (1 + noise * self.dice.exponential()), count)
        if self.teams.retime():  # without the triangle inequality, a removal can make others late
            for k in range(count):
                self.teams.insert(self.waiting[k], False)
            if self.teams.profit - length_price * self.teams.length >= floor:
                self.teams.keep()
                self._record()
                return
        self.teams.restore()

    def shake(self, strength: int, tenure: int) -> None:
        """Drop related clusters; it is tabu to take them back for `tenure` steps."""
        centre = self.dice.below(self.teams.clusters)
        for k in range(min(strength, self.related.shape[1])):
            self.teams.remove(self.related[centre, k])
            self.tabu_until[self.related[centre, k]] = self.step + tenure
        if self.teams.retime():
            self.teams.keep()
        self.teams.restore()

    def remove_random(self, count: int) -> None:
        """From the kept schedule; the result is kept in its place."""
        self.teams.restore()
        for k in range(self.teams.served_count):
            self.waiting[k] = self.teams.order[k]
        self.dice.shuffle(self.waiting, self.teams.served_count)
        for k in range(min(count, self.teams.served_count)):
            self.teams.remove(self.waiting[k])
        if self.teams.retime():
            self.teams.keep()
        self.teams.restore()

    def fill(self, alpha: float, beta: float, gamma: float) -> None:
        """Algorithm 8: insert at random places, in the order of criterion (4.27)."""
        with cython.nogil:
            count = 0
            for cluster in range(self.teams.clusters):
                if not self.teams.served[cluster]:
                    urgency = self.factors[0, cluster] ** alpha * self.factors[2, cluster] ** gamma
                    count = self._enqueue(
                        cluster, urgency / self.factors[1, cluster] ** beta, count
                    )
            for k in range(count):
                self.teams.insert(self.waiting[k], True)

    def _enqueue(self, cluster: int, urgency: float, count: int) -> int:
        k = count
        while k and self.urgency[k - 1] < urgency:
            self.waiting[k], self.urgency[k] = self.waiting[k - 1], self.urgency[k - 1]
            k -= 1
        self.waiting[k], self.urgency[k] = cluster, urgency
        return count + 1

    def _record(self) -> None:
        if self.teams.profit > self.best_profit:
            self.best_profit, self.best.kept_count = self.teams.profit, self.teams.served_count
            for k in range(self.teams.served_count):
                self.best.kept_order[k] = self.teams.order[k]
            for node in range(self.teams.end):
                self.best.kept_driver[node] = self.teams.driver[node]
