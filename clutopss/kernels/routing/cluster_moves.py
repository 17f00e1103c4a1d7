"""Moves that change which clusters are served, or route whole clusters anew.

Each takes the least gain that would be accepted, and says whether the state accepts its change.
The caller commits it.
"""

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.insertion import Inserter
from clutopss.kernels.routing.sequence_insertion import SequenceInserter
from clutopss.kernels.routing.state import State
from clutopss.kernels.routing.tour import TourOptimiser
from clutopss.problems.problem import Problem

LONGEST_CHAIN = 32


class ClusterMoves:
    """Proposes moves that add, drop or route again a few clusters.

    `picked` holds the clusters that the open move is to insert. `refusals` is a long-term tabu
    memory: how often adding each cluster has failed of late. After a move that returns True, every
    served cluster has all its nodes on routes. After one that returns False, the state is as
    before.
    """

    def __init__(
        self, problem: Problem, state: State, rng: RandomNumberGenerator, tour: TourOptimiser
    ) -> None:
        self.state, self.routes, self.rng, self.tour = state, state.routes, rng, tour
        self.inserter = Inserter(state, rng)
        self.sequence_inserter = SequenceInserter(problem, state, rng)
        self.polish, self.reach, self.extra_draws = False, 16, 0
        self.refusals = np.zeros(state.clusters)
        self.picked = np.zeros(LONGEST_CHAIN, np.int32)

    def add(self, threshold: float) -> bool:
        """Try to serve one more cluster."""
        cluster = self.picked[0] = self._promising()
        if not self._is(cluster, False):
            return False
        if self._finish(1, threshold):
            self.refusals[cluster] *= 0.5
            return True
        self.refusals[cluster] += 1
        return False

    def drop(self, threshold: float) -> bool:
        """Try to give up a random cluster."""
        cluster = self._served()
        if not self._is(cluster, True):
            return False
        self.state.drop(cluster)
        return self._finish(0, threshold)

    def trade(self, leaving: int, entering: int, threshold: float) -> bool:
        """Drop one given cluster and add another; -1 stands for none."""
        if leaving >= 0:
            self.state.drop(leaving)
        self.picked[0] = entering
        return self._finish(entering >= 0, threshold)

    def force_in(self, cluster: int) -> None:
        """Serve a cluster, whatever it costs, and commit that."""
        self.picked[0] = cluster
        if self._is(cluster, False) and self._finish(1, -1e200):
            self.state.commit()

    def force_out(self, vehicle: int) -> bool:
        """Drop a cluster of this vehicle, or with -1 one that is out of order, whatever it costs.

        A broken rule can be a dead end, where every single move breaks more than it mends.
        """
        offset = self.rng.below(self.state.served_count)
        for k in range(self.state.served_count):
            cluster = self.state.order[(offset + k) % self.state.served_count]
            for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                node = self.state.members[member]
                if (vehicle < 0 and self.state.timing.early[node] > 0) or (
                    vehicle >= 0 and self.routes.owner[node] == vehicle
                ):
                    self.state.drop(cluster)
                    if self.routes.owner[node] >= 0:
                        self._drop_all_that_need(node)
                    return self.state.accepts(-1e300)
        return False

    def _drop_all_that_need(self, node: int) -> None:
        """Drop every cluster that has this node, since it leaves its route only with the last."""
        for k in range(self.state.served_count):
            cluster = self.state.order[k]
            for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                if self.state.members[member] == node and self.state.served[cluster]:
                    self.state.drop(cluster)

    def exchange(self, threshold: float) -> bool:
        """Try to exchange one or two served clusters for one or two others."""
        leaving = self._served()
        if not self._is(leaving, True):
            return False
        entering = self._near(leaving, False) if self.rng.below(2) else self._promising()
        if not self._is(entering, False):
            return False
        self.picked[0], count = entering, 1
        self.state.drop(leaving)
        shape = self.rng.below(8)
        if shape in (0, 1):
            other = self._near(leaving, True) if self.rng.below(2) else self._served()
            if self._is(other, True):
                self.state.drop(other)
        if shape in (1, 2):
            other = self._near(entering, False)
            if other != leaving and self._is(other, False):
                self.picked[1], count = other, 2
        return self._finish(count, threshold)

    def reinsert(self, threshold: float) -> bool:
        """Try to route a served cluster in another way."""
        cluster = self.picked[0] = self._served()
        if cluster < 0:
            return False
        self.state.drop(cluster)
        # Most clusters would go back to where they were. A set may do so with another node.
        if self.routes.edits and not self.state.one_of:
            old_place = self.routes.edit_prev[self.rng.below(self.routes.edits)]
            self.inserter.barred = self.sequence_inserter.barred = old_place
        kept = self._finish(1, threshold)
        self.inserter.barred = self.sequence_inserter.barred = -1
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

    def add_chain(self, threshold: float) -> bool:
        """Try to serve several clusters, each near the one before.

        A row of them may be worth a detour that none is worth alone.
        """
        cluster, count = self._unserved(), 0
        length = 2 + self.rng.below(1 + self.rng.below(LONGEST_CHAIN - 1))
        while cluster >= 0 and count < length:
            self.picked[count] = cluster
            count += 1
            cluster = self._next_in_chain(cluster, count)
        return count > 0 and self._finish(count, threshold)

    def drop_stretch(self, threshold: float) -> bool:
        """Try to give up the clusters along a stretch of one route."""
        cluster = self._served()
        if cluster < 0:
            return False
        node = self.state.members[self.state.first[cluster]]
        for _ in range(2 + self.rng.below(1 + self.rng.below(LONGEST_CHAIN - 1))):
            if node >= self.routes.size or self.routes.owner[node] < 0:
                break
            after, cluster = self.routes.next[node], self.state.cluster_of[node]
            if self._is(cluster, True):
                self.state.drop(cluster)
            node = after
        return self._finish(0, threshold)

    def _next_in_chain(self, cluster: int, count: int) -> int:
        """Return the nearest unserved cluster that is not among the `count` picked, or -1."""
        site = self.routes.site[self.state.members[self.state.first[cluster]]]
        for k in range(min(self.reach, self.routes.width)):
            other = self.state.cluster_of[self.routes.near[site, k]]
            for earlier in range(count):
                if self.picked[earlier] == other:
                    other = -1
            if self._is(other, False):
                return other
        return -1

    def _finish(self, count: int, threshold: float) -> bool:
        """Add the first `count` picked clusters, and keep the result if it gains enough."""
        to_come = 0.0
        for k in range(count):
            to_come += self.state.profit_of[self.picked[k]]
        for k in range(count):
            # Polishing wins back much of what inserting node by node costs.
            floor = threshold - to_come if self.polish else threshold
            to_come -= self.state.profit_of[self.picked[k]]
            if not self._insert(self.picked[k], floor - to_come):
                self.state.undo()
                return False
        if self.polish:
            self.tour.polish_change()
        return self.state.accepts(threshold)

    def _insert(self, cluster: int, threshold: float) -> bool:
        if self.state.ordered:
            return self.sequence_inserter.add(cluster, threshold)
        return self.inserter.add(cluster, threshold)

    def _is(self, cluster: int, served: bool) -> bool:
        return cluster >= 0 and self.state.served[cluster] == served

    def _served(self) -> int:
        return self.state.pick_served(self.rng)

    def _promising(self) -> int:
        """Return the one of a few unserved clusters that has been refused least often of late."""
        best = self._unserved()
        for _ in range(self.extra_draws if best >= 0 else 0):
            other = self._any_unserved()
            if self.refusals[other] < self.refusals[best]:
                best = other
        return best

    def _unserved(self) -> int:
        if self.state.served_count and self.rng.below(2):
            cluster = self._near(self._served(), False)
            if cluster >= 0:
                return cluster
        return self._any_unserved()

    def _any_unserved(self) -> int:
        rest = self.state.clusters - self.state.served_count
        return self.state.order[self.state.served_count + self.rng.below(rest)] if rest else -1

    def _near(self, cluster: int, served: bool) -> int:
        """Return another cluster close to this one, served or not as asked; -1 if there is none."""
        first = self.state.first[cluster]
        node = self.state.members[first + self.rng.below(self.state.first[cluster + 1] - first)]
        site, width = self.routes.site[node], self.routes.width
        for k in range(self.rng.below(min(self.reach, width)), width):
            other = self.state.cluster_of[self.routes.near[site, k]]
            if other >= 0 and other != cluster and self.state.served[other] == served:
                return other
        return -1
