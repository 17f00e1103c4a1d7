"""The shake, on a home town and a richer one far away, of which one vehicle can serve only one."""

from random import Random

from clutopss import Cluster, Instance
from clutopss.model.problem import Problem
from clutopss.search.annealing import RoutingEngine
from clutopss.search.parameters import UNORDERED
from clutopss.search.scale import calibrate
from clutopss.search.shake import remote_group

HOME, FAR = list(range(1, 11)), list(range(11, 21))
TOWNS = Problem(
    Instance(
        coordinates=[(0, 0), *((-k, 0) for k in HOME), *((50, k / 99) for k in FAR), (0, 0)],
        clusters=[Cluster(1 + (node in FAR), (node,)) for node in HOME + FAR],
        tmax=101,
        vehicles=1,
        rule="all",
    )
)


def test_a_group_is_unserved_and_mostly_far_from_the_routes():
    groups = [remote_group(TOWNS, [HOME[:5]], Random(seed)) for seed in range(50)]
    nodes = [{TOWNS.clusters[TOWNS.candidates[c]][0] for c in group} for group in groups]
    assert all(len(group) >= 2 and group.isdisjoint(HOME[:5]) for group in nodes)
    assert sum(group <= set(FAR) for group in nodes) >= 45


def test_there_is_no_group_without_routes_or_without_a_cluster_left():
    assert remote_group(TOWNS, [[]], Random(0)) == []
    assert remote_group(TOWNS, [HOME + FAR], Random(0)) == []


def test_forced_clusters_are_routed_even_beyond_tmax():
    engine = RoutingEngine(TOWNS, UNORDERED, seed=0)
    engine.restart([HOME], calibrate(TOWNS, [HOME]))
    engine.force_in([0, 10, 11])  # the first is served already
    assert (engine.state.profit, engine.state.feasible()) == (14, False)
