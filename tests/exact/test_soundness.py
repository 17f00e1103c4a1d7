"""No false proof and no bound below the optimum, whatever the numbers."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clutopss import Cluster, Instance, NoSolutionError, read, read_solution, solve
from clutopss.solvers.dual_bound import DualBound
from clutopss.solvers.linear import Model, at_least, at_most, between

from soundness import run_case
from support import CASES


@pytest.mark.parametrize("first", range(0, 120, 10))
def test_exact_methods_agree_with_brute_force(first):
    for seed in range(first, first + 10):
        # With service times of 0, the thesis's flows may end with a bound and no proof.
        outcomes = {outcome for outcome in run_case(seed) if " flows on " not in outcome}
        assert outcomes <= {"proved", "decided by the cheap bound"}


@pytest.mark.parametrize("file", sorted(CASES.glob("proof-*.json")), ids=lambda file: file.stem)
def test_profits_that_are_hard_on_a_solvers_tolerances(file):
    for seed in range(2):
        assert set(run_case(seed, read(file))) == {"proved"}


@pytest.mark.parametrize("method", ("auto", "exact", "cp-sat"))
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("stoptw-depot-service", 5),
        ("stoptw-depot-service-ring", 5),
        ("breaks-round", 8),
        ("breaks-round-required", 8),
        ("detour", 0),
    ],
)
def test_depots_services_exact_breaks_and_nodes_in_no_cluster(name, optimum, method):
    result = solve(read(CASES / f"{name}.json"), method=method, threads=1)
    assert (result.profit, result.status) == (optimum, "optimal")


def test_a_detour_may_lead_through_a_cluster_that_pays_nothing():
    instance = read(CASES / "detour.json")
    instance = instance.replace(clusters=[*instance.clusters, Cluster(0, (1,))])
    assert solve(instance, method="exact", iterations=10, threads=1).profit == 8


@pytest.mark.parametrize("backend", ("auto", "ortools"))
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("clp-course.txt", 113),
        ("thirds.json", 10),
        ("e8-profits.json", 1.6e-7),
        ("six-places.json", 1.000017),
        ("crossing.json", 6),
        ("nodirect.json", 10),
    ],
)
def test_cases_that_once_had_a_false_proof(name, optimum, backend):
    instance, start = read(CASES / name), (CASES / name).with_suffix(".start.sol")
    initial = read_solution(instance, start) if start.exists() else None
    result = solve(
        instance, method="exact", iterations=0, threads=1, backend=backend, initial=initial
    )
    assert (result.profit, result.status) == (optimum, "optimal")


@pytest.mark.parametrize("name", ("thirds.json", "nodirect.json"))
def test_the_default_search_finds_them_too(name):
    result = solve(read(CASES / name), threads=1, backend="none")
    assert (result.profit, result.status) == (10, "optimal")


def test_a_small_profit_beside_a_large_one_is_not_proved_away():
    clusters = [Cluster(1e12, (1,)), Cluster(0.001, (2,))]
    instance = Instance(travel=np.ones((4, 4)), clusters=clusters, tmax=3, vehicles=1)
    large_alone = solve(instance.replace(tmax=2), iterations=10, backend="none").solution
    result = solve(instance, iterations=0, initial=large_alone)
    assert result.status == "feasible" or result.profit > 1e12


def test_no_solution_is_claimed_only_with_a_proof():
    # Both vehicles need a way round the direct arc, and both ways lead through node 1.
    travel = [[0, 1, 9, 9], [9, 0, 1, 1], [9, 9, 0, 1], [9, 9, 9, 0]]
    instance = Instance(travel=travel, clusters=[Cluster(1, (1, 2))], tmax=5, vehicles=2)
    with pytest.raises(NoSolutionError, match="no solution was found"):
        solve(instance, iterations=10, backend="none")
    with pytest.raises(NoSolutionError, match="has no solution"):
        solve(instance, method="exact", iterations=10)


@given(duals=st.lists(st.floats(-9, 9) | st.just(math.nan), min_size=3, max_size=3))
def test_any_duals_give_a_valid_bound(duals):
    model = Model()
    x, y = model.column(2), model.column(3)
    model.objective = {x: 3, y: 2}
    bound = DualBound(model)
    bound.add([at_most([(x, 1), (y, 1)], 4), at_least([(y, 1)], 1), between(0, [(x, 1)], 1.5)])
    assert bound.from_duals(np.array(duals))[0] >= 9.5
    assert bound.from_duals(np.array([2, 0, 1]))[0] == pytest.approx(9.5)


def test_dropping_a_tiny_coefficient_widens_the_row():
    model = Model()
    x, y, z = model.column(), model.column(1000), model.column(10)
    row = model.without_tiny_terms(between(0, [(x, 1), (y, -1e-7), (z, 1e-7)], 1))
    assert (row.terms, (row.lower, row.upper)) == ({x: 1}, pytest.approx((-1e-6, 1.0001)))
