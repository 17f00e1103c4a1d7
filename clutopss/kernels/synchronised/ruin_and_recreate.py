"""Moves on a synchronised schedule: ruin and recreate, and candidate-list insertion."""

import cython
import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.synchronised.schedule import SynchronisedSchedule
from clutopss.model.problem import Problem

RELATED = 40


class RuinAndRecreate:
    """`best` holds the best schedule met, as its kept one."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.rng = RandomNumberGenerator(seed)
        self.schedule, self.best = (
            SynchronisedSchedule(problem, self.rng),
            SynchronisedSchedule(problem, self.rng),
        )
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
        self.most_removed, self.best_profit, self.best_length = 8, 0.0, 0

    def anneal(self, steps: int, temperature: float, length_price: float) -> None:
        with cython.nogil:
            for _ in range(steps):
                self._ruin_and_recreate(-temperature * self.rng.exponential(), length_price)

    def _ruin_and_recreate(self, least: float, length_price: float) -> None:
        """Clear a region in space and time, and fill it again in a noisy order of profit."""
        floor = self.schedule.profit - length_price * self.schedule.length + least
        centre, width = self.rng.below(self.schedule.clusters), self.related.shape[1]
        left, reach, count = 1 + self.rng.below(self.most_removed), 0, 0
        while left and reach < width:
            cluster = self.related[centre, reach]
            if self.schedule.served[cluster] and self.rng.below(4):
                self.schedule.remove(cluster)
                left -= 1
            reach += 1
        noise, size_weight = 4 * self.rng.unit() ** 2, self.rng.unit()
        for k in range(min(2 * reach + 6, width)):
            cluster = self.related[centre, k]
            if not self.schedule.served[cluster]:
                prize = self.factors[0, cluster] / (
                    1 - size_weight + size_weight * self.factors[2, cluster]
                )
                count = self._enqueue(cluster, prize * (1 + noise * self.rng.exponential()), count)
        if (
            self.schedule.retime()
        ):  # without the triangle inequality, a removal can make others late
            for k in range(count):
                self.schedule.insert(self.waiting[k], False)
            if self.schedule.profit - length_price * self.schedule.length >= floor:
                self.schedule.keep()
                self._record()
                return
        self.schedule.restore()

    def remove_random(self, count: int) -> None:
        """From the kept schedule; the result is kept in its place."""
        self.schedule.restore()
        for k in range(self.schedule.served_count):
            self.waiting[k] = self.schedule.order[k]
        self.rng.shuffle(self.waiting, self.schedule.served_count)
        for k in range(min(count, self.schedule.served_count)):
            self.schedule.remove(self.waiting[k])
        if self.schedule.retime():
            self.schedule.keep()
        self.schedule.restore()

    def fill(self, alpha: float, beta: float, gamma: float) -> None:
        """Algorithm 8: insert at random places, in the order of criterion (4.27)."""
        with cython.nogil:
            count = 0
            for cluster in range(self.schedule.clusters):
                if not self.schedule.served[cluster]:
                    urgency = self.factors[0, cluster] ** alpha * self.factors[2, cluster] ** gamma
                    count = self._enqueue(
                        cluster, urgency / self.factors[1, cluster] ** beta, count
                    )
            for k in range(count):
                self.schedule.insert(self.waiting[k], True)

    def _enqueue(self, cluster: int, urgency: float, count: int) -> int:
        k = count
        while k and self.urgency[k - 1] < urgency:
            self.waiting[k], self.urgency[k] = self.waiting[k - 1], self.urgency[k - 1]
            k -= 1
        self.waiting[k], self.urgency[k] = cluster, urgency
        return count + 1

    def _record(self) -> None:
        gain, rounding = self.schedule.profit - self.best_profit, 1e-13 * abs(self.best_profit)
        if gain > rounding or (gain >= -rounding and self.schedule.length < self.best_length):
            self.best_profit, self.best_length = self.schedule.profit, self.schedule.length
            self.best.kept_count = self.schedule.served_count
            for k in range(self.schedule.served_count):
                self.best.kept_order[k] = self.schedule.order[k]
            for node in range(self.schedule.end):
                self.best.kept_driver[node] = self.schedule.driver[node]
