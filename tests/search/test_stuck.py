"""The search gets away from the empty solution wherever something fits."""

import pytest

from clutopss import read, solve

from support import CASES, ROOT

SEARCH = {"threads": 1, "backend": "none"}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("cop-overlap-zero", 18), ("cop-overlap-stuck", 40), ("day-search-zero", 5)],
)
def test_overlapping_clusters_and_a_one_way_ring(name, optimum, seed):
    instance = read(CASES / f"{name}.json")
    assert solve(instance, iterations=5000, target=optimum, seed=seed, **SEARCH).profit == optimum


@pytest.mark.parametrize("seed", range(3))
def test_the_greedy_start_serves_clusters_that_need_several_vehicles(seed):
    instance = read(ROOT / "instances" / "long-chains-60.txt")
    assert solve(instance, iterations=0, operators=["shake"], seed=seed, **SEARCH).profit > 0
