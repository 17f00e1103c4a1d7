"""Moves that change which clusters are served, or route whole clusters anew.

Each takes the least gain that would be accepted, and says whether it changed the plan.
"""

import numpy as np

from clutopss.search.kernels.dice import Dice
from clutopss.search.kernels.insertion import Inserter
from clutopss.search.kernels.plan import Plan
from clutopss.search.kernels.tour import Tour


class ClusterMoves:
    """A cluster may not enter or leave the plan before step `tabu_until[cluster]`."""

    def __init__(self, plan: Plan, dice: Dice, tour: Tour) -> None:
        self.plan, self.routes, self.dice, self.tour = plan, plan.routes, dice, tour
        self.inserter = Inserter(plan, dice)
        self.polish = False
        self.reach, self.step = 16, 0
        self.tabu_until = np.zeros(plan.clusters, np.int64)
        self.picked = np.zeros(8, np.int32)

    def add(self, least: float) -> bool:
        self.picked[0] = self._unserved()
        return self._free(self.picked[0], False) and self._finish(1, least)

    def drop(self, least: float) -> bool:
        cluster = self._served()
        if not self._free(cluster, True):
            return False
        self.plan.drop(cluster)
        return self._finish(0, least)

    def exchange(self, least: float) -> bool:
        """One or two clusters for one or two others."""
        leaving = self._served()
        if not self._free(leaving, True):
            return False
        entering = self._near(leaving, False) if self.dice.below(2) else self._unserved()
        if not self._free(entering, False):
            return False
        self.picked[0], count = entering, 1
        self.plan.drop(leaving)
        shape = self.dice.below(8)
        if shape in (0, 1):
            other = self._near(leaving, True) if self.dice.below(2) else self._served()
            if self._free(other, True):
                self.plan.drop(other)
        if shape in (1, 2):
            other = self._near(entering, False)
            if other != leaving and self._free(other, False):
                self.picked[1], count = other, 2
        return self._finish(count, least)

    def reinsert(self, least: float) -> bool:
        cluster = self.picked[0] = self._served()
        if cluster < 0:
            return False
        self.plan.drop(cluster)
        if self.plan.ordered:  # or else four in five clusters go back to where they were
            self.inserter.barred = self.routes.edit_prev[self.dice.below(self.routes.edits)]
        kept = self._finish(1, least)
        self.inserter.barred = -1
        return kept

    def rebuild(self, least: float) -> bool:
        """Route a few clusters that lie together anew, in random order."""
        cluster, count = self._served(), 0
        for _ in range(2 + self.dice.below(3)):
            if cluster < 0:
                break
            self.plan.drop(cluster)
            self.picked[count] = cluster
            count += 1
            cluster = self._near(cluster, True)
        self.dice.shuffle(self.picked, count)
        return count > 0 and self._finish(count, least)

    def shake(self, strength: int, tenure: int) -> None:
        """Force clusters that lie together out, or in; undoing it is tabu for `tenure` steps."""
        leaving = self.dice.below(2)
        cluster = self._served() if leaving else self._unserved()
        for _ in range(strength):
            if cluster < 0:
                break
            if leaving:
                self.plan.drop(cluster)
            self.picked[0] = cluster
            if self._finish(1 - leaving, -1e250):
                self.tabu_until[cluster] = self.step + tenure
            cluster = self._near(cluster, leaving == 1)

    def _finish(self, count: int, least: float) -> bool:
        """Add the first `count` picked clusters, and keep the result if it gains enough."""
        to_come = 0.0
        for k in range(count):
            to_come += self.plan.worth[self.picked[k]]
        for k in range(count):
            # Polishing wins back much of what inserting node by node costs.
            floor = least - to_come if self.polish else least
            to_come -= self.plan.worth[self.picked[k]]
            if not self.inserter.add(self.picked[k], floor - to_come):
                self.plan.undo()
                return False
        if self.polish:
            self.tour.polish_change()
        return self.plan.try_commit(least)

    def _free(self, cluster: int, served: bool) -> bool:
        return (
            cluster >= 0
            and self.plan.served[cluster] == served
            and self.tabu_until[cluster] <= self.step
        )

    def _served(self) -> int:
        return self.plan.pick_served(self.dice)

    def _unserved(self) -> int:
        count = self.plan.served_count
        if count and self.dice.below(2):
            cluster = self._near(self._served(), False)
            if cluster >= 0:
                return cluster
        rest = self.plan.clusters - count
        return self.plan.order[count + self.dice.below(rest)] if rest else -1

    def _near(self, cluster: int, served: bool) -> int:
        """Another cluster close to this one, served or not as asked; -1 if none turns up."""
        first = self.plan.first[cluster]
        node = self.plan.members[first + self.dice.below(self.plan.first[cluster + 1] - first)]
        site, width = self.routes.site[node], self.routes.width
        for k in range(self.dice.below(min(self.reach, width)), width):
            other = self.plan.cluster_of[self.routes.near[site, k]]
            if other != cluster and self.plan.served[other] == served:
                return other
        return -1
