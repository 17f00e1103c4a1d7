"""The insertion branch-and-bound against plain enumeration, and against CP-SAT."""

import numpy as np
import pytest

from clutopss import read
from clutopss.exact import strategy
from clutopss.exact.insertion_proof import InsertionProof
from clutopss.generators import course

from support import DATA, all_solutions, needs_data, profit_of, run_of, tiny


def leaves(instance, least_profit):
    proof = InsertionProof(run_of(instance))
    proof.tree.wanted = round(least_profit / proof.gains.unit)
    while not proof.tree.exhausted:
        if proof.tree.explore(100):
            yield proof.tree.stops()


ORDERED = [
    (rule, seed)
    for rule in ("sequence", "waiting")
    for seed in range(40)
    if run_of(tiny(rule, seed)).problem.ordered
]


@pytest.mark.parametrize(("rule", "seed"), ORDERED)
def test_it_meets_every_solution_of_the_wanted_profit(rule, seed):
    instance = tiny(rule, seed)
    solutions = all_solutions(instance)
    least = np.quantile([profit for profit, _ in solutions], seed % 3 / 2, method="lower")

    def canonical(stops):  # vehicles with the same skills may swap routes
        return frozenset(tuple(route) for route in stops if route)

    met = {canonical(stops) for stops in leaves(instance, least) if profit_of(instance, stops)}
    assert met == {canonical(stops) for profit, stops in solutions if profit and profit >= least}


@pytest.mark.parametrize("seed", range(1, 8))
def test_without_waiting_it_loses_only_the_routes_that_wait(seed):
    instance = course.generate(
        seed=seed, clusters=3, nodes=7 + seed % 3, vehicles=2, skills=3, work=1, apart=seed > 5
    )
    instance = instance.replace(tmax=(2.5 if seed > 5 else 1.5) * instance.tmax)
    waiting = list(leaves(instance.replace(allow_waiting=True), 0))
    strict = [stops for stops in waiting if profit_of(instance, stops) is not None]
    assert len(waiting) > len(strict) > 0
    assert sorted(leaves(instance, 0)) == sorted(strict)


@needs_data("course")
def test_it_does_not_wade_through_the_solutions_that_wait():
    """p3.4.s pays 360 with waiting, and just 330 without."""
    run = run_of(read(DATA / "course/p3.4.s.CTOPWSS.txt"))
    proof = InsertionProof(run)
    proof.tree.wanted = round(340 / proof.gains.unit)
    assert not any(proof.tree.explore(1000) for _ in range(400))
    assert proof.tree.exhausted


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_cp_sat_beyond_brute_force(seed):
    instance = course.generate(seed=seed, clusters=7, vehicles=2, skills=2, apart=seed % 2 == 1)
    instance = instance.replace(tmax=1.6 * instance.tmax)
    ours, theirs = run_of(instance), run_of(instance)
    InsertionProof(ours).advance(60)
    strategy.direct(theirs)
    assert ours.proved and theirs.proved
    assert ours.profit == theirs.profit > 0
