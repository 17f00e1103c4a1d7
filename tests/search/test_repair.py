"""The MILP repair, against brute force and the checker."""

import math
from itertools import chain, combinations
from random import Random

import pytest

from clutopss import solve
from clutopss.generators import course
from clutopss.search.operators.repair.model import RepairModel
from clutopss.search.operators.repair.operator import KINDS, Repair
from clutopss.search.operators.repair.rules import Rules
from clutopss.search.operators.repair.selection import Selection, SelectionModel
from clutopss.search.operators.repair.solving import solve_part
from clutopss.search.operators.repair.subproblem import Subproblem
from clutopss.search.operators.shake import without
from clutopss.search.starts.first import individual_of
from clutopss.solvers import backends
from clutopss.solvers.linear import Limits

from support import RULES, all_solutions, optimum, profit_of, run_of, tiny, worker_of
from tiny_days import best_plan, tiny_day

NO_GUROBI = pytest.mark.skipif(bool(backends.fault_of("gurobi")), reason="no Gurobi")
BACKENDS = (pytest.param("gurobi", marks=NO_GUROBI), "ortools")
SEARCH = {"iterations": 300, "threads": 1, "backend": "none"}


def repaired(instance, stops, free=None, backend="ortools"):
    run = run_of(instance, backend=backend)
    problem = run.problem
    free = range(len(problem.candidates)) if free is None else free
    if not free:
        return stops
    subproblem = Subproblem(Rules(problem), individual_of(problem, stops), list(free), 99)
    reply = solve_part(run, RepairModel, subproblem, Limits())
    assert reply.complete and reply.solver in (backend, None)
    return reply.stops or stops


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("rule", RULES)
def test_with_everything_freed_it_matches_brute_force(rule, backend):
    # Where a node may be visited for no cluster, a matrix could reward that as a short cut.
    for seed in range(0, 16, 2 if rule in ("all", "any") else 1):
        instance = tiny(rule, seed)
        usable = set(run_of(instance).problem.nodes)
        starts = [own for _, own in all_solutions(instance) if usable.issuperset(chain(*own))]
        start = Random(seed).choice(starts)
        assert profit_of(instance, repaired(instance, start, None, backend)) == optimum(instance)


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_with_everything_freed_it_matches_brute_force_on_a_day(first):
    for seed in range(first, first + 10):
        day = tiny_day(seed, 4)
        best = best_plan(day)[0]
        assert profit_of(day, repaired(day, [[]] * day.vehicles)) == (best and best[0])


@pytest.mark.parametrize("rule", ("sequence", "waiting"))
def test_an_infeasible_state_is_made_feasible_at_the_least_loss(rule):
    broken = 0
    for seed in range(16):
        instance, rng = tiny(rule, seed), Random(seed)
        problem, stops = run_of(instance).problem, [[] for _ in range(instance.vehicles)]
        for node in problem.nodes:
            stops[rng.choice(problem.can[node].nonzero()[0])].append(node)
        broken += profit_of(instance, stops) is None
        assert profit_of(instance, repaired(instance, stops)) == optimum(instance)
    assert broken >= 4


@pytest.mark.parametrize("waiting", (False, True))
@pytest.mark.parametrize("kind", KINDS)
def test_the_rest_keeps_its_vehicles_and_its_order(kind, waiting):
    instance = course.generate(seed=5, clusters=60, vehicles=4, skills=2).replace(
        allow_waiting=waiting
    )
    stops = instance.timing.stops_of(
        solve(instance.replace(tmax=0.8 * instance.tmax), **SEARCH).solution
    )
    repair, gains = Repair(worker_of(instance, parameters={"repair_nodes": 8})), []
    for _ in range(4):
        free = repair.choose(stops, kind)
        problem, after = repair.problem, repaired(instance, stops, free)
        loose = {node for k in free for node in problem.clusters[problem.candidates[k]]}
        kept = [[[node for node in r if node not in loose] for r in own] for own in (stops, after)]
        assert kept[0] == kept[1] and any(kept[0])
        gains.append(profit_of(instance, after) - profit_of(instance, stops))
    assert min(gains) >= 0 < max(gains)


def test_the_clusters_that_break_a_rule_are_freed():
    instance = course.generate(seed=5, clusters=60, vehicles=4, skills=2)
    stops = instance.timing.stops_of(solve(instance, **SEARCH).solution)
    repair = Repair(worker_of(instance, parameters={"repair_nodes": 2}))
    cluster_of = repair.problem.membership[2]
    route, k = next(
        (r, k) for r in stops for k in range(1, len(r)) if cluster_of[r[k]] == cluster_of[r[k - 1]]
    )
    route[k - 1], route[k] = route[k], route[k - 1]
    assert profit_of(instance, stops) is None
    assert cluster_of[route[k]] in (free := repair.choose(stops, "region"))
    assert profit_of(instance, repaired(instance, stops, free)) > 0


def test_the_size_follows_the_solves_and_stays_within_the_problem():
    repair, sizes = Repair(worker_of(course.generate(seed=1, clusters=20))), []
    for complete in chain([True] * 3, [False] * 60, [True] * 99):
        sizes.append(repair.nodes)
        repair.resize(complete)
    assert sizes[0] < sizes[3] > sizes[4] > sizes[63] > 1
    assert sizes[-1] == len(repair.problem.nodes)


@NO_GUROBI
def test_a_model_beyond_the_licence_is_not_solved_but_made_smaller():
    if math.isinf(backends.gurobi_capacity()):
        pytest.skip("the licence has no limit")
    run = run_of(course.generate(seed=1, clusters=60), backend="gurobi")
    parent = individual_of(run.problem, run.stops)
    subproblem = Subproblem(Rules(run.problem), parent, list(range(30)), 20)
    assert RepairModel(subproblem).model.size > backends.gurobi_capacity()
    assert solve_part(run, RepairModel, subproblem, Limits()) == (None, False, None)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("rule", ("sequence", "waiting", "all"))
def test_a_selection_is_the_best_of_all_choices_of_its_free_clusters(rule, backend):
    for seed in range(12):
        instance, rng = tiny(rule, seed, 7, single=rule == "all"), Random(seed)
        run = run_of(instance, backend=backend)
        problem, stops = run.problem, [[] for _ in range(instance.vehicles)]
        for node in problem.membership[1].tolist():
            stops[rng.choice(problem.can[node].nonzero()[0])].append(node)
        if not (free := list(range(len(problem.candidates)))) or problem.must_drive:
            continue
        choices = (c for size in range(len(free) + 1) for c in combinations(free, size))
        profits = [profit_of(instance, without(problem, stops, list(c))) for c in choices]
        reply = solve_part(run, SelectionModel, Selection(Rules(problem), stops, free), Limits())
        assert profit_of(instance, reply.stops) == max(p for p in profits if p is not None), seed


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_shake_hands_its_result_to_the_solver_which_makes_the_gains(backend):
    instance = course.generate(seed=5, clusters=40, vehicles=3, skills=2)
    options = {"threads": 1, "backend": backend, "operators": "shake,repair"}
    start, result = (solve(instance, iterations=count, **options) for count in (0, 6000))
    ran = {operator.name: operator for operator in result.operators}
    assert ran["repair"].solver == backend and ran["repair"].calls >= ran["shake"].calls
    assert ran["repair"].gain + ran["overfill"].gain == result.profit - start.profit
    assert ran["repair"].gain > 0
