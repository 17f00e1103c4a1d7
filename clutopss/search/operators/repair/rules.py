"""The rules on time of every kind of problem, in the one form that a repair needs."""

import numpy as np
from numpy.typing import NDArray

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.problems.travel import Ticks


class Rules:
    """The rules on time of a problem: a window for each node, and gaps between nodes.

    Each node starts from `opens` to `closes`, and `least` to `most` after the node `before`.
    Vehicle v starts at the node `size + v`, and ends at `size + vehicles + v`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, shifts = problem, problem.shifts
        self.waiting = problem.waiting or not problem.ordered
        self.duration = np.r_[problem.duration, np.zeros(2 * problem.vehicles, np.int64)]
        self.before, self.least, self.most = problem.before, problem.least_gap, problem.most_gap
        self.site = np.r_[problem.site, problem.starts, problem.ends]
        self.opens = np.r_[problem.earliest, shifts[:, 0], shifts[:, 0]]
        self.closes = np.r_[problem.latest, shifts[:, 0], shifts[:, 1]]

    def legs(self, origins: list[int], destinations: list[int]) -> Ticks:
        """Return the table of travel times from some nodes to others."""
        return self.problem.travel[self.site[origins, None], self.site[destinations]]

    def whole(self, stops: Stops) -> list[list[int]]:
        """Return the routes with each vehicle's own start and end node."""
        size, vehicles = self.problem.size, self.problem.vehicles
        return [[size + v, *route, size + vehicles + v] for v, route in enumerate(stops)]

    def starts(self, stops: Stops) -> Ticks:
        """Return each node's earliest start on these routes, in ticks."""
        problem, starts = self.problem, self.opens.copy()
        for route, times in zip(self.whole(stops), problem.instance.timing.earliest(stops).times):
            starts[route] = problem.ticks(np.array(times) - problem.instance.origin)
        return starts

    def faults(self, stops: Stops, starts: Ticks) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Return for each candidate whether it is out of order, and whether its vehicle is late."""
        problem, cluster_of = self.problem, self.problem.membership[2]
        early, late = np.zeros((2, len(problem.candidates)), np.bool_)
        if problem.ordered:
            a, b = problem.successions(stops)
            early[cluster_of[b[starts[a] + self.least[b] - starts[b] > problem.slack]]] = True
        for route in self.whole(stops):
            if starts[route[-1]] > self.closes[route[-1]] + problem.slack:
                late[cluster_of[route[1:-1]]] = True
        return early, late
