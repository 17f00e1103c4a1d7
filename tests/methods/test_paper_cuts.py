"""The rows of the papers' exact methods keep what they promise to keep, and cut something off."""

from collections import Counter
from itertools import chain, combinations

import numpy as np
import pytest

from clutopss.methods.papers.exact import bounding, clutop_cuts, cop_cut, top_cuts
from clutopss.methods.papers.exact.cop_sets import SetChooser
from clutopss.methods.papers.exact.cutting_planes import CuttingPlanes, subtour_rows
from clutopss.methods.papers.exact.top_incompatibility import Incompatibilities

from network_points import holds, points, searches
from support import all_solutions, optimum, run_of, tiny

TOP = dict(kind=CuttingPlanes, single=True, skilled=False)


def second_best(instance):
    worse = [pair for pair in all_solutions(instance) if pair[0] < optimum(instance)]
    return max(worse)[1]


def profits_kept(search):
    """Of the solutions that keep all rows. An optimum must be among them."""
    rows = search.model.rows
    kept = {profit for profit, values in points(search.network) if holds(rows, values)}
    assert optimum(search.run.instance) in {*kept, search.run.profit}  # it may have turned up
    return kept


def test_the_rows_that_hold_for_any_routes_keep_every_top_solution():
    rng, found = np.random.default_rng(0), Counter()
    for search in searches("all", vehicles=2, **TOP):
        graphs, size = Incompatibilities(search), len(search.model.integer)
        everything, some = np.ones(size), (rng.random(size) < 0.15).astype(float)
        for fleet in search.network.fleets:
            some[fleet.edges[fleet.tails < 2]] = some[fleet.edges[fleet.heads < 2]] = 0
        families = {
            "customers": graphs.customer_rows(),
            "edges": graphs.cliques_at(everything),
            "subtours": subtour_rows(search.network, some),
        }
        found.update({name: len(rows) for name, rows in families.items()})
        for _, values in points(search.network):
            assert all(holds(rows, values) for rows in families.values())
    assert len(+found) == 3


@pytest.mark.parametrize("vehicles", (2, 3))
def test_each_step_of_the_enhancement_keeps_a_top_optimum(vehicles):
    added = Counter()
    for search in searches("all", second_best, vehicles=vehicles, customers=7 - vehicles, **TOP):
        graphs, model = Incompatibilities(search), search.model
        model.add(*bounding.ordered_vehicles(search.network), *graphs.customer_rows())
        steps = top_cuts.enhance(top_cuts.FewerVehicles(search), graphs, 60)
        for step in range(vehicles + 1):
            before = len(model.rows)
            next(steps, None)
            added[step] += len(model.rows) - before
        profits_kept(search)
    assert len(+added) == vehicles + 1


def test_a_tour_needs_as_many_customers_as_its_share_of_the_profit_takes():
    instance = tiny("all", 0, 4, vehicles=2, single=True, skilled=False)
    clusters = [type(cluster)(1, cluster.nodes) for cluster in instance.clusters]
    instance = instance.replace(travel=np.ones((6, 6)), durations=None, tmax=3, clusters=clusters)
    smaller = top_cuts.FewerVehicles(CuttingPlanes(run_of(instance, [[1, 2], [3]])))
    smaller.bounds(1, 60)
    assert [row.lower for row in smaller.fewest_customers(60)] == [2, 2]


def test_the_preprocessing_keeps_a_clutop_optimum_and_finds_every_incompatible_pair():
    apart = 0
    fleets = (
        searches("all", second_best, CuttingPlanes, vehicles=v, skilled=False) for v in (1, 2)
    )
    for search in chain(*fleets):
        columns = list(search.network.chosen.values())
        served = np.array([values[columns] for _, values in points(search.network)])
        graph = clutop_cuts.incompatible_clusters(search)
        clutop_cuts.preprocess(search)
        profits_kept(search)
        for a, b in combinations(range(len(columns)), 2):
            fit = (served[:, a] * served[:, b]).any()
            # Where a detour can be a short cut, a pair that does not fit may go unnoticed.
            assert graph[a, b] != fit or not (fit or search.network.windows.metric)
        apart += graph.sum()
    assert apart


def test_the_rows_after_a_cop_solution_keep_only_better_ones():
    for search in searches("all", second_best, cop_cut.CopCut, vehicles=1, skilled=False):
        search.model.add(*search.rows_after(frozenset(bounding.best_clusters(search.run))))
        assert profits_kept(search) == {optimum(search.run.instance)}


def test_the_sets_that_break_12_are_those_that_miss_less_than_one_cluster():
    instance = tiny("all", 0, 4, vehicles=1, single=True, skilled=False).replace(tmax=99)
    chooser, point = SetChooser(run_of(instance)), {0: 1, 1: 0.2, 2: 0.7, 3: 0.6}
    assert chooser.sizes(point) == (1, 3)
    assert (chooser.richest(point, 3), chooser.richest(point, 4)) == ({0, 2, 3}, None)
    chooser.tried.append(frozenset({0, 2, 3}))
    assert chooser.richest(point, 2) == {0, 1}
