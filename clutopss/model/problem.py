"""An instance as the arrays that searches and formulations work on."""

import copy
import math
from collections.abc import Hashable, Iterable
from decimal import Decimal
from functools import cached_property
from itertools import combinations_with_replacement, pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.model.gains import MIP_TOTAL, Gains
from clutopss.model.instance import Instance
from clutopss.model.matching import most_at_once
from clutopss.model.names import hint
from clutopss.model.solution import Stops
from clutopss.model.timespan import allowance, useful_tmax

Ticks = NDArray[np.int64]
Indices = NDArray[np.int32]

# tmax takes up to this many ticks: 13 digits stay exact, and 10,000 legs cannot overflow.
MOST_TICKS = 1e14
# Tables are worked on in blocks that stay in the processor's cache.
ROWS_AT_ONCE, TILE_SIDE = 16, 192
NEIGHBOURS = 96
CROWDING_SAMPLE, CROWDING_RANK = 40, 4
# Up to this many steps of profit, a double tells each sum from the next with room to spare.
MOST_PROFIT_STEPS = 10**14


class Obstacle(NamedTuple):
    kind: Literal["skill", "reach", "timing", "crews", "shifts"]
    message: str


def too_few_crews(needed: int, found: int) -> Obstacle:
    there = "is one" if found == 1 else f"are {found}"
    return Obstacle("crews", f"it needs {needed} able crews at once, and there {there}")


class Problem:
    """Times are whole ticks, so that sums are exact. Nodes at one point share a site.

    Rounding to ticks must err on the safe side, and that side depends on the use:

    - A search must find what the checker accepts. It may overstep a rule by `tolerance`, half of
      what the checker allows; `horizon` (tmax) and `closes` include that.
    - A proof must rule out nothing that the checker accepts. It allows `slack` more, which covers
      the checker's allowance and the rounding at every node; `limit` is tmax with that.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.rule = instance.rule
        self.size = instance.size
        self.end = instance.size - 1
        self.vehicles = instance.vehicles
        length, origin = self._length(), instance.origin
        self.scale = 10.0 ** math.floor(math.log10(MOST_TICKS / max(length, 1e-200, 1e-6 * origin)))
        self.tolerance = int(allowance(origin + length, origin) / 2 * self.scale)
        self.slack = 2 * (self.tolerance + 2) * (self.size + 1)
        self.horizon = round(length * self.scale) + self.tolerance
        self.limit = self.horizon + self.slack
        self.duration = self.ticks(instance.durations)
        self.clusters = [cluster.nodes for cluster in instance.clusters]
        self.profit = np.array([cluster.profit for cluster in instance.clusters], np.float64)
        self._apply_rule()

    def _length(self) -> float:
        return useful_tmax(self.instance)

    def _apply_rule(self) -> None:
        instance = self.instance
        self.site, self.travel = self._sites()
        self.can = self._skills()
        self.skilled = np.asarray(self.can.any(axis=1))
        self.opens, self.closes = (
            self.ticks([(c.window or (0, instance.tmax))[side] for c in instance.clusters])
            for side in (0, 1)
        )
        self.closes += self.tolerance
        self.waiting = instance.allow_waiting
        self.must_drive = self.rule == "sequence" and not _may_stay_idle(instance)
        self.symmetric = instance.travel is None or all(
            np.array_equal(self.travel[rows, columns], self.travel[columns, rows].T)
            for rows, columns in _upper_tiles(len(self.travel))
        )
        # Shortest paths, since travel times need not obey the triangle inequality.
        self.earliest = shortest_paths(self.travel, [self.site[0]])[self.site]
        if self.symmetric and self.site[0] == self.site[self.end]:
            self.to_end = self.earliest
        else:
            backwards = self.travel if self.symmetric else self.travel.T
            self.to_end = shortest_paths(backwards, [self.site[self.end]])[self.site]
        self.reachable = self.skilled & (self.earliest + self.duration + self.to_end <= self.limit)
        self.candidates = [c for c in range(len(self.clusters)) if self._may_pay(c)]
        if self.rule == "any":
            self.clusters = [tuple(i for i in c if self.reachable[i]) for c in self.clusters]
        self.nodes = sorted({node for c in self.candidates for node in self.clusters[c]})
        self.ordered = self.rule == "sequence" and any(
            len(self.clusters[c]) > 1 for c in self.candidates
        )

    def with_waiting(self, allowed: bool) -> "Problem":
        """The same arrays, with or without that rule."""
        other = copy.copy(self)
        other.waiting = allowed
        return other

    def ticks(self, times: ArrayLike) -> Ticks:
        """Times far beyond tmax are cut short: they stay impossible, and cannot overflow."""
        scaled = np.rint(np.asarray(times, np.float64) * self.scale)
        return np.clip(scaled, -2 * self.limit - 1, 2 * self.limit + 1).astype(np.int64)

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> Ticks:
        """The table of travel times from some nodes to others."""
        rows, columns = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        return self.travel[np.ix_(self.site[rows], self.site[columns])]

    def leg(self, origin: int, destination: int) -> int:
        return int(self.travel[self.site[origin], self.site[destination]])

    def profit_of(self, stops: Stops) -> float:
        return math.fsum(self.profit[self.candidates][self.served(stops)].tolist())

    def successions(self, stops: Stops) -> tuple[Indices, Indices]:
        """Each node of the routes that has a next one in its cluster, and that next one."""
        _, members, cluster_of = self.membership
        visited = np.zeros(self.size, np.bool_)
        visited[[node for route in stops for node in route]] = True
        a, b = members[:-1], members[1:]
        chosen = visited[a] & (cluster_of[a] == cluster_of[b])
        return a[chosen], b[chosen]

    @property
    def fleet_time(self) -> int:
        return self.vehicles * self.horizon

    @cached_property
    def obstacles(self) -> dict[int, Obstacle]:
        """What rules out each cluster that is no candidate."""
        rest = sorted(set(range(len(self.clusters))) - set(self.candidates))
        return {cluster: self._obstacle(cluster) for cluster in rest}

    def _obstacle(self, cluster: int) -> Obstacle:
        enough, services = any if self.rule == "any" else all, self.instance.services
        nodes = self.instance.clusters[cluster].nodes
        if services and not enough(self.skilled[node] for node in nodes):
            service = next(services[node] for node in nodes if not self.skilled[node])
            near = hint(service, self._known_skills)
            return Obstacle("skill", f"no vehicle has service {service!r}{near}")
        if not enough(self.reachable[node] for node in nodes):
            return Obstacle("reach", "out of reach")
        return self._clash(cluster)

    def _clash(self, cluster: int) -> Obstacle:
        """For a cluster each of whose nodes could be served on its own."""
        if self.rule == "sequence":
            return Obstacle("timing", "its order of services cannot be kept")
        nodes = list(self.clusters[cluster])
        if (found := most_at_once(self.can[nodes])) < len(nodes):
            return too_few_crews(len(nodes), found)
        return Obstacle("timing", "no able vehicle can be there within its window")

    @cached_property
    def _known_skills(self) -> set[Hashable]:
        return set().union(*self.instance.skills or ())

    @cached_property
    def neighbours(self) -> Indices:
        """For each site, the nearest nodes that may pay, nearest first."""
        nodes = np.array(self.nodes, np.int32)
        width = min(NEIGHBOURS, len(nodes))
        near = np.zeros((len(self.travel), width), np.int32)
        sites, ranks = self.site[nodes].astype(np.intp), np.arange(len(nodes))
        for row in range(0, len(near) if width else 0, ROWS_AT_ONCE):
            rows = slice(row, row + ROWS_AT_ONCE)
            # Ties go by node, so that the lists do not depend on numpy's choice of algorithm.
            keys = self.travel[rows].take(sites, axis=1)
            keys *= len(nodes)
            keys += ranks
            keys.partition(width - 1)
            near[rows] = nodes[np.sort(keys[:, :width]) % len(nodes)]
        return near

    @cached_property
    def membership(self) -> tuple[Indices, Indices, Indices]:
        """Where each candidate's nodes begin in a flat list, that list, and a node's candidate."""
        sizes = [len(self.clusters[c]) for c in self.candidates]
        members = np.array([i for c in self.candidates for i in self.clusters[c]], np.int32)
        cluster_of = np.full(self.size + 2 * self.vehicles, -1, np.int32)
        cluster_of[members] = np.repeat(np.arange(len(sizes)), sizes)
        return np.cumsum([0, *sizes], dtype=np.int32), members, cluster_of

    @property
    def has_windows(self) -> bool:
        return self.rule in ("together", "day")

    def served(self, stops: Stops) -> NDArray[np.bool_]:
        """For each candidate, whether the routes serve it."""
        first, members, _ = self.membership
        visited = np.zeros(self.size, np.bool_)
        visited[[node for route in stops for node in route]] = True
        enough = np.logical_or if self.rule == "any" else np.logical_and
        return enough.reduceat(visited[members], first[:-1])

    @property
    def heads(self) -> Indices:
        """The first node of each candidate."""
        first, members, _ = self.membership
        return members[first[:-1]]

    @property
    def nodes_pay_alone(self) -> bool:
        """Whether each cluster is one node of its own, as in TOP."""
        return len(self.membership[1]) == len(self.nodes) == len(self.candidates)

    @cached_property
    def crowding(self) -> float:
        """How much nearer neighbours are than on an evenly filled map: 2 or more in towns."""
        heads = self.heads
        if len(heads) < CROWDING_SAMPLE:
            return 1.0
        sample, middle = heads[:: len(heads) // CROWDING_SAMPLE], len(heads) // 2
        ways = np.sort(self.legs(sample, heads))[:, [CROWDING_RANK, middle]]
        near, far = np.sort(ways, axis=0)[len(sample) // 2]  # np.median is slow to import
        # On an even map, the way to the k-th nearest cluster grows with the square root of k.
        return float(far * math.sqrt(CROWDING_RANK / middle) / max(near, 1))

    @cached_property
    def identical_fleet(self) -> bool:
        return bool(self.can[self.nodes].all())

    @cached_property
    def profit_step(self) -> float:
        """The largest decimal number that divides every profit; 0 if that is too fine to use."""
        given = self.profit[self.candidates]
        profits = [Decimal(f"{profit:.14g}") for profit in set(given)]
        places = max((-int(profit.as_tuple().exponent) for profit in profits), default=0)
        divisor = math.gcd(*(int(profit.scaleb(places)) for profit in profits))
        step = float(Decimal(divisor or 1).scaleb(-places))
        # A seventh is close to a decimal number too, but must not pass for one.
        decimal = all(float(f"{profit:.14g}") == profit for profit in set(given))
        return step if decimal and given.sum() <= MOST_PROFIT_STEPS * step else 0.0

    @cached_property
    def gains(self) -> Gains:
        """The profits as a MIP solver gets them."""
        return self.scaled_gains(MIP_TOTAL)

    def scaled_gains(self, total: int) -> Gains:
        profits = {cluster: float(self.profit[cluster]) for cluster in self.candidates}
        return Gains(profits, self.profit_step, total)

    def round_bound(self, bound: float) -> float:
        """The highest sum of profits within a valid bound."""
        if not self.profit_step or not math.isfinite(bound):
            return bound
        return float(f"{math.floor(bound / self.profit_step + 0.25) * self.profit_step:.15g}")

    def _sites(self) -> tuple[Indices, Ticks]:
        instance = self.instance
        if instance.travel is None and instance.coordinates is not None:
            points, heads, site = np.unique(
                instance.coordinates, axis=0, return_index=True, return_inverse=True
            )
            order = _z_order(points)
            heads, site = heads[order], np.argsort(order)[site]
        else:
            heads = site = np.arange(self.size)
        travel = np.empty((len(heads), len(heads)), np.int64)
        for rows, columns in _upper_tiles(len(heads)):
            there = self.ticks(instance.travel_times(heads[rows, None], heads[columns]))
            back = there.T  # every metric is symmetric
            if instance.travel is not None:
                back = self.ticks(instance.travel[columns, rows])
            travel[rows, columns], travel[columns, rows] = there, back
        np.fill_diagonal(travel, 0)
        return site.reshape(-1).astype(np.int32), travel

    def _skills(self) -> NDArray[np.bool_]:
        services, skills = self.instance.services, self.instance.skills
        if services is None or skills is None:
            return np.ones((self.size, self.vehicles), np.bool_)
        rows = {service: [service in own for own in skills] for service in set(services)}
        return np.array([rows[service] for service in services], np.bool_)

    def _may_pay(self, cluster: int) -> bool:
        nodes = list(self.clusters[cluster])
        if self.rule == "any":
            return bool(self.reachable[nodes].any())
        if not self.reachable[nodes].all():
            return False
        if self.rule == "together":
            start = max(self.opens[cluster], self.earliest[nodes].max())
            rest = (self.duration[nodes] + self.to_end[nodes]).max()
            return most_at_once(self.can[nodes]) == len(nodes) and bool(
                start <= min(self.closes[cluster] + self.slack, self.limit - rest)
            )
        if self.rule == "sequence":
            start = self.earliest[nodes[0]]
            for first, node in pairwise(nodes):
                start = max(start + self.duration[first], self.earliest[node])
                if start + self.duration[node] + self.to_end[node] > self.limit:
                    return False
        return True


def _z_order(points: NDArray[np.float64]) -> NDArray[np.intp]:
    """Near points come close together, so that their travel times share cache lines."""
    ranks = points.argsort(axis=0, stable=True).argsort(axis=0, stable=True)
    axes, bits = np.arange(points.shape[1]), range(len(points).bit_length())
    keys = sum((ranks >> bit & 1) << (bit * len(axes) + axes) for bit in bits)
    return np.argsort(np.sum(keys, axis=1))


def _upper_tiles(size: int) -> Iterable[tuple[slice, slice]]:
    """The rows and columns of squares that cover a table's diagonal and all above it."""
    stripes = [slice(first, first + TILE_SIDE) for first in range(0, size, TILE_SIDE)]
    return combinations_with_replacement(stripes, 2)


def _may_stay_idle(instance: Instance) -> bool:
    direct = float(instance.travel_times(0, instance.size - 1))
    return direct <= instance.tmax + allowance(instance.tmax, 0)


def shortest_paths(travel: Ticks, sources: list[int]) -> Ticks:
    """From the nearest of the sources: Dijkstra's algorithm on a full matrix."""
    distance = travel[sources].min(axis=0)
    settled = np.zeros_like(distance)
    for _ in range(len(travel)):
        site = (distance + settled).argmin()
        settled[site] = 1 << 60
        np.minimum(distance, distance[site] + travel[site], out=distance)
    return distance
