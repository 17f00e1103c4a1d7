"""A synchronised problem in the terms of Yahiaoui 2018, 4.2: assets that need vehicles by type."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem


@dataclass(frozen=True)
class Assets:
    """The clusters of a synchronised problem, as assets that need some vehicles of each type.

    `fleets[q]` lists the vehicles of type q, and `needs[c][q]` the nodes of asset c for them.
    """

    problem: Problem
    fleets: list[list[int]]
    needs: dict[int, dict[int, list[int]]]

    def head(self, asset: int) -> int:
        """Return the asset's first node, which has its site, window and service time."""
        return self.problem.clusters[asset][0]

    def of(self, route: list[int]) -> list[int]:
        """Return the assets along a route of nodes."""
        return [self.problem.candidates[k] for k in self.problem.membership[2][route]]

    def stops(self, tours: dict[int, list[list[int]]]) -> Stops:
        """Turn each type's tours of assets into routes. Visits beyond the need are left out."""
        routes: list[list[int]] = [[] for _ in range(self.problem.vehicles)]
        for kind, fleet in enumerate(self.fleets):
            taken = Counter[int]()
            for vehicle, tour in zip(fleet, tours.get(kind, [])):
                for asset in tour:
                    routes[vehicle] += self.needs[asset][kind][taken[asset] :][:1]
                    taken[asset] += 1
        return routes


def assets_of(problem: Problem) -> Assets | None:
    """Return the problem's assets, or None if it is not of that form.

    Vehicles must fall into types, and each asset must be one spot with one service time.
    """
    crews, kinds = np.unique(problem.can[problem.nodes], axis=0, return_inverse=True)
    if crews.sum(axis=0).max() > 1:
        return None
    kind_of = dict(zip(problem.nodes, kinds.ravel().tolist()))
    needs: dict[int, dict[int, list[int]]] = {}
    for asset in problem.candidates:
        nodes = list(problem.clusters[asset])
        if np.ptp(problem.site[nodes]) or np.ptp(problem.duration[nodes]):
            return None
        needs[asset] = {}
        for node in nodes:
            needs[asset].setdefault(kind_of[node], []).append(node)
    return Assets(problem, [np.flatnonzero(crew).tolist() for crew in crews], needs)
