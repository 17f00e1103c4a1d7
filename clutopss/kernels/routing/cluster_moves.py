"""Moves that change which clusters are served, or route whole clusters anew.

Each takes the least gain that would be accepted, and says whether it changed the state.
"""

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.insertion import Inserter
from clutopss.kernels.routing.state import State
from clutopss.kernels.routing.tour import TourOptimiser


class ClusterMoves:
    """A cluster may not enter or leave the state before step `tabu_until[cluster]`."""

    def __init__(self, state: State, rng: RandomNumberGenerator, tour: TourOptimiser) -> None:
        self.state, self.routes, self.rng, self.tour = state, state.routes, rng, tour
        self.inserter = Inserter(state, rng)
        self.polish = False
        self.reach, self.step = 16, 0
        self.tabu_until = np.zeros(state.clusters, np.int64)
        self.picked = np.zeros(8, np.int32)

    def add(self, threshold: float) -> bool:
        self.picked[0] = self._unserved()
        return self._free(self.picked[0], False) and self._finish(1, threshold)

    def drop(self, threshold: float) -> bool:
        cluster = self._served()
        if not self._free(cluster, True):
            return False
        self.state.drop(cluster)
        return self._finish(0, threshold)

    def exchange(self, threshold: float) -> bool:
        """One or two clusters for one or two others."""
        leaving = self._served()
        if not self._free(leaving, True):
            return False
        entering = self._near(leaving, False) if self.rng.below(2) else self._unserved()
        if not self._free(entering, False):
            return False
        self.picked[0], count = entering, 1
        self.state.drop(leaving)
        shape = self.rng.below(8)
        if shape in (0, 1):
            other = self._near(leaving, True) if self.rng.below(2) else self._served()
            if self._free(other, True):
                self.state.drop(other)
        if shape in (1, 2):
            other = self._near(entering, False)
            if other != leaving and self._free(other, False):
                self.picked[1], count = other, 2
        return self._finish(count, threshold)

    def reinsert(self, threshold: float) -> bool:
        cluster = self.picked[0] = self._served()
        if cluster < 0:
            return False
        self.state.drop(cluster)
        if self.state.ordered:  # or else four in five clusters go back to where they were
            self.inserter.barred = self.routes.edit_prev[self.rng.below(self.routes.edits)]
        kept = self._finish(1, threshold)
        self.inserter.barred = -1
        return kept

    def rebuild(self, threshold: float) -> bool:
        """Route a few clusters that lie together anew, in random order."""
        cluster, count = self._served(), 0
        for _ in range(2 + self.rng.below(3)):
            if cluster < 0:
                break
            self.state.drop(cluster)
            self.picked[count] = cluster
            count += 1
            cluster = self._near(cluster, True)
        self.rng.shuffle(self.picked, count)
        return count > 0 and self._finish(count, threshold)

    def shake(self, strength: int, tenure: int) -> None:
        """Force clusters that lie together out, or in; undoing it is tabu for `tenure` steps."""
        leaving = self.rng.below(2)
        cluster = self._served() if leaving else self._unserved()
        for _ in range(strength):
            if cluster < 0:
                break
            if leaving:
                self.state.drop(cluster)
            self.picked[0] = cluster
            if self._finish(1 - leaving, -1e250):
                self.tabu_until[cluster] = self.step + tenure
            cluster = self._near(cluster, leaving == 1)

    def _finish(self, count: int, threshold: float) -> bool:
        """Add the first `count` picked clusters, and keep the result if it gains enough."""
        to_come = 0.0
        for k in range(count):
            to_come += self.state.prize[self.picked[k]]
        for k in range(count):
            # Polishing wins back much of what inserting node by node costs.
            floor = threshold - to_come if self.polish else threshold
            to_come -= self.state.prize[self.picked[k]]
            if not self.inserter.add(self.picked[k], floor - to_come):
                self.state.undo()
                return False
        if self.polish:
            self.tour.polish_change()
        return self.state.try_commit(threshold)

    def _free(self, cluster: int, served: bool) -> bool:
        return (
            cluster >= 0
            and self.state.served[cluster] == served
            and self.tabu_until[cluster] <= self.step
        )

    def _served(self) -> int:
        return self.state.pick_served(self.rng)

    def _unserved(self) -> int:
        count = self.state.served_count
        if count and self.rng.below(2):
            cluster = self._near(self._served(), False)
            if cluster >= 0:
                return cluster
        rest = self.state.clusters - count
        return self.state.order[count + self.rng.below(rest)] if rest else -1

    def _near(self, cluster: int, served: bool) -> int:
        """Another cluster close to this one, served or not as asked; -1 if none turns up."""
        first = self.state.first[cluster]
        node = self.state.members[first + self.rng.below(self.state.first[cluster + 1] - first)]
        site, width = self.routes.site[node], self.routes.width
        for k in range(self.rng.below(min(self.reach, width)), width):
            other = self.state.cluster_of[self.routes.near[site, k]]
            if other != cluster and self.state.served[other] == served:
                return other
        return -1
