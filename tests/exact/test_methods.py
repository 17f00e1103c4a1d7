"""Every exact method against brute force."""

import math

import pytest

from clutopss import solve
from clutopss.exact import strategy
from clutopss.exact.knapsack_bound import knapsack_bound
from clutopss.generators import course, stoptw
from clutopss.methods.papers.exact import clutop_cuts, cop_basic, cop_cut, sop, top_cuts
from clutopss.methods.papers.exact.stoptw import by_flows, by_vertices
from clutopss.methods.table import METHODS
from clutopss.problems.choice import problem_of

from support import RULES, optimum, profit_of, run_of, tiny

SEEDS = range(16)
BACKENDS = ("auto", "ortools")


def prove(instance, method, backend="auto"):
    """From the empty solution, so that the method has to find the optimum as well."""
    run = run_of(instance, backend=backend)
    if knapsack_bound(run.problem):
        method(run)
        assert run.proved
    assert profit_of(instance, run.stops) == run.profit <= run.incumbent.bound
    return run.profit


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", SEEDS)
def test_own_methods_and_the_cheap_bound(rule, seed):
    instance = tiny(rule, seed)
    best = optimum(instance)
    assert knapsack_bound(problem_of(instance)) >= best
    assert prove(instance, strategy.direct) == best
    for backend in BACKENDS:
        assert prove(instance, strategy.prove, backend) == best
        if rule != "together":
            assert prove(instance, strategy.master, backend) == best


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_papers_methods(seed, backend):
    cop = tiny("all", seed, 6, vehicles=1, skilled=False)
    clutop = tiny("all", seed, vehicles=2, skilled=False)
    top = tiny("all", seed, 4 + seed % 2, vehicles=3 - seed % 2, single=True, skilled=False)
    sets = tiny("any", seed, skilled=False)
    for instance, method in (
        (cop, cop_basic.prove),
        (cop, cop_cut.prove),
        (clutop, clutop_cuts.prove),
        (top, top_cuts.prove),
        (top, strategy.prove),
        (sets, sop.with_mtz),
        (sets, sop.by_cutting_planes),
        (sets, sop.enhanced),
    ):
        assert prove(instance, method, backend) == optimum(instance)


@pytest.mark.parametrize("seed", range(4))
def test_master_agrees_with_cp_sat_beyond_brute_force(seed):
    instance = course.generate(seed=seed, clusters=7, vehicles=2, services=3, apart=seed == 3)
    instance = instance.replace(tmax=instance.tmax + 6)
    assert prove(instance, strategy.master) == prove(instance, strategy.direct) > 0


def test_a_route_over_tmax_by_less_than_the_solvers_tolerance_is_refused():
    instance = tiny("all", 0, vehicles=1, skilled=False).replace(
        travel=[[1] * 7] * 7, durations=None, tmax=6 - 1e-9
    )
    assert prove(instance, cop_basic.prove) == optimum(instance)
    assert prove(instance, strategy.direct) == optimum(instance)


@pytest.mark.parametrize("seed", range(4))
def test_synchronised_model_agrees_with_the_thesiss_two_mips(seed):
    instance = stoptw.generate(seed=seed, clusters=11, fleet="2,1,1")
    best = prove(instance, strategy.prove)
    assert best == prove(instance, by_flows) == prove(instance, by_vertices, "ortools")
    assert 0 < best < sum(asset.profit for asset in instance.clusters)


@pytest.mark.parametrize("name", [name for name, method in METHODS.items() if method.exact])
def test_each_exact_method_proves_through_the_public_interface(name):
    rule = {"sop": "any", "stoptw": "together"}.get(name.split("-")[0], "all")
    instances = (tiny(rule, seed, vehicles=1, single=True, skilled=False) for seed in SEEDS)
    instance = next(i for i in instances if 0 < optimum(i) < knapsack_bound(problem_of(i)))
    result = solve(instance, 60, method=name, threads=1)
    assert (result.status, result.bound, result.notices) == ("optimal", optimum(instance), ())


def test_without_a_proof_the_status_is_feasible_and_the_bound_stays_above():
    result = solve(course.generate(seed=1, clusters=80), 3, method="exact")
    assert result.status == "feasible"
    assert result.profit < result.bound < math.inf


@pytest.mark.parametrize("seed", range(24))
def test_route_packing_agrees_with_cp_sat_beyond_brute_force(seed):
    instance = tiny("all", seed, 10, vehicles=2 + seed % 3, single=True, skilled=False)
    packed = prove(instance, strategy.pack_routes)
    assert packed == prove(instance, strategy.direct)
