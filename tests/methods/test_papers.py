"""The papers' heuristics."""

import pytest

from clutopss import solve
from clutopss.exact.models.assets import assets_of
from clutopss.generators import stoptw
from clutopss.methods.papers.heuristics import grasp_ils_models as models
from clutopss.methods.papers.heuristics.grasp_ils import Grasp
from clutopss.methods.papers.heuristics.memetic import linear_order_crossover
from clutopss.problems.choice import problem_of
from clutopss.solvers.linear import Limits

from support import optimum, profit_of, run_of, tiny

QUICK = {"iterations": 400, "threads": 1, "backend": "none"}


@pytest.mark.parametrize(
    ("method", "rule", "vehicles"),
    [
        ("cop-tabu-basic", "all", 1),
        ("cop-tabu-multistart", "all", 1),
        ("cop-tabu-reactive", "all", 1),
        ("hybrid", "all", 2),
        ("memetic", "any", 1),
        ("grasp-ils", "together", 2),
    ],
)
def test_the_papers_heuristics_find_the_optimum(method, rule, vehicles):
    hits = 0
    for seed in range(12):
        instance = tiny(rule, seed, vehicles=vehicles, skilled=False)
        result = solve(instance, method=method, **{**QUICK, "iterations": 60})
        assert not result.notices
        hits += result.profit == optimum(instance)
    assert hits >= 9  # they rely on the triangle inequality, which the odd seeds break


def test_cp_insertion_and_set_cover_improve_a_schedule():
    instance = stoptw.generate(seed=1, clusters=12, fleet="2,2,2")
    problem, empty = problem_of(instance), [[]] * 6
    assets, best = assets_of(problem), solve(instance, **QUICK)
    stops = instance.timing.stops_of(best.solution)
    dropped = instance.clusters[assets.of(max(stops, key=len))[0]].nodes
    kept = [[node for node in route if node not in dropped] for route in stops]
    for start in (kept, empty):
        inserted = models.insert(run_of(instance), start, Limits(), 0)
        assert profit_of(instance, inserted) >= best.profit
    pool = {
        (kind, tuple(assets.of(routes[v])))
        for routes in (kept, stops)
        for kind, fleet in enumerate(assets.fleets)
        for v in fleet
        if routes[v]
    }
    covered = models.cover(run_of(instance), pool, Limits())
    assert profit_of(instance, covered) == best.profit


def test_grasp_runs_its_solver_steps():
    result = solve(
        stoptw.generate(seed=1, clusters=20), method="grasp-ils", iterations=120, threads=1
    )
    assert (result.profit > 0, result.notices) == (True, ())


def test_linear_order_crossover():
    assert linear_order_crossover([0, 1, 2, 3, 4], [4, 3, 2, 1, 0], 1, 3) == [4, 1, 2, 3, 0]


def test_five_of_grasps_six_sets_of_weights_count_the_profit_in_full():
    grasp = Grasp(run_of(stoptw.generate(seed=1, clusters=8)), 0, None)
    grasp.weights = (0.3, 0.5, 1.0)
    weights = grasp._neighbouring_weights()
    assert set(weights[:4]) == {(1, beta, gamma) for beta in (0.4, 0.6) for gamma in (0.9, 1)}
    assert [alpha == 1 for alpha, _, _ in weights[4:]] == [True, False]


def test_a_fires_windows_differ_in_length():
    windows = [cluster.window for cluster in stoptw.generate(seed=1).clusters]
    assert len({closes - opens for opens, closes in windows}) > 10
