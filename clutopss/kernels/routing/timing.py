"""Start times under the order within clusters, recomputed only where a move reaches."""

from itertools import pairwise

import cython
import numpy as np

from clutopss.kernels.routing.routes import Routes
from clutopss.problems.problem import Problem

MOST_WEIGHT = 100.0


class Timing:
    """The start of every routed node, and the charges for those that start too early.

    All times and charges are in ticks, and hold for the last change that was accepted.

    Attributes:
        earlier, later: Each node's neighbours in its cluster's order; at its ends, the node itself.
        gap: The least time from the start of the earlier node to that of this one.
        start: When each routed node's service starts.
        early: Each node's charge for starting too soon. `earliness` is their sum.
        idle: Where vehicles wait, the wait before each node. Nothing is early then, but with
            `charges_waits` a wait is charged in the same way.
        weight: The factor on each node's charge. It remembers where the order has been broken of
            late, so that one stubborn pair does not raise the price for all the others.
        watched: The nodes that are early, or heavier than 1.
        last_early: The node that was last found to be early.
    """

    def __init__(self, problem: Problem, routes: Routes) -> None:
        slots = routes.tails + routes.vehicles
        earlier, later = np.tile(np.arange(slots, dtype=np.int32), (2, 1))
        gap = np.zeros(slots, np.int64)
        if problem.ordered:
            pairs = [pair for c in problem.candidates for pair in pairwise(problem.clusters[c])]
            firsts, seconds = np.array(pairs, np.int32).reshape(-1, 2).T
            later[firsts], earlier[seconds], gap[seconds] = (
                seconds,
                firsts,
                problem.duration[firsts],
            )
        self.earlier, self.later, self.gap = earlier, later, gap
        self.start, self.idle, self.early = np.zeros((3, slots), np.int64)
        for vehicle in range(routes.vehicles):
            self.start[routes.tails + vehicle] = routes.length[vehicle]
        self.walked, self.recharged, self.watched = np.zeros((3, slots), np.int32)
        self.old_start, self.old_charge = np.zeros((2, slots), np.int64)
        self.weight, self.is_watched = np.ones(slots), np.zeros(slots, np.uint8)
        self.charges_waits = False
        self.earliness = self.last_early = self.early_nodes = 0
        self.recharged_count = self.watched_count = self.highest_charge = 0
        self.base_charge, self.flat_from, self.tolerance = 1, problem.horizon, problem.tolerance

    def drive(self, routes: Routes, most: float) -> bool:
        """Time the open change without waiting, unless that makes the earliness exceed `most`.

        All times come first and the charges after them, so that few tests are hard to predict.
        """
        walked = self.walked_count = self._walk(routes)
        self.old_earliness = self.earliness
        self.recharged_count = 0
        for k in range(routes.edits if self.earliness else 0):
            node = routes.edit_node[k]
            if self.early[node] and routes.owner[node] < 0:
                self._recharge(node, 0)
        found = 0
        for k in range(walked):
            node = self.walked[k]
            if self._may_be_charged(node) | self._may_be_charged(self.later[node]):
                found += self._settle(node) + self._settle(self.later[node])
                if found > most:
                    self.take_back()
                    return False
        if self.earliness > most:
            self.take_back()
            return False
        for k in range(self.recharged_count):
            self.watch(self.recharged[k])
        return True

    def take_back(self) -> None:
        """Restore the times and charges from before the last `drive`."""
        for k in range(self.walked_count):
            self.start[self.walked[k]] = self.old_start[k]
        for k in range(self.recharged_count):
            self.early[self.recharged[k]] = self.old_charge[k]
        self.earliness = self.old_earliness

    def reweigh(self, rise: float, decay: float) -> bool:
        """Make early nodes heavier and the others lighter. False once one can get no heavier.

        It also counts the `early_nodes`, and finds their `highest_charge`.
        """
        heaviest, kept, self.early_nodes, self.recharged_count = 1.0, 0, 0, 0
        self.highest_charge = 0
        for k in range(self.watched_count):
            node = self.watched[kept] = self.watched[k]
            if self.early[node]:
                self.early_nodes += 1
                self.weight[node] = min(self.weight[node] * rise, MOST_WEIGHT)
                heaviest, self.last_early = max(heaviest, self.weight[node]), node
                ticks = self.idle[node] if self.charges_waits else self._ticks_early(node)
                self._recharge(node, self.charge(ticks, node))
                self.highest_charge = max(self.highest_charge, self.early[node])
            else:
                self.weight[node] = max(self.weight[node] * decay, 1.0)
                self.is_watched[node] = self.weight[node] > 1
            kept += self.is_watched[node]
        self.watched_count = kept
        return heaviest < MOST_WEIGHT

    def _walk(self, routes: Routes) -> int:
        """Set the starts after each anchor; list those nodes in `walked`, and count them."""
        count, tails = 0, routes.tails
        for k in range(routes.dirty_count):
            node = routes.anchor[routes.dirty[k]]
            clock = self.start[node]
            while node < tails:
                clock += routes.duration[node] + routes.onward[node]
                node = self.walked[count] = routes.next[node]
                self.old_start[count], self.start[node] = self.start[node], clock
                count += 1
        return count

    def _ticks_early(self, node: int) -> int:
        return self.start[self.earlier[node]] + self.gap[node] - self.start[node]

    def _may_be_charged(self, node: int) -> bool:
        """Say whether the node is early now, or was."""
        return (self._ticks_early(node) > self.tolerance) | (self.early[node] != 0)

    def _settle(self, node: int) -> int:
        """Bring the node's charge up to date. Returns it if it has changed, and else 0."""
        charge = self.charge(self._ticks_early(node), node)
        if charge == self.early[node]:
            return 0
        self._recharge(node, charge)
        return charge

    def _recharge(self, node: int, charge: int) -> None:
        k = self.recharged_count
        self.recharged[k], self.old_charge[k] = node, self.early[node]
        self.earliness += charge - self.early[node]
        self.recharged_count, self.early[node] = k + 1, charge

    def watch(self, node: int) -> None:
        """Add the node to `watched`, if it is early."""
        if self.early[node]:
            self.last_early = self.watched[self.watched_count] = node
            self.watched_count += not self.is_watched[node]
            self.is_watched[node] = True

    def charge(self, ticks: int, node: int) -> int:
        """Return the charge for starting that many ticks too early.

        It is nearly flat beyond `flat_from`, since one move mends a large earliness as well as a
        small.
        """
        if ticks <= self.tolerance:
            return 0
        charged = min(ticks, self.flat_from + ((ticks - self.flat_from) >> 5))
        return cython.cast(cython.longlong, (self.base_charge + charged) * self.weight[node])
