"""The tabu search against a naive twin, which tries every move in plain Python."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clutopss import Cluster, Instance
from clutopss.kernels.routing.annealer import Annealer
from clutopss.kernels.routing.tabu import TabuSearch
from clutopss.problems.choice import problem_of

from naive_state import length, naive_cost, naive_value, tiny_problem
from support import profit_of

seeds = st.integers(0, 10**6)


def search_of(problem, seed, tenure=2):
    annealer, unit = Annealer(problem, seed, {"relocate": 1, "reverse": 1}), 1 / problem.scale
    annealer.price_unit = annealer.state.earliness_penalty = unit
    annealer.state.length_price = 0.1 * unit
    np.asarray(annealer.state.overtime_penalty)[:] = 3 * unit
    search = TabuSearch(annealer)
    search.restart(np.arange(len(problem.candidates), dtype=np.int32), tenure, 5)
    return annealer, search


def naive_best_value(problem, annealer, search):
    """Of the admissible moves of one vehicle, whose clusters are the nodes."""
    state, [route] = annealer.state, annealer.state.routes.stops()
    is_tabu = {k + 1: until > search.iteration for k, until in enumerate(search.until)}
    values = []
    for leaving in (None, *route):
        rest = [node for node in route if node != leaving]
        for entering in {None, *problem.nodes} - {*route, leaving}:
            routes = [[*rest[:k], entering, *rest[k:]] for k in range(len(rest) + 1)]
            moved = min(routes, key=lambda own: length(problem, own)) if entering else rest
            profit, time = problem.profit_of([moved]), length(problem, moved)
            cost = naive_cost(problem, state, 0, time)
            aspires = profit - (cost - state.length_price * time) > annealer.best.profit + 1e-9
            if aspires or not (is_tabu.get(leaving) or is_tabu.get(entering)):
                values.append(profit - cost)
    return max(values, default=None)


@given(seed=seeds, tenure=st.integers(1, 3))
def test_it_makes_the_best_admissible_move(seed, tenure):
    rng = Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(6)]
    clusters = [Cluster(rng.uniform(0.1, 1), (node,)) for node in range(1, 5)]
    problem = problem_of(
        Instance(
            coordinates=points,
            durations=[0, 1, 1, 1, 1, 0],
            clusters=clusters,
            tmax=3.9,
            vehicles=1,
            rule="all",
            metric="euclidean",
        )
    )
    annealer, search = search_of(problem, seed, tenure)
    for _ in range(25):
        before, best = annealer.state.routes.stops(), naive_best_value(problem, annealer, search)
        search.move()
        if best is None:
            assert annealer.state.routes.stops() == before
        else:
            assert naive_value(problem, annealer.state) == pytest.approx(best)
            assert all(
                search.until[c] > search.iteration for c in {search.leaving, search.entering} - {-1}
            )


@pytest.mark.parametrize("rule", ("sequence", "waiting", "all", "any"))
@given(seed=seeds, vehicles=st.integers(1, 3))
def test_a_move_gains_what_its_trial_did_and_the_best_is_feasible(rule, seed, vehicles):
    problem = tiny_problem(rule, seed, 14, vehicles, roomy=1.5)
    annealer, search = search_of(problem, seed)
    for _ in range(15):
        before = naive_value(problem, annealer.state)
        search.move()
        if (search.leaving, search.entering) != (-1, -1):
            assert naive_value(problem, annealer.state) - before == pytest.approx(
                search.best_gain, abs=1e-6
            )
    search.run(20, 0.01)
    assert profit_of(problem.instance, annealer.best.stops()) >= annealer.best.profit - 1e-9
    if search.near_miss.profit > annealer.best.profit + 1e-9:
        assert profit_of(problem.instance, search.near_miss.stops()) is None


def test_it_crosses_infeasible_states():
    """Two clusters fit only as a pair, since the way to them and back is the other's short cut."""
    travel = [[0, 1, 9, 0], [9, 0, 1, 9], [9, 9, 0, 1], [9, 9, 9, 0]]
    clusters = [Cluster(1, (1,)), Cluster(1, (2,))]
    problem = problem_of(Instance(travel=travel, clusters=clusters, tmax=3, vehicles=1, rule="all"))
    annealer, search = search_of(problem, 0)
    search.run(2, 0.01)
    assert annealer.best.stops() == [[1, 2]]
