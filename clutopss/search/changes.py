"""How one solution differs from another, taken apart into changes that can be made singly.

An anneal that ends worse than it began has still improved some places. Its changes go to a pool,
from which a solver picks the best combination.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from clutopss.model.problem import Problem
from clutopss.model.solution import Stops


@dataclass(frozen=True)
class Segment:
    """A stretch of a route and its replacement. Both have the same first and last node."""

    vehicle: int
    old: tuple[int, ...]
    new: tuple[int, ...]
    longer: int


@dataclass(frozen=True)
class Change:
    """Segments that stand or fall together, since they share `clusters`."""

    segments: tuple[Segment, ...]
    clusters: frozenset[int]
    profit: float

    @property
    def longer(self) -> int:
        return sum(segment.longer for segment in self.segments)


class Pool:
    """The changes known for one solution; `fresh` of them are new to the solver."""

    def __init__(self) -> None:
        self.changes: dict[Change, None] = {}
        self.fresh = 0

    def add(self, changes: Iterable[Change]) -> None:
        known = len(self.changes)
        self.changes.update(dict.fromkeys(changes))
        self.fresh += len(self.changes) - known


def changes_between(problem: Problem, parent: Stops, child: Stops) -> list[Change]:
    cluster_of = problem.membership[2]
    groups: list[tuple[list[Segment], set[int]]] = []
    for vehicle, (old, new) in enumerate(zip(parent, child)):
        for segment in _segments(problem, vehicle, old, new) if old != new else ():
            segments = [segment]
            clusters = set(cluster_of[[*segment.old[1:-1], *segment.new[1:-1]]].tolist())
            for group in [group for group in groups if group[1] & clusters]:
                groups.remove(group)
                segments += group[0]
                clusters |= group[1]
            groups.append((segments, clusters))

    def profit(stretches: Iterable[tuple[int, ...]]) -> float:
        clusters = {cluster_of[node] for stretch in stretches for node in stretch[1:-1]}
        return sum(problem.profit[problem.candidates[cluster]] for cluster in sorted(clusters))

    return [
        Change(
            segments=tuple(segments),
            clusters=frozenset(clusters),
            profit=profit(s.new for s in segments) - profit(s.old for s in segments),
        )
        for segments, clusters in groups
    ]


def _segments(
    problem: Problem, vehicle: int, old: Sequence[int], new: Sequence[int]
) -> Iterator[Segment]:
    before, after = (0, *old, problem.end), (0, *new, problem.end)
    for (i, k), (j, m) in pairwise(_common_positions(before, after)):
        if j - i > 1 or m - k > 1:
            was, becomes = before[i : j + 1], after[k : m + 1]
            yield Segment(
                vehicle, was, becomes, duration(problem, becomes) - duration(problem, was)
            )


def _common_positions(before: Sequence[int], after: Sequence[int]) -> list[tuple[int, int]]:
    """Of a longest common subsequence, which is a longest rising one since no node repeats."""
    position = {node: i for i, node in enumerate(before)}
    ends: list[int] = []
    link: dict[int, tuple[int, int]] = {}
    for k, node in enumerate(after):
        if (i := position.get(node)) is not None:
            length = bisect_left(ends, i)
            link[i] = k, ends[length - 1] if length else -1
            ends[length : length + 1] = [i]
    pairs, i = [], ends[-1]
    while i >= 0:
        pairs.append((i, link[i][0]))
        i = link[i][1]
    return pairs[::-1]


def duration(problem: Problem, stretch: Sequence[int]) -> int:
    """From the arrival at its first node to the arrival at its last."""
    sites = problem.site[list(stretch)]
    legs = problem.travel[sites[:-1], sites[1:]].sum()
    return int(legs + problem.duration[list(stretch[:-1])].sum())
