"""The shake, on a home town and a richer one far away, of which one vehicle can serve only one."""

from dataclasses import replace
from random import Random

from clutopss import Cluster, Instance
from clutopss.problems.choice import problem_of
from clutopss.search.engines import RoutingEngine
from clutopss.search.operators.shake import Shake, served_region, without
from clutopss.search.pool import Individual
from clutopss.search.presets import UNORDERED
from clutopss.search.scale import calibrate
from clutopss.search.starts.sketch import remote_group

from support import worker_of

HOME, FAR = list(range(1, 11)), list(range(11, 21))
TOWNS = problem_of(
    Instance(
        coordinates=[(0, 0), *((-k, 0) for k in HOME), *((50, k / 99) for k in FAR), (0, 0)],
        clusters=[Cluster(1 + (node in FAR), (node,)) for node in HOME + FAR],
        tmax=101,
        vehicles=1,
        rule="all",
    )
)


def test_a_group_is_unserved_and_mostly_far_from_the_routes():
    groups = [remote_group(TOWNS, [HOME[:5]], 3, Random(seed)) for seed in range(50)]
    nodes = [{TOWNS.clusters[TOWNS.candidates[c]][0] for c in group} for group in groups]
    assert all(len(group) == 3 and group.isdisjoint(HOME[:5]) for group in nodes)
    assert sum(group <= set(FAR) for group in nodes) >= 45


def test_there_is_no_group_without_a_cluster_left():
    assert remote_group(TOWNS, [HOME + FAR], 3, Random(0)) == []


def test_forced_clusters_are_routed_even_beyond_tmax():
    engine = RoutingEngine(TOWNS, UNORDERED, seed=0)
    engine.restart([HOME], calibrate(TOWNS, [HOME]))
    engine.force_in([0, 10, 11])  # the first is served already
    assert (engine.state.profit, engine.state.feasible()) == (14, False)


def test_a_removal_takes_clusters_that_lie_together():
    for seed in range(20):
        [route] = without(TOWNS, [HOME + FAR], served_region(TOWNS, [HOME + FAR], 10, Random(seed)))
        assert route in (HOME, FAR)


class Scripted:
    """A local search that improves when its script says so, and notes how much was removed."""

    weight = 1

    def __init__(self, script):
        self.script, self.removed = iter(script), []

    def is_ready(self):
        return True

    def call(self, shaken):
        self.removed.append(20 - len(shaken.stops[0]))
        return replace(shaken, profit=shaken.profit + next(self.script)), 0, 0.01


def test_the_neighbourhood_grows_after_a_failure_and_shrinks_back_after_a_success():
    worker = worker_of(
        TOWNS.instance, parameters={"shake_forcing": 0, "shake_largest": 0.4, "shake_heat": 0}
    )
    local_search = Scripted(script := [0, -1, 0, 1, 0, 0, 0, 0, 0, 0])
    shake = Shake(worker, [local_search])
    for _ in script:
        shake.apply(Individual(30, 0, [HOME + FAR]))
    assert local_search.removed == [2, 3, 4, 6, 2, 3, 4, 6, 8, 2]


class Replacing(Scripted):
    """A local search that returns the solutions of its script, and notes what it was given."""

    def call(self, shaken):
        self.removed.append(shaken.shaking.before)
        return next(self.script), 0, 0.01


def test_it_goes_on_from_a_result_that_pays_as_much_but_not_from_a_far_worse_one():
    parent, level, worse = (
        Individual(p, 9, [r]) for p, r in ((5, HOME[:5]), (5, HOME[5:]), (-1e3, []))
    )
    local_search = Replacing([level, worse, None])
    shake = Shake(worker_of(TOWNS.instance), [local_search])
    for _ in range(3):
        shake.apply(parent)
    assert local_search.removed == [parent.stops, level.stops, level.stops]
