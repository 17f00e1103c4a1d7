"""The heuristics and the repair, through the Python interface."""

import signal
from random import Random

import pytest

import clutopss
from clutopss import Cluster, InputError, Instance, NoSolutionError, check, solve
from clutopss.generators import course
from clutopss.model.problem import Problem
from clutopss.model.solution import stops_of
from clutopss.search import repair_model
from clutopss.search.crossover import cross
from clutopss.search.greedy import greedy_routes
from clutopss.solvers import backends
from clutopss.solvers.linear import Limits

from support import RULES, clutop, optimum, profit_of, run_of, tiny

QUICK = {"iterations": 400, "threads": 1, "backend": "none"}
GUROBI = pytest.param(
    "gurobi", marks=pytest.mark.skipif(bool(backends.fault_of("gurobi")), reason="no Gurobi")
)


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
    monkeypatch.setattr("clutopss.runtime.run.Problem", None)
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
    instance = course.generate(seed=2, clusters=160)
    options = {
        "threads": 1,
        "iterations": 30_000 if backend != "none" else 2000,
        "backend": backend,
    }
    first, again, other = (solve(instance, seed=seed, **options).solution for seed in (7, 7, 8))
    assert first == again != other


@pytest.mark.parametrize("waiting", (False, True))
@pytest.mark.parametrize("backend", (GUROBI, "ortools"))
def test_repair_improves_a_solution(backend, waiting):
    instance = course.generate(seed=4, clusters=25).replace(allow_waiting=waiting)
    poor = solve(instance.replace(tmax=0.8 * instance.tmax), **QUICK)
    gains = 0
    for seed in range(8):
        run = run_of(instance, stops_of(poor.solution), backend=backend)
        if stops := repair_model.repair(run, run.stops, 10, seed, Limits(work=1)).stops:
            assert profit_of(instance, stops) > poor.profit
            gains += 1
    assert gains


def test_without_a_gurobi_licence_auto_falls_back_and_gurobi_is_refused(hard, monkeypatch):
    (hard.parent / "bad.lic").write_text("nonsense\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(hard.parent / "bad.lic"))
    run = clutop("-f", hard, "--iterations", 30_000, "--threads", 1, "--quiet")
    assert (run.returncode, run.stderr.count("\n")) == (0, 1)
    assert "using OR-Tools" in run.stderr
    run = clutop("-f", hard, "-t", 2, "--backend", "gurobi")
    assert (run.returncode, "cannot run" in run.stderr) == (2, True)


def test_crossovers_repeat_no_node():
    problem, rng = Problem(tiny("all", 0, 9, 2, skilled=False)), Random(0)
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
