"""The short anneals with which a fresh start begins in towns."""

import pytest

from clutopss.generators import course
from clutopss.search.operators.anneal import Anneal
from clutopss.search.starts import trials

from support import worker_of

TOWNS = course.generate(seed=1, clusters=100, vehicles=6, skills=2, tmax=120, towns=8)


def worker_with(**options):
    worker = worker_of(TOWNS, **options)
    Anneal(worker).first(worker.pool.best)
    return worker


def test_later_trials_keep_most_of_the_best_one_and_the_best_is_returned(monkeypatch):
    worker, anneal, log = worker_with(iterations=10_000), trials._anneal, []

    def noting(worker, engine, width):
        log.append((engine.state.routes.stops(), anneal(worker, engine, width)))
        return log[-1][1]

    monkeypatch.setattr(trials, "_anneal", noting)
    stops = trials.best_trial(worker, worker.engine(), 300_000)
    assert stops == max(trial for _, trial in log).stops
    assert len(log) >= 12 and not any(log[0][0] + log[1][0])
    for done in range(len(log) // 2, len(log)):
        start, best = log[done][0], max(trial for _, trial in log[:done]).stops
        assert any(start) and not all(start)
        assert all(set(kept) <= set(route) for kept, route in zip(start, best))


def test_trials_leave_most_of_the_budget_to_the_rest():
    worker = worker_with(iterations=3000)
    trials.best_trial(worker, worker.engine(), 1e15)
    assert worker.budget.used == pytest.approx(0.47, abs=0.04)


def test_trials_are_few_enough_for_the_users_patience():
    worker = worker_with(patience=1, iterations=None)
    steps_a_second = worker.budget.total_steps / worker.budget.seconds
    before = worker.budget.steps
    trials.best_trial(worker, worker.engine(), 1e15)
    assert worker.budget.steps - before <= 0.26 * steps_a_second
