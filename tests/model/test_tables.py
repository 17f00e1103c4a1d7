"""The tables that are built in blocks, against their definitions."""

import numpy as np
import pytest

from clutopss import Cluster, Instance
from clutopss.exact.knapsack_bound import entry_times
from clutopss.model.distances import METRICS
from clutopss.model.problem import NEIGHBOURS, TILE_SIDE, Problem

SIZE = 2 * TILE_SIDE + 5
POINTS = np.random.default_rng(0).uniform(0, 60, (SIZE, 2)).round(1)
TABLE = METRICS["rounded"](POINTS[:, None], POINTS)
ONE_WAY = TABLE.copy()
ONE_WAY[SIZE - 2, 3] += 1


@pytest.mark.parametrize(
    "geometry",
    [
        *({"coordinates": POINTS, "metric": metric} for metric in METRICS),
        {"travel": TABLE},
        {"travel": ONE_WAY},
    ],
)
def test_travel_neighbours_and_entries(geometry):
    clusters = [Cluster(1, (node,)) for node in range(1, SIZE - 1)]
    instance = Instance(**geometry, clusters=clusters, tmax=1e5, vehicles=1)
    problem, nodes = Problem(instance), np.arange(SIZE)
    table = problem.ticks(instance.travel_times(nodes[:, None], nodes))
    assert (problem.legs(nodes, nodes) == table).all()
    assert problem.symmetric == (table == table.T).all()
    nearest = 1 + np.argsort(table[:, 1:-1], stable=True)[:, :NEIGHBOURS]
    assert (problem.neighbours[problem.site] == nearest).all()
    elsewhere = np.where(problem.site[:, None] == problem.site, problem.limit, table)
    assert (entry_times(problem) == elsewhere.min(axis=0)[1:-1]).all()
