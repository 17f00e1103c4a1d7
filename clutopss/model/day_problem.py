"""A `Day` as the arrays that its search and its formulation work on."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from clutopss.model.day import Day
from clutopss.model.instance import Instance
from clutopss.model.problem import ROWS_AT_ONCE, Indices, Problem, Ticks, shortest_paths

MOST_PATH_WORK = 2 * 10**8
"""Beyond this many depots times places squared, all depots share one search for short cuts."""
RELATED, WAITING_WEIGHT = 48, 0.2


class DayProblem(Problem):
    """Here `opens` and `closes` are the nodes' windows, without any tolerance.

    `least_gap` and `most_gap` count from the node before, where `tied` is set. `starts` and `ends`
    are the vehicles' sites, and `shifts` their times. An open end is a site that is no way from
    anywhere. `can` leaves out the vehicles that cannot be at a node in time.
    """

    instance: Day

    def _apply_rule(self) -> None:
        day = self.instance
        # The kernel always lets vehicles wait: the search has no stricter rule to choose.
        self.waiting = self.ordered = self.must_drive = False
        self._map_sites()
        self.shifts = self.ticks([day.shift(v) for v in range(self.vehicles)])
        self.opens, self.closes = self.ticks(day.windows.T.copy())
        self.least_gap, self.most_gap = self.ticks(day.gaps.T.copy())
        self.tied = np.isfinite(day.gaps[:, 0])
        self.can = self._skills()
        self.skilled = np.asarray(self.can.any(axis=1))
        self._narrow_vehicles()
        self.candidates = [c for c in range(len(self.clusters)) if self._may_pay(c)]
        self.nodes = [node for c in self.candidates for node in self.clusters[c]]

    @property
    def fleet_time(self) -> int:
        return int(np.diff(self.shifts).sum())

    @cached_property
    def related(self) -> Indices:
        """For each node, those that one vehicle could best serve next to it, itself first."""
        nodes = np.array(self.nodes, np.int32)
        related = np.zeros((self.size, min(RELATED, len(nodes))), np.int32)
        early, late = self.earliest[nodes], self.latest[nodes]
        for row in range(0, len(nodes), ROWS_AT_ONCE):
            own = nodes[row : row + ROWS_AT_ONCE]
            first, last = self.earliest[own, None], self.latest[own, None]
            waiting = np.maximum(np.maximum(early - last, first - late), 0)
            apart = self.legs(own, nodes) + (WAITING_WEIGHT * waiting).astype(np.int64)
            apart[own[:, None] == nodes] = -1
            # Ties go by node, so that the lists do not depend on numpy's choice of algorithm.
            keys, width = apart * len(nodes) + np.arange(len(nodes)), related.shape[1]
            related[own] = nodes[np.sort(np.partition(keys, width - 1)[:, :width]) % len(nodes)]
        return related

    def _map_sites(self) -> None:
        day = self.instance
        depots = [site for pair in day.depots for site in pair if site is not None]
        used = np.unique(np.r_[day.site, depots])
        self.travel = np.zeros((len(used) + 1, len(used) + 1), np.int64)
        for row in range(0, len(used), ROWS_AT_ONCE):
            origins = used[row : row + ROWS_AT_ONCE, None]
            self.travel[row : row + len(origins), :-1] = self.ticks(day.place_times(origins, used))
        self.travel[-1, :-1] = 2 * self.limit + 1
        self.site = np.searchsorted(used, day.site).astype(np.int32)
        nowhere = len(day.places)
        ends = [nowhere if end is None else end for _, end in day.depots]
        self.starts = np.searchsorted(used, [start for start, _ in day.depots]).tolist()
        self.ends = np.searchsorted(used, ends).tolist()

    def _skills(self) -> np.ndarray:
        services, fleet = self.instance.services or (), range(self.vehicles)
        samples = {service: node for node, service in enumerate(services)}
        rows = {s: [self.instance.can_serve(v, node) for v in fleet] for s, node in samples.items()}
        return np.array([rows[service] for service in services], np.bool_)

    def _least_ways(self, travel: Ticks, depots: list[int]) -> dict[int, Ticks]:
        """From each depot to each site. A matrix may have short cuts, which coordinates do not."""
        distinct = sorted(set(depots))
        if self.instance.travel is None:
            return {depot: travel[depot] for depot in distinct}
        if len(distinct) * travel.size > MOST_PATH_WORK:
            return dict.fromkeys(distinct, shortest_paths(travel, distinct))
        return {depot: shortest_paths(travel, [depot]) for depot in distinct}

    def _narrow_vehicles(self) -> None:
        """Sets `earliest` and `latest`, between which some vehicle can start each node."""
        out = self._least_ways(self.travel, self.starts)
        back = self._least_ways(self.travel.T, self.ends)
        self.reachable = np.zeros(self.size, np.bool_)
        self.earliest = np.full(self.size, self.limit, np.int64)
        self.latest = np.full(self.size, -1, np.int64)
        for vehicle, (begins, ends) in enumerate(self.shifts):
            first = begins + out[self.starts[vehicle]][self.site]
            last = ends + self.slack - back[self.ends[vehicle]][self.site] - self.duration
            self.reachable |= self.can[:, vehicle] & (first <= last)
            first, last = np.maximum(first, self.opens), np.minimum(last, self.closes + self.slack)
            self.can[:, vehicle] &= first <= last
            able = self.can[:, vehicle]
            np.minimum(self.earliest, first, out=self.earliest, where=able)
            np.maximum(self.latest, last, out=self.latest, where=able)

    def _may_pay(self, cluster: int) -> bool:
        nodes = self.clusters[cluster]
        first, last = self.earliest[nodes[0]], self.latest[nodes[0]]
        for before, node in pairwise(nodes):
            least, most = self.least_gap[node] - self.slack, self.most_gap[node] + self.slack
            overlap = -self.duration[node] < least and most < self.duration[before]
            if first > last or (overlap and (self.can[before] | self.can[node]).sum() < 2):
                return False
            first = max(first + least, self.earliest[node])
            last = min(last + most, self.latest[node])
        return bool(first <= last)


def problem_of(instance: Instance) -> Problem:
    return DayProblem(instance) if isinstance(instance, Day) else Problem(instance)
