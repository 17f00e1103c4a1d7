"""WorkingSolution: feasible after every call, and as good as brute force on tiny instances."""

import copy
import pickle
import runpy
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clutopss
from clutopss import Cluster, InputError, Instance, Solution, WorkingSolution, check
from clutopss.generators import course
from clutopss.model.checker import paid_clusters
from clutopss.model.solution import visited_nodes

from support import CASES, ROOT, optimum, profit_of, tiny

RULES = ("sequence", "waiting", "all", "any")
tiny_instances = st.builds(tiny, st.sampled_from(RULES), st.integers(0, 400))
generated = st.builds(
    lambda seed, waits: course.generate(seed=seed, clusters=15).replace(allow_waiting=waits),
    st.integers(0, 50),
    st.booleans(),
)


def stops_of(working):
    return [list(route[1:-1]) for route in working.solution.routes]


def length(instance, stops):
    nodes = [[0, *route, instance.size - 1] for route in stops]
    return sum(instance.legs(0, r).sum() + instance.durations[r].sum() for r in nodes)


def assert_sound(instance, working):
    verdict = check(instance, working.solution)
    assert (verdict.violations, verdict.profit) == ((), working.profit)
    assert working.served == paid_clusters(instance, visited_nodes(working.solution.routes))
    assert sorted(working.served + working.unserved) == list(range(len(instance.clusters)))


@settings(max_examples=80)
@given(tiny_instances | generated, st.randoms(use_true_random=False))
def test_every_call_leaves_it_feasible_and_does_what_it_says(instance, rng):
    working, count = WorkingSolution(instance), len(instance.clusters)
    for call in rng.choices(["insert", "remove", "improve", "repair"], [30, 10, 1, 1], k=25):
        before, clusters = working.copy(), rng.sample(range(count), min(count, 3))
        served, profit, stops = before.served, before.profit, stops_of(before)
        if call == "insert":
            cost = working.insertion_cost(clusters[0])
            assert stops_of(working) == stops
            assert working.insert(clusters[0]) == (cost is not None)
            assert (stops_of(working) == stops) == (cost is None)
            if cost is not None:
                assert {*served, clusters[0]} <= set(working.served)
                added = length(instance, stops_of(working)) - length(instance, stops)
                assert cost == pytest.approx(added, abs=1e-6)
        elif call == "remove":
            removed = working.remove(*clusters)
            assert set(clusters) & set(served) <= set(removed) <= set(served)
            assert working.served == sorted(set(served) - set(removed))
        elif call == "improve":
            working.improve()
            assert working.profit >= profit and not working.improve()
            assert not any(map(working.insert, working.unserved))
        else:
            assert working.repair(clusters, 0.05) == (working.profit > profit)
            assert working.profit >= profit
        assert_sound(instance, working)
        assert stops_of(before) == stops


def naive_insertion_cost(instance, stops, cluster):
    """Try each node of the cluster in every place of every route, after those before it."""
    nodes = instance.clusters[cluster].nodes
    choices = [[node] for node in nodes] if instance.any_node_pays else [nodes]
    found = []
    for chosen in choices:
        ways = [stops]
        for node in chosen:
            ways = [
                [*way[:v], [*route[:k], node, *route[k:]], *way[v + 1 :]]
                for way in ways
                for v, route in enumerate(way)
                for k in range(len(route) + 1)
                if set(route[k:]).isdisjoint(chosen)
            ]
        found += [length(instance, way) for way in ways if profit_of(instance, way) is not None]
    return min(found) - length(instance, stops) if found else None


@pytest.mark.parametrize("rule", ("sequence", "waiting", "any"))
def test_an_insertion_is_the_cheapest_of_all_feasible_ones(rule):
    for seed in range(40):
        instance = tiny(rule, seed, customers=7)
        working = WorkingSolution(instance)
        for cluster in working.unserved:
            naive = naive_insertion_cost(instance, stops_of(working), cluster)
            assert working.insertion_cost(cluster) == pytest.approx(naive, abs=1e-6), seed
            working.insert(cluster)


@pytest.mark.parametrize("rule", RULES)
def test_repairing_everything_gives_the_optimum(rule):
    for seed in range(0, 12, 2):  # points on a map, where no visit is made just as a short cut
        working = WorkingSolution(instance := tiny(rule, seed))
        working.repair(working.unserved, 30)
        assert working.profit == optimum(instance), seed


def test_a_removal_takes_along_the_cluster_whose_order_it_breaks():
    # Only the time at node 1 keeps vehicle 1 from reaching node 3 while node 2 is served.
    instance = Instance(
        coordinates=[(0, 0), (1, 0), (2, 0), (2, 0), (3, 0)],
        durations=[0, 1, 1, 1, 0],
        services=[0, 1, 0, 1, 0],
        skills=[{0}, {1}],
        clusters=[Cluster(1, [1]), Cluster(5, [2, 3])],
        vehicles=2,
        tmax=9,
    )
    working = WorkingSolution(instance)
    assert [working.insert(1), working.insert(0), working.insert(1)] == [False, True, True]
    assert (working.remove(0), working.profit) == ([0, 1], 0)


@pytest.mark.parametrize("index", (-1, 2, 10**30, 0.5, "a", None, [0], np.int64(7)))
def test_a_bad_index_is_an_error_and_changes_nothing(example, index):
    working = WorkingSolution(clutopss.read(example))
    working.insert(np.int32(0))
    calls = working.insert, working.insertion_cost, lambda c: working.remove(0, c)
    for call in (*calls, lambda c: working.repair([c], 1)):
        with pytest.raises(InputError):
            call(index)
    assert working.served == [0]


def test_what_it_cannot_take_is_refused(example):
    for windows in (clutopss.read(CASES / "day.json"), tiny("together", 0)):
        with pytest.raises(InputError, match="time windows"):
            WorkingSolution(windows)
    with pytest.raises(InputError, match="infeasible"):
        WorkingSolution(clutopss.read(example), Solution([[0, 3, 2, 4], [0, 4]]))


def test_a_vehicle_is_never_left_without_a_way_to_the_end():
    instance = clutopss.read(CASES / "nodirect.json")
    with pytest.raises(clutopss.NoSolutionError):
        WorkingSolution(instance)
    working = WorkingSolution(instance, clutopss.solve(instance, 10, backend="none").solution)
    assert working.served and working.remove(*working.served) == []
    assert_sound(instance, working)


def test_every_way_to_copy_it_gives_an_independent_one(example):
    working = WorkingSolution(clutopss.read(example))
    working.insert(0)
    for other in (copy.copy(working), copy.deepcopy(working), pickle.loads(pickle.dumps(working))):
        assert other.remove(0) == working.served == [0]


@pytest.mark.parametrize("name", ("lns.py", "lns_with_alns.py"))
def test_the_manuals_searches_run(name, monkeypatch):
    script, file = ROOT / "examples" / name, ROOT / "instances" / "together-30.txt"
    monkeypatch.setattr(sys, "argv", [name, str(file), "0.3", "0"])
    best = runpy.run_path(str(script))["best"]
    instance = clutopss.read(file)
    verdict = check(instance, clutopss.read_solution(instance, "together-30.sol"))
    assert verdict.feasible and verdict.profit == best.profit > 0
