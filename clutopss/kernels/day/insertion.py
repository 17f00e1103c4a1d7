"""Putting a cluster's visits into a plan, where they cost least."""

from typing import Any

import cython
import numpy as np

from clutopss.kernels.day.layout import PLACEMENT
from clutopss.kernels.day.placements import Placements
from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.problems.schedule import ScheduleProblem

ATTEMPTS, IMPOSSIBLE = 3, 1e300


class Inserter:
    """Inserts whole clusters, visit by visit. A cluster that does not fit leaves the plan as it
    was.

    Each placement of a visit is judged with a `chain` of the cheapest that suit the next visits.
    The first `sure` placements of a chain are on vehicles of their own, so that making one leaves
    the next as it was. Behind those, it chooses again.
    """

    def __init__(self, problem: ScheduleProblem, plan: Plan, rng: RandomNumberGenerator) -> None:
        self.plan, self.placements = plan, Placements(problem, plan, rng)
        self.chain, self.best = np.zeros((2, len(self.placements.count)), PLACEMENT)
        self.taken, self.used = np.zeros((2, problem.vehicles), np.int64)
        self.team = self.trial = self.sure = self.best_sure = 0
        self.impossible = IMPOSSIBLE

    def estimate(self, first: int, anywhere: bool) -> float:
        """Estimate what the cluster that begins with this node would cost, or return
        `impossible`.
        """
        self.placements.stamp += 1
        return self._choose(first, anywhere)

    def insert(self, first: int) -> bool:
        """Insert the cluster that begins with this node where it costs least, if it fits.

        Slots that looked right but were not are banned, and it tries again.
        """
        self.placements.stamp += 1
        for _ in range(ATTEMPTS):
            node, last, fits = first, -1, True
            while fits and node >= 0 and self._choose(node, True) < IMPOSSIBLE:
                for k in range(self.best_sure):
                    if fits:
                        placement = self.best[k]
                        fits = self.plan.place(
                            node, placement.slot, placement.phase, placement.window
                        )
                        last, node = node, self.plan.task[node].behind
            if fits and node < 0:
                self.plan.settle(first)
                return True
            if last < 0:
                break
            # Where a visit has no slot at all, the first one has chosen a bad time.
            self.placements.banned[self.plan.at[first if fits else last].prev] = (
                self.placements.stamp
            )
            self.take_back(first)
        return False

    def insert_all(self, firsts: Any) -> None:
        """Insert the clusters that begin with these nodes, in turn, as far as they fit."""
        nodes = cython.declare(cython.int[::1], np.asarray(firsts, np.intc))
        with cython.nogil:
            for k in range(nodes.shape[0]):
                self.insert(nodes[k])

    def insert_all_at(self, firsts: Any, vehicles: Any, starts: Any) -> None:
        """Call `insert_at` for each of the clusters that begin with these nodes."""
        with cython.nogil:
            for k in range(firsts.shape[0]):
                self.insert_at(firsts[k], vehicles, starts)

    def insert_at(self, first: int, vehicles: Any, starts: Any) -> bool:
        """Insert each of a cluster's visits on a given vehicle, at about a given start."""
        node = first
        while node >= 0 and vehicles[node] >= 0:
            slot = self.plan.heads + vehicles[node]
            while self._is_before(self.plan.at[slot].next, node, starts[node]):
                slot = self.plan.at[slot].next
            if not self.place_at(node, slot, starts[node]):
                break
            node = self.plan.task[node].behind
        if node >= 0:
            self.take_back(first)
        else:
            self.plan.settle(first)
        return node < 0

    def place_at(self, node: int, slot: int, start: int) -> bool:
        """Place a node in a slot, in the phase and the window that come nearest to that start."""
        self.placements.stamp += 1
        best, least = -1, 0
        for k in range(self.placements.find_at(node, slot)):
            apart = max(
                self.placements.row[0, k].low - start, start - self.placements.row[0, k].high
            )
            if best < 0 or apart < least:
                best, least = k, apart
        if best < 0:
            return False
        placement = self.placements.row[0, best]
        return self.plan.place(node, slot, placement.phase, placement.window)

    def take_back(self, first: int) -> None:
        """Remove the visits of a cluster that is placed in part."""
        while first >= 0 and self.plan.at[first].vehicle >= 0:
            self.plan.unplace(first)
            first = self.plan.task[first].behind
        self.plan.undo_delays()

    def _is_before(self, other: int, node: int, start: int) -> bool:
        done = self.plan.at[other].earliest + self.plan.task[other].duration
        return other < self.plan.heads and done + self.plan.leg(other, node) <= start

    def _choose(self, node: int, anywhere: bool) -> float:
        """Set the `best` chain from this visit on, and return its cost."""
        task = self.plan.task[node]
        opens = self.plan.window[task.first_window].opens
        closes = self.plan.window[task.last_window].closes
        if task.before >= 0:
            opens = max(opens, self.plan.at[task.before].earliest + task.least_gap)
            closes = min(closes, self.plan.at[task.before].latest + task.most_gap)
        if not self.placements.find(0, node, opens, closes, anywhere or task.behind >= 0):
            return IMPOSSIBLE
        rows, visit, least = 1, task.behind, IMPOSSIBLE
        while visit >= 0 and rows < self.chain.shape[0]:
            task = self.plan.task[visit]
            opens = max(self.plan.window[task.first_window].opens, opens + task.least_gap)
            closes = min(self.plan.window[task.last_window].closes, closes + task.most_gap)
            if (
                not self.placements.find(rows, visit, opens, closes, True)
                and self.placements.in_teams
            ):
                return IMPOSSIBLE
            rows, visit = rows + 1, task.behind
        for k in range(self.placements.count[0]):
            if self.placements.row[0, k].cost < least:
                self.chain[0], self.sure = self.placements.row[0, k], 1
                cost = self._chain_cost(node, rows, least) if rows > 1 else self.chain[0].cost
                if cost < least:
                    least, self.best_sure = cost, self.sure
                    for row in range(self.sure):
                        self.best[row] = self.chain[row]
        return least

    def _chain_cost(self, node: int, rows: int, most: float) -> float:
        """Complete the chain from its first placement, and return its cost.

        A vehicle is `taken` by a team of visits that overlap, and `used` by the chain.
        """
        cost, is_sure = self.chain[0].cost, True
        self.team, self.trial = self.team + 1, self.trial + 1
        for row in range(1, rows):
            vehicle, first = self.chain[row - 1].vehicle, self.plan.task[node]
            self.taken[vehicle], self.used[vehicle] = self.team, self.trial
            task = self.plan.task[first.behind]
            overlap = -task.duration < task.least_gap and task.most_gap < first.duration
            self.team += not (overlap or self.placements.in_teams)
            cost += self._next_behind(node, row, self._next_elsewhere(first.behind, row))
            if cost >= most:
                break
            is_sure &= self.used[self.chain[row].vehicle] != self.trial
            self.sure, node = self.sure + is_sure, first.behind
        return cost

    def _next_elsewhere(self, node: int, row: int) -> float:
        """Extend the chain by the node's cheapest placement that suits the visit before it."""
        last, task, least = self.chain[row - 1], self.plan.task[node], IMPOSSIBLE
        low, high = last.low + task.least_gap, last.high + task.most_gap
        for k in range(self.placements.count[row]):
            placement = self.placements.row[row, k]
            if (
                placement.cost < least
                and placement.low <= high
                and placement.high >= low
                and self.taken[placement.vehicle] != self.team
                and (placement.vehicle == last.vehicle or not task.keeps_vehicle)
                and (placement.slot != last.slot or task.least_gap <= -task.duration)
            ):
                least, self.chain[row] = placement.cost, placement
        self.chain[row].low = max(self.chain[row].low, low)
        self.chain[row].high = min(self.chain[row].high, high)
        return least

    def _next_behind(self, node: int, row: int, most: float) -> float:
        """Put the next visit right behind this one instead, if that costs less than `most`."""
        last, second = self.chain[row - 1], self.plan.task[node].behind
        if self.placements.in_teams or not self.placements.can[second, last.vehicle]:
            return most
        after, task = self.plan.at[last.slot].next, self.plan.task[second]
        coming, going = self.plan.leg(node, second), self.plan.leg(second, after)
        gap = max(self.plan.task[node].duration + coming, task.least_gap)
        low = max(last.low + gap, self.plan.window[task.first_window].opens)
        high = self.plan.at[after].latest - going - task.duration
        high = min(high, self.plan.window[task.last_window].closes)
        cost = coming + going - self.plan.leg(node, after)
        if gap > task.most_gap or low > high or cost >= most:
            return most
        self.chain[row] = last
        self.chain[row].low, self.chain[row].high = low, high
        return cost
