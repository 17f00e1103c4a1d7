"""Shortening one route that has no precedence: Or-opt, Lin-Kernighan chains and kicks."""

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.routes import Routes


class TourOptimiser:
    """Shortens one route at a time, on a copy of it in an array.

    `order[0..last]` is that copy, and `position` each node's index in it, or -1. Edge k joins the
    positions k and k + 1. `queue` holds the nodes round which an improvement is still to be sought.
    A kick has changed only the positions from `low` to `high`, and `backup` has the order from
    before it.
    """

    def __init__(self, routes: Routes, rng: RandomNumberGenerator) -> None:
        self.routes, self.rng = routes, rng
        slots = routes.tails + routes.vehicles
        self.order, self.position, self.backup, self.queue = np.full((4, slots), -1, np.int32)
        self.queued = np.zeros(slots, np.uint8)
        self.last = self.waiting = self.low = self.high = 0

    def polish_change(self) -> None:
        """Shorten the routes around what the open change did to them."""
        edits = self.routes.edits
        for k in range(self.routes.dirty_count):
            self._read(self.routes.dirty[k])
            for edit in range(edits):
                before = self.routes.edit_prev[edit]
                self._wake(self.routes.edit_node[edit] if before < 0 else before)
            self._descend()
            self._write()

    def improve(self, vehicle: int, kicks: int, everywhere: bool) -> None:
        """Shorten a route by iterated local search, with that many kicks.

        A kick swaps two short stretches, descends, and is kept unless the route got longer. With
        `everywhere`, a descent on the whole route comes first.
        """
        self._read(vehicle)
        for k in range(self.last + 1 if everywhere else 0):
            self._wake(self.order[k])
        self._descend()
        for k in range(self.last):
            self.backup[k] = self.order[k]
        for _ in range(kicks if self.last > 3 else 0):
            self.low, self.high = self.last, 0
            a = self.rng.below(self.last - 2)
            b = a + 1 + self.rng.below(min(30, self.last - 2 - a))
            c = b + 1 + self.rng.below(min(30, self.last - 1 - b))
            gain = self._swap_stretches(a, b, c)
            is_longer = gain + self._descend() < 0
            for k in range(self.low, self.high + 1):
                if is_longer:
                    self.order[k], self.position[self.backup[k]] = self.backup[k], k
                else:
                    self.backup[k] = self.order[k]
        self._write()

    def _read(self, vehicle: int) -> None:
        node, self.last = self.routes.heads + vehicle, -1
        while node >= 0:
            self.last += 1
            self.order[self.last], self.position[node] = node, self.last
            node = self.routes.next[node]

    def _write(self) -> None:
        for k in range(self.last):
            node, after = self.order[k], self.order[k + 1]
            if self.routes.next[node] != after:
                self.routes.remove(after)
                self.routes.insert(after, node)
            self.position[node] = -1
        self.position[self.order[self.last]] = -1

    def _wake(self, node: int) -> None:
        if self.position[node] >= 0 and not self.queued[node]:
            self.queued[node] = True
            self.queue[self.waiting] = node
            self.waiting += 1

    def _descend(self) -> int:
        """Improve around the woken nodes until none is left; return the time saved."""
        total = 0
        while self.waiting:
            self.waiting -= 1
            node = self.queue[self.waiting]
            self.queued[node] = False
            gain = self._shift(node)
            for side in range(2 if self.routes.symmetric else 0):
                beside = self.position[node] + 2 * side - 1
                if not gain and 0 <= beside <= self.last:
                    base = self.order[beside]
                    gain = self._chain(base, node, self.routes.leg(base, node), 0, -1)
            total += gain
        return total

    def _chain(self, base: int, loose: int, gain: int, depth: int, barred: int) -> int:
        """Replace the edge from `base` to `loose` through a chain of 2-opt moves."""
        ahead = self.position[loose] > self.position[base]
        edge = min(self.position[base], self.position[loose])
        tries = 5 if depth == 0 else 2 if depth == 1 else 1
        for k in range(min(self.routes.width, 40)):
            near = self.routes.near[self.routes.site[loose], k]
            open_gain = gain - self.routes.leg(loose, near)
            if open_gain <= 0 or not tries:
                break
            if self.position[near] < 0 or near == loose or near == base or near == barred:
                continue
            freed = self.order[self.position[near] + (-1 if ahead else 1)]
            if freed == loose:
                continue
            tries -= 1
            other_edge = min(self.position[near], self.position[freed])
            open_gain += self.routes.leg(near, freed)
            closed = open_gain - self.routes.leg(freed, base)
            if closed <= 0 and depth == 3:
                continue
            self._flip(edge, other_edge)
            if closed <= 0:
                closed = self._chain(base, freed, open_gain, depth + 1, near)
            if closed > 0:
                self._wake(base)
                self._wake(loose)
                self._wake(near)
                self._wake(freed)
                return closed
            self._flip(edge, other_edge)
        return 0

    def _shift(self, node: int) -> int:
        """Try Or-opt: move up to three nodes, from this one on, next to a neighbour."""
        first = self.position[node]
        for end in range(first, min(first + 3, self.last) if first else 0):
            tail, left, right = self.order[end], self.order[first - 1], self.order[end + 1]
            saved = (
                self.routes.leg(left, node)
                + self.routes.leg(tail, right)
                - self.routes.leg(left, right)
            )
            for k in range(min(self.routes.width, 24)):
                near = self.routes.near[self.routes.site[node], k]
                if self.routes.leg(node, near) >= saved:
                    break
                for edge in range(max(self.position[near] - 1, 0), self.position[near] + 1):
                    before, after = self.order[edge], self.order[edge + 1]
                    added = self.routes.leg(before, node) + self.routes.leg(tail, after)
                    if added - self.routes.leg(before, after) < saved:
                        if edge > end:
                            return self._swap_stretches(first - 1, end, edge)
                        if edge < first - 1:
                            return self._swap_stretches(edge, first - 1, end)
        return 0

    def _swap_stretches(self, a: int, b: int, c: int) -> int:
        """Swap the stretches between the edges a < b < c, and return the time saved."""
        a0, a1, b0 = self.order[a], self.order[a + 1], self.order[b]
        b1, c0, c1 = self.order[b + 1], self.order[c], self.order[c + 1]
        for k in range(2):
            self._wake(self.order[a + k])
            self._wake(self.order[b + k])
            self._wake(self.order[c + k])
        self._flip(a, b)
        self._flip(b, c)
        self._flip(a, c)
        removed = self.routes.leg(a0, a1) + self.routes.leg(b0, b1) + self.routes.leg(c0, c1)
        return removed - self.routes.leg(a0, b1) - self.routes.leg(c0, a1) - self.routes.leg(b0, c1)

    def _flip(self, a: int, b: int) -> None:
        """Reverse what lies between two edges."""
        low, high = min(a, b) + 1, max(a, b)
        self.low, self.high = min(self.low, low), max(self.high, high)
        while low < high:
            left, right = self.order[low], self.order[high]
            self.order[low], self.order[high] = right, left
            self.position[right], self.position[left] = low, high
            low += 1
            high -= 1
