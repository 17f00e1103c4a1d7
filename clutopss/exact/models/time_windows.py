"""What time alone rules out, for every formulation. None of it assumes the triangle inequality."""

from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from clutopss.problems.problem import Problem
from clutopss.problems.travel import Ticks

MOST_SITES, MOST_ARCS = 1200, 600_000
FINEST_GRID = 10**7
Mask = NDArray[np.bool_]


class TooLarge(Exception):
    """The formulation would take more memory and time to build than it could repay."""


class TimeWindows:
    """The times between which each node's service must start: `opens` and `closes`.

    `nodes` are those worth routing. Where a detour can be a short cut (`metric` is false), they
    include nodes that pay nothing.
    """

    def __init__(self, problem: Problem) -> None:
        if len(problem.travel) > MOST_SITES:
            raise TooLarge
        self.problem = problem
        self._table = problem.travel.as_table()
        self._closure = closure = self._table.copy()
        for via in range(len(closure)):
            np.minimum(closure, closure[:, via, None] + closure[via], out=closure)
        # A short cut of a few ticks is only rounding.
        self.metric = bool((self._table - closure).max() <= problem.size)
        self.horizon = problem.limit
        self.nodes = problem.nodes
        if not self.metric and problem.instance.may_serve_in_part:
            listed = {node for cluster in problem.instance.clusters for node in cluster.nodes}
            self.nodes = sorted(node for node in listed if problem.reachable[node])
        self.opens, self.closes = problem.earliest.copy(), problem.latest.copy()
        for cluster in problem.candidates:
            self._narrow(cluster)

    @cached_property
    def grid(self) -> tuple[int, bool]:
        """The ticks in one unit of a CP-SAT model's time, and whether all times are multiples."""
        problem = self.problem
        times = np.r_[self._table.ravel(), problem.duration, problem.earliest[self.nodes]]
        unit = int(np.gcd.reduce(times[times <= self.horizon])) or self.horizon + 1
        if self.horizon // unit <= FINEST_GRID and unit > problem.slack:
            return unit, True
        return max(self.horizon // FINEST_GRID, 1), False

    def shortest(self, origins: list[int], destinations: list[int]) -> Ticks:
        """Return the table of shortest paths from some nodes to others."""
        site = self.problem.site
        return self._closure[np.ix_(site[origins], site[destinations])]

    def in_time(self, nodes: list[int], legs: Ticks) -> Mask:
        """Return for each pair of nodes whether one vehicle can drive that leg in time."""
        leaving = self.opens[nodes] + self.problem.duration[nodes]
        return (leaving[:, None] + legs <= self.closes[nodes]) & ~np.eye(len(nodes), dtype=bool)

    def incompatible(self, nodes: list[int]) -> Mask:
        """Return for each pair of nodes whether no one vehicle can serve both."""
        ahead = self.in_time(nodes, self.shortest(nodes, nodes))
        return ~(ahead | ahead.T | np.eye(len(nodes), dtype=bool))

    def _narrow(self, cluster: int) -> None:
        problem, opens, closes = self.problem, self.opens, self.closes
        nodes = list(problem.clusters[cluster])
        if problem.instance.in_teams:
            opens[nodes], closes[nodes] = opens[nodes].max(), closes[nodes].min()
        elif problem.ordered:
            for first, second in pairwise(nodes):
                opens[second] = max(opens[second], opens[first] + problem.duration[first])
            for second, first in pairwise(reversed(nodes)):
                closes[first] = min(closes[first], closes[second] - problem.duration[first])


@lru_cache(maxsize=1)
def time_windows(problem: Problem) -> TimeWindows:
    """Return the problem's windows, which are worked out only once."""
    return TimeWindows(problem)
