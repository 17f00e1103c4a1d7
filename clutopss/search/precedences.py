"""The order of services, as the recombination sees it: who must follow whom, with what slack."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from clutopss.search.changes import Change, Parent


class Place(NamedTuple):
    """The segments of the vehicle's route that end by this `position` shift the `start`."""

    vehicle: int
    position: int
    start: int


class Precedence(NamedTuple):
    """The `later` service could start `slack` ticks sooner, relative to the `earlier` one."""

    cluster: int
    earlier: Place
    later: Place
    slack: int


class Precedences:
    """Those that a shift can break: one vehicle's services cannot overtake each other."""

    def __init__(self, parent: Parent) -> None:
        self.parent, self.problem = parent, parent.problem
        self.durations = self.problem.duration.tolist()
        self.places = {
            node: Place(vehicle, position, parent.starts[vehicle][position])
            for vehicle, route in enumerate(parent.routes)
            for position, node in enumerate(route[1:-1], start=1)
        }

    def of_parent(self) -> list[Precedence]:
        served = {self.parent.cluster_of[node] for node in self.places}
        return list(self._within(served, self.places))

    def after(self, change: Change) -> list[Precedence]:
        """Within its clusters, if it is the only change made."""
        if not self.problem.ordered:
            return []
        parent = self.parent
        firsts = [parent.positions[s.vehicle][s.old[0]] for s in change.segments]
        nodes = {node for cluster in change.clusters for node in self._nodes(cluster)}
        nodes.difference_update(*(segment.old[1:-1] for segment in change.segments))
        places = {node: self.places[node] for node in nodes if node in self.places}
        for segment, first in zip(change.segments, firsts):
            began = parent.starts[segment.vehicle][first]
            for node, start in zip(segment.new[1:-1], segment.starts[1:]):
                places[node] = Place(segment.vehicle, first, began + start)
        for segment, first in zip(change.segments, firsts):
            last = first + len(segment.old) - 1
            for node, (vehicle, position, start) in places.items():
                if vehicle == segment.vehicle and position >= last:
                    places[node] = Place(vehicle, position, start + segment.longer)
        return list(self._within({parent.cluster_of[node] for node in places}, places))

    def _within(self, clusters: Iterable[int], places: Mapping[int, Place]) -> Iterator[Precedence]:
        for cluster in sorted(clusters) if self.problem.ordered else ():
            for a, b in pairwise(self._nodes(cluster)):
                earlier, later = places[a], places[b]
                slack = later.start - earlier.start - self.durations[a] + self.problem.tolerance
                if earlier.vehicle != later.vehicle or later[1:] < earlier[1:] or slack < 0:
                    yield Precedence(cluster, earlier, later, slack)

    def _nodes(self, cluster: int) -> tuple[int, ...]:
        return self.problem.clusters[self.problem.candidates[cluster]]
