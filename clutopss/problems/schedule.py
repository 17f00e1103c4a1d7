"""An instance with time windows as arrays, and the quick tests that rule clusters out."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.model.instance import Instance
from clutopss.model.rounding import ROUNDING, allowance
from clutopss.model.solution import Stops
from clutopss.problems.matching import most_at_once
from clutopss.problems.problem import Obstacle, Problem
from clutopss.problems.travel import Indices, Ticks, lowest

FEW_TICKS = 8
FEW_VEHICLES = 32
"""A large fleet's first ones usually show that a team can meet, at a fraction of the cost."""
RELATED, WAITING_WEIGHT = 48, 0.2
NEARBY = 3 * RELATED
"""On a large map, a node's related ones are sought among about this many of the nearest."""


class ScheduleProblem(Problem):
    """An instance with time windows, as arrays for the kernels and the solvers.

    Times count from the instance's `origin`, in ticks, and include no tolerance. The two kinds
    are a `TeamProblem` and a `DayProblem`.

    Attributes:
        opens: The start of each node's first window, and `closes` the end of its last.
        several_windows: For the nodes that have more than one, a row for each.
        can: It leaves out the vehicles that cannot be at a node in time, or carry its load.
        keeps_vehicle: Whether a node shares its vehicle with the one `before`. Then the first of
            the cluster has the `load` of all.
        in_teams: Whether each node of a cluster needs a vehicle of its own.
        breaks: For each vehicle, a row for each break: its first and last start, and its duration.
        ways_home: What each vehicle drives if it serves nothing.
        comes_first: Whether a node must be the first on its vehicle.
        promised_vehicle: For each node, the vehicle that it had in an earlier plan, or -1.
        promised_start: For each node, the start that it had there, or -1.
    """

    has_windows = waiting = True
    opens: Ticks
    closes: Ticks

    def __init__(self, instance: Instance, length: float) -> None:
        super().__init__(instance, length)
        self.in_teams, self.before = instance.in_teams, self._chain_clusters()
        shifts = [instance.shift(vehicle) for vehicle in range(self.vehicles)]
        self.shifts = self._since_origin(shifts).clip(0, self.horizon - self.tolerance)
        self.can = self._skills()
        self.skilled = np.asarray(self.can.any(axis=1))
        self.several_windows: dict[int, Ticks] = {}
        self.breaks = [np.zeros((0, 3), np.int64)] * self.vehicles
        self.keeps_vehicle, self.comes_first = np.zeros((2, self.size), np.bool_)
        self.load, self.capacity = np.zeros(self.size), np.full(self.vehicles, math.inf)
        self.ways_home = np.zeros(self.vehicles, np.int64)
        self.promised_vehicle, self.promised_start = np.full((2, self.size), -1, np.int64)
        self._read_rules()
        self._narrow_vehicles()
        self.candidates = [c for c in range(len(self.clusters)) if not self._ruled_out(c)]
        self.nodes = sorted(node for c in self.candidates for node in self.clusters[c])

    @property
    def has_only_rules_of_time(self) -> bool:
        """Whether one window for each node, the gaps, the shifts and `can` say all."""
        crews = self.keeps_vehicle.any() or self.comes_first.any()
        loads = self.load.sum() > self.capacity.min()
        return not (self.several_windows or any(map(len, self.breaks)) or crews or loads)

    def with_all_markers(self, stops: Stops) -> Stops:
        """Return the stops with a marker for each break, as the kernels need them."""
        return stops

    def windows_at(self, node: int) -> Ticks:
        """Return the node's windows, with a row for each."""
        return self.several_windows.get(node, np.array([[self.opens[node], self.closes[node]]]))

    @cached_property
    def related(self) -> Indices:
        """The nodes that one vehicle could best serve next to each node, itself first.

        Of a team, only the first node is listed.
        """
        nodes = np.array(self.nodes, np.int32)
        listed = np.sort(self.heads) if self.in_teams else nodes
        related = np.zeros((self.size, min(RELATED, len(listed))), np.int32)
        for rows, columns in self.travel.nearby(self.site[nodes], self.site[listed], NEARBY):
            origins, others = nodes[rows], listed[columns]
            early, late = self.earliest[others], self.latest[others]
            first, last = self.earliest[origins, None], self.latest[origins, None]
            waiting = np.maximum(np.maximum(early - last, first - late), 0)
            apart = self.legs(origins, others) + (WAITING_WEIGHT * waiting).astype(np.int64)
            apart[origins[:, None] == others] = -1
            related[origins] = others[lowest(apart, related.shape[1])]
        return related

    def lenient(self, limits: Ticks, origin: float) -> Ticks:
        """Return limits a few ticks later, since sums that are equal on paper may differ."""
        share = (ROUNDING / 8 * np.abs(limits)).astype(np.int64)
        return limits + share + FEW_TICKS + int(allowance(origin, origin) / 4 * self.scale)

    def _since_origin(self, times: ArrayLike) -> Ticks:
        """Convert times to ticks.

        It subtracts in decimals: in doubles, 1e9 + 9.998 - 1e9 is off.
        """
        origin, (distinct, index) = self.instance.origin, np.unique(times, return_inverse=True)
        since = [float(Decimal(repr(at)) - Decimal(repr(origin))) for at in distinct.tolist()]
        return self.ticks(since)[index].reshape(np.shape(times))

    @abstractmethod
    def _read_rules(self) -> None:
        """Set the sites, the windows and the gaps, and whatever else the instance has rules on."""

    def _narrow_vehicles(self) -> None:
        """Set `earliest` and `latest`, between which some vehicle can start each node."""
        self._out = self.travel.least_ways(self.starts)
        self._back = self.travel.least_ways(self.ends, backwards=True)
        self.reachable = np.zeros(self.size, np.bool_)
        self.earliest = np.full(self.size, self.limit, np.int64)
        self.latest = np.full(self.size, -1, np.int64)
        crews, closes = self.can.T.copy(), self.closes + self.slack
        for able, (begins, ends), start, end, breaks in zip(
            crews, self.shifts, self.starts, self.ends, self.breaks
        ):
            out = back = self._out(start, self.site)
            if start != end or not self.travel.symmetric:
                back = self._back(end, self.site)
            first, last = begins + out, ends + self.slack - back - self.duration
            able &= first + breaks[:, 2].sum() <= last
            self.reachable |= able
            first, last = np.maximum(first, self.opens), np.minimum(last, closes)
            for opens, latest, duration in breaks:  # a visit lies wholly before it, or after it
                fits_before = first + self.duration <= latest + self.slack
                first = np.where(fits_before, first, np.maximum(first, opens + duration))
            able &= first <= last
            self.earliest = np.minimum(self.earliest, np.where(able, first, self.limit))
            self.latest = np.maximum(self.latest, np.where(able, last, -1))
        self.can = crews.T.copy()
        for node, windows in self.several_windows.items():
            open_still = windows[windows[:, 1] + self.slack >= self.earliest[node], 0]
            self.earliest[node] = max(self.earliest[node], open_still.min(initial=2 * self.limit))

    def _clash(self, cluster: int) -> Obstacle:
        obstacle = self._ruled_out(cluster)
        assert obstacle
        return obstacle

    def _ruled_out(self, cluster: int) -> Obstacle | None:
        """Return the first of some quick tests that proves that the cluster cannot be served."""
        nodes = list(self.clusters[cluster])
        if any(self.earliest[node] > self.latest[node] for node in nodes):
            also = ", and take its breaks" * any(map(len, self.breaks))
            return Obstacle("timing", f"no able vehicle can be there within its window{also}")
        if len(nodes) == 1:
            return None
        if not self._gaps_fit(nodes, self.opens, self.closes + self.slack):
            return Obstacle("timing", "its windows or gaps cannot be kept")
        for team in self._teams(nodes):
            if self.keeps_vehicle[team[-1]]:
                return Obstacle("crews", "its visits overlap, so one vehicle cannot serve them all")
            if (found := most_at_once(self.can[team])) < len(team):
                there = "is one" if found == 1 else f"are {found}"
                return Obstacle(
                    "crews", f"it needs {len(team)} able crews at once, and there {there}"
                )
            fleet = np.flatnonzero(self.can[team].any(axis=0))
            if not (self._can_meet(team, fleet[:FEW_VEHICLES]) or self._can_meet(team, fleet)):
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
        """Yield the runs of a cluster's visits of which no vehicle can do two."""
        team = nodes[:1]
        for node in nodes[1:]:
            least = most = kept = 0
            for before, behind in zip(reversed(team), reversed([*team[1:], node])):
                least += self.least_gap[behind] - self.slack
                most += self.most_gap[behind] + self.slack
                way = self.leg(before, node) if self.instance.obeys_triangles else 0
                in_turn = most >= self.duration[before] + way or -least >= self.duration[node] + way
                if in_turn and not self.in_teams:
                    break
                kept += 1
            if kept < len(team) > 1:
                yield team
            team = [*team[len(team) - kept :], node]
        if len(team) > 1:
            yield team

    def _can_meet(self, team: list[int], fleet: NDArray[np.intp]) -> bool:
        """Say whether there is a time at which each of a team's visits has a vehicle on duty."""
        sites = self.site[team, None]
        out = self._out(np.take(self.starts, fleet), sites)
        back = self._back(np.take(self.ends, fleet), sites)
        begins, ends = self.shifts[fleet].T
        first = np.maximum(begins + out, self.opens[team, None])
        last = np.minimum(ends - back - self.duration[team, None], self.closes[team, None])
        first -= np.r_[0, np.cumsum(self.most_gap[team[1:]] + self.slack)][:, None]
        last -= np.r_[0, np.cumsum(self.least_gap[team[1:]] - self.slack)][:, None] - self.slack
        able = self.can[team][:, fleet]
        each_has_one = first.min(axis=1, where=able, initial=np.iinfo(np.int64).max).max()
        return any(
            most_at_once(able & (first <= start) & (start <= last)) == len(team)
            for start in np.unique(first[able & (first >= each_has_one)]).tolist()
        )
