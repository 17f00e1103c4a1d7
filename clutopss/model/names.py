"""What the user calls the parts of an instance. The older formats have numbers alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MOST_LISTED = 10


@dataclass(frozen=True)
class Names:
    """The names of an instance's vehicles, clusters, places and nodes.

    Where a list is empty, numbers stand in. `vehicle(3)` is the bare name, and `the_vehicle(3)` is
    how a message speaks of it.
    """

    vehicles: Sequence[str] = ()
    clusters: Sequence[str] = ()
    places: Sequence[str] = ()
    nodes: Sequence[str] = ()

    def vehicle(self, index: int) -> str:
        """Return the vehicle's name, or its number."""
        return self.vehicles[index] if self.vehicles else str(index)

    def cluster(self, index: int) -> str:
        """Return the cluster's name, or its number."""
        return self.clusters[index] if self.clusters else str(index)

    def place(self, site: int) -> str:
        """Return the name of the site's place, or its number."""
        return self.places[site] if self.places else str(site)

    def the_vehicle(self, index: int) -> str:
        """Return the words for a vehicle in a message, such as "vehicle 'van 1'"."""
        return f"vehicle {self.vehicles[index]!r}" if self.vehicles else f"vehicle {index}"

    def the_cluster(self, index: int) -> str:
        """Return the words for a cluster in a message, such as "cluster 3"."""
        return f"cluster {self.clusters[index]!r}" if self.clusters else f"cluster {index}"

    def the_place(self, site: int) -> str:
        """Return the words for a site in a message."""
        return repr(self.places[site]) if self.places else f"node {site}"

    def the_node(self, node: int) -> str:
        """Return the words for a node in a message, such as "node 7"."""
        return self.nodes[node] if self.nodes else f"node {node}"


def hint(unknown: object, known: Iterable[object], likeness: float = 0.6) -> str:
    """Return " (did you mean ...?)" with the nearest known name, or "" if none is near."""
    from difflib import get_close_matches  # only a faulty input pays for it

    names = {name.casefold(): name for name in known if isinstance(name, str)}
    near = get_close_matches(str(unknown).casefold(), names, n=1, cutoff=likeness)
    return f" (did you mean {names[near[0]]!r}?)" if near else ""


def listed(items: Sequence[str]) -> str:
    """Join items as in "a, b and c". A long list ends with how many more there are."""
    shown = [
        *items[:MOST_LISTED],
        *[f"{len(items) - MOST_LISTED} more"] * bool(items[MOST_LISTED:]),
    ]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def counted(count: int, thing: str) -> str:
    """Return a count with its noun, as in "1 vehicle" or "3 vehicles"."""
    return f"{count} {thing}{'s' * (count != 1)}"
