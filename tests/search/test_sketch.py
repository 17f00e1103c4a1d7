"""The coarse map, on towns that lie far from the depot and from each other."""

from random import Random

import pytest

from clutopss import Cluster, Instance
from clutopss.problems.choice import problem_of
from clutopss.search.engines import make_engine
from clutopss.search.operators.anneal import Anneal
from clutopss.search.presets import UNORDERED
from clutopss.search.scale import calibrate
from clutopss.search.starts.sketch import CoarseMap, can_sketch, sketch

from support import tiny, worker_of

TOWN = 130
CENTRES = ((30, 0), (0, 30), (0, -30), (-60, 20), (-60, -20))
"""A tour has time for about two towns, and the last two pay more."""


def towns(seed, profit=1.0, side=5.0, vehicles=1):
    rng, points, clusters = Random(seed), [(0, 0)], []
    for x, y in CENTRES:
        for _ in range(TOWN):
            clusters.append(Cluster(profit * (1 if x >= 0 else 1.5), (len(points),)))
            points.append((x + side * rng.random(), y + side * rng.random()))
    return Instance(
        clusters=clusters, tmax=270, vehicles=vehicles, coordinates=[*points, (0, 0)], rule="all"
    )


def length(problem, route):
    legs = problem.legs([0, *route], [*route, problem.end]).diagonal()
    return legs.sum() + problem.duration[route].sum()


def towns_of(stops):
    return {(node - 1) // TOWN for route in stops for node in route}


def sketch_of(instance, steps):
    worker = worker_of(instance)
    Anneal(worker).first(worker.pool.best)
    return sketch(worker, worker.problem, worker.scale, steps)


@pytest.mark.parametrize("seed", range(3))
def test_a_coarse_route_takes_about_as_long_as_the_route_through_its_customers(seed):
    problem = problem_of(towns(seed))
    coarse = CoarseMap(problem, calibrate(problem, [range(1, 2 * TOWN)]), seed)
    assert all(len(towns_of([region])) <= 1 for region in coarse.regions)
    places = [k + 1 for k, region in enumerate(coarse.regions) if towns_of([region]) == {0}]
    [route] = coarse.expand([places])
    assert sorted(route) == sorted(node for place in places for node in coarse.regions[place - 1])
    places.sort(key=lambda place: route.index(coarse.regions[place - 1][0]))
    real = length(problem, route) / problem.horizon
    rough = length(coarse.problem, places) / coarse.problem.horizon
    assert rough == pytest.approx(real, rel=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_a_sketch_leads_to_the_richest_towns(seed):
    [route] = sketch_of(towns(seed), 300_000)
    assert sum(node > 3 * TOWN for node in route) >= 0.9 * 2 * TOWN


@pytest.mark.parametrize("shape", [dict(profit=6e14), dict(side=0), dict(vehicles=300)])
def test_a_sketch_copes_with_extremes(shape):
    visited = [node for route in sketch_of(towns(0, **shape), 0) for node in route]
    assert len(visited) == len(set(visited)) >= TOWN


def test_only_customers_that_pay_on_their_own_are_sketched():
    assert can_sketch(problem_of(towns(0)))
    assert not any(can_sketch(problem_of(tiny(rule, 1, 20, 3))) for rule in ("sequence", "any"))


def test_a_hot_anneal_reaches_towns_that_are_far_from_the_depot():
    problem = problem_of(towns(0, side=1).replace(tmax=85))
    engine = make_engine(problem, UNORDERED, 0)
    engine.restart([[]], calibrate(problem, [range(1, 2 * TOWN)]))
    engine.run(100_000, UNORDERED.warm[1])
    assert engine.profit >= TOWN / 2


def test_a_map_of_many_customers_has_a_map_of_its_own_and_still_finds_the_richest_towns(
    monkeypatch,
):
    monkeypatch.setattr("clutopss.search.starts.sketch.FINE_FROM", TOWN)
    [route] = sketch_of(towns(0), 600_000)
    assert sum(node > 3 * TOWN for node in route) >= 0.9 * 2 * TOWN
