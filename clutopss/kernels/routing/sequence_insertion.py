"""Routing an ordered cluster: a place for each of its nodes, chosen together by labels.

A *spot* is an edge of a route near the node, named by the node `before` it. A *label* is a way to
place the cluster's nodes up to one of them: its last spot, its cost, and when that service ends.
"""

import cython
import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.state import State
from clutopss.model.problem import Problem

if not cython.compiled:  # the .pxd has them as an enum
    MOST_LABELS, MOST_SPOTS = 32, 256


class SequenceInserter:
    """Nothing is placed right after the node `barred`, unless that is -1.

    Spots lie beside the `reach` nearest routed nodes, and `extra_reach` more for each further node
    at the site. A `blink_share` of them is overlooked, and in a `ban_share` of the calls a vehicle.
    Times are estimates: they miss what the open change did earlier in the routes.
    """

    def __init__(self, problem: Problem, state: State, rng: RandomNumberGenerator) -> None:
        self.state, self.routes, self.timing, self.rng = state, state.routes, state.timing, rng
        self.reach, self.extra_reach, self.blink_share, self.ban_share = 9, 4, 0.21, 0.17
        self.barred, self.stamp = -1, 0
        first, members, cluster_of = problem.membership
        # A cluster's consecutive nodes at one site share their spots.
        starts = np.flatnonzero(
            np.diff(problem.site[members], prepend=-1) | np.diff(cluster_of[members], prepend=-1)
        )
        can_help = np.zeros_like(problem.can)
        can_help[members[starts]] = np.logical_or.reduceat(problem.can[members], starts)
        sharing = np.zeros(problem.size, np.int32)
        sharing[members[starts]] = np.diff(starts, append=len(members))
        self.can_help, self.sharing = can_help.view(np.uint8), sharing
        self.guess, self.listed = np.zeros((2, state.routes.tails), np.int64)
        self.beside, self.spot_before, self.spot_vehicle = np.zeros((3, MOST_SPOTS), np.int32)
        self.spot_detour, self.spot_arrival = np.zeros((2, MOST_SPOTS), np.int64)
        labels = MOST_LABELS * int(np.diff(first).max(initial=0)) + 2
        self.before, self.vehicle, self.parent, self.path = np.zeros((4, labels), np.int32)
        self.finish, self.added = np.zeros((2, labels), np.int64)
        self.cost = np.zeros(labels)
        self.front = np.zeros(MOST_LABELS, np.int32)

    def add(self, cluster: int, threshold: float) -> bool:
        """Route a cluster. False, with the state half edited, if `threshold` is out of reach."""
        self.state.toggle(cluster)
        first, end = self.state.first[cluster], self.state.first[cluster + 1]
        self.budget = self.state.optimistic_gain() - threshold
        for k in range(first, end):
            self.budget -= self.state.length_price * self.routes.duration[self.state.members[k]]
        if self.budget < 0:
            return False
        self.banned = -1
        if self.rng.unit() < self.ban_share:
            self.banned = self.rng.below(self.routes.vehicles)
        self.count, low = 1, 0  # label 0 is the root
        self.vehicle[0] = self.before[0] = -1
        for k in range(first, end):
            node, high = self.state.members[k], self.count
            self.weight = self.timing.weight[node]
            if self.sharing[node]:
                self._gather(node)
            if k > first:
                self._stay(self.state.members[k - 1], node, low, high)
            self._find_front(low, high)
            self._move_on(node, high + MOST_LABELS)
            if self.count == high:
                return False
            low = high
        self._apply(first, end, low)
        return True

    def _gather(self, node: int) -> None:
        """List the spots beside the nearest routed nodes.

        Counting instead of branching matters here: these tests cannot be predicted.
        """
        site, found = self.routes.site[node], 0
        wanted = self.reach + self.extra_reach * (self.sharing[node] - 1)
        for k in range(self.routes.width):
            other = self.beside[found] = self.routes.near[site, k]
            vehicle = self.routes.owner[other]
            found += self.can_help[node, max(vehicle, 0)] & (vehicle >= 0)
            if found == wanted:
                break
        self.stamp += 1
        if self.barred >= 0:
            self.listed[self.barred] = self.stamp
        self.spots = 0
        for k in range(found):
            self._list(self.beside[k])
            self._list(self.routes.prev[self.beside[k]])
        for _ in range(cython.cast(cython.int, self.blink_share * self.spots + self.rng.unit())):
            self.spots = max(self.spots - 1, 0)
            self.spot_before[self.rng.below(self.spots + 1)] = self.spot_before[self.spots]
        for k in range(self.spots):
            self._measure(k, node)

    def _list(self, before: int) -> None:
        """Unless it is listed, or lies between two services at one site."""
        driven = self.routes.site[before] != self.routes.site[self.routes.next[before]]
        self.spot_before[self.spots] = before
        self.spots += (self.listed[before] != self.stamp) & driven
        self.listed[before] = self.stamp

    def _list_ends(self, node: int) -> None:
        """Add the first and the last edge of one vehicle that has the skill."""
        vehicle = self.rng.below(self.routes.vehicles)
        while not self.routes.can[node, vehicle]:
            vehicle = vehicle + 1 if vehicle + 1 < self.routes.vehicles else 0
        for side in range(2 if self.spots < MOST_SPOTS - 2 else 0):
            tail = self.routes.tails + vehicle
            self.spot_before[self.spots] = (
                self.routes.prev[tail] if side else self.routes.heads + vehicle
            )
            self._measure(self.spots, node)
            self.spots += 1

    def _measure(self, spot: int, node: int) -> None:
        before, here = self.spot_before[spot], self.routes.site[node]
        left, right = self.routes.site[before], self.routes.site[self.routes.next[before]]
        if self.routes.symmetric:  # then one row of the table serves for both legs
            coming = self.routes.travel[here, left]
        else:
            coming = self.routes.travel[left, here]
        going = self.routes.travel[here, right]
        start = self.guess[before] if self.routes.moved[before] else self.timing.start[before]
        self.spot_vehicle[spot] = self.routes.owner[before]
        self.spot_detour[spot] = coming + going - self.routes.travel[left, right]
        self.spot_arrival[spot] = start + self.routes.duration[before] + coming

    def _stay(self, last: int, node: int, low: int, high: int) -> None:
        """Extend each label by serving the node right after the last one."""
        here, there = self.routes.site[node], self.routes.site[last]
        for label in range(low, high):
            vehicle, before = self.vehicle[label], self.before[label]
            if not self.routes.can[node, vehicle]:
                continue
            leg = detour = 0
            if here != there:
                right = self.routes.site[self.routes.next[before]]
                leg = self.routes.travel[there, here]
                detour = leg + self.routes.travel[here, right] - self.routes.travel[there, right]
            self._push(label, vehicle, before, node, detour, self.finish[label] + leg, False)

    def _find_front(self, low: int, high: int) -> None:
        """The labels that no other beats in both cost and time, the cheapest first."""
        self.front_size, latest = 0, self.routes.last_rank
        while True:
            best = -1
            for label in range(low, high):
                if self.finish[label] < latest and (best < 0 or self.cost[label] < self.cost[best]):
                    best = label
            if best < 0:
                return
            self.front[self.front_size], latest = best, self.finish[best]
            self.front_size += 1

    def _move_on(self, node: int, most: int) -> None:
        """Make a label for each spot whose vehicle has the skill, from the best label to follow."""
        able = 0
        for spot in range(self.spots):
            self.beside[able] = spot
            vehicle = self.spot_vehicle[spot]
            able += self.routes.can[node, vehicle] & (vehicle != self.banned)
        if able < 2 or not self.rng.below(4):
            listed = self.spots
            self._list_ends(node)
            for spot in range(listed, self.spots):
                self.beside[able] = spot
                able += 1
        room = self.budget - self.cost[self.front[0]]
        for k in range(able):
            spot = self.beside[k]
            if self.state.length_price * self.spot_detour[spot] > room or self.count == most:
                continue
            arrival, parent, least = self.spot_arrival[spot], 0, 1e300
            for rank in range(self.front_size):
                label = self.front[rank]
                cost = self.cost[label] + self._earliness_cost(self.finish[label] - arrival)
                parent = label if cost < least else parent
                least = min(cost, least)
            self._push(
                parent,
                self.spot_vehicle[spot],
                self.spot_before[spot],
                node,
                self.spot_detour[spot],
                arrival,
                True,
            )

    def _earliness_cost(self, ticks: int) -> float:
        if self.state.waiting:
            return self.state.earliness_penalty * max(ticks, 0)
        charged = min(ticks, self.timing.knee + ((ticks - self.timing.knee) >> 5))
        charge = (self.timing.base_charge + charged) * (ticks > self.timing.tolerance)
        return self.state.earliness_penalty * charge * self.weight

    def _push(
        self,
        parent: int,
        vehicle: int,
        before: int,
        node: int,
        detour: int,
        start: int,
        fresh: bool,
    ) -> None:
        """A `fresh` label has left its parent's spot, so the labels before it may delay it."""
        longer, label = 0, parent
        while label:
            longer += self.added[label] if self.vehicle[label] == vehicle else 0
            label = self.parent[label]
        added = detour + self.routes.duration[node]
        spare = max(self.routes.horizon - self.routes.length[vehicle] - longer, 0)
        cost = self.cost[parent] + self.state.length_price * detour
        cost += self.state.overtime_penalty[vehicle] * max(added - spare, 0)
        if fresh:
            start += longer
            cost += self._earliness_cost(self.finish[parent] - start)
            if self.state.waiting:
                start = max(start, self.finish[parent])
        label = self.count
        self.parent[label], self.vehicle[label], self.before[label] = parent, vehicle, before
        self.cost[label], self.added[label] = cost, added
        self.finish[label] = start + self.routes.duration[node]
        self.count += cost <= self.budget

    def _apply(self, first: int, end: int, low: int) -> None:
        label = low
        for other in range(low, self.count):
            label = other if self.cost[other] < self.cost[label] else label
        for k in range(end - first - 1, -1, -1):
            self.path[k], label = label, self.parent[label]
        for k in range(end - first):
            node, before = self.state.members[first + k], self.before[self.path[k]]
            for earlier in range(k - 1, -1, -1):
                if self.before[self.path[earlier]] == before:
                    before = self.state.members[first + earlier]
                    break
            self.guess[node] = self.finish[self.path[k]] - self.routes.duration[node]
            self.routes.insert(node, before)
