"""What both kinds of problem have: an instance as arrays, for searches and formulations."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.model.distances import Floats
from clutopss.model.instance import Instance
from clutopss.model.names import hint
from clutopss.model.rounding import allowance
from clutopss.model.solution import Stops
from clutopss.problems.gains import MIP_TOTAL, Gains
from clutopss.problems.travel import (
    MOST_TABLED_SITES,
    Indices,
    MeasuredTravel,
    TabledTravel,
    Ticks,
    Travel,
    lowest,
    z_order,
)

# tmax takes up to this many ticks: 13 digits stay exact, and 10,000 legs cannot overflow.
MOST_TICKS = 1e14

NEIGHBOURS = 96
CROWDING_SAMPLE, CROWDING_RANK = 40, 4

# Up to this many steps of profit, a double tells each sum from the next with room to spare.
MOST_PROFIT_STEPS = 10**14


class Obstacle(NamedTuple):
    """Why a cluster can never be served: the `kind` of cause, and a message for the user."""

    kind: Literal["skill", "reach", "timing", "crews", "shifts", "load"]
    message: str


class Problem(ABC):
    """An instance as arrays, in the form that the searches and the solvers need.

    Times are whole numbers of *ticks*, so that sums are exact. Nodes at one point share a *site*.

    Rounding to ticks must err on the safe side, and that side depends on the use. A search must
    find what the checker accepts. It may overstep a rule by `tolerance`, half of what the checker
    allows; `horizon` (tmax) and `closes` include that. A proof must rule out nothing that the
    checker accepts. It allows `slack` more, which covers the checker's allowance and the rounding
    at every node; `limit` is tmax with that.

    Attributes:
        scale: How many ticks make one unit of the instance's time.
        candidates: The clusters that no quick test rules out. `nodes` are their nodes.
        can: For each node and vehicle, whether it may serve it. `skilled` says if any may.
        earliest: For each node, the soonest that any vehicle can start it. `latest` is the last.
        starts: The site from which each vehicle leaves. It drives to `ends`, within `shifts`.
        before: The node from whose start `least_gap` and `most_gap` count, or -1.
        ordered: Whether the routing kernel has an order of services to keep.
        must_drive: Whether the direct way to the end is too long, so that no vehicle may be unused.
    """

    site: Indices
    travel: Travel
    candidates: list[int]
    nodes: list[int]
    can: NDArray[np.bool_]
    skilled: NDArray[np.bool_]
    reachable: NDArray[np.bool_]
    earliest: Ticks
    latest: Ticks
    starts: list[int]
    ends: list[int]
    shifts: Ticks
    before: Indices
    least_gap: Ticks
    most_gap: Ticks
    has_windows: bool
    waiting: bool
    ordered = must_drive = False

    def __init__(self, instance: Instance, length: float) -> None:
        self.instance = instance
        self.any_node_pays = instance.any_node_pays
        self.size = instance.size
        self.end = instance.size - 1
        self.vehicles = instance.vehicles
        origin = instance.origin
        self.scale = 10.0 ** math.floor(math.log10(MOST_TICKS / max(length, 1e-200, 1e-6 * origin)))
        self.tolerance = int(allowance(origin + length, origin) / 2 * self.scale)
        self.slack = 2 * (self.tolerance + 2) * (self.size + 1)
        self.horizon = round(length * self.scale) + self.tolerance
        self.limit = self.horizon + self.slack
        self.duration = self.ticks(instance.durations)
        self.clusters = [cluster.nodes for cluster in instance.clusters]
        self.profit = np.array([cluster.profit for cluster in instance.clusters], np.float64)

    def ticks(self, times: ArrayLike) -> Ticks:
        """Convert times to ticks.

        Times far beyond tmax are cut short: they stay impossible, and cannot overflow.
        """
        scaled = np.rint(np.asarray(times, np.float64) * self.scale)
        return np.asarray(scaled.clip(-2 * self.limit - 1, 2 * self.limit + 1), np.int64)

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> Ticks:
        """Return the table of travel times from some nodes to others."""
        rows, columns = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        return self.travel[self.site[rows, None], self.site[columns]]

    def leg(self, origin: int, destination: int) -> int:
        """Return the travel time from one node to another."""
        return int(self.travel[self.site[origin], self.site[destination]])

    def profit_of(self, stops: Stops) -> float:
        """Return the profit of the clusters that the routes serve."""
        return math.fsum(self.profit[self.candidates][self.served(stops)].tolist())

    def successions(self, stops: Stops) -> tuple[Indices, Indices]:
        """Return the visited nodes that have a next one in their cluster, and those next ones."""
        _, members, cluster_of = self.membership
        visited = np.zeros(self.size, np.bool_)
        visited[[node for route in stops for node in route]] = True
        a, b = members[:-1], members[1:]
        chosen = visited[a] & (cluster_of[a] == cluster_of[b])
        return a[chosen], b[chosen]

    @property
    def fleet_time(self) -> int:
        """The length of all vehicles' shifts together."""
        return int(np.diff(self.shifts).sum())

    @cached_property
    def obstacles(self) -> dict[int, Obstacle]:
        """What rules out each cluster that is no candidate."""
        rest = sorted(set(range(len(self.clusters))) - set(self.candidates))
        return {cluster: self._obstacle(cluster) for cluster in rest}

    def _obstacle(self, cluster: int) -> Obstacle:
        enough, services = any if self.any_node_pays else all, self.instance.services
        nodes = self.instance.clusters[cluster].nodes
        if services and not enough(self.skilled[node] for node in nodes):
            service = next(services[node] for node in nodes if not self.skilled[node])
            near = hint(service, self._known_skills)
            return Obstacle("skill", f"no vehicle has service {service!r}{near}")
        if not enough(self.reachable[node] for node in nodes):
            return Obstacle("reach", "out of reach")
        return self._clash(cluster)

    @abstractmethod
    def _clash(self, cluster: int) -> Obstacle:
        """Return why a cluster is ruled out, although each of its nodes could be served alone."""

    @cached_property
    def _known_skills(self) -> set[Hashable]:
        return set().union(*self.instance.skills or ())

    @cached_property
    def neighbours(self) -> Indices:
        """The nearest nodes that may pay, in a row for each site, nearest first."""
        nodes = np.array(self.nodes, np.int32)
        width = min(NEIGHBOURS, len(nodes))
        near = np.zeros((len(self.travel), width), np.int32)
        sites, theirs = np.arange(len(near), dtype=np.int32), self.site[nodes]
        for rows, columns in self.travel.nearby(sites, theirs, width) if width else ():
            near[rows] = nodes[columns[lowest(self.travel[rows[:, None], theirs[columns]], width)]]
        return near

    @cached_property
    def membership(self) -> tuple[Indices, Indices, Indices]:
        """The candidates' nodes as three arrays: `first`, `members` and `cluster_of`.

        Candidate k has the nodes `members[first[k]:first[k + 1]]`, and `cluster_of[node]` is k.
        Here k is a position in `candidates`, which is how the kernels number clusters.
        """
        sizes = [len(self.clusters[c]) for c in self.candidates]
        members = np.array([i for c in self.candidates for i in self.clusters[c]], np.int32)
        cluster_of = np.full(self.size + 2 * self.vehicles, -1, np.int32)
        cluster_of[members] = np.repeat(np.arange(len(sizes)), sizes)
        return np.cumsum([0, *sizes], dtype=np.int32), members, cluster_of

    def served(self, stops: Stops) -> NDArray[np.bool_]:
        """Return for each candidate whether the routes serve it."""
        first, members, _ = self.membership
        visited = np.zeros(self.size, np.bool_)
        visited[[node for route in stops for node in route]] = True
        enough = np.logical_or if self.any_node_pays else np.logical_and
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
        """Whether every vehicle may serve every node that may pay."""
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
        """Return the profits as whole numbers that add up to about `total` at most."""
        profits = {cluster: float(self.profit[cluster]) for cluster in self.candidates}
        return Gains(profits, self.profit_step, total)

    def round_bound(self, bound: float) -> float:
        """Round an upper bound down to a value that a sum of profits can have."""
        if not self.profit_step or not math.isfinite(bound):
            return bound
        return float(f"{math.floor(bound / self.profit_step + 0.25) * self.profit_step:.15g}")

    def _map(
        self, places: NDArray[np.intp], times: Callable[[ArrayLike, ArrayLike], Floats]
    ) -> Indices:
        """Set `travel` for some rows of the coordinates or the matrix, and return their sites."""
        instance, formula = self.instance, self.instance.formula
        heads, site = np.unique(places, return_inverse=True)
        if instance.travel is None:
            assert instance.coordinates is not None
            points, first, site = np.unique(
                instance.coordinates[places], axis=0, return_index=True, return_inverse=True
            )
            order = z_order(points)
            points, heads, site = points[order], places[first[order]], np.argsort(order)[site]

        def ticks(origins: ArrayLike, destinations: ArrayLike) -> Ticks:
            return self.ticks(times(heads[np.asarray(origins)], heads[np.asarray(destinations)]))

        if formula and len(heads) > MOST_TABLED_SITES:
            self.travel = MeasuredTravel(ticks, points, formula, self.scale, 2 * self.limit + 1)
        else:
            mirrored, direct = instance.travel is None, instance.obeys_triangles
            self.travel = TabledTravel(ticks, len(heads), is_mirrored=mirrored, is_direct=direct)
        return site.reshape(-1).astype(np.int32)

    def _chain_clusters(self) -> Indices:
        """Return for each node the one before it in its cluster, or -1."""
        before = np.full(self.size, -1, np.int32)
        before[[i for nodes in self.clusters for i in nodes[1:]]] = [
            i for nodes in self.clusters for i in nodes[:-1]
        ]
        return before

    def _skills(self) -> NDArray[np.bool_]:
        services, fleet = self.instance.services or [None] * self.size, range(self.vehicles)
        samples = {service: node for node, service in enumerate(services)}
        rows = [[self.instance.has_skill(v, node) for v in fleet] for node in samples.values()]
        row_of = {service: row for row, service in enumerate(samples)}
        can = np.array(rows, np.bool_)[[row_of[service] for service in services]]
        can[[0, -1]] = True  # every vehicle passes the depots, whatever service they are given
        return can
