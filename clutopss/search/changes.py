"""How one solution differs from another, taken apart into changes that can be made singly.

An anneal that ends worse than it began, or breaks a rule, has still improved some places. Its
changes go to a pool, from which a solver picks the best combination.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from clutopss.model.problem import Problem
from clutopss.model.solution import Stops


class Segment(NamedTuple):
    """A stretch of a route and its replacement. Both have the same first and last node.

    `starts` are those of the new nodes, counted from the start of the first.
    """

    vehicle: int
    old: tuple[int, ...]
    new: tuple[int, ...]
    starts: tuple[int, ...]
    longer: int


class Change(NamedTuple):
    """Segments that stand or fall together, since they share `clusters`."""

    segments: tuple[Segment, ...]
    clusters: frozenset[int]
    profit: float
    longer: int


class Pool:
    """The changes known for one solution; `fresh` of them are new to the solver."""

    def __init__(self) -> None:
        self.changes: dict[Change, None] = {}
        self.fresh = 0

    def add(self, changes: Iterable[Change]) -> None:
        known = len(self.changes)
        self.changes.update(dict.fromkeys(changes))
        self.fresh += len(self.changes) - known


class Parent:
    """A solution with its times, which is compared with many children.

    `routes` include the depots, and `positions` and `starts` go with them.
    """

    def __init__(self, problem: Problem, stops: Stops) -> None:
        self.problem = problem
        self.routes = [(0, *route, problem.end) for route in stops]
        self.positions = [{node: k for k, node in enumerate(route)} for route in self.routes]
        self.starts = [problem.starts_along(route).tolist() for route in self.routes]
        self.cluster_of = problem.membership[2].tolist()
        self.profits = problem.profit[problem.candidates].tolist()

    def changes_to(self, child: Stops) -> list[Change]:
        groups: list[tuple[list[Segment], set[int]]] = []
        for vehicle, route in enumerate(child):
            for segment in self._segments(vehicle, (0, *route, self.problem.end)):
                segments, clusters = [segment], self._clusters([segment.old, segment.new])
                for group in [group for group in groups if not clusters.isdisjoint(group[1])]:
                    groups.remove(group)
                    segments += group[0]
                    clusters |= group[1]
                groups.append((segments, clusters))
        return [
            Change(
                segments=tuple(segments),
                clusters=frozenset(clusters),
                profit=self._profit(s.new for s in segments)
                - self._profit(s.old for s in segments),
                longer=sum(segment.longer for segment in segments),
            )
            for segments, clusters in groups
        ]

    def _segments(self, vehicle: int, new: tuple[int, ...]) -> Iterator[Segment]:
        old, old_starts = self.routes[vehicle], self.starts[vehicle]
        if new == old:
            return
        new_starts = self.problem.starts_along(new).tolist()
        for (i, k), (j, m) in pairwise(_common_positions(self.positions[vehicle], new)):
            if j - i > 1 or m - k > 1:
                starts = tuple(start - new_starts[k] for start in new_starts[k : m + 1])
                longer = starts[-1] - (old_starts[j] - old_starts[i])
                yield Segment(vehicle, old[i : j + 1], new[k : m + 1], starts, longer)

    def _clusters(self, stretches: Iterable[Sequence[int]]) -> set[int]:
        return {self.cluster_of[node] for stretch in stretches for node in stretch[1:-1]}

    def _profit(self, stretches: Iterable[Sequence[int]]) -> float:
        return sum(self.profits[cluster] for cluster in sorted(self._clusters(stretches)))


def _common_positions(position: dict[int, int], route: Sequence[int]) -> list[tuple[int, int]]:
    """Of a longest common subsequence, which is a longest rising one since no node repeats."""
    ends: list[int] = []
    link: dict[int, tuple[int, int]] = {}
    for k, node in enumerate(route):
        if (i := position.get(node)) is not None:
            length = bisect_left(ends, i)
            link[i] = k, ends[length - 1] if length else -1
            ends[length : length + 1] = [i]
    pairs, i = [], ends[-1]
    while i >= 0:
        pairs.append((i, link[i][0]))
        i = link[i][1]
    return pairs[::-1]
