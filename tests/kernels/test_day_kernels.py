"""The kernels for days, against Floyd-Warshall in exact fractions."""

from itertools import chain
from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from clutopss.kernels.day.annealer import DayAnnealer
from clutopss.kernels.day.plan import Plan
from clutopss.model.day_problem import DayProblem

from days import best_plan, judge, tiny_day


def optional(day):
    return day.replace(clusters=[type(job)(job.name, job.profit, job.visits) for job in day.jobs])


def assert_times_agree(plan, problem, ranges):
    for node, expected in ranges.items():
        times = plan.earliest[node] / problem.scale, plan.latest[node] / problem.scale
        times = [problem.instance.origin + time for time in times]
        assert times == pytest.approx(list(map(float, expected)), abs=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_placing_visits_agrees_with_the_twin(seed):
    day, rng = optional(tiny_day(seed, 9, roads=False)), Random(seed)
    problem = DayProblem(day)
    plan, stops = Plan(problem), [[] for _ in day.fleet]
    for cluster in problem.candidates * 6:
        nodes, trial, placed = problem.clusters[cluster], [list(route) for route in stops], []
        if plan.vehicle[nodes[0]] >= 0:
            continue
        fits = True
        for node in nodes:
            vehicle = rng.choice(problem.can[node].nonzero()[0].tolist())
            position = rng.randint(0, len(trial[vehicle]))
            slot = trial[vehicle][position - 1] if position else plan.heads + vehicle
            trial[vehicle].insert(position, node)
            if fits:
                placed.append(node)
                fits = plan.place(node, slot)
        assert fits == bool(judge(day, trial))
        if fits:
            stops = trial
            plan.settle(nodes[0], len(nodes))
        else:
            for node in placed:
                plan.unplace(node)
            plan.undo_delays()
        assert_times_agree(plan, problem, judge(day, stops)[2])
    assert plan.load(stops)
    assert_times_agree(plan, problem, judge(day, stops)[2])


@given(seed=st.integers(0, 10**6))
def test_removing_clusters_and_taking_that_back_agree_with_the_twin(seed):
    day, rng = optional(tiny_day(seed, 14)), Random(seed)
    problem = DayProblem(day)
    assume(problem.candidates)
    annealer = DayAnnealer(problem, seed)
    annealer.anneal(50, 1.0, 0.0)
    plan, stops = Plan(problem), annealer.best_stops()
    assert plan.load(stops)
    for _ in range(6):
        gone = {
            node for c in problem.candidates if rng.random() < 0.25 for node in problem.clusters[c]
        }
        for node in sorted(gone.intersection(chain(*stops))):
            plan.remove(node)
        fewer = [[node for node in route if node not in gone] for route in stops]
        assert plan.retime() == bool(judge(day, fewer))
        if judge(day, fewer) and rng.random() < 0.6:
            stops = fewer
            plan.keep()
        else:
            plan.restore()
        _, driving, ranges = judge(day, stops)
        assert_times_agree(plan, problem, ranges)
        assert plan.length / problem.scale == pytest.approx(float(driving), abs=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_every_annealed_plan_is_what_it_claims(seed):
    day = optional(tiny_day(seed, 12))
    problem = DayProblem(day)
    annealer = DayAnnealer(problem, seed)
    for _ in range(15):
        annealer.anneal(20, 3.0, 0.0)
        annealer.keep_as_best()
        profit, driving, _ = judge(day, annealer.best_stops())
        assert annealer.profit == profit
        assert annealer.length / problem.scale == pytest.approx(float(driving), abs=1e-8)


def test_annealing_reaches_the_optimum_with_the_least_driving():
    for seed in range(40):
        day = optional(tiny_day(seed, 4, roads=False))
        problem, (profit, driving) = DayProblem(day), best_plan(day)[0]
        if problem.candidates:
            annealer = DayAnnealer(problem, seed)
            annealer.inserter.blink_share = 0.05
            annealer.anneal(3000, 1.0, 0.0)
            found = annealer.best_profit, annealer.best_length / problem.scale
            assert found == pytest.approx((profit, float(driving)), abs=1e-8), seed
