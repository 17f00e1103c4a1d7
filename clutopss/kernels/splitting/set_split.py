"""Set orienteering's split: the best route along an order of the sets (Yahiaoui 2018, 5.3.1)."""

from typing import Any

import cython
import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.state import State
from clutopss.problems.problem import Problem

if not cython.compiled:  # the .pxd has it as an enum
    GRID = 128
LABELS_PER_NODE = 512


class SetSplit:
    """Finds the best route that visits sets in a given order, and may skip some.

    A label is the start of a route: its `time` in ticks, its `gain`, its last node and its
    `parent`. A node keeps the labels that no other beats in both, from `label_from` to `label_to`.
    A `knapsack` over the sets still to come prunes them.
    """

    def __init__(self, problem: Problem, state: State, rng: RandomNumberGenerator) -> None:
        self.state, self.routes, self.rng = state, state.routes, rng
        self.to_end = problem.limit - problem.latest - problem.duration
        self.half_in, self.half_out = np.zeros((2, problem.size), np.int64)
        nodes, cluster_of = np.array([0, *problem.nodes, problem.end]), problem.membership[2]
        for node in problem.nodes:
            others = nodes[cluster_of[nodes] != cluster_of[node]]
            self.half_in[node] = int(problem.legs(others, [node]).min()) // 2
            self.half_out[node] = int(problem.legs([node], others).min()) // 2
        self.knapsack = np.zeros((state.clusters + 1, GRID + 1))
        self.cell = max(problem.horizon, 1) / float(GRID)
        self.most_labels = LABELS_PER_NODE
        self.time = np.zeros(problem.size * LABELS_PER_NODE, np.int64)
        self.gain = np.zeros(problem.size * LABELS_PER_NODE)
        self.parent, self.label_node = np.zeros((2, problem.size * LABELS_PER_NODE), np.int32)
        self.front_time, self.merged_time = np.zeros((2, 2 * LABELS_PER_NODE), np.int64)
        self.front_gain, self.merged_gain = np.zeros((2, 2 * LABELS_PER_NODE))
        self.front_parent, self.merged_parent = np.zeros((2, 2 * LABELS_PER_NODE), np.int32)
        self.label_from, self.label_to = np.zeros((2, problem.size), np.int32)
        self.label_to[0] = 1
        self.best_label = 0

    def route(self) -> list[int]:
        """Return the nodes that the last split chose."""
        nodes, label = [], self.best_label
        while label:
            nodes.append(self.label_node[label])
            label = self.parent[label]
        return nodes[::-1]

    def split(self, tour: Any, skip: int, floor: float) -> bool:
        """Find the best route that skips at most `skip` sets in a row; say if it pays `floor`."""
        with cython.nogil:
            return self._split(tour, skip, floor)

    def _split(self, tour: Any, skip: int, floor: float) -> bool:
        self._fill_knapsack(tour)
        self.labels, self.best_label, self.profit, self.length = 1, 0, 0.0, 0
        for position in range(self.state.clusters):
            cluster = tour[position]
            for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                node, profit = self.state.members[member], self.state.profit_of[cluster]
                self.front, floor = 0, max(floor, self.profit)
                self._extend(0, node, profit, position, floor)
                for back in range(max(position - 1 - skip, 0), position):
                    for other in range(
                        self.state.first[tour[back]], self.state.first[tour[back] + 1]
                    ):
                        self._extend(self.state.members[other], node, profit, position, floor)
                self._store(node)
        return self.profit >= floor

    def shift(self, tour: Any, skip: int) -> bool:
        """Try a random set in all other positions, until the quick split finds a better route."""
        with cython.nogil:
            self._begin_moves(tour, skip)
            origin, offset = (
                self.rng.below(self.state.clusters),
                self.rng.below(self.state.clusters),
            )
            for k in range(self.state.clusters):
                target = (offset + k) % self.state.clusters
                if target != origin and self._improves(tour, origin, target, False, skip):
                    return True
            return False

    def swap(self, tour: Any, skip: int, tries: int) -> bool:
        """Swap random pairs of sets, until the quick split finds a better route."""
        with cython.nogil:
            self._begin_moves(tour, skip)
            for _ in range(tries):
                a, b = self.rng.below(self.state.clusters), self.rng.below(self.state.clusters)
                if self._improves(tour, a, b, True, skip):
                    return True
            return False

    def _begin_moves(self, tour: Any, skip: int) -> None:
        self._split(tour, skip, 0.0)
        self.profit_to_beat, self.length_to_beat = self.profit, self.length

    def _improves(self, tour: Any, a: int, b: int, swapping: bool, skip: int) -> bool:
        """Make a move, and take it back unless it gives a better route."""
        self._rearrange(tour, a, b, swapping)
        if self._split(tour, skip, self.profit_to_beat):
            if self.profit > self.profit_to_beat or self.length < self.length_to_beat:
                return True
        self._rearrange(tour, b, a, swapping)
        return False

    def _rearrange(self, tour: Any, a: int, b: int, swapping: bool) -> None:
        while a != b:
            to = b if swapping else a + 1 if a < b else a - 1
            tour[a], tour[to] = tour[to], tour[a]
            a = to

    def _fill_knapsack(self, tour: Any) -> None:
        """Fill the table of recurrence (5.19). Weights are rounded down, so it stays a bound."""
        for position in range(self.state.clusters - 1, -1, -1):
            cluster = tour[position]
            least = self.routes.horizon
            for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                node = self.state.members[member]
                least = min(
                    least, self.half_in[node] + self.routes.duration[node] + self.half_out[node]
                )
            weight = cython.cast(cython.int, least / self.cell)
            for room in range(weight):
                self.knapsack[position, room] = self.knapsack[position + 1, room]
            for room in range(weight, GRID + 1):
                taken = self.knapsack[position + 1, room - weight] + self.state.profit_of[cluster]
                self.knapsack[position, room] = max(self.knapsack[position + 1, room], taken)

    def _extend(self, origin: int, node: int, profit: float, position: int, floor: float) -> None:
        """Merge the labels of `origin`, extended to `node`, into the front."""
        step = self.routes.leg(origin, node)
        step += self.routes.duration[node]
        count = old = 0
        for label in range(self.label_from[origin], self.label_to[origin]):
            time, gain = self.time[label] + step, self.gain[label] + profit
            if time + self.to_end[node] > self.routes.horizon:
                break
            room = cython.cast(cython.int, (self.routes.horizon - time) / self.cell)
            if gain + self.knapsack[position + 1, room] < floor * (1 - 1e-12):
                continue
            while old < self.front and self.front_time[old] <= time:
                count = self._append(
                    self.front_time[old], self.front_gain[old], self.front_parent[old], count
                )
                old += 1
            count = self._append(time, gain, label, count)
        if not count:
            return
        for rest in range(old, self.front):
            count = self._append(
                self.front_time[rest], self.front_gain[rest], self.front_parent[rest], count
            )
        # Past the limit, the quickest and poorest labels go.
        dropped = max(count - self.most_labels, 0)
        self.front = count - dropped
        for k in range(self.front):
            self.front_time[k] = self.merged_time[k + dropped]
            self.front_gain[k] = self.merged_gain[k + dropped]
            self.front_parent[k] = self.merged_parent[k + dropped]

    def _append(self, time: int, gain: float, parent: int, count: int) -> int:
        if count and gain <= self.merged_gain[count - 1]:
            return count
        self.merged_time[count], self.merged_gain[count] = time, gain
        self.merged_parent[count] = parent
        return count + 1

    def _store(self, node: int) -> None:
        home = self.routes.leg(node, self.routes.size - 1)
        self.label_from[node] = self.labels
        for k in range(self.front):
            label = self.labels
            self.labels += 1
            self.time[label], self.gain[label] = self.front_time[k], self.front_gain[k]
            self.parent[label], self.label_node[label] = self.front_parent[k], node
            length = self.time[label] + home
            if length <= self.routes.horizon and (
                self.gain[label] > self.profit
                or (self.gain[label] == self.profit and length < self.length)
            ):
                self.best_label, self.profit, self.length = label, self.gain[label], length
        self.label_to[node] = self.labels
