"""Inserting and removing single clusters, so that the solution is feasible after each step."""

import cython
import numpy as np

from clutopss.kernels.routing.state import State
from clutopss.problems.problem import Problem

if not cython.compiled:  # the .pxd has them as an enum
    MOST_SPOTS, MOST_BRANCHES, MOST_TRIALS = 32, 2000, 100


class Editor:
    """A feasible state, and the search for the cheapest feasible way to add a cluster to it.

    A *spot* is an edge of a route, named by the node before it. An ordered cluster is placed by
    branch and bound, with one level for each node. That tries the node's `MOST_SPOTS` cheapest
    spots, and gives up after `MOST_BRANCHES` branches or `MOST_TRIALS` timings of whole routes.
    The nodes of any other cluster go to their cheapest spots, one after another.

    All times are in ticks. Between two calls no change is open.

    Attributes:
        spots, detours: For each level, the spots to try and what each adds, the cheapest first.
        chosen: For each level, the node after which its node goes on the present branch. `best` is
            the same for the cheapest feasible branch, which adds `least`.
        last_node, last_spot, added: For each vehicle, the cluster's last node on it or -1, the
            spot that this lies in, and what the cluster's nodes add to its route.
        displaced: The clusters that `drop_until_feasible` has given up.
    """

    def __init__(self, problem: Problem) -> None:
        self.state = State(problem)
        self.routes, self.timing = self.state.routes, self.state.timing
        longest = int(np.diff(problem.membership[0]).max(initial=1)) if problem.ordered else 1
        self.spots = np.zeros((longest, MOST_SPOTS), np.int32)
        self.detours = np.zeros((longest, MOST_SPOTS), np.int64)
        self.spot_count, self.chosen, self.best = np.zeros((3, longest), np.int32)
        self.last_node, self.last_spot = np.full((2, problem.vehicles), -1, np.int32)
        self.added = np.zeros(problem.vehicles, np.int64)
        self.displaced = np.zeros(self.state.clusters, np.int32)
        # Where a detour can be a short cut, a route that is too long may yet come to fit.
        self.has_short_cuts = not problem.instance.obeys_triangles

    def served(self) -> list[int]:
        """Return the served clusters, in rising order."""
        return [cluster for cluster in range(self.state.clusters) if self.state.served[cluster]]

    def is_served(self, cluster: int) -> bool:
        """Say whether the cluster is served."""
        return self.state.served[cluster]

    def insert(self, cluster: int, keep: bool) -> int | None:
        """Return what serving an unserved cluster adds, or None if no feasible way is found.

        The state changes only with `keep`.
        """
        before = self.state.length()
        self.cluster, self.first = cluster, self.state.first[cluster]
        self.size = self.state.first[cluster + 1] - self.first
        is_placed = self._place_in_order() if self.state.ordered else self._place_freely()
        if not is_placed or not self._is_feasible():
            self.state.undo()
            return None
        added = self.state.length() - before
        if keep:
            self.state.commit()
        else:
            self.state.retract()
        return added

    def drop(self, cluster: int) -> None:
        """Give a served cluster up. The state may then need `drop_until_feasible`."""
        self.state.drop(cluster)
        self.state.try_commit(-1e300)

    def drop_until_feasible(self) -> list[int]:
        """Give up clusters that are out of order or on a late vehicle, and return them."""
        count = 0
        while not self.state.feasible():
            cluster = self._offender()
            if cluster < 0:
                break
            self.drop(cluster)
            self.displaced[count] = cluster
            count += 1
        return [self.displaced[k] for k in range(count)]

    def _offender(self) -> int:
        """Return the poorest cluster that is out of order, or else on a late vehicle, or -1."""
        poorest = -1
        for k in range(self.state.served_count):
            cluster = self.state.order[k]
            if poorest < 0 or self.state.profit_of[cluster] < self.state.profit_of[poorest]:
                for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                    if self._offends(self.state.members[member]):
                        poorest = cluster
        return poorest

    def _offends(self, node: int) -> bool:
        if self.timing.earliness:
            return self.timing.early[node] > 0
        return self.routes.owner[node] >= 0 and self.state.overtime(self.routes.owner[node]) > 0

    def _is_feasible(self) -> bool:
        """Time the open change. If it breaks no rule, it is left accepted, and else taken back."""
        for k in range(self.routes.dirty_count):
            if self.routes.length[self.routes.dirty[k]] > self.routes.horizon:
                self.state.undo()
                return False
        # The state was feasible and length is free, so a loss of any size is a broken rule.
        gain = self.state.profit - self.state.committed_profit
        if not self.state.accepts(gain - max(0.5, 1e-9 * gain)):
            return False
        if self.state.accepted_timing_cost > 0:
            self.state.retract()
            return False
        return True

    def _place_freely(self) -> bool:
        """Insert the cheapest node of a set, or else each node that is on no route yet."""
        self.state.toggle(self.cluster)
        best_node, best_spot, least = -1, -1, 0
        for k in range(self.size):
            node = self.state.members[self.first + k]
            if self.routes.owner[node] >= 0:
                continue
            self._list_spots(0, node, 1, True)
            if not self.spot_count[0] and self.has_short_cuts and not self.state.one_of:
                self._list_spots(0, node, 1, False)
            if not self.state.one_of:
                if not self.spot_count[0]:
                    return False
                self.routes.insert(node, self.spots[0, 0])
            elif self.spot_count[0] and (best_node < 0 or self.detours[0, 0] < least):
                best_node, best_spot, least = node, self.spots[0, 0], self.detours[0, 0]
        if best_node >= 0:
            self.routes.insert(best_node, best_spot)
        return best_node >= 0 or not self.state.one_of

    def _place_in_order(self) -> bool:
        """Find the cheapest feasible branch, and leave its nodes on the routes."""
        for level in range(self.size):
            node = self.state.members[self.first + level]
            self._list_spots(level, node, MOST_SPOTS, not self.has_short_cuts)
            if not self.spot_count[level]:
                return False
        self.has_best, self.least, self.branches, self.trials = False, 0, 0, 0
        self._branch(0, 0, 0)
        if self.has_best:
            self._route(True)
        return self.has_best

    def _list_spots(self, level: int, node: int, most: int, must_fit: bool) -> None:
        """List the `most` cheapest spots for a node, on the vehicles that can serve it."""
        count = 0
        for vehicle in range(self.routes.vehicles):
            spot = (
                self.routes.heads + vehicle if self.routes.can[node, vehicle] else self.routes.tails
            )
            spare = self.routes.horizon - self.routes.length[vehicle]
            while spot < self.routes.tails:
                detour = self.routes.leg(spot, node) + self.routes.leg(node, self.routes.next[spot])
                detour += self.routes.duration[node] - self.routes.onward[spot]
                is_wanted = count < most or detour < self.detours[level, count - 1]
                if is_wanted and (detour <= spare or not must_fit):
                    count = min(count + 1, most)
                    k = count - 1
                    while k and self.detours[level, k - 1] > detour:
                        self.spots[level, k] = self.spots[level, k - 1]
                        self.detours[level, k] = self.detours[level, k - 1]
                        k -= 1
                    self.spots[level, k], self.detours[level, k] = spot, detour
                spot = self.routes.next[spot]
        self.spot_count[level] = count

    def _branch(self, level: int, cost: int, ready: int) -> None:
        """Place the nodes from this level on. Those before add `cost`, and are done at `ready`."""
        if level == self.size:
            self._try_branch(cost)
            return
        node = self.state.members[self.first + level]
        for vehicle in range(self.routes.vehicles):  # right after a node of the cluster
            if self.last_node[vehicle] >= 0 and self.routes.can[node, vehicle]:
                self._extend(level, self.last_spot[vehicle], cost, ready)
        for k in range(self.spot_count[level]):
            spot = self.spots[level, k]
            if self.has_best and cost + self.detours[level, k] >= self.least:
                if not self.has_short_cuts:
                    return
            vehicle = self.routes.owner[spot]
            is_first = self.last_node[vehicle] < 0
            if is_first or self.routes.rank[spot] > self.routes.rank[self.last_spot[vehicle]]:
                self._extend(level, spot, cost, ready)

    def _extend(self, level: int, spot: int, cost: int, ready: int) -> None:
        """Put the level's node at the end of a spot, and branch on unless that is hopeless."""
        if self.branches >= MOST_BRANCHES or self.trials >= MOST_TRIALS:
            return
        self.branches += 1
        node = self.state.members[self.first + level]
        vehicle, after = self.routes.owner[spot], self.routes.next[spot]
        last, last_spot = self.last_node[vehicle], self.last_spot[vehicle]
        before = last if last >= 0 and last_spot == spot else spot
        detour = (
            self.routes.leg(before, node)
            + self.routes.duration[node]
            + self.routes.leg(node, after)
        )
        detour -= self.routes.leg(before, after)
        length = self.routes.length[vehicle] + self.added[vehicle] + detour
        is_hopeless = length > self.routes.horizon or (
            self.has_best and cost + detour >= self.least
        )
        if is_hopeless and not self.has_short_cuts:
            return
        finish = 0
        if not self.state.waiting:  # with waiting, only a trial can tell
            finish = self.timing.start[after] + self.added[vehicle] + detour
            finish -= self.routes.leg(node, after)
            if finish - self.routes.duration[node] < ready - self.timing.tolerance:
                return
        self.chosen[level], self.last_node[vehicle], self.last_spot[vehicle] = before, node, spot
        self.added[vehicle] += detour
        self._branch(level + 1, cost + detour, finish)
        self.added[vehicle] -= detour
        self.last_node[vehicle], self.last_spot[vehicle] = last, last_spot

    def _try_branch(self, cost: int) -> None:
        """Make the present branch the best, if it is cheaper and breaks no other cluster."""
        if self.has_best and cost >= self.least:
            return
        self.trials += 1
        self._route(False)
        if self._is_feasible():
            self.state.retract()
            self.least, self.has_best = cost, True
            for level in range(self.size):
                self.best[level] = self.chosen[level]

    def _route(self, takes_best: bool) -> None:
        self.state.toggle(self.cluster)
        for level in range(self.size):
            before = self.best[level] if takes_best else self.chosen[level]
            self.routes.insert(self.state.members[self.first + level], before)
