"""Start times where a vehicle waits for the service ahead of its own."""

import cython
import numpy as np

from clutopss.kernels.routing.routes import Routes
from clutopss.kernels.routing.timing import Timing

if not cython.compiled:  # the .pxd has them as an enum
    TIMED, BLOCKED, REFUSED, STALE = range(4)


class Waiting:
    """Works out the times of an open change, where vehicles wait.

    They go into its own `start`, `idle` and `charge`, in ticks, from where `keep` hands them to the
    `Timing`. A node's entries are valid if `seen` has the present `stamp`.

    A *pass* drives the changed routes from their anchors, each as far as the times that it needs
    are known. It takes in another route only where that waits for one of them, or would have to. If
    that route's old times have been relied on, the pass is *stale*, and begins again.
    """

    def __init__(self, routes: Routes, timing: Timing) -> None:
        self.routes, self.timing = routes, timing
        self.start, self.idle, self.charge, self.seen = np.zeros((4, len(timing.start)), np.int64)
        self.cursor = np.zeros(routes.vehicles, np.int32)
        self.stamp = self.earliness = self.new_charges = 0

    def time(self, most: float) -> bool:
        """Time the open change, and say whether that worked.

        It fails at a wait without end, or if the charges for new waits exceed `most`.
        """
        outcome = self._pass(most)
        while outcome == STALE:
            outcome = self._pass(most)
        return outcome == TIMED

    def keep(self) -> None:
        """Make the times of the accepted change the state's."""
        for k in range(self.routes.edits):
            self.timing.early[self.routes.edit_node[k]] = 0
        for k in range(self.routes.dirty_count):
            node = self.routes.anchor[self.routes.dirty[k]]
            while node < self.routes.tails:
                node = self.routes.next[node]
                self.timing.start[node], self.timing.idle[node] = self.start[node], self.idle[node]
                self.timing.early[node] = self.charge[node]
                self.timing.watch(node)
        self.timing.earliness = self.earliness

    def _pass(self, most: float) -> int:
        self.stamp += 1
        self.earliness, self.new_charges = self.timing.earliness, 0
        for k in range(self.routes.edits if self.earliness else 0):
            node = self.routes.edit_node[k]
            if self.routes.owner[node] < 0 and self.seen[node] != self.stamp:
                self.earliness -= self.timing.early[node]
                self.seen[node] = self.stamp
        for k in range(self.routes.dirty_count):
            self._begin(k)
        advanced = blocked = True
        while advanced and blocked:
            advanced = blocked = False
            k = 0
            while k < self.routes.dirty_count:
                before, outcome = self.cursor[k], self._drive(k, most)
                if outcome > BLOCKED:
                    return outcome
                advanced |= self.cursor[k] != before
                blocked |= outcome == BLOCKED
                k += 1
        return REFUSED if blocked else TIMED

    def _begin(self, k: int) -> None:
        anchor = self.cursor[k] = self.routes.anchor[self.routes.dirty[k]]
        self.start[anchor] = self.timing.start[anchor]

    def _drive(self, k: int, most: float) -> int:
        """Time the route `dirty[k]` from its cursor on, as far as that can be done."""
        last = self.cursor[k]
        while last < self.routes.tails:
            node = self.routes.next[last]
            clock = self.start[last] + self.routes.duration[last] + self.routes.onward[last]
            earlier, idle, charge = self.timing.earlier[node], 0, 0
            if earlier != node and earlier != last:
                known = self._known(earlier)
                if known < 0:
                    return BLOCKED
                idle = max(known + self.routes.duration[earlier] - clock, 0)
            if idle and self.timing.charges_waits:
                charge = self.timing.charge(idle, node)
                idle *= charge != 0  # or the times would differ from those without waiting
                self.new_charges += charge * (charge != self.timing.early[node])
                if self.new_charges > most:
                    return REFUSED
            self.earliness += charge - self.timing.early[node]
            self.start[node], self.idle[node], self.charge[node] = clock + idle, idle, charge
            self.seen[node] = self.stamp
            last = self.cursor[k] = node
            if not self._hand_over(node):
                return STALE
        return TIMED

    def _hand_over(self, node: int) -> bool:
        """Take in the next service's route, if it depends on this node. False if that is too late.

        A service that just fits depends on it too, or a cycle that takes no time would be missed.
        """
        later = self.timing.later[node]
        if later == node or later == self.routes.next[node]:
            return True
        end = max(self.start[node], self.timing.start[node]) + self.routes.duration[node]
        if self.seen[later] == self.stamp:
            return self.start[later] > end
        if self.timing.start[later] > end or not self._stands(later):
            return True
        count = self.routes.dirty_count
        self.routes.touch(self.routes.prev[later])
        if self.routes.dirty_count == count:
            return False
        self._begin(count)
        return True

    def _stands(self, node: int) -> bool:
        """Say whether the node lies before every change to its route."""
        anchor = self.routes.anchor[self.routes.owner[node]]
        return anchor < 0 or (
            not self.routes.moved[node] and self.routes.rank[node] <= self.routes.rank[anchor]
        )

    def _known(self, node: int) -> int:
        if self.seen[node] == self.stamp:
            return self.start[node]
        return self.timing.start[node] if self._stands(node) else -1
