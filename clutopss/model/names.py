"""What the user calls the parts of an instance. The older formats have numbers alone."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Names:
    """`vehicle(3)` is the bare name, and `the_vehicle(3)` how a message speaks of it."""

    vehicles: Sequence[str] = ()
    clusters: Sequence[str] = ()
    places: Sequence[str] = ()
    nodes: Sequence[str] = ()

    def vehicle(self, index: int) -> str:
        return self.vehicles[index] if self.vehicles else str(index)

    def cluster(self, index: int) -> str:
        return self.clusters[index] if self.clusters else str(index)

    def place(self, site: int) -> str:
        return self.places[site] if self.places else str(site)

    def the_vehicle(self, index: int) -> str:
        return f"vehicle {self.vehicles[index]!r}" if self.vehicles else f"vehicle {index}"

    def the_cluster(self, index: int) -> str:
        return f"cluster {self.clusters[index]!r}" if self.clusters else f"cluster {index}"

    def the_place(self, site: int) -> str:
        return repr(self.places[site]) if self.places else f"node {site}"

    def the_node(self, node: int) -> str:
        return self.nodes[node] if self.nodes else f"node {node}"
