"""Annealers that share one log of moves."""

import threading
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clutopss.generators import course
from clutopss.kernels.routing.annealer import MOVES, Annealer
from clutopss.problems.choice import problem_of

from naive_state import naive_value, tiny_problem

ORDERED_MOVES = dict.fromkeys(MOVES[:-1], 1)


def sharing_a_log(problem, seed, words):
    annealers = [Annealer(problem, seed + k, ORDERED_MOVES) for k in range(2)]
    log = annealers[0].replica.new_log(words)
    for annealer in annealers:
        annealer.price_unit = annealer.state.earliness_penalty = 1 / problem.scale
        annealer.state.reprice()
        annealer.replica.follow(log, 0)
    return annealers


@pytest.mark.parametrize("rule", ("sequence", "waiting"))
@given(seed=st.integers(0, 10**6), vehicles=st.integers(1, 4))
def test_a_move_on_a_stale_copy_is_judged_on_the_newest_state(rule, seed, vehicles):
    problem, rng = tiny_problem(rule, seed, 14, vehicles, roomy=2), Random(seed)
    annealers = sharing_a_log(problem, seed, 10**5)
    newest = annealers[0].state.routes.stops()
    value = naive_value(problem, annealers[0].state)
    for _ in range(120):
        annealer, least = rng.choice(annealers), -rng.expovariate(0.5)
        if annealer.move(rng.choice((0, rng.randrange(len(ORDERED_MOVES)))), least):
            before, value = value, naive_value(problem, annealer.state)
            assert value >= before + least - 1e-6
            newest = annealer.state.routes.stops()
            assert annealer.state.profit == problem.profit_of(newest)
    for annealer in annealers:
        annealer.replica.catch_up()
        assert annealer.state.routes.stops() == newest
        assert naive_value(problem, annealer.state) == pytest.approx(value)


def test_two_threads_end_in_one_state():
    problem = problem_of(course.generate(seed=1, clusters=60, vehicles=4))
    annealers = sharing_a_log(problem, 0, 10**7)
    threads = [threading.Thread(target=a.run, args=(50_000, 10.0)) for a in annealers]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for annealer in annealers:
        annealer.replica.catch_up()
        naive_value(problem, annealer.state)
        assert annealer.replica.follows and sum(annealer.accepted) > 100
    assert annealers[0].state.routes.stops() == annealers[1].state.routes.stops()


def test_a_copy_whose_moves_are_written_over_goes_on_alone():
    problem = problem_of(course.generate(seed=1, clusters=20))
    ahead, behind = sharing_a_log(problem, 0, 1)
    ahead.run(50_000, 10.0)
    behind.replica.catch_up()
    assert ahead.replica.follows and not behind.replica.follows
    assert not any(behind.state.routes.stops())
