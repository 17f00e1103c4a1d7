"""No family of cuts removes a solution that it promises to keep, and each removes something."""

from itertools import groupby, pairwise

import numpy as np
import pytest

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.cuts import incompatibility, objective
from clutopss.exact.cuts.excursions import excursion_cuts
from clutopss.exact.cuts.subtours import connecting_cuts, logical_cuts, subtour_cuts
from clutopss.exact.models.time_windows import time_windows
from clutopss.methods.papers import cop_cut, top_cuts
from clutopss.model.checker import paid_clusters

from support import all_solutions, optimum, run_of, tiny

SEEDS = range(16)


def searches(rule, start=lambda instance: [[]] * instance.vehicles, directed=False, **shape):
    for instance in (tiny(rule, seed, **shape) for seed in SEEDS):
        if optimum(instance):
            run = run_of(instance, start(instance))
            yield BranchAndCut(run, directed=directed)


def points(network):
    """The profit and the columns of every solution, less those with visits that serve no end."""
    problem = network.problem
    for profit, stops in all_solutions(problem.instance):
        visited = {node for route in stops for node in route}
        paid = paid_clusters(problem.instance, visited)
        useful = {node for cluster in paid for node in problem.clusters[cluster]}
        idle = len(visited) > len(paid) if problem.any_node_pays else visited - useful
        if idle and network.windows.metric:
            continue
        values = np.zeros(len(network.model.integer))
        values[[network.chosen[cluster] for cluster in paid]] = 1
        for fleet, route in zip(network.fleets, stops):
            places = [place for place, _ in groupby(network.place_of[node] for node in route)]
            columns = dict(zip(zip(fleet.tails, fleet.heads), fleet.edges))
            for edge in pairwise([0, *places, network.end]):
                values[columns[edge if network.directed else tuple(sorted(edge))]] += 1
            np.add.at(values, [fleet.visits[place] for place in places], 1)
            values[[fleet.serves[node] for node in route]] = 1
        yield profit, values


def holds(rows, values):
    return all(row.violation(values) < 1e-5 for row in rows)


@pytest.mark.parametrize("directed", (False, True))
@pytest.mark.parametrize("rule", ("sequence", "waiting", "all", "any"))
def test_the_network_and_its_separated_cuts_keep_every_solution(rule, directed):
    rng, found = np.random.default_rng(0), {}
    for search in searches(rule, directed=directed):
        network, rows = search.network, list(search.model.rows)
        families = [subtour_cuts, logical_cuts, excursion_cuts]
        families += [connecting_cuts] * (rule == "all" and len(network.fleets) == 1)
        for family in families:
            for _ in range(10):
                size = len(network.model.integer)
                cuts = family(network, rng.random(size) * (rng.random(size) < 0.5))
                found[family] = found.get(family, 0) + len(cuts)
                rows += cuts
        for family in (incompatibility.customer_cliques, incompatibility.independent_sets):
            found[family] = found.get(family, 0) + len(cuts := family(network))
            rows += cuts
        for _, values in points(network):
            assert holds(rows, values)
            assert (values <= network.model.upper).all()
    assert all(found.values())


def test_cluster_incompatibilities_keep_every_solution():
    edges = 0
    for search in searches("all", skilled=False):
        graph = incompatibility.incompatible_clusters(
            time_windows(search.run.problem), search.sets, 60
        )
        rows = incompatibility.cluster_cliques(search.network, graph)
        assert all(holds(rows, values) for _, values in points(search.network))
        edges += graph.sum()
    assert edges


def second_best(instance):
    worse = [pair for pair in all_solutions(instance) if pair[0] < optimum(instance)]
    return max(worse)[1]


@pytest.mark.parametrize("single", (False, True))
def test_bounding_rows_keep_an_optimum_and_cut_the_rest(single):
    mandatory = 0
    for search in searches("all", second_best, vehicles=2, single=single, skilled=False):
        run, network = search.run, search.network
        search.model.add(*objective.ordered_vehicles(network))
        forced = objective.mandatory_clusters(network, search.root(1), 60)
        rows = [
            *search.model.rows,
            *forced,
            *(top_cuts.fewer_vehicles(search, 60) if single else ()),
            objective.another_cluster(run, network),
            objective.next_profit(run, network),
            objective.fewest_clusters(run, network),
        ]
        kept = {profit for profit, values in points(network) if holds(rows, values)}
        assert kept == {optimum(run.problem.instance)}
        mandatory += len(forced)
    assert mandatory


def test_feasibility_cuts_keep_every_solution():
    cuts = 0
    for search in searches("sequence"):
        clusters = sorted(search.network.chosen)
        rows = [
            row
            for k in range(1, 2 ** len(clusters))
            for row in search.sets.feasibility_cuts(
                frozenset(c for bit, c in enumerate(clusters) if k >> bit & 1), 60
            )
        ]
        assert all(holds(rows, values) for _, values in points(search.network))
        cuts += len(rows)
    assert cuts


def test_the_violated_set_is_the_largest():
    values = np.array([1, 0.2, 0.7, 0.6])
    assert cop_cut.violated_set({k: k for k in range(4)}, values) == {0, 2, 3}
