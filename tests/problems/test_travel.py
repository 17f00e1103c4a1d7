"""Travel times, from a table and measured, and what follows from them, against the definitions."""

from dataclasses import replace

import numpy as np
import pytest

from clutopss import Cluster, Instance, Place, solve
from clutopss.exact.knapsack_bound import entry_times
from clutopss.formats.instances.toptw import BenchmarkDay
from clutopss.generators import course, day
from clutopss.kernels.ruler import Ruler
from clutopss.model.distances import METRICS, shortest_paths
from clutopss.problems import problem as base
from clutopss.problems.choice import problem_of
from clutopss.problems.problem import NEIGHBOURS
from clutopss.problems.travel import TILE_SIDE, MeasuredTravel

SIZE = 2 * TILE_SIDE + 5
POINTS = np.random.default_rng(0).uniform(0, 60, (SIZE, 2)).round(1)
TABLE = METRICS["rounded"](POINTS[:, None], POINTS)
ONE_WAY = TABLE.copy()
ONE_WAY[SIZE - 2, 3] += 1


@pytest.fixture
def measured(monkeypatch):
    monkeypatch.setattr(base, "MOST_TABLED_SITES", 0)


def on_points(**geometry):
    clusters = [Cluster(1, (node,)) for node in range(1, SIZE - 1)]
    return Instance(**geometry, clusters=clusters, tmax=1e5, vehicles=1)


def days():
    flat = day.generate(seed=1, clusters=60)
    places = [Place(p.name, lat=45 + p.x / 200, lon=10 + p.y / 200) for p in flat.places]
    open_ended = [replace(vehicle, end=None) for vehicle in flat.fleet]
    return (
        flat.replace(speed=1.3, vehicles=open_ended),
        flat.replace(places=places, speed_kmh=40),
        BenchmarkDay(places=flat.places, vehicles=flat.fleet, clusters=flat.jobs),
    )


@pytest.mark.parametrize("most_tabled", (0, SIZE))
@pytest.mark.parametrize(
    "geometry",
    [
        *({"coordinates": POINTS, "metric": metric} for metric in METRICS),
        {"travel": TABLE},
        {"travel": ONE_WAY},
    ],
)
def test_travel_neighbours_entries_and_least_ways(geometry, most_tabled, monkeypatch):
    monkeypatch.setattr(base, "MOST_TABLED_SITES", most_tabled)
    instance = on_points(**geometry)
    problem, nodes = problem_of(instance), np.arange(SIZE)
    table = problem.ticks(instance.travel_times(nodes[:, None], nodes))

    assert (problem.legs(nodes, nodes) == table).all()
    assert problem.travel.symmetric == (table == table.T).all()
    nearest = 1 + np.argsort(table[:, 1:-1], stable=True)[:, :NEIGHBOURS]
    assert (problem.neighbours[problem.site] == nearest).all()
    elsewhere = np.where(problem.site[:, None] == problem.site, problem.limit, table)
    assert (entry_times(problem) == elsewhere.min(axis=0)[1:-1]).all()
    least = shortest_paths(table, [0])
    assert (problem.earliest <= least + problem.slack).all()
    if geometry.get("metric") != "rounded":  # there a leg may lose as much as it is long
        assert problem.earliest.sum() > 0.99 * least.sum()


@pytest.mark.parametrize(
    "instance",
    [*(on_points(coordinates=POINTS, metric=m) for m in METRICS if m != "geographic"), *days()],
)
def test_the_ruler_measures_as_the_instance_does(instance, measured):
    travel = problem_of(instance).travel
    assert isinstance(travel, MeasuredTravel)
    ruler, origins, ends = Ruler(travel), np.arange(0, len(travel), 7), np.arange(len(travel) + 1)
    found = np.array([[ruler.measure(a, b) for b in ends] for a in origins])
    assert np.abs(found - travel[origins[:, None], ends]).max() <= 1


@pytest.mark.parametrize("instance", [course.generate(seed=1, clusters=60), *days()])
def test_a_search_without_a_table_finds_as_much(instance, monkeypatch):
    options = dict(iterations=3000, threads=1, backend="none")
    tabled = solve(instance, **options)
    monkeypatch.setattr(base, "MOST_TABLED_SITES", 0)
    result = solve(instance, **options)
    assert result.profit >= 0.95 * tabled.profit and not result.notices
