"""No family of cuts removes a solution that it promises to keep, and each removes something."""

from itertools import groupby, pairwise

import numpy as np
import pytest

from clutopss.exact import bounding, incompatibility, papers
from clutopss.exact.attempt import Attempt, Order
from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.excursions import excursion_cuts
from clutopss.exact.subtours import connecting_cuts, logical_cuts, subtour_cuts
from clutopss.model.checker import paid_clusters
from clutopss.model.problem import Problem
from clutopss.runtime.job import Options

from support import Reports, all_solutions, optimum, tiny

SEEDS = range(16)


def searches(rule, start=lambda instance: [[]] * instance.vehicles, directed=False, **shape):
    for instance in (tiny(rule, seed, **shape) for seed in SEEDS):
        if optimum(instance):
            attempt = Attempt(Problem(instance), Reports(), Order(start(instance), 60, Options()))
            yield BranchAndCut(attempt, directed=directed)


def points(network):
    """The profit and the columns of every solution, less those with visits that serve no end."""
    problem = network.problem
    for profit, stops in all_solutions(problem.instance):
        visited = {node for route in stops for node in route}
        paid = paid_clusters(problem.instance, visited)
        useful = {node for cluster in paid for node in problem.clusters[cluster]}
        idle = len(visited) > len(paid) if problem.rule == "any" else visited - useful
        if idle and network.reach.metric:
            continue
        values = np.zeros(len(network.model.whole))
        values[[network.chosen[cluster] for cluster in paid]] = 1
        for lane, route in zip(network.lanes, stops):
            places = [place for place, _ in groupby(network.place_of[node] for node in route)]
            columns = dict(zip(zip(lane.tails, lane.heads), lane.edges))
            for edge in pairwise([0, *places, network.end]):
                values[columns[edge if network.directed else tuple(sorted(edge))]] += 1
            np.add.at(values, [lane.visits[place] for place in places], 1)
            values[[lane.serves[node] for node in route]] = 1
        yield profit, values


def holds(rows, values):
    return all(row.violation(values) < 1e-5 for row in rows)


@pytest.mark.parametrize("directed", (False, True))
@pytest.mark.parametrize("rule", ("sequence", "waiting", "all", "any"))
def test_the_network_and_its_separated_cuts_keep_every_solution(rule, directed):
    dice, found = np.random.default_rng(0), {}
    for search in searches(rule, directed=directed):
        network, rows = search.network, list(search.model.rows)
        families = [subtour_cuts, logical_cuts, excursion_cuts]
        families += [connecting_cuts] * (rule == "all" and len(network.lanes) == 1)
        for family in families:
            for _ in range(10):
                size = len(network.model.whole)
                cuts = family(network, dice.random(size) * (dice.random(size) < 0.5))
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
        graph = incompatibility.incompatible_clusters(search.attempt.reach, search.sets, 60)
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
        attempt, network = search.attempt, search.network
        search.model.add(*bounding.ordered_vehicles(network))
        forced = bounding.mandatory_clusters(network, search.root(1), 60)
        rows = [
            *search.model.rows,
            *forced,
            *(bounding.fewer_vehicles(search, 60) if single else ()),
            bounding.another_cluster(attempt, network),
            bounding.next_profit(attempt, network),
            bounding.fewest_clusters(attempt, network),
        ]
        kept = {profit for profit, values in points(network) if holds(rows, values)}
        assert kept == {optimum(attempt.problem.instance)}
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
    assert papers.violated_set({k: k for k in range(4)}, values) == {0, 2, 3}
