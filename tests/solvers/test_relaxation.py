"""The relaxation with dormant columns against the one that holds them all."""

import math

import numpy as np
import pytest

from clutopss.exact import strategy
from clutopss.exact.models import network
from clutopss.solvers.linear import Model, at_least, at_most
from clutopss.solvers.relaxation import Relaxation

from support import optimum, run_of, tiny


@pytest.mark.parametrize("seed", range(20))
def test_dormant_columns_do_not_change_the_bound(seed):
    rng, model = np.random.default_rng(seed), Model()
    columns = [model.column() for _ in range(30)]
    model.objective = dict(zip(columns[:5], rng.uniform(1, 5, 5)))
    rows = [at_most(zip(columns, [*rng.random(5), *rng.normal(size=25)]), -1) for _ in range(24)]
    model.add(*rows[:4] if seed % 2 else ())  # these cannot be kept without dormant columns
    model.add(at_least([(0, 1)], 0))
    later = [row._replace(upper=1.5) for row in rows[4:]]

    def broken(values):
        return [row for row in later if row.violation(values) > 1e-6][:2]

    whole, sparse = Relaxation(model), Relaxation(model, columns[5:])
    for relaxation in (whole, sparse):
        relaxation.tighten(broken, math.inf)
    assert 0 < sparse.value == pytest.approx(whole.value, rel=1e-4)
    assert not broken(sparse.values)


@pytest.mark.parametrize("rule", ("sequence", "all", "any"))
def test_the_master_finds_optima_that_need_long_edges(rule, monkeypatch):
    monkeypatch.setattr(network, "NEAR_PLACES", 1)
    for instance in (tiny(rule, seed) for seed in range(16)):
        if optimum(instance):
            strategy.master(run := run_of(instance))
            assert (run.profit, run.proved) == (optimum(instance), True)
