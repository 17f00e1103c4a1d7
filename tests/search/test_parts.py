"""Subproblems, splicing and recombination, each against the checker or brute force."""

import itertools
from collections import Counter
from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from clutopss import solve
from clutopss.generators import course
from clutopss.kernels.routing.annealer import MOVES, Annealer
from clutopss.model.problem import Problem
from clutopss.model.solution import stops_of
from clutopss.search.annealing import make_engine
from clutopss.search.changes import Parent, Pool
from clutopss.search.elite import Elite, Lineage
from clutopss.search.neighbourhoods import Neighbourhoods
from clutopss.search.parameters import ORDERED
from clutopss.search.parts import evaluate
from clutopss.search.recombination import Recombination
from clutopss.search.recombiner import Recombiner
from clutopss.search.scale import calibrate
from clutopss.search.siblings import pool_siblings
from clutopss.search.splice import splice
from clutopss.search.subproblem import Subproblem
from clutopss.search.worker import Worker
from clutopss.solvers import backends

from support import profit_of, run_of, tiny

seeds = st.integers(0, 10**6)
QUICK = {"threads": 1, "backend": "none"}
GUROBI = pytest.param(
    "gurobi", marks=pytest.mark.skipif(bool(backends.fault_of("gurobi")), reason="no Gurobi")
)


@cache
def rough(clusters=120):
    """A problem, and routes that leave much to gain."""
    instance = course.generate(seed=5, clusters=clusters, vehicles=4, skills=2)
    shorter = instance.replace(tmax=0.9 * instance.tmax)
    return Problem(instance), stops_of(solve(shorter, iterations=300, **QUICK).solution)


def sibling(problem, stops, seed, count=12):
    """The routes after a short anneal of the clusters round a random one."""
    heads = [problem.clusters[c][0] for c in problem.candidates]
    free = np.argsort(problem.legs([Random(seed).choice(heads)], heads)[0])[:count]
    part = Subproblem(problem, stops, free.tolist())
    if not part.candidates:
        return stops
    engine = make_engine(part, ORDERED, seed)
    engine.restart(part.start, calibrate(problem, stops))
    for temperature in (0.2, 0.1, 0.05, 0.02):
        engine.run(1500, temperature)
    return part.expand(engine.best().stops) if engine.profit >= 0 else stops


@pytest.mark.parametrize("rule", ("sequence", "all", "any"))
@given(seed=seeds, vehicles=st.integers(1, 4))
def test_a_subproblem_is_feasible_exactly_when_the_whole_is(rule, seed, vehicles):
    instance = tiny(rule, seed, 16, vehicles, single=rule == "all")
    instance = instance.replace(tmax=2 * instance.tmax)
    problem, rng = Problem(instance), Random(seed)
    stops = stops_of(solve(instance, iterations=20, **QUICK).solution)
    part = Subproblem(
        problem, stops, [k for k in range(len(problem.candidates)) if rng.random() < 0.5]
    )
    assume(part.candidates)
    assert part.expand(part.start) == stops
    annealer = Annealer(part, seed, {"add": 1})
    state, unit = annealer.state, 1 / problem.scale
    state.length_price, state.earliness_penalty = 0.1 * unit, unit
    np.asarray(state.overtime_penalty)[:] = unit
    state.load(part.start)
    fixed_profit = profit_of(instance, stops) - state.profit
    for _ in range(150):
        if annealer.move(rng.randrange(len(MOVES) - 1), -rng.expovariate(1.0)):
            profit = profit_of(instance, part.expand(state.routes.stops()))
            assert state.feasible() == (profit is not None)
            assert profit is None or profit == pytest.approx(fixed_profit + state.profit)


def test_evaluating_agrees_with_the_checker():
    (problem, stops), rng, verdicts = rough(), Random(0), set()
    for _ in range(100):
        changed = [list(route) for route in stops]
        route = rng.choice(changed)
        k = rng.randrange(len(route) - 1)
        route[k], route[k + 1] = route[k + 1], route[k]
        found = evaluate(problem, changed)
        assert (found and found.profit) == profit_of(problem.instance, changed)
        verdicts.add(found is None)
    assert verdicts == {True, False}


def test_splicing_keeps_two_changes_that_lie_apart():
    problem = Problem(tiny("sequence", 0, 9, 2, skilled=False))
    before, after = [[1, 2, 3], [4, 5, 6]], [[1, 7, 3], [4, 5, 6]]
    assert splice(problem, before, after, [[1, 2, 3], [4, 6, 8]]) == [[1, 7, 3], [4, 6, 8]]
    assert splice(problem, before, after, [[1, 3], [4, 5, 6]]) is None
    assert splice(problem, before, after, [[1, 2, 3], [4, 5, 7, 6]]) is None


def recombination(problem, stops, changes, drift):
    return Recombination(problem, stops, changes, most=999, length_price=0, unit=1, drift=drift)


@pytest.mark.parametrize("seed", range(12))
def test_all_changes_together_give_the_sibling(seed):
    problem, stops = rough()
    child = sibling(problem, stops, seed)
    changes = Parent(problem, stops).changes_to(child)
    milp = recombination(problem, stops, changes, drift=50 * problem.horizon)
    assert milp.stops(np.ones(len(changes))) == child
    gain = problem.profit_of(child) - problem.profit_of(stops)
    assert sum(change.profit for change in changes) == gain


def test_a_model_without_changes_has_no_rows_so_that_it_fits_any_licence():
    problem, stops = rough()
    assert recombination(problem, stops, [], drift=problem.horizon).model.size == 0


@cache
def pool_of_siblings():
    problem, stops = rough()
    worker = Worker(run_of(problem.instance, stops), {}, Elite(), 0)
    lineage = Lineage(evaluate(problem, stops))
    for _ in range(4):
        pool_siblings(worker, lineage)
    return list(lineage.pool.changes)


def combinations_of(milp):
    """Every choice of changes that do not overlap."""
    return [
        np.array(made)
        for made in itertools.product((0, 1), repeat=len(milp.changes))
        if all(sum(made[k] for k in rivals) <= 1 for rivals in milp.rivals.values())
    ]


@pytest.mark.parametrize("drift", (0.05, 100), ids=("narrow", "wide"))
def test_the_rows_admit_only_feasible_combinations_and_with_a_wide_drift_all(drift):
    (problem, stops), verdicts = rough(), Counter()
    roomy = Problem(problem.instance.replace(tmax=1.05 * problem.instance.tmax))
    assert roomy.candidates == problem.candidates and roomy.scale == problem.scale
    for seed in range(30):
        changes = Random(seed).sample(pool_of_siblings(), 6)
        milp = recombination(roomy, stops, changes, drift=drift * problem.horizon)
        for made in combinations_of(milp):
            rows = milp.model.rows + milp.broken_rows(made)
            admitted = all(row.violation(made) <= 0 for row in rows)
            verdicts[admitted, evaluate(roomy, milp.stops(made)) is not None] += 1
    assert verdicts[True, True] > 50 and verdicts[False, False] > 50
    assert not verdicts[True, False]
    assert drift < 1 or not verdicts[False, True]


@pytest.mark.parametrize("backend", (GUROBI, "ortools"))
def test_the_solver_finds_the_best_combination(backend):
    problem, stops = rough()
    run = run_of(problem.instance, stops, backend=backend)
    recombiner, gains = Recombiner(run), []
    recombiner.start(counted=True)
    # With so low an earning, the drift rules nothing out.
    scale = replace(calibrate(problem, stops), profit=1.0, earning=0.02 / problem.horizon)
    for seed in range(5):
        pool = Pool()
        pool.add(Random(seed).sample(pool_of_siblings(), 9))
        milp = recombination(problem, stops, pool.changes, drift=50 * problem.horizon)
        best = max(
            profit_of(problem.instance, milp.stops(made)) or 0 for made in combinations_of(milp)
        )
        found = recombiner.recombine(stops, pool, 0.0, scale) or stops
        assert profit_of(problem.instance, found) == best
        gains.append(best - run.profit)
    recombiner.close()
    assert max(gains) > 0


def test_parts_go_round_the_solution_and_grow_where_they_fail():
    (problem, stops), rng = rough(400), Random(0)
    neighbourhoods, sizes, centres = Neighbourhoods(problem, ORDERED), [], []
    for _ in range(120):
        free = neighbourhoods.choose(stops, rng)
        neighbourhoods.report(free, improved=False)
        sizes.append(len(free))
        centres.append(free[0])
    assert len(set(centres[:6])) == 6
    assert sum(sizes[-5:]) > 1.5 * sum(sizes[:5])
