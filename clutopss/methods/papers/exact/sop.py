"""The three exact methods for set orienteering (Yahiaoui 2018, section 5.2).

Each solves the directed model (5.1) to (5.9), and they differ in how they rule out subtours.
"""

from collections import defaultdict

from clutopss.exact.models.network import Network
from clutopss.methods.papers.exact.cutting_planes import CuttingPlanes, subtour_rows
from clutopss.model.distances import Floats
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Row, at_most, ones


class SetOrienteering(CuttingPlanes):
    """The model, with one subtour cut (5.13) for each customer and not for a whole set."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, directed=True)
        for fleet in self.network.fleets:
            fleet.demands = [[visit] for visit in fleet.visits.items()]

    def lazy_rows(self, values: Floats) -> list[Row]:
        """Return the rows that cut an integer point off, by its strong components."""
        return subtour_rows(self.network, values) or super().lazy_rows(values)


def with_mtz(run: Run) -> None:
    """Run section 5.2.1: the MTZ rows, and minimum cuts at fractional points."""
    search = SetOrienteering(run)
    add_mtz_rows(search.network)
    search.finish(search.model)


def by_cutting_planes(run: Run) -> None:
    """Run section 5.2.2: solve, cut the strong components off, and solve again."""
    for _ in SetOrienteering(run).rounds():
        pass


def enhanced(run: Run) -> None:
    """Run section 5.2.3: minimum cuts at fractional points, strong components at integer ones."""
    search = SetOrienteering(run)
    search.finish(search.model)


def add_mtz_rows(network: Network) -> None:
    """Add (5.10) to (5.12): each customer has a position, which rises along every arc in use."""
    model, count = network.model, len(network.places)
    position = {place: model.column(count, lower=2, integer=False) for place in range(2, count)}
    arcs = defaultdict(list)
    for fleet in network.fleets:
        for a, b, column in zip(fleet.tails.tolist(), fleet.heads.tolist(), fleet.edges.tolist()):
            if a in position and b in position:
                arcs[a, b].append(column)
    for (a, b), columns in arcs.items():
        terms = [(position[a], 1), (position[b], -1), *ones(columns, count - 1)]
        model.add(at_most(terms, count - 2))
