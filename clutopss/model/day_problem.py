"""A `Day` as the arrays that its search and its formulation work on."""

from collections.abc import Hashable, Iterator
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from clutopss.model.day import Day
from clutopss.model.instance import ROUNDING, Instance
from clutopss.model.matching import most_at_once
from clutopss.model.problem import (
    ROWS_AT_ONCE,
    Indices,
    Obstacle,
    Problem,
    Ticks,
    shortest_paths,
    too_few_crews,
)
from clutopss.model.timespan import allowance

MOST_PATH_WORK = 2 * 10**8
"""Beyond this many depots times places squared, all depots share one search for short cuts."""
FEW_TICKS = 8
RELATED, WAITING_WEIGHT = 48, 0.2


class DayProblem(Problem):
    """Here `opens` and `closes` are the nodes' windows, without any tolerance.

    Times of day count from the day's `origin`.

    `least_gap` and `most_gap` count from the node before, where `tied` is set. `starts` and `ends`
    are the vehicles' sites, and `shifts` their times. An open end is a site that is no way from
    anywhere. `can` leaves out the vehicles that cannot be at a node in time.
    """

    instance: Day

    def _length(self) -> float:
        return self.instance.length

    def _apply_rule(self) -> None:
        day = self.instance
        # The kernel always lets vehicles wait: the search has no stricter rule to choose.
        self.waiting = self.ordered = self.must_drive = False
        self._map_sites()
        self.shifts = self._since_origin([day.shift(v) for v in range(self.vehicles)]).clip(
            0, self.horizon - self.tolerance
        )
        self.opens, self.closes = self._since_origin(day.windows.T)
        self.opens = self.opens.clip(0)
        self.least_gap, self.most_gap = self.ticks(day.gaps.T.copy())
        self.tied = np.isfinite(day.gaps[:, 0])
        self.can = self._skills()
        self.skilled = np.asarray(self.can.any(axis=1))
        self._narrow_vehicles()
        self.candidates = [c for c in range(len(self.clusters)) if not self._ruled_out(c)]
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

    def lenient(self, limits: Ticks, origin: float) -> Ticks:
        """Sums that are equal on paper may differ by a few ticks, and by more if they are long."""
        share = (ROUNDING / 8 * np.abs(limits)).astype(np.int64)
        return limits + share + FEW_TICKS + int(allowance(origin, origin) / 4 * self.scale)

    def _since_origin(self, times: ArrayLike) -> Ticks:
        """In decimals, since 1000000009.998 less 1e9 is not 9.998 in doubles."""
        origin, (distinct, index) = self.instance.origin, np.unique(times, return_inverse=True)
        since = [float(Decimal(repr(at)) - Decimal(repr(origin))) for at in distinct.tolist()]
        return self.ticks(since)[index].reshape(np.shape(times))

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
        """From each depot to each site. The direct way need not be the shortest."""
        distinct = sorted(set(depots))
        if not self.instance.may_have_short_cuts:
            return {depot: travel[depot] for depot in distinct}
        if len(distinct) * travel.size > MOST_PATH_WORK:
            return dict.fromkeys(distinct, shortest_paths(travel, distinct))
        return {depot: shortest_paths(travel, [depot]) for depot in distinct}

    def _narrow_vehicles(self) -> None:
        """Sets `earliest` and `latest`, between which some vehicle can start each node."""
        out = self._out = self._least_ways(self.travel, self.starts)
        back = self._back = self._least_ways(self.travel.T, self.ends)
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

    @cached_property
    def _known_skills(self) -> set[Hashable]:
        return {skill for vehicle in self.instance.fleet for skill in vehicle.skills or ()}

    def _clash(self, cluster: int) -> Obstacle:
        obstacle = self._ruled_out(cluster)
        assert obstacle
        return obstacle

    def _ruled_out(self, cluster: int) -> Obstacle | None:
        """Quick tests, each of which proves that the cluster cannot be served."""
        nodes = list(self.clusters[cluster])
        if any(self.earliest[node] > self.latest[node] for node in nodes):
            return Obstacle("timing", "no able vehicle can be there within its window")
        if len(nodes) == 1:
            return None
        if not self._gaps_fit(nodes, self.opens, self.closes + self.slack):
            return Obstacle("timing", "its windows or gaps cannot be kept")
        for team in self._teams(nodes):
            if (found := most_at_once(self.can[team])) < len(team):
                return too_few_crews(len(team), found)
            if not self._can_meet(team):
                return Obstacle("shifts", "the able crews' shifts never overlap for long enough")
        if not self._gaps_fit(nodes, self.earliest, self.latest):
            return Obstacle("timing", "its windows or gaps do not fit into the able crews' shifts")
        return None

    def _gaps_fit(self, nodes: list[int], opens: Ticks, closes: Ticks) -> bool:
        first, last = opens[nodes[0]], closes[nodes[0]]
        for node in nodes[1:]:
            first = max(first + self.least_gap[node] - self.slack, opens[node])
            last = min(last + self.most_gap[node] + self.slack, closes[node])
            if first > last:
                return False
        return True

    def _teams(self, nodes: list[int]) -> Iterator[list[int]]:
        """Runs of a cluster's visits of which no vehicle can do two."""
        team = nodes[:1]
        for node in nodes[1:]:
            least = most = kept = 0
            for before in reversed(team):
                least += self.least_gap[before + 1] - self.slack
                most += self.most_gap[before + 1] + self.slack
                way = 0 if self.instance.may_have_short_cuts else self.leg(before, node)
                if most >= self.duration[before] + way or -least >= self.duration[node] + way:
                    break
                kept += 1
            if kept < len(team) > 1:
                yield team
            team = [*team[len(team) - kept :], node]
        if len(team) > 1:
            yield team

    def _can_meet(self, team: list[int]) -> bool:
        """Whether the first visit has a start for which each visit has a vehicle on duty."""
        fleet, sites = np.flatnonzero(self.can[team].any(axis=0)).tolist(), self.site[team]
        out = np.array([self._out[self.starts[vehicle]][sites] for vehicle in fleet]).T
        back = np.array([self._back[self.ends[vehicle]][sites] for vehicle in fleet]).T
        begins, ends = self.shifts[fleet].T
        first = np.maximum(begins + out, self.opens[team, None])
        last = np.minimum(ends - back - self.duration[team, None], self.closes[team, None])
        first -= np.r_[0, np.cumsum(self.most_gap[team[1:]] + self.slack)][:, None]
        last -= np.r_[0, np.cumsum(self.least_gap[team[1:]] - self.slack)][:, None] - self.slack
        able = self.can[team][:, fleet]
        return any(
            most_at_once(able & (first <= start) & (start <= last)) == len(team)
            for start in sorted(set(first[able].tolist()), reverse=True)
        )


def problem_of(instance: Instance) -> Problem:
    return DayProblem(instance) if isinstance(instance, Day) else Problem(instance)
