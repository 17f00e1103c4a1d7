"""The rules on time of every kind of problem, in the one form that a repair needs."""

import numpy as np
from numpy.typing import NDArray

from clutopss.model.day_problem import DayProblem
from clutopss.model.problem import Problem, Ticks
from clutopss.model.solution import Stops, schedule


class Rules:
    """Each node starts from `opens` to `closes`, and `least` to `most` after the node `before`.

    Vehicle v starts at the node `size + v`, and ends at `size + vehicles + v`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, size, vehicles = problem, problem.size, problem.vehicles
        self.waiting = problem.has_windows or not problem.ordered or problem.waiting
        self.duration = np.r_[problem.duration, np.zeros(2 * vehicles, np.int64)]
        self.before = np.full(size, -1)
        if problem.ordered or problem.has_windows:
            earlier, later = problem.successions([problem.nodes])
            self.before[later] = earlier
        self.least, self.most = problem.duration[self.before], np.full(size, problem.horizon)
        if isinstance(problem, DayProblem):
            depots, shifts = [*problem.starts, *problem.ends], problem.shifts
            opens, closes = problem.earliest, problem.latest
            self.least, self.most = problem.least_gap, problem.most_gap
        else:
            depots = [problem.site[0]] * vehicles + [problem.site[-1]] * vehicles
            shifts = np.tile([0, problem.horizon], (vehicles, 1))
            opens, closes = problem.earliest, problem.horizon - problem.duration - problem.to_end
        if problem.rule == "together":
            cluster = np.take(problem.candidates, problem.membership[2][:size])
            opens = np.maximum(opens, problem.opens[cluster])
            closes = np.minimum(closes, problem.closes[cluster])
            self.least = self.most = np.zeros(size, np.int64)
        self.site = np.r_[problem.site, depots]
        self.opens = np.r_[opens, shifts[:, 0], shifts[:, 0]]
        self.closes = np.r_[closes, shifts[:, 0], shifts[:, 1]]

    def legs(self, origins: list[int], destinations: list[int]) -> Ticks:
        return self.problem.travel[np.ix_(self.site[origins], self.site[destinations])]

    def whole(self, stops: Stops) -> list[list[int]]:
        size, vehicles = self.problem.size, self.problem.vehicles
        return [[size + v, *route, size + vehicles + v] for v, route in enumerate(stops)]

    def starts(self, stops: Stops) -> Ticks:
        problem, starts = self.problem, self.opens.copy()
        for route, times in zip(self.whole(stops), schedule(problem.instance, stops).times):
            starts[route] = problem.ticks(np.array(times) - problem.instance.origin)
        return starts

    def faults(self, stops: Stops, starts: Ticks) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """For each candidate, whether it is out of order, and whether its vehicle is late."""
        problem, cluster_of = self.problem, self.problem.membership[2]
        early, late = np.zeros((2, len(problem.candidates)), np.bool_)
        if problem.ordered:
            a, b = problem.successions(stops)
            early[cluster_of[b[starts[a] + self.least[b] - starts[b] > problem.slack]]] = True
        for route in self.whole(stops):
            if starts[route[-1]] > self.closes[route[-1]] + problem.slack:
                late[cluster_of[route[1:-1]]] = True
        return early, late
