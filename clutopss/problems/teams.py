"""An instance of the rule "together" as arrays: a cluster's nodes start at one instant."""

import numpy as np

from clutopss.model.instance import Instance
from clutopss.model.timespan import useful_tmax
from clutopss.problems.schedule import ScheduleProblem


class TeamProblem(ScheduleProblem):
    """A schedule problem in which all gaps are 0, and all vehicles share their depots and tmax."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance, useful_tmax(instance))

    def _read_rules(self) -> None:
        instance = self.instance
        self.site = self._map(np.arange(self.size), instance.travel_times)
        self.starts, self.ends = ([int(self.site[k])] * self.vehicles for k in (0, -1))
        windows = np.tile([0.0, instance.tmax], (self.size, 1))
        for cluster in instance.clusters:
            windows[list(cluster.nodes)] = cluster.window or (0, instance.tmax)
        self.opens, self.closes = self.ticks(windows.T.copy())
        self.least_gap = self.most_gap = np.zeros(self.size, np.int64)
