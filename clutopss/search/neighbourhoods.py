"""Which part of a solution to work on next, and how large: the variable neighbourhoods."""

import threading
from random import Random

import numpy as np
from numpy.typing import NDArray

from clutopss.model.problem import Problem
from clutopss.model.solution import Stops
from clutopss.search.parameters import Parameters

Clusters = NDArray[np.intp]
"""Numbered as the problem's candidates."""
GROWTH, JITTER = 1.15, (0.7, 1.3)
"""The factor on the size of a part for each failure, and the range of a random factor."""
FORGIVENESS = 0.5
"""The share of its failures that a part keeps after a success."""
CREW = 3


class Neighbourhoods:
    """One solution's parts, and its tabu memory, which all threads share.

    A part grows round a *centre*. The clusters near a recent centre are tabu as centres, so the
    work goes round the solution, and a part is larger the more often its centre has failed.
    The kinds: a region; two regions, between which time can move; and what a few vehicles serve
    near the centre, with the unserved clusters along their way.
    """

    def __init__(self, problem: Problem, parameters: Parameters) -> None:
        self.problem, self.parameters = problem, parameters
        first, members, self.cluster_of = problem.membership
        self.sizes, self.heads = np.diff(first), members[first[:-1]]
        self.failures = np.zeros(len(self.sizes))
        self.last_tried = np.zeros(len(self.sizes))
        self.in_use = np.zeros(len(self.sizes), np.intp)
        self.turn = 0
        self._lock = threading.Lock()

    def choose(self, stops: Stops, rng: Random) -> Clusters:
        """The clusters to free, the central ones first."""
        kinds, numbers = self.parameters.part_kinds, np.random.default_rng(rng.getrandbits(32))
        kind = rng.choices(list(kinds), list(kinds.values()))[0]
        driver = np.full(len(self.sizes), -1)
        for vehicle, route in enumerate(stops):
            driver[self.cluster_of[list(route)]] = vehicle
        served = np.flatnonzero(driver >= 0)
        with self._lock:
            centre = self._centre(served, numbers)
            growth = GROWTH ** float(self.failures[centre]) * rng.uniform(*JITTER)
            nodes = growth * self.parameters.part_nodes
            distance = from_centre = self._distance([centre])
            if kind == "two regions":
                # Tabu already, so that the second centre lies elsewhere.
                self.last_tried[self._first(np.argsort(from_centre, stable=True), nodes)] += 0.5
                distance = self._distance([centre, self._centre(served, numbers)])
            elif kind == "vehicles" and len(served):
                near = served[np.argsort(from_centre[served], stable=True)]
                crew = list(dict.fromkeys(driver[near].tolist()))[:CREW]
                distance = self._distance(self._first(near[np.isin(driver[near], crew)], nodes / 2))
                distance[served] = np.where(distance[served] > 0, np.inf, 0)
            free = self._first(np.lexsort((from_centre, distance)), nodes)
            self.turn += 1
            self.last_tried[self._core(free)] = self.turn
            self.in_use[free] += 1
        return free

    def report(self, free: Clusters, improved: bool) -> None:
        with self._lock:
            self.in_use[free] -= 1
            if improved:
                self.failures[free] *= FORGIVENESS
            else:
                self.failures[self._core(free)] += 1

    def _centre(self, served: Clusters, numbers: "np.random.Generator") -> int:
        if not len(served):
            return int(numbers.integers(len(self.sizes)))
        age = numbers.random(len(served))
        if self.parameters.tabu:
            age += self.last_tried[served] + self.turn * (self.in_use[served] > 0)
        return int(served[age.argmin()])

    def _distance(self, clusters: Clusters | list[int]) -> NDArray[np.float64]:
        """From the nearest of these to every cluster."""
        return self.problem.legs(self.heads[clusters], self.heads).min(axis=0).astype(np.float64)

    def _first(self, order: Clusters, nodes: float) -> Clusters:
        return order[: 1 + np.searchsorted(np.cumsum(self.sizes[order]), nodes)]

    def _core(self, free: Clusters) -> Clusters:
        return free[: 1 + len(free) // 2]
