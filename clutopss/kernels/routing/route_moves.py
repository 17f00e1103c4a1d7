"""Moves that reorder the routes and keep the clusters.

Each joins a random node to a near one, and first prices the change in length in constant time.
A run is a stretch of one cluster's nodes in a route; runs keep their order.
"""

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.state import State


class RouteMoves:
    """Proposes moves within and between routes.

    Each takes the least gain that would be accepted, and says whether the state accepts its change.
    It must leave every node on a vehicle that can serve it. `lifted` holds the nodes that a move
    has taken out and not yet put back. A `timely_share` of the moves picks its second node by time,
    and not among the `reach` nearest.
    """

    def __init__(self, state: State, rng: RandomNumberGenerator) -> None:
        self.state, self.routes, self.rng = state, state.routes, rng
        self.reach, self.timely_share = 8, 0.0
        self.lifted = np.zeros(state.routes.size, np.int32)
        self.low, self.high, self.partners = np.full((3, state.routes.vehicles), -1, np.int32)

    def relocate(self, threshold: float) -> bool:
        """Move a node, a run or a few runs next to a near node."""
        if not self._pick():
            return False
        first = last = self.node
        shape = self.rng.below(8)
        if shape > 1:
            first, last = self._run_start(first), self._run_end(last)
        for _ in range(shape - 4):
            if self.routes.next[last] < self.routes.size:
                last = self._run_end(self.routes.next[last])
        before = self.other
        if before >= self.routes.tails or (before < self.routes.size and self.rng.below(2)):
            before = self.routes.prev[self._run_start(before)]
        elif shape:
            before = self._run_end(before)
        source, target = self.routes.owner[first], self.routes.owner[before]
        rank = self.routes.rank[before]
        left, right = self.routes.prev[first], self.routes.next[last]
        if source == target and self.routes.rank[left] <= rank <= self.routes.rank[last]:
            return False
        span = self._span(first, last)
        shorter = self._onward(left) + span + self._onward(last) - self.routes.leg(left, right)
        longer = self._detour(first, last, before) + span
        if self._below_threshold(source, -shorter, target, longer, threshold):
            return False
        if source != target and not self._able(first, last, target):
            return False
        self._lay(0, self._lift(first, last, 0), before, self.backwards)
        return self.state.accepts(threshold)

    def three_opt(self, threshold: float) -> bool:
        """Join two near nodes of a route, and put all that lay between them where it fits best.

        A long stretch can thus move without turning round, which would break its clusters' order.
        """
        if not self._pick() or self.routes.owner[self.node] != self.routes.owner[self.other]:
            return False
        left, right, vehicle = self.node, self.other, self.routes.owner[self.node]
        if self.routes.rank[left] > self.routes.rank[right]:
            left, right = right, left
        left, right = self._run_end(left), self._run_start(right)
        first, last = self.routes.next[left], self.routes.prev[right]
        if self.routes.rank[first] >= self.routes.rank[last]:
            return False
        before = self._best_place(first, last)
        if before < 0:
            return False
        longer = self._detour(first, last, before) + self.routes.leg(left, right)
        longer -= self._onward(left) + self._onward(last)
        if self._below_threshold(vehicle, longer, vehicle, 0, threshold):
            return False
        self._lay(0, self._lift(first, last, 0), before, self.backwards)
        return self.state.accepts(threshold)

    def swap(self, threshold: float) -> bool:
        """Swap two nodes or two runs."""
        if not self._pick() or self.other >= self.routes.size:
            return False
        a = a_last = self.node
        b = b_last = self.other
        if self.state.ordered and self.rng.below(4):
            a, a_last = self._run_start(a), self._run_end(a)
            b, b_last = self._run_start(b), self._run_end(b)
        a_left, a_right = self.routes.prev[a], self.routes.next[a_last]
        b_left, b_right = self.routes.prev[b], self.routes.next[b_last]
        if a == b or a_right == b or b_right == a:
            return False
        one, two = self.routes.owner[a], self.routes.owner[b]
        shift = self._span(b, b_last) - self._span(a, a_last)
        longer = shift + self.routes.leg(a_left, b) + self.routes.leg(b_last, a_right)
        longer -= self._onward(a_left) + self._onward(a_last)
        other_longer = self.routes.leg(b_left, a) + self.routes.leg(a_last, b_right) - shift
        other_longer -= self._onward(b_left) + self._onward(b_last)
        if self._below_threshold(one, longer, two, other_longer, threshold):
            return False
        if not self._able(a, a_last, two) or not self._able(b, b_last, one):
            return False
        middle = self._lift(a, a_last, 0)
        end = self._lift(b, b_last, middle)
        self._lay(0, middle, b_left, False)
        self._lay(middle, end, a_left, False)
        return self.state.accepts(threshold)

    def exchange_tails(self, threshold: float) -> bool:
        """Let two vehicles take over the rest of each other's routes."""
        if not self._pick() or self.routes.owner[self.node] == self.routes.owner[self.other]:
            return False
        a = self._run_end(self.node)
        b = self._run_start(self.other)
        b = b if self.routes.heads <= b < self.routes.tails else self.routes.prev[b]
        one, two = self.routes.owner[a], self.routes.owner[b]
        a_next, b_next = self.routes.next[a], self.routes.next[b]
        if not self._able_at(a_next, two) or not self._able_at(b_next, one):
            return False
        a_rest, b_rest = self.routes.time_from(a_next), self.routes.time_from(b_next)
        longer = self.routes.leg(a, b_next) + b_rest - self._onward(a) - a_rest
        other_longer = self.routes.leg(b, a_next) + a_rest - self._onward(b) - b_rest
        if self._below_threshold(one, longer, two, other_longer, threshold):
            return False
        a_last = self.routes.prev[self.routes.tails + one]
        b_last = self.routes.prev[self.routes.tails + two]
        if not self._able(a_next, a_last, two) or not self._able(b_next, b_last, one):
            return False
        middle = self._lift(a_next, a_last, 0)
        end = self._lift(b_next, b_last, middle)
        self._lay(0, middle, b, False)
        self._lay(middle, end, a, False)
        return self.state.accepts(threshold)

    def reverse(self, threshold: float) -> bool:
        """Drive a stretch backwards; at times also the stretches that share its clusters."""
        if not self._pick() or self.routes.owner[self.node] != self.routes.owner[self.other]:
            return False
        first, last = self.node, self.other
        if self.routes.rank[first] > self.routes.rank[last]:
            first, last = last, first
        if last >= self.routes.size or (first < self.routes.size and self.rng.below(2)):
            first, last = self._run_start(first), self.routes.prev[self._run_start(last)]
        else:
            first, last = self.routes.next[self._run_end(first)], self._run_end(last)
        vehicle = self.routes.owner[first]
        if not self.rng.below(256):
            first = self.routes.next[self.routes.heads + vehicle]
            last = self.routes.prev[self.routes.tails + vehicle]
        if self.routes.rank[first] >= self.routes.rank[last] or self._run_end(first) == last:
            return False
        left, right = self.routes.prev[first], self.routes.next[last]
        longer = self.routes.leg(left, last) + self.routes.leg(first, right)
        longer -= self._onward(left) + self._onward(last)
        if self._below_threshold(vehicle, longer, vehicle, 0, threshold):
            return False
        if self.state.ordered and self.rng.below(2):
            for k in range(self._find_partners(first, last)):
                partner = self.partners[k]
                if self.low[partner] != self.high[partner]:
                    self._turn(
                        self._run_start(self.low[partner]), self._run_end(self.high[partner])
                    )
                self.low[partner] = -1
        self._turn(first, last)
        return self.state.accepts(threshold)

    def _pick(self) -> bool:
        """Choose a routed `node`, and as `other` a near routed node or the end of a route."""
        if not self.state.served_count:
            return False
        cluster = self.state.pick_served(self.rng)
        first = self.state.first[cluster]
        size = self.state.first[cluster + 1] - first
        k = self.rng.below(size) if size > 1 else 0
        while self.routes.owner[self.state.members[first + k]] < 0:
            k = (k + 1) % size
        node = self.node = self.state.members[first + k]
        if self.timely_share and self.rng.unit() < self.timely_share:
            self.other = self._timely(node)
            return True
        site, width = self.routes.site[node], self.routes.width
        for k in range(self.rng.below(min(self.reach, width)), width if self.rng.below(8) else 0):
            other = self.routes.near[site, k]
            vehicle = self.routes.owner[other]
            if vehicle >= 0 and other != node and self.routes.can[node, vehicle]:
                self.other = other
                return True
        self.other = self.routes.heads + self.rng.below(2 * self.routes.vehicles)
        return self.routes.can[node, self.routes.owner[self.other]]

    def _timely(self, node: int) -> int:
        """Return where an able vehicle is at some time between this run's neighbouring services."""
        first, last = self._run_start(node), self._run_end(node)
        earlier, later = self.state.timing.earlier[first], self.state.timing.later[last]
        opens = self.state.timing.start[earlier] if earlier != first else 0
        closes = self.state.timing.start[later] if later != last else self.routes.horizon
        time = opens + self.rng.unit() * (closes - opens)
        vehicle = self.rng.below(self.routes.vehicles)
        while not self.routes.can[node, vehicle]:
            vehicle = self.rng.below(self.routes.vehicles)
        other = self.routes.next[self.routes.heads + vehicle]
        while other < self.routes.size and (self.state.timing.start[other] < time or other == node):
            other = self.routes.next[other]
        return other

    def _best_place(self, first: int, last: int) -> int:
        """Return the node after which a stretch fits best in its route, or -1."""
        vehicle = self.routes.owner[first]
        site = self.routes.site[first if self.rng.below(2) else last]
        low, high = self.routes.rank[self.routes.prev[first]], self.routes.rank[last]
        best, least, found = -1, 0, 0
        for k in range(self.routes.width):
            other = self.routes.near[site, k]
            if self.routes.owner[other] != vehicle:
                continue
            for side in range(2):
                before = self.routes.prev[other] if side else other
                inside = low <= self.routes.rank[before] <= high
                if not inside and not self._joined(before, self.routes.next[before]):
                    detour = self._detour(first, last, before)
                    if best < 0 or detour < least:
                        best, least = before, detour
            found += 1
            if found == self.reach:
                break
        return best

    def _detour(self, first: int, last: int, before: int) -> int:
        """Return what it adds in driving to put a stretch after a node, `backwards` if shorter."""
        after = self.routes.next[before]
        way = self.routes.leg(before, first) + self.routes.leg(last, after)
        turned = self.routes.leg(before, last) + self.routes.leg(first, after)
        self.backwards = self.routes.symmetric and turned < way
        return (turned if self.backwards else way) - self._onward(before)

    def _onward(self, node: int) -> int:
        return self.routes.onward[node]

    def _span(self, first: int, last: int) -> int:
        span = self.routes.duration[last]
        while first != last:
            span += self.routes.duration[first] + self._onward(first)
            first = self.routes.next[first]
        return span

    def _able_at(self, node: int, vehicle: int) -> bool:
        return node >= self.routes.size or self.routes.can[node, vehicle] != 0

    def _joined(self, node: int, after: int) -> bool:
        return self.state.timing.later[node] == after

    def _run_start(self, node: int) -> int:
        while node < self.routes.size and self._joined(self.routes.prev[node], node):
            node = self.routes.prev[node]
        return node

    def _run_end(self, node: int) -> int:
        while self._joined(node, self.routes.next[node]):
            node = self.routes.next[node]
        return node

    def _below_threshold(
        self, vehicle: int, longer: int, other: int, other_longer: int, threshold: float
    ) -> bool:
        if vehicle == other:
            cost = self.state.extra(vehicle, longer + other_longer)
        else:
            cost = self.state.extra(vehicle, longer) + self.state.extra(other, other_longer)
        return self.state.relief() - cost < threshold

    def _able(self, first: int, last: int, vehicle: int) -> bool:
        end = self.routes.next[last]
        while first != end:
            if not self.routes.can[first, vehicle]:
                return False
            first = self.routes.next[first]
        return True

    def _lift(self, first: int, last: int, count: int) -> int:
        """Take a stretch out of its route and append it to the `count` nodes in `lifted`."""
        end = self.routes.next[last]
        while first != end:
            self.lifted[count] = first
            first = self.routes.next[first]
            self.routes.remove(self.lifted[count])
            count += 1
        return count

    def _lay(self, start: int, end: int, before: int, backwards: bool) -> None:
        last = before
        for k in range(start, end):
            node = self.lifted[k]
            self.routes.insert(node, last if not backwards or self._joined(last, node) else before)
            last = node

    def _turn(self, first: int, last: int) -> None:
        before = self.routes.prev[first]
        self._lay(0, self._lift(first, last, 0), before, True)

    def _find_partners(self, first: int, last: int) -> int:
        """List the other vehicles that serve a stretch's clusters, and between which nodes."""
        count, end = 0, self.routes.next[last]
        while first != end:
            for side in range(2):
                other = self.state.timing.later[first] if side else self.state.timing.earlier[first]
                if self.routes.owner[other] == self.routes.owner[first]:
                    continue
                partner = self.routes.owner[other]
                if self.low[partner] < 0:
                    self.partners[count] = partner
                    self.low[partner] = self.high[partner] = other
                    count += 1
                elif self.routes.rank[other] < self.routes.rank[self.low[partner]]:
                    self.low[partner] = other
                elif self.routes.rank[other] > self.routes.rank[self.high[partner]]:
                    self.high[partner] = other
            first = self.routes.next[first]
        return count
