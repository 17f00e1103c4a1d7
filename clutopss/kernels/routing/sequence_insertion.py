"""Routing an ordered cluster: a place for each of its nodes, chosen together by labels.

A *spot* is an edge of a route near the node, named by the node `before` it. A *label* is a way to
place the cluster's nodes up to one of them: its last spot, its cost, and when that service ends.
"""

import cython
import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.state import State
from clutopss.problems.problem import Problem

if not cython.compiled:  # the .pxd has them as an enum
    MOST_LABELS, MOST_SPOTS = 32, 256


class SequenceInserter:
    """Inserts the nodes of an ordered cluster, by a search over labels.

    Spots lie beside the `reach` nearest routed nodes, and `extra_reach` more for each further node
    at the site. A `blink_share` of them is overlooked, and in a `ban_share` of the calls a vehicle.
    Nothing is placed right after the node `barred`, unless that is -1. A tick of waiting costs the
    `wait_price`.

    Each spot has the node before it, its vehicle, the detour and the arrival in ticks, and a cost
    in profit. Each label has its `parent` label, its spot, its `cost`, the `finish` of its service,
    the ticks that it has `added` to its route, and those that are still `spare` there. No label
    costs more than `budget`, the most that could still be accepted.

    Times are estimates: they miss what the open change did earlier in the routes. The loops count
    instead of branching where they can, since their tests cannot be predicted.
    """

    def __init__(self, problem: Problem, state: State, rng: RandomNumberGenerator) -> None:
        self.state, self.routes, self.timing, self.rng = state, state.routes, state.timing, rng
        self.reach, self.extra_reach, self.blink_share, self.ban_share = 9, 4, 0.21, 0.17
        self.barred, self.stamp, self.wait_price = -1, 0, 0.0
        first, members, cluster_of = problem.membership
        # A cluster's consecutive nodes at one site share their spots.
        starts = np.flatnonzero(
            np.diff(problem.site[members], prepend=-1) | np.diff(cluster_of[members], prepend=-1)
        )
        can_help = np.zeros((problem.size, 1 + problem.vehicles), np.uint8)  # 0 is for no vehicle
        can_help[members[starts], 1:] = np.logical_or.reduceat(problem.can[members], starts)
        sharing = np.zeros(problem.size, np.int32)
        sharing[members[starts]] = np.diff(starts, append=len(members))
        self.can_help, self.sharing = can_help, sharing
        self.guess, self.listed = np.zeros((2, state.routes.tails), np.int64)
        self.chosen, self.chosen_parent = np.zeros((2, MOST_SPOTS), np.int32)
        self.spot_before, self.spot_vehicle = np.zeros((2, MOST_SPOTS), np.int32)
        self.spot_detour, self.spot_arrival = np.zeros((2, MOST_SPOTS), np.int64)
        self.spot_cost = np.zeros(MOST_SPOTS)
        labels = MOST_LABELS * int(np.diff(first).max(initial=0)) + 2
        self.before, self.vehicle, self.parent, self.path = np.zeros((4, labels), np.int32)
        self.finish, self.added, self.spare = np.zeros((3, labels), np.int64)
        self.cost = np.zeros(labels)
        self.front = np.zeros(MOST_LABELS, np.int32)
        self.front_cost, self.front_finish = np.zeros(MOST_LABELS), np.zeros(MOST_LABELS, np.int64)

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
            self.is_last = k == end - 1
            if self.sharing[node]:
                self._gather(node)
            if k > first:
                self._stay(self.state.members[k - 1], node, low, high)
            self._move_on(node, low, high)
            if self.count == high:
                return False
            low = high
        self._apply(first, end)
        return True

    def _gather(self, node: int) -> None:
        """List the spots beside the nearest routed nodes, if the budget allows their detours."""
        site, found = self.routes.site[node], 0
        wanted = self.reach + self.extra_reach * (self.sharing[node] - 1)
        for k in range(self.routes.width):
            other = self.chosen[found] = self.routes.near[site, k]
            found += self.can_help[node, self.routes.owner[other] + 1]
            if found == wanted:
                break
        self.stamp += 1
        if self.barred >= 0:
            self.listed[self.barred] = self.stamp
        listed, stamp = 0, self.stamp
        for k in range(found):
            listed = self._list(self.chosen[k], listed, stamp)
            listed = self._list(self.routes.prev[self.chosen[k]], listed, stamp)
        for _ in range(cython.cast(cython.int, self.blink_share * listed + self.rng.unit())):
            listed = max(listed - 1, 0)
            self.spot_before[self.rng.below(listed + 1)] = self.spot_before[listed]
        spots = 0
        for k in range(listed):
            spots += self._measure(spots, self.spot_before[k], site)
        self.spots = spots

    def _list(self, before: int, listed: int, stamp: int) -> int:
        """Add a spot to the list, unless it is there or lies between two services at one site."""
        self.spot_before[listed] = before
        listed += (self.listed[before] != stamp) & (self.routes.onward[before] > 0)
        self.listed[before] = stamp
        return listed

    def _list_ends(self, node: int) -> None:
        """Add the first and the last edge of one vehicle that has the skill."""
        vehicle, site = self.rng.below(self.routes.vehicles), self.routes.site[node]
        while not self.routes.can[node, vehicle]:
            vehicle = vehicle + 1 if vehicle + 1 < self.routes.vehicles else 0
        if self.spots < MOST_SPOTS - 2:
            last = self.routes.prev[self.routes.tails + vehicle]
            self.spots += self._measure(self.spots, self.routes.heads + vehicle, site)
            self.spots += self._measure(self.spots, last, site)

    def _measure(self, spot: int, before: int, site: int) -> bool:
        """Fill in a spot's detour, arrival and cost, and say whether the budget allows it."""
        left, right = self.routes.site[before], self.routes.site[self.routes.next[before]]
        if self.routes.symmetric:  # then one row of the table serves for both legs
            coming = self.routes.way(site, left)
        else:
            coming = self.routes.way(left, site)
        detour = coming + self.routes.way(site, right) - self.routes.onward[before]
        start = self.guess[before] if self.routes.moved[before] else self.timing.start[before]
        vehicle = self.routes.owner[before]
        cost = self.state.length_price * detour
        cost += self._strain(vehicle, self.routes.horizon - self.routes.length[vehicle], detour)
        self.spot_before[spot], self.spot_vehicle[spot] = before, vehicle
        self.spot_detour[spot], self.spot_cost[spot] = detour, cost
        self.spot_arrival[spot] = start + self.routes.duration[before] + coming
        return cost <= self.budget

    def _stay(self, last: int, node: int, low: int, high: int) -> None:
        """Extend each label by serving the node right after the last one."""
        here, there, able = self.routes.site[node], self.routes.site[last], 0
        for label in range(low, high):
            self.chosen[able] = label
            able += self.routes.can[node, self.vehicle[label]]
        for k in range(able):
            label = self.chosen[k]
            vehicle, before = self.vehicle[label], self.before[label]
            leg = detour = 0
            if here != there:
                right = self.routes.site[self.routes.next[before]]
                leg = self.routes.way(there, here)
                detour = leg + self.routes.way(here, right) - self.routes.way(there, right)
            start = self.finish[label] + leg
            self._push(label, vehicle, before, node, detour, start, self.spare[label], 0)

    def _move_on(self, node: int, low: int, high: int) -> None:
        """Make a label for each spot whose vehicle has the skill, from the best label to follow."""
        cheapest = self.cost[low]
        for label in range(low + 1, high):
            cheapest = min(cheapest, self.cost[label])
        able = self._usable(node, 0, 0, self.budget - cheapest)
        if able < 2 or not self.rng.below(4):
            listed = self.spots
            self._list_ends(node)
            able = self._usable(node, listed, able, self.budget - cheapest)
        if not able:
            return
        self._find_front(low, high)
        self.early_price = self.state.earliness_penalty * self.timing.weight[node]
        for k in range(self._choose_parents(able)):
            if self.count < high + MOST_LABELS:
                self._arrive(self.chosen[k], self.chosen_parent[k], node)

    def _usable(self, node: int, first: int, count: int, room: float) -> int:
        """Add to the `count` spots in `chosen` those from `first` on that may take the node."""
        banned = self.banned
        for spot in range(first, self.spots):
            vehicle, self.chosen[count] = self.spot_vehicle[spot], spot
            able = self.routes.can[node, vehicle] & (vehicle != banned)
            count += able & (self.spot_cost[spot] <= room)
        return count

    def _find_front(self, low: int, high: int) -> None:
        """List the labels that no other beats in both cost and time, the cheapest first."""
        left, size = high - low, 0
        for k in range(left):
            self.front[k] = low + k
        while size < left:
            best, least = 0, 1e300
            for k in range(size, left):
                label = self.front[k]
                best = label if self.cost[label] < least else best
                least = min(self.cost[label], least)
            finish, sooner = self.finish[best], size
            for k in range(size, left):
                label = self.front[sooner] = self.front[k]
                sooner += self.finish[label] < finish
            self.front[sooner] = self.front[size]
            self.front[size], self.front_cost[size], self.front_finish[size] = best, least, finish
            left, size = sooner + 1, size + 1
        self.front_size = size

    def _choose_parents(self, count: int) -> int:
        """Find the best label to follow at each `chosen` spot, and keep those within the budget."""
        kept = 0
        for k in range(count):
            spot = self.chosen[kept] = self.chosen[k]
            best, least = 0, 1e300
            for rank in range(self.front_size):
                early = self.front_finish[rank] - self.spot_arrival[spot]
                cost = self.front_cost[rank] + self._earliness_cost(early)
                best = rank if cost < least else best
                least = min(cost, least)
            self.chosen_parent[kept] = self.front[best]
            kept += least + self.spot_cost[spot] < self.budget
        return kept

    def _arrive(self, spot: int, parent: int, node: int) -> None:
        vehicle, label = self.spot_vehicle[spot], parent
        delay = 0  # by the cluster's earlier nodes on the same vehicle
        while label:
            delay += self.added[label] * (self.vehicle[label] == vehicle)
            label = self.parent[label]
        start = self.spot_arrival[spot] + delay
        charge = self._earliness_cost(self.finish[parent] - start)
        if self.state.waiting:
            start = max(start, self.finish[parent])
        spare = self.routes.horizon - self.routes.length[vehicle] - delay
        before, detour = self.spot_before[spot], self.spot_detour[spot]
        self._push(parent, vehicle, before, node, detour, start, spare, charge)

    def _earliness_cost(self, ticks: int) -> float:
        if self.state.waiting:
            return self.wait_price * max(ticks, 0)
        charged = min(ticks, self.timing.flat_from + ((ticks - self.timing.flat_from) >> 5))
        charge = (self.timing.base_charge + charged) * (ticks > self.timing.tolerance)
        return self.early_price * charge

    def _strain(self, vehicle: int, spare: int, added: int) -> float:
        """Return the reserve's and the overtime's part of `State.extra`, which is slow to call."""
        before, after, reserve = max(spare, 0), max(spare - added, 0), self.state.reserve
        had, has = min(before, reserve), min(after, reserve)
        cost = self.state.reserve_price[vehicle] * (had - has) * (2 * reserve - had - has)
        return cost + self.state.overtime_penalty[vehicle] * (added - before + after)

    def _push(
        self,
        parent: int,
        vehicle: int,
        before: int,
        node: int,
        detour: int,
        start: int,
        spare: int,
        charge: float,
    ) -> None:
        """Add a label that is within the budget. At the last node it must also be the cheapest."""
        added = detour + self.routes.duration[node]
        cost = self.cost[parent] + charge + self.state.length_price * detour
        cost += self._strain(vehicle, spare, added)
        label = self.count
        self.parent[label], self.vehicle[label], self.before[label] = parent, vehicle, before
        self.cost[label], self.added[label], self.spare[label] = cost, added, spare - added
        self.finish[label] = start + self.routes.duration[node]
        self.count = label + (cost < self.budget)
        if self.is_last:
            self.budget = min(self.budget, cost)

    def _apply(self, first: int, end: int) -> None:
        label = self.count - 1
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
