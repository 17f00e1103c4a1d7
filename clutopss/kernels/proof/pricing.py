"""The most valuable routes of one vehicle, by labels under the ng-relaxation.

A route may come back to a node, but only after it has passed a node that does not *remember* it
(Baldacci, Mingozzi and Roberti 2011). So no real route is worth more than the best one found.
"""

import cython
import numpy as np

from clutopss.model.distances import Floats
from clutopss.problems.travel import Ticks

FIRST_MEMORY, MOST_MEMORY = 4, 12
QUICK_REACH = 14
NEVER = 1 << 62


class RouteLabels:
    """Finds the most valuable ng-route of one vehicle, given what each node is worth.

    A label is the end of a route: its first `node`, the `time` in ticks from arriving there, its
    `value`, and the label of its `rest`.

    `steps[a, b]` is the time from arriving at a to arriving at b. It must obey the triangle
    inequality, as must `home`, the time from arriving at a node to the end. No label at a node
    takes longer than its `latest`.

    Labels are made in the order of their time, so one is dominated if an earlier one at its node is
    worth as much and bars no more nodes; `best` has that value for each set of barred nodes. A node
    remembers itself first, as bit 0. Each arc has a `cursor` in the labels of its head, and a
    tournament tree says which is next.
    """

    def __init__(self, steps: Ticks, home: Ticks, latest: Ticks, most_labels: int) -> None:
        self.size = size = len(home)
        self.steps, self.home, self.latest = steps, home, latest
        self.memory, self.bit = np.zeros((2, size, size), np.int64)
        self.remembered = np.zeros(size, np.int64)
        apart = np.add(steps, np.transpose(steps))
        np.fill_diagonal(apart, -1)
        self.nearest = np.argsort(apart, stable=True)
        for node in range(size):
            # Cycles that take no time would never end.
            same_place = int(np.count_nonzero(apart[node] <= 0))
            for k in range(max(min(FIRST_MEMORY, size), same_place)):
                self.remember(node, self.nearest[node, k])
        self.best = np.zeros((size, 1 << MOST_MEMORY))
        self.node, self.barred, self.rest, self.later = np.zeros((4, most_labels), np.int32)
        self.time, self.value = np.zeros(most_labels, np.int64), np.zeros(most_labels)
        self.newest, self.richest = np.zeros((2, size), np.int32)
        self.arcs = size * size
        self.cursor = np.zeros(self.arcs, np.int32)
        self.due = np.zeros(self.arcs, np.int64)
        self.winner = np.zeros(2 * self.arcs, np.int32)

    def remember(self, node: int, other: int) -> bool:
        """Let a route not pass this node between two visits to the other. False if not new."""
        count = self.remembered[node]
        if self.bit[node, other] or count == MOST_MEMORY:
            return False
        self.memory[node, count], self.bit[node, other] = other, 1 << count
        self.remembered[node] += 1
        return True

    def run(self, worth: Floats, margin: float) -> bool:
        """Make all useful labels, and return False if there are too many.

        With a `margin` it is quick, and may miss routes: a label must beat the earlier ones by that
        much, and only short arcs are driven.
        """
        self.worth, self.margin, self.count = worth, margin, 0
        complete = True
        with cython.nogil:
            self._start()
            while complete and self.due[self.winner[1]] < NEVER:
                complete = self.count < self.time.shape[0]
                if complete:
                    self._follow(self.winner[1])
        return complete

    def route(self, label: int) -> list[int]:
        """Return the nodes of the route that begins with this label."""
        nodes = []
        while label >= 0:
            nodes.append(self.node[label])
            label = self.rest[label]
        return nodes

    def _start(self) -> None:
        """Forget all labels. The arc from a node to itself stands for its way home."""
        for node in range(self.size):
            self.newest[node] = self.richest[node] = -1
            for barred in range(1 << self.remembered[node]):
                self.best[node, barred] = -1.0
        for arc in range(self.arcs):
            self.cursor[arc], self.due[arc], self.winner[self.arcs + arc] = -1, NEVER, arc
        for node in range(self.size):
            if self.home[node] <= self.latest[node]:
                self.due[node * self.size + node] = self.home[node]
        for match in range(self.arcs - 1, 0, -1):
            self._play(match)

    def _follow(self, arc: int) -> None:
        """Make the label that is due on this arc, unless one has come to dominate it meanwhile."""
        node, rest = arc // self.size, self.cursor[arc]
        if rest < 0:
            self._add(node, -1, self.due[arc], self.worth[node], 1)
            self._schedule(arc, NEVER)
            return
        barred = self._barred_if_useful(node, rest)
        if barred:
            self._add(node, rest, self.due[arc], self.value[rest] + self.worth[node], barred)
        self._advance(arc, node, self.later[rest])

    def _add(self, node: int, rest: int, time: int, value: float, barred: int) -> None:
        label = self.count
        self.count += 1
        self.node[label], self.rest[label], self.later[label] = node, rest, -1
        self.time[label], self.value[label], self.barred[label] = time, value, barred
        if self.newest[node] >= 0:
            self.later[self.newest[node]] = label
        self.newest[node] = label
        if self.richest[node] < 0 or value > self.value[self.richest[node]]:
            self.richest[node] = label
        superset = barred
        while superset < 1 << self.remembered[node]:
            self.best[node, superset] = max(self.best[node, superset], value + self.margin)
            superset = (superset + 1) | barred
        if self.worth[node] > 0:  # or else leaving the node out is no worse
            for k in range(1, min(QUICK_REACH, self.size) if self.margin else self.size):
                before = self.nearest[node, k]
                if self.cursor[before * self.size + node] < 0:
                    self._advance(before * self.size + node, before, label)

    def _advance(self, arc: int, node: int, rest: int) -> None:
        """Move the arc's cursor to the first label from `rest` on that the node may precede."""
        time = NEVER
        while rest >= 0:
            longer = self.time[rest] + self.steps[node, self.node[rest]]
            if longer > self.latest[node]:
                break  # for good: the cursor stays here, so the arc is not woken again
            if self._barred_if_useful(node, rest):
                time = longer
                break
            rest = self.later[rest]
        self.cursor[arc] = rest
        if time != self.due[arc]:
            self._schedule(arc, time)

    def _barred_if_useful(self, node: int, rest: int) -> int:
        """Return what a label of the node before `rest` would bar; 0 if it is of no use."""
        value, head = self.value[rest] + self.worth[node], self.node[rest]
        if value <= self.best[node, 1] or self.barred[rest] & self.bit[head, node]:
            return 0
        barred = 1
        for k in range(self.remembered[head]):
            barred |= self.bit[node, self.memory[head, k]] * (self.barred[rest] >> k & 1)
        return barred if value > self.best[node, barred] else 0

    def _schedule(self, arc: int, time: int) -> None:
        self.due[arc] = time
        match = (self.arcs + arc) >> 1
        while match:
            self._play(match)
            match >>= 1

    def _play(self, match: int) -> None:
        one, other = self.winner[2 * match], self.winner[2 * match + 1]
        self.winner[match] = one if self.due[one] <= self.due[other] else other
