"""Routes under a budget of time: the course problem, and its relatives without windows."""

import copy
from itertools import pairwise

import numpy as np

from clutopss.model.instance import Instance
from clutopss.model.rounding import allowance
from clutopss.model.timespan import useful_tmax
from clutopss.problems.problem import Obstacle, Problem


class RoutingProblem(Problem):
    """An instance without time windows, as arrays. All vehicles share their depots and tmax."""

    has_windows = False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance, useful_tmax(instance))
        self.site = self._map(np.arange(self.size), instance.travel_times)
        start, end = self.site[[0, -1]].tolist()
        self.starts, self.ends = [start] * self.vehicles, [end] * self.vehicles
        self.shifts = np.tile([0, self.horizon], (self.vehicles, 1))
        self.can = self._skills()
        self.skilled = np.asarray(self.can.any(axis=1))
        self.waiting = instance.allow_waiting
        self.must_drive = instance.unused_vehicles_drive and not _may_stay_idle(instance)

        self.earliest = to_end = self.travel.least_ways([start])(start, self.site)
        if start != end or not self.travel.symmetric:
            to_end = self.travel.least_ways([end], backwards=True)(end, self.site)
        self.latest = self.limit - to_end - self.duration
        self.reachable = self.skilled & (self.earliest <= self.latest)

        self.candidates = [c for c in range(len(self.clusters)) if self._may_pay(c)]
        if self.any_node_pays:
            self.clusters = [tuple(i for i in c if self.reachable[i]) for c in self.clusters]
        self.nodes = sorted({node for c in self.candidates for node in self.clusters[c]})
        self.ordered = instance.in_order and any(len(self.clusters[c]) > 1 for c in self.candidates)
        self.before = self._chain_clusters() if self.ordered else np.full(self.size, -1, np.int32)
        self.least_gap, self.most_gap = self.duration[self.before], np.full(self.size, self.limit)

    def with_waiting(self, allowed: bool) -> "RoutingProblem":
        """Return the same problem, with waiting allowed or forbidden."""
        other = copy.copy(self)
        other.waiting = allowed
        return other

    def _clash(self, cluster: int) -> Obstacle:
        return Obstacle("timing", "its order of services cannot be kept")

    def _may_pay(self, cluster: int) -> bool:
        nodes = self.clusters[cluster]
        if not (any if self.any_node_pays else all)(self.reachable[node] for node in nodes):
            return False
        start = self.earliest[nodes[0]]
        for first, node in pairwise(nodes) if self.instance.in_order else ():
            start = max(start + self.duration[first], self.earliest[node])
            if start > self.latest[node]:
                return False
        return True


def _may_stay_idle(instance: Instance) -> bool:
    direct = float(instance.travel_times(0, instance.size - 1))
    return direct <= instance.tmax + allowance(instance.tmax, 0)
