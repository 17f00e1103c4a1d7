"""Cutting planes for TOP (El-Hajj, Dang and Moukrim 2016)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

from clutopss.exact.models.network import Fleet
from clutopss.methods.papers.exact.bounding import add_mandatory_clusters, ordered_vehicles, score
from clutopss.methods.papers.exact.cutting_planes import CuttingPlanes
from clutopss.methods.papers.exact.top_incompatibility import Incompatibilities
from clutopss.problems.gains import MARGIN
from clutopss.runtime.run import Run
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Limits, Model, Row, Terms, at_least, at_most, ones

STAGE_SHARE = 1 / 6
"""The paper gives its three kinds of cuts half of the time. We divide that equally."""
EARLY_SHARE = 0.15
"""Ours: what the solves between those stages get together, so that every stage has its turn."""
MOST_SUBSETS = 50


def prove(run: Run) -> None:
    """Run Algorithm 1. The network leaves out what is inaccessible, (12) and (13)."""
    search, steps = CuttingPlanes(run), run.problem.vehicles + 1
    search.branch_on_clusters_first()
    search.repair = lambda main_tours: main_tours
    graphs = Incompatibilities(search)
    search.model.add(*ordered_vehicles(search.network), *graphs.customer_rows())
    enhancement = enhance(FewerVehicles(search), graphs, STAGE_SHARE * run.seconds_left)
    for values in search.rounds(EARLY_SHARE * run.seconds_left / steps, early=steps):
        search.model.add(*graphs.cliques_at(values))
        next(enhancement, None)


def enhance(smaller: "FewerVehicles", graphs: Incompatibilities, seconds: float) -> Iterator[None]:
    """Run Algorithm 2, one of its steps at a time. Each kind of cuts gets that many seconds."""
    search, vehicles = smaller.search, len(smaller.fleets)
    for count in range(1, vehicles):
        share = seconds / (2 * vehicles - 1)
        search.model.add(*smaller.bounds(count, share))
        if count == vehicles - 1:
            search.model.add(*smaller.fewest_customers(share))
        yield
    add_mandatory_clusters(search, seconds)  # (18)
    yield
    graphs.make_denser(seconds)
    search.model.add(*graphs.customer_rows())


class FewerVehicles:
    """Bounds on what some of the vehicles can do, from instances with only those (section 3.3).

    Attributes:
        model: Has only rows that hold for any routes, and not just for better solutions. So it must
            be copied before the first round.
        most_gain: For a number of vehicles, a bound on their gain.
    """

    def __init__(self, search: CuttingPlanes) -> None:
        self.search, self.network, self.fleets = search, search.network, search.network.fleets
        self.model = replace(search.model.copy(), cutoff=-math.inf)
        self.most_gain: dict[int, float] = {}

    def bounds(self, count: int, seconds: float) -> list[Row]:
        """Return (14) and (16) for that many vehicles, and (15) for the others.

        The vehicles are sorted by gain, so (14) matters only for the first, and (15) for the last.
        """
        first, rest, rows = self.fleets[:count], self.fleets[count:], []
        gain = self.search.bound_of(self._with(count, self._gain(first)), seconds)
        if 0 <= gain < 1e30:
            self.most_gain[count] = math.floor(gain + MARGIN)
            self.model.add(at_most(self._gain(first), self.most_gain[count] + MARGIN))
            rows += [self.model.rows[-1], self._enough(rest, count)]
        most = self.search.bound_of(self._with(count, _customers(first)), seconds)
        if 0 <= most < 1e30:
            for subset in islice(combinations(self.fleets, count), MOST_SUBSETS):
                self.model.add(at_most(_customers(list(subset)), math.floor(most + MARGIN)))
                rows.append(self.model.rows[-1])
        return rows

    def fewest_customers(self, seconds: float) -> list[Row]:
        """Return (17): the least customers of a tour that pays what the others leave to it."""
        others, run = len(self.fleets) - 1, self.search.run
        if others not in self.most_gain:
            return []
        model = self._with(1, ones(self.fleets[0].serves.values(), -1))
        model.add(self._enough(self.fleets[:1], others))
        bound = solver_for(run).solve(model, Limits(min(seconds, run.seconds_left))).bound
        if not -1e30 < bound < 0:
            return []
        return [at_least(_customers([fleet]), math.ceil(-bound - MARGIN)) for fleet in self.fleets]

    def _gain(self, fleets: list[Fleet]) -> Terms:
        return [term for fleet in fleets for term in score(self.network, fleet)]

    def _enough(self, fleets: list[Fleet], others: int) -> Row:
        """Return (15): these vehicles gain what so many others cannot."""
        return at_least(self._gain(fleets), self.search.run.cutoff - self.most_gain[others])

    def _with(self, count: int, objective: Terms) -> Model:
        """Return the model with this objective, in which only the first vehicles drive."""
        model = replace(self.model.copy(), objective=at_most(objective, 0).terms)
        for fleet in self.fleets[count:]:
            for column in (*fleet.serves.values(), *fleet.edges[fleet.heads > 1].tolist()):
                model.upper[column] = 0
        return model


def _customers(fleets: list[Fleet]) -> Terms:
    return [term for fleet in fleets for term in ones(fleet.serves.values())]
