"""A schedule under the rule `together`, with insertion that is checked in constant time a place."""

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops, schedule


class SynchronisedSchedule:
    """All routes follow one `order` of the served clusters, so no visits can wait in a cycle.

    `earliest` and `latest` bound each served cluster's start. Their difference is the MaxShift of
    Yahiaoui 2018, section 4.5.2. Clusters are numbered as in `problem.candidates`.
    """

    def __init__(self, problem: Problem, rng: RandomNumberGenerator) -> None:
        clusters, vehicles = len(problem.candidates), problem.vehicles
        self.rng, self.clusters, self.vehicles = rng, clusters, vehicles
        self.end, self.horizon = problem.end, problem.horizon
        self.travel, self.site, self.duration = problem.travel, problem.site, problem.duration
        self.can = problem.can.view(np.uint8)
        self.first, self.members, self.cluster_of = problem.membership
        self.prize = problem.profit[problem.candidates]
        self.opens = problem.opens[problem.candidates]
        self.closes = problem.closes[problem.candidates]
        self.route = np.zeros((vehicles, clusters + 1), np.int32)
        self.count, self.at, self.crew, self.best_crew = np.zeros((4, vehicles), np.int32)
        self.free_at, self.taken = np.zeros((2, vehicles), np.int64)
        self.order, self.kept_order, self.slot = np.zeros((3, clusters + 1), np.int32)
        self.driver, self.kept_driver = np.zeros((2, problem.size), np.int32)
        self.served = np.zeros(clusters, np.uint8)
        self.earliest, self.latest = np.zeros((2, clusters), np.int64)
        places = int(np.diff(self.first).max()) * (problem.size + vehicles)
        self.place_vehicle, self.place_index = np.zeros((2, places), np.int32)
        self.place_from, self.place_to = np.zeros((2, places), np.int64)
        self.place_cost = np.zeros(places)
        self.place_first = np.zeros(vehicles + 1, np.int32)
        self.served_count = self.kept_count = self.length = self.stamp = 0
        self.profit = self.blink = 0.0

    def load(self, problem: Problem, stops: Stops) -> None:
        """Take over feasible routes."""
        solution = schedule(problem.instance, stops)
        starts = {}
        for vehicle, (route, times) in enumerate(zip(stops, solution.times)):
            for position, node in enumerate(route):
                self.kept_driver[node] = vehicle
                starts[self.cluster_of[node]] = times[position + 1], position
        self.kept_count = len(starts)
        for position, cluster in enumerate(sorted(starts, key=starts.__getitem__)):
            self.kept_order[position] = cluster
        self.restore()
        if not self.retime():  # simultaneous visits in an order that sorting cannot recover
            self.kept_count = 0
            self.restore()

    def stops(self) -> list[list[int]]:
        return [np.asarray(self.route[v, : self.count[v]]).tolist() for v in range(self.vehicles)]

    def keep(self) -> None:
        self.kept_count = self.served_count
        for k in range(self.served_count):
            self.kept_order[k] = self.order[k]
        for node in range(self.end):
            self.kept_driver[node] = self.driver[node]

    def restore(self) -> None:
        """Go back to the schedule of the last `keep`."""
        for k in range(self.served_count):
            self.served[self.order[k]] = False
        self.served_count = self.kept_count
        for k in range(self.served_count):
            self.order[k] = self.kept_order[k]
            self.served[self.order[k]] = True
        for node in range(self.end):
            self.driver[node] = self.kept_driver[node]
        self.retime()

    def remove(self, cluster: int) -> None:
        """Call `retime` after the last removal."""
        self.served[cluster] = False

    def retime(self) -> bool:
        """Rebuild routes and times from `order`. False if a window or tmax is missed."""
        self._lay_out()
        late, self.length = 0, 0
        for k in range(self.served_count):
            cluster = self.order[k]
            start = self.opens[cluster]
            for member in range(self.first[cluster], self.first[cluster + 1]):
                node = self.members[member]
                leg = self._leg(self.at[self.driver[node]], node)
                start = max(start, self.free_at[self.driver[node]] + leg)
                self.length += leg
            self.earliest[cluster] = start
            for member in range(self.first[cluster], self.first[cluster + 1]):
                node = self.members[member]
                self.at[self.driver[node]] = node
                self.free_at[self.driver[node]] = start + self.duration[node]
        for vehicle in range(self.vehicles):
            if self.count[vehicle]:
                self.length += self._leg(self.at[vehicle], self.end)
            self.at[vehicle], self.free_at[vehicle] = self.end, self.horizon
        for k in range(self.served_count - 1, -1, -1):
            cluster = self.order[k]
            start = self.closes[cluster]
            for member in range(self.first[cluster], self.first[cluster + 1]):
                node = self.members[member]
                leg = self._leg(node, self.at[self.driver[node]])
                start = min(start, self.free_at[self.driver[node]] - leg - self.duration[node])
            self.latest[cluster] = start
            late += start < self.earliest[cluster]
            for member in range(self.first[cluster], self.first[cluster + 1]):
                node = self.members[member]
                self.at[self.driver[node]], self.free_at[self.driver[node]] = node, start
        return late == 0

    def insert(self, cluster: int, at_random: bool) -> bool:
        """Serve the cluster at the start time and with the crew that cost least, if any fit.

        Places fit together when their intervals share an instant: whatever lies before them then
        ends by that instant, and whatever lies after them can begin later, so there is no cycle.
        """
        if not self._find_places(cluster, at_random):
            return False
        size = self.first[cluster + 1] - self.first[cluster]
        least, best_start, start = 1e300, -1, -1
        for place in range(self.place_first[size]):
            if self.place_from[place] != start:
                start = self.place_from[place]
                cost = self._staff(size, start, least)
                if cost < least:
                    least, best_start = cost, start
                    for k in range(size):
                        self.best_crew[k] = self.crew[k]
        return best_start >= 0 and self._apply(cluster)

    def _leg(self, origin: int, destination: int) -> int:
        return self.travel[self.site[origin], self.site[destination]]

    def _find_places(self, cluster: int, at_random: bool) -> bool:
        """For each of the cluster's nodes, list where it fits and between which start times."""
        found = 0
        for k in range(self.first[cluster + 1] - self.first[cluster]):
            node = self.members[self.first[cluster] + k]
            self.place_first[k] = found
            for vehicle in range(self.vehicles):
                before, ready = 0, 0
                for index in range(self.count[vehicle] + 1 if self.can[node, vehicle] else 0):
                    after, due = self.end, self.horizon
                    if index < self.count[vehicle]:
                        after = self.route[vehicle, index]
                        due = self.latest[self.cluster_of[after]]
                    if due >= self.opens[cluster] + self.duration[node]:
                        coming, going = self._leg(before, node), self._leg(node, after)
                        low = max(self.opens[cluster], ready + coming)
                        high = min(self.closes[cluster], due - going - self.duration[node])
                        if low <= high and self.rng.unit() >= self.blink:
                            self.place_vehicle[found], self.place_index[found] = vehicle, index
                            self.place_from[found], self.place_to[found] = low, high
                            self.place_cost[found] = max(
                                coming + going - self._leg(before, after), 0
                            )
                            if at_random:
                                self.place_cost[found] = self.rng.unit()
                            found += 1
                    if after == self.end:
                        break
                    before = after
                    ready = self.earliest[self.cluster_of[after]] + self.duration[after]
                    if ready > self.closes[cluster]:
                        break
            if found == self.place_first[k]:
                return False
            self.place_first[k + 1] = found
        return True

    def _staff(self, size: int, start: int, most: float) -> float:
        """Give each node the cheapest place, on a vehicle of its own, that allows this start."""
        self.stamp += 1
        total, offset = 0.0, self.rng.below(size)
        for turn in range(size):
            k = turn + offset if turn + offset < size else turn + offset - size
            best, least = -1, most - total
            for place in range(self.place_first[k], self.place_first[k + 1]):
                if (
                    self.place_cost[place] < least
                    and self.place_from[place] <= start <= self.place_to[place]
                    and self.taken[self.place_vehicle[place]] != self.stamp
                ):
                    best, least = place, self.place_cost[place]
            if best < 0:
                return most
            self.crew[k], self.taken[self.place_vehicle[best]] = best, self.stamp
            total += least
        return total

    def _apply(self, cluster: int) -> bool:
        """Put the cluster into `order`, behind all that its crew serves before it."""
        for vehicle in range(self.vehicles):
            self.at[vehicle] = 0
        for k in range(self.first[cluster + 1] - self.first[cluster]):
            place = self.best_crew[k]
            vehicle = self.driver[self.members[self.first[cluster] + k]] = self.place_vehicle[place]
            if self.place_index[place] < self.count[vehicle]:
                self.served[self.cluster_of[self.route[vehicle, self.place_index[place]]]] = 2
        # What follows a place, and all that shares a vehicle with that later on, gets mark 2.
        ahead = behind = 0
        for k in range(self.served_count):
            other = self.order[k]
            for member in range(self.first[other], self.first[other + 1]):
                self.served[other] |= self.at[self.driver[self.members[member]]]
            if self.served[other] == 1:
                self.order[ahead] = other
                ahead += 1
                continue
            self.served[other], self.slot[behind] = 1, other
            behind += 1
            for member in range(self.first[other], self.first[other + 1]):
                self.at[self.driver[self.members[member]]] = 2
        self.order[ahead], self.served[cluster] = cluster, True
        for k in range(behind):
            self.order[ahead + 1 + k] = self.slot[k]
        self.served_count += 1
        if self.retime():
            return True
        # Only visits that take no time at all can share an instant in a cycle.
        self.served[cluster] = False
        self.retime()
        return False

    def _lay_out(self) -> None:
        for vehicle in range(self.vehicles):
            self.count[vehicle] = self.at[vehicle] = self.free_at[vehicle] = 0
        kept, self.profit = 0, 0.0
        for k in range(self.served_count):
            cluster = self.order[kept] = self.order[k]
            if self.served[cluster]:
                kept += 1
                self.profit += self.prize[cluster]
                for member in range(self.first[cluster], self.first[cluster + 1]):
                    vehicle = self.driver[self.members[member]]
                    self.route[vehicle, self.count[vehicle]] = self.members[member]
                    self.count[vehicle] += 1
        self.served_count = kept
