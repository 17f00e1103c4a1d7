"""Starts in convoy, and the anneal that takes their waits out."""

from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from clutopss.generators.course import generate
from clutopss.problems.choice import problem_of
from clutopss.search.charged_waits import ChargedWaitsEngine
from clutopss.search.presets import ORDERED
from clutopss.search.scale import calibrate
from clutopss.search.starts.convoy import ConvoyMap, convoys_may_pay, line_up

from support import profit_of, tiny

seeds = st.integers(0, 10**6)
LONG_ROUTES = dict(clusters=300, vehicles=2, skills=2, tmax=450, work=0.6)


@given(seed=seeds, vehicles=st.integers(1, 6), skills=st.integers(1, 3))
def test_every_vehicle_is_in_one_convoy_and_the_first_has_all_skills(seed, vehicles, skills):
    shape = dict(clusters=12, vehicles=vehicles, services=min(vehicles * skills, 4), tmax=999)
    problem = problem_of(generate(seed=seed, skills=skills, **shape))
    convoys = line_up(problem, Random(seed))
    assert sorted(vehicle for convoy in convoys for vehicle in convoy) == list(range(vehicles))
    assert problem.can[problem.nodes][:, convoys[0]].any(axis=1).all()


@given(seed=seeds, vehicles=st.integers(1, 4))
def test_convoys_that_wait_and_have_the_time_earn_what_their_map_promises(seed, vehicles):
    instance = tiny("waiting", seed, 14, vehicles).replace(tmax=999)
    problem, rng = problem_of(instance), Random(seed)
    assume(problem.candidates)
    convoy_map = ConvoyMap(problem, line_up(problem, rng))
    stops = [[] for _ in convoy_map.convoys]
    chosen = rng.sample(convoy_map.nodes, rng.randint(1, len(convoy_map.nodes)))
    for customer in chosen:
        stops[rng.choice(convoy_map.can[customer].nonzero()[0].tolist())].append(customer)
    promised = sum(convoy_map.profit[customer - 1] for customer in chosen)
    assert profit_of(instance, convoy_map.expand(stops)) == promised


@given(seed=seeds)
def test_the_best_solution_with_charged_waits_needs_no_waiting(seed):
    instance = tiny("sequence", seed, 20, 3)
    problem = problem_of(instance.replace(tmax=2 * instance.tmax))
    assume(problem.candidates)
    engine, empty = ChargedWaitsEngine(problem, ORDERED, seed), [[]] * 3
    engine.restart(empty, calibrate(problem, empty))
    for temperature in (ORDERED.hot, ORDERED.warm[0], ORDERED.cold):
        engine.run(1000, temperature)
    for _ in range(10):
        engine.force_feasible(500)
    best = engine.best()
    assert profit_of(problem.instance, best.stops) == best.profit


@pytest.mark.parametrize(
    ("change", "may_pay"),
    [({}, True), ({"apart": True}, False), ({"vehicles": 7}, False), ({"clusters": 20}, False)],
)
def test_convoys_are_for_a_few_long_routes_to_services_that_lie_together(change, may_pay):
    problem = problem_of(generate(seed=1, **{**LONG_ROUTES, **change}))
    assert convoys_may_pay(problem, calibrate(problem, [problem.nodes])) == may_pay
