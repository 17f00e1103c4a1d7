"""The kernels for windows, against Floyd-Warshall in exact fractions and against the checker."""

from dataclasses import replace
from itertools import chain, pairwise
from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from clutopss.days.breaks import BREAK
from clutopss.kernels.day.annealer import DayAnnealer, Settings
from clutopss.kernels.day.insertion import Inserter
from clutopss.kernels.day.layout import tasks_and_windows
from clutopss.kernels.day.plan import Plan
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.model.solution import visits_of
from clutopss.problems.choice import problem_of

from support import optimum, profit_of, tiny
from tiny_days import all_markings, best_plan, judge, ruled_day, tiny_day

days = pytest.mark.parametrize("draw", (tiny_day, ruled_day))


def changed(day, **changes):
    return day.replace(clusters=[replace(job, **changes) for job in day.jobs])


def optional(day):
    return changed(day, required=False)


def timed_only(day):
    """Without the rules that `Plan` leaves to its callers, and with one window for each visit."""
    jobs = [
        replace(job, visits=[replace(visit, load=0, windows=None) for visit in job.visits])
        for job in day.jobs
    ]
    return changed(day.replace(clusters=jobs), required=False, same_vehicle=False)


def assert_times_agree(plan, problem, ranges):
    for node, (first, last) in ranges.items():
        times = [
            problem.instance.origin + plan.visits[key][node] / problem.scale
            for key in ("earliest", "latest")
        ]
        assert times[0] == pytest.approx(float(first), abs=1e-8)
        if problem.instance.tmax <= problem.instance.origin + problem.instance.length:
            assert times[1] == pytest.approx(float(last), abs=1e-8)


def assert_sums_agree(plan, problem):
    at = plan.visits
    for vehicle, stops in enumerate(plan.stops()):
        route = [plan.heads + vehicle, *visits_of(stops), plan.tails + vehicle]
        spare = [at["latest"][b] - at["earliest"][a] - at["step"][a] for a, b in pairwise(route)]
        assert plan.most_spare[vehicle] == max(0, *spare)
        assert plan.carried[vehicle] == pytest.approx(problem.load[route[1:-1]].sum())


@days
@pytest.mark.parametrize("seed", range(40))
def test_placing_visits_agrees_with_the_twin(draw, seed):
    day, rng = timed_only(draw(seed, 9, roads=False)), Random(seed)
    problem = problem_of(day)
    plan, window = Plan(problem), tasks_and_windows(problem)[0]["first_window"]
    stops = [[BREAK] * len(vehicle.breaks) for vehicle in day.fleet]
    for cluster in problem.candidates * 6:
        nodes, trial, placed = problem.clusters[cluster], [list(route) for route in stops], []
        if plan.visits["vehicle"][nodes[0]] >= 0:
            continue
        fits = True
        for node in nodes:
            vehicle = rng.choice(problem.can[node].nonzero()[0].tolist())
            head, ahead = (
                plan.heads + vehicle,
                trial[vehicle][: rng.randint(0, len(trial[vehicle]))],
            )
            trial[vehicle].insert(len(ahead), node)
            if fits:
                placed.append(node)
                phase = plan.visits["phase"][head] + ahead.count(BREAK)
                fits = plan.place(node, [head, *visits_of(ahead)][-1], phase, window[node])
        assert fits == bool(judge(day, trial))
        if fits:
            stops = trial
            plan.settle(nodes[0])
        else:
            for node in placed:
                plan.unplace(node)
            plan.undo_delays()
        assert_times_agree(plan, problem, judge(day, stops)[2])
    assert plan.load(stops)
    assert_times_agree(plan, problem, judge(day, stops)[2])


@days
@given(seed=st.integers(0, 10**6))
def test_removing_clusters_and_taking_that_back_agree_with_the_twin(draw, seed):
    day, rng = timed_only(draw(seed, 14)), Random(seed)
    problem = problem_of(day)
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
        assert_sums_agree(plan, problem)
        assert plan.length / problem.scale == pytest.approx(float(driving), abs=1e-8)


@given(seed=st.integers(0, 10**6), thorough=st.booleans())
def test_a_visit_is_inserted_exactly_where_some_place_is_feasible(seed, thorough):
    """Skipping the slots without time to spare loses nothing where there are no short cuts."""
    day = optional(ruled_day(seed, 8, roads=thorough))
    jobs = [replace(job, visits=job.visits[:1]) for job in day.jobs]
    problem = problem_of(day := day.replace(clusters=jobs))
    plan = Plan(problem)
    inserter = Inserter(problem, plan, RandomNumberGenerator(seed))
    inserter.placements.is_thorough = thorough
    for node in problem.nodes:
        stops, windows = plan.stops(), {}
        for other in visits_of(list(chain(*stops))):  # a visit keeps the window that it was put in
            start = day.origin + plan.visits["earliest"][other] / problem.scale
            own = next(span for span in day.windows_at(other) if start <= span[1] + 1e-9)
            windows[other] = own[0], None if own[1] == float("inf") else own[1]
        trials = [
            [*stops[:v], longer, *stops[v + 1 :]]
            for v, route in enumerate(stops)
            for longer in (
                [[*route[:at], node, *route[at:]] for at in range(len(route) + 1)]
                if route
                else all_markings(day.fleet[v], [node])
            )
        ]
        visit = jobs[node - 1].visits[0]
        choices = [{**windows, node: span} for span in visit.windows or [visit.window]]
        fits = any(judge(day, trial, choice) for trial in trials for choice in choices)
        assert inserter.insert(node) == fits
        plan.keep()


@days
@pytest.mark.parametrize("seed", range(40))
def test_every_annealed_plan_is_what_it_claims(draw, seed):
    day = optional(draw(seed, 12))
    problem = problem_of(day)
    annealer = DayAnnealer(problem, seed)
    for _ in range(8 if problem.candidates else 0):
        annealer.anneal(20, 3.0, 0.0)
        annealer.keep_as_best()
        stops = annealer.best_stops()
        profit, driving, _ = judge(day, stops)
        assert annealer.profit == profit == profit_of(day, stops)
        assert annealer.plan.length / problem.scale == pytest.approx(float(driving), abs=1e-8)
        assert_sums_agree(annealer.plan, problem)
        assert Plan(problem).load(stops)


def annealed(problem, seed):
    annealer = DayAnnealer(problem, seed)
    annealer.adopt(Settings(blink_share=0.05))
    annealer.anneal(3000, 2.0, 0.0)
    return annealer


@days
def test_annealing_reaches_the_optimum_with_the_least_driving(draw):
    for seed in range(30):
        day = optional(draw(seed, 4, roads=False))
        problem, (profit, driving) = problem_of(day), best_plan(day)[0]
        if problem.candidates:
            annealer = annealed(problem, seed)
            found = annealer.best_profit, annealer.best_length / problem.scale
            assert found == pytest.approx((profit, float(driving)), abs=1e-8), seed


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_annealing_reaches_the_optimum_of_teams(seed):
    instance = tiny("together", seed)
    problem = problem_of(instance)
    stops = annealed(problem, seed).best_stops() if problem.candidates else [[]] * problem.vehicles
    assert profit_of(instance, stops) == optimum(instance)
