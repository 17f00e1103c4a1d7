"""The default search, through the Python interface."""

import signal
import time
from dataclasses import replace
from itertools import chain
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import clutopss
from clutopss import Cluster, InputError, Instance, NoSolutionError, check, solve
from clutopss.generators import course
from clutopss.problems.choice import problem_of
from clutopss.search import engines
from clutopss.search.operators.anneal import Anneal
from clutopss.search.operators.crossover import cross
from clutopss.search.operators.day_crossover import cross_days
from clutopss.search.presets import UNORDERED, in_towns, preset_for
from clutopss.search.scale import calibrate
from clutopss.search.starts.greedy import greedy_routes

from support import RULES, clutop, not_on_windows, optimum, profit_of, tiny, worker_of
from tiny_days import judge, ruled_day

QUICK = {"iterations": 400, "threads": 1, "backend": "none"}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_the_default_search_finds_the_optimum(rule, seed):
    result = solve(tiny(rule, seed), **QUICK)
    assert (result.profit, result.notices) == (optimum(tiny(rule, seed)), ())


@pytest.mark.parametrize("rule", ("sequence", "all", "any"))
def test_first_routes_are_feasible(rule):
    instances = [tiny(rule, seed, 12, 3) for seed in range(40)]
    profits = [profit_of(instance, greedy_routes(instance)) for instance in instances]
    assert None not in profits
    assert sum(profit > 0 for profit in profits) >= 30


def test_a_large_instance_has_profit_before_its_search_is_set_up(monkeypatch):
    monkeypatch.setattr("clutopss.runtime.run.problem_of", None)
    assert solve(course.generate(clusters=600, nodes=1500, apart=True)).profit > 0


@pytest.mark.parametrize("rule", RULES)
def test_any_matrix_gives_a_feasible_solution(rule):
    for seed in range(1, 40, 2):
        instance = tiny(rule, seed, 12, 3)
        result = solve(instance, **QUICK)
        assert check(instance, result.solution) == clutopss.Verdict(result.profit, ())
        assert result.bound >= result.profit
        assert not result.notices


@pytest.mark.parametrize("backend", ("none", "auto", "ortools"))
def test_a_seed_and_a_count_give_one_solution(backend):
    instance = course.generate(seed=2, clusters=200, vehicles=2, tightness=0.8)
    options = {
        "threads": 1,
        "iterations": 5000 if backend != "none" else 2000,
        "backend": backend,
    }
    first, again, other = (solve(instance, seed=seed, **options).solution for seed in (7, 7, 8))
    assert first == again != other


@pytest.mark.parametrize(("time_unit", "profit_unit"), [(1000, 1), (1, 2.0**-20), (1, 2.0**30)])
def test_units_do_not_change_the_search(time_unit, profit_unit):
    drawn = course.generate(seed=3, clusters=60)
    nodes = np.arange(drawn.size)
    plain = drawn.replace(travel=drawn.travel_times(nodes[:, None], nodes))
    scaled = plain.replace(
        travel=plain.travel * time_unit,
        durations=plain.durations * time_unit,
        tmax=plain.tmax * time_unit,
        clusters=[Cluster(c.profit * profit_unit, c.nodes) for c in plain.clusters],
    )
    options = {**QUICK, "iterations": 2000}
    assert solve(scaled, **options).solution.routes == solve(plain, **options).solution.routes


@pytest.mark.parametrize("prize", (1e5, 1e9))
def test_one_large_prize_costs_the_rest_little(prize):
    def rest(amount):
        instance = course.generate(seed=3, clusters=60, prize=amount)
        return solve(instance, **{**QUICK, "iterations": 10_000}).profit - amount

    assert rest(prize) >= 0.95 * rest(100)


def test_without_a_gurobi_licence_auto_falls_back_and_gurobi_is_refused(large, monkeypatch):
    (large.parent / "bad.lic").write_text("nonsense\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(large.parent / "bad.lic"))
    run = clutop("-f", large, "--iterations", 20_000, "--threads", 1, "--quiet")
    assert (run.returncode, run.stderr.count("\n")) == (0, 1)
    assert "using OR-Tools" in run.stderr
    run = clutop("-f", large, "-t", 2, "--backend", "gurobi")
    assert (run.returncode, "cannot run" in run.stderr) == (2, True)


def test_crossovers_repeat_no_node():
    problem, rng = problem_of(tiny("all", 0, 9, 2, skilled=False)), Random(0)
    for _ in range(50):
        child = cross(problem, [[1, 2, 3], [4, 5, 6]], [[6, 7, 1], [8, 2, 9, 4]], rng)
        assert len({*child[0], *child[1]}) == len(child[0]) + len(child[1]) > 2


LINE = {"coordinates": [(0, 0), (1, 0), (2, 0), (3, 0)], "vehicles": 2, "tmax": 3}
BOTH = [Cluster(2, (1,)), Cluster(3, (2,))]


@pytest.mark.parametrize("method", ("auto", "exact"))
@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({"clusters": []}, 0),
        ({"durations": [0, 9, 9, 0]}, 0),
        ({}, 5),
        ({"clusters": [Cluster(0, (1, 2))]}, 0),
        ({"services": [0, 0, 0, 0], "skills": [{7}, {0}]}, 5),
        ({"coordinates": [(0, 0), (1, 0), (1e15, -1e15), (3, 0)]}, 2),
        ({"coordinates": [(0, 0)] * 4, "tmax": 0}, 5),
        ({"durations": [0, 1e-9, 2e-9, 0], "tmax": 3.000000001}, 2),
        ({"clusters": [Cluster(0.1234567891, (1,)), Cluster(1e-9, (2,))]}, 0.1234567901),
    ],
)
def test_odd_instances_end_early_with_a_proof(changes, profit, method):
    result = solve(Instance(**{**LINE, "clusters": BOTH, **changes}), 600, method=method)
    assert (result.profit, result.status) == (pytest.approx(profit, rel=1e-12), "optimal")


def test_no_solution_and_wrong_options_raise():
    instance = Instance(**LINE, clusters=BOTH)
    with pytest.raises(NoSolutionError):
        solve(instance.replace(tmax=2.9))
    for options in ({"time_limit": 0}, {"threads": 0}, {"method": "hybrid"}, {"backend": "cplex"}):
        with pytest.raises(InputError):
            solve(instance, **options)


def test_the_library_is_silent_and_leaves_signals_alone(capfd):
    before = signal.getsignal(signal.SIGINT)
    solve(course.generate(seed=1, clusters=40), 2.5)
    assert tuple(capfd.readouterr()) == ("", "")
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize(
    "shape",
    [
        dict(clusters=300, vehicles=100, services=4, skills=2, tmax=45),
        dict(clusters=170, vehicles=12, services=8, shortest=5, skills=3, tmax=130),
    ],
    ids=("many vehicles", "long chains"),
)
def test_anneals_that_never_meet_a_feasible_state_are_not_lost(shape):
    instance = course.generate(seed=1, work=0.6, **shape)
    found = solve(instance, **{**QUICK, "iterations": 1000}).profit
    assert found > profit_of(instance, greedy_routes(instance))


def test_a_problem_that_shows_its_size_late_still_gets_its_long_anneal():
    instance = course.generate(seed=1, clusters=600, vehicles=2, skills=2, tmax=800, work=0.6)
    worker = worker_of(instance, iterations=3000)
    anneal = Anneal(worker)
    anneal.calls = 1  # without a first solution, the size is a low guess
    anneal.apply(worker.pool.best)
    assert worker.is_large
    assert worker.budget.used > 0.7


@not_on_windows("Windows counts a thread's time in ticks as long as the pause")
def test_a_pause_in_the_first_anneal_does_not_make_a_small_problem_large(monkeypatch):
    """Its one long anneal would then keep the proof waiting for most of the limit."""
    anneal = engines.RoutingEngine.run

    def pausing(*arguments):
        time.sleep(0.02)
        anneal(*arguments)

    monkeypatch.setattr(engines.RoutingEngine, "run", pausing)
    worker = worker_of(course.generate(seed=1, clusters=3), iterations=None)
    worker.budget.seconds = 20
    Anneal(worker).first(worker.pool.best)
    assert not worker.is_large


def test_kicks_untangle_a_long_route_that_the_moves_leave_alone():
    points = np.random.default_rng(0).random((engines.KICKED_ROUTE + 2, 2))
    route = list(range(1, len(points) - 1))
    clusters = [Cluster(1, (node,)) for node in route]
    problem = problem_of(Instance(clusters=clusters, tmax=200, vehicles=1, coordinates=points))
    engine = engines.RoutingEngine(problem, replace(UNORDERED, moves={"add": 1}), 0)
    engine.restart([route], calibrate(problem, [route]))
    tangled = engine.state.length()
    engine.run(4000, UNORDERED.hot)
    assert engine.state.length() == tangled
    engine.run(4000, UNORDERED.cold)
    assert engine.state.length() < tangled / 2


@pytest.mark.parametrize(("services", "is_timely"), [(4, False), (10, True)])
def test_long_chains_get_timely_moves_however_many_nodes_are_served(services, is_timely):
    problem = problem_of(course.generate(seed=1, clusters=150, services=services, tmax=300))
    assert bool(preset_for(problem, 500).timely_share) == is_timely


@pytest.mark.parametrize("seed", range(4))
def test_towns_are_told_from_an_even_map(seed):
    even, towns = (
        problem_of(course.generate(seed=seed, clusters=150, tmax=300, **shape))
        for shape in ({}, {"towns": 8})
    )
    assert (in_towns(even), in_towns(towns)) == (False, True)


@given(st.integers(0, 300))
def test_a_child_of_two_plans_keeps_every_rule_and_has_only_their_visits(seed):
    day = ruled_day(seed, 8)
    day = day.replace(clusters=[replace(job, required=False) for job in day.jobs])
    worker = worker_of(day, seed=seed) if problem_of(day).candidates else None
    assume(worker)
    engine, parents = worker.engine(), []
    for steps in (3, 30):
        engine.restart([[]] * day.vehicles, worker.scale)
        engine.run(steps, 1.0)
        parents.append(engine.best().stops)
    child = cross_days(engine, *parents, Random(seed))
    assert judge(day, child)
    assert {*chain(*child)} <= {*chain(*parents[0], *parents[1])}


def test_a_slow_checker_leaves_most_of_an_anneal_to_the_search(monkeypatch):
    """The clock is scripted: a slice takes 0.1% of the budget and improves, and a check 5%."""
    worker, spent = worker_of(course.generate(clusters=10)), {"search": 0.0, "check": 0.0}

    def spend(on, share):
        spent[on] += share

    engine = SimpleNamespace(
        profit=1.0,
        run=lambda steps, temperature: spend("search", 0.001),
        best=lambda: worker.pool.best,
    )
    worker.budget.counted, worker.budget.allowed = False, None
    monkeypatch.setattr(type(worker.budget), "used", property(lambda _: sum(spent.values())))
    monkeypatch.setattr(worker.run, "offer_if_better", lambda *_: spend("check", 0.05))
    worker.cool(engine, 1e12, 1.0)
    assert spent["check"] > 0
    assert spent["search"] > 0.8
