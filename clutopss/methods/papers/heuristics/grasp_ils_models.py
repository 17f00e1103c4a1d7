"""The solver steps of GRASP x ILS: CP-based insertion, and set cover (Yahiaoui 2018, 4.5.3-4)."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache
from itertools import pairwise

from clutopss.exact.models.assets import Assets, assets_of
from clutopss.exact.models.time_windows import TimeWindows, TooLarge
from clutopss.model.solution import Stops
from clutopss.problems.gains import CP_TOTAL
from clutopss.problems.problem import Problem
from clutopss.runtime.run import Run
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Limits, Model, at_least, at_most, ones

SPAN = 1000.0  # tmax, in the model's units
Tour = tuple[int, tuple[int, ...]]
"""A vehicle type, and the assets that one such vehicle serves."""


@cache
def _parts(problem: Problem) -> tuple[TimeWindows, Assets]:
    assets = assets_of(problem)
    assert assets is not None
    return TimeWindows(problem), assets


def insert(run: Run, kept: Stops, limits: Limits, seed: int) -> Stops | None:
    """Return the most profitable way that CP-SAT finds to add assets to these routes."""
    from clutopss.exact.models.asset_flows import AssetFlows
    from clutopss.solvers.cp_sat import make_solver

    try:
        flows = AssetFlows(*_parts(run.problem), kept)
    except TooLarge:
        return None
    gains = run.problem.scaled_gains(CP_TOTAL)
    flows.model.maximize(sum(gains.of[c] * z for c, z in flows.chosen.items()))
    solver = make_solver(limits.seconds, threads=1, seed=seed, linear=True)
    solver.parameters.max_deterministic_time = limits.work
    found = solver.status_name(solver.solve(flows.model)) in ("OPTIMAL", "FEASIBLE")
    return flows.stops(solver.value) if found else None


def cover(run: Run, pool: Collection[Tour], limits: Limits) -> Stops | None:
    """Choose tours that agree on each asset's start and beat the best, by (4.38) to (4.42).

    Variables: `driven[tour]`, `chosen[asset]` and `start[asset]`. Rows: a driven tour spaces its
    assets' starts; a type drives no more tours than it has vehicles; a chosen asset gets its crew.
    """
    problem = run.problem
    assets, model, unit = assets_of(problem), Model(), SPAN / max(problem.horizon, 1)
    assert assets is not None
    gains = problem.gains
    model.cutoff = run.cutoff
    chosen = {asset: model.column() for asset in assets.needs}
    model.objective = {z: gains.of[asset] for asset, z in chosen.items()}
    start = {
        asset: model.column(
            min(problem.latest[assets.head(asset)] * unit, SPAN),
            lower=problem.earliest[assets.head(asset)] * unit,
            integer=False,
        )
        for asset in chosen
    }
    driven = {tour: model.column() for tour in pool}
    visiting, of_type = defaultdict(list), defaultdict(list)
    for (kind, tour), column in driven.items():
        of_type[kind].append(column)
        first, last = assets.head(tour[0]), assets.head(tour[-1])
        home = (problem.duration[last] + problem.leg(last, problem.end)) * unit
        model.add(at_least([(start[tour[0]], 1), (column, -problem.leg(0, first) * unit)], 0))
        model.add(at_most([(start[tour[-1]], 1), (column, home)], SPAN))
        for asset in tour:
            visiting[asset, kind].append(column)
        for a, b in pairwise(tour):
            step = (
                problem.duration[assets.head(a)] + problem.leg(assets.head(a), assets.head(b))
            ) * unit
            if (excess := model.upper[start[a]] + step - model.lower[start[b]]) > 0:
                model.add(at_most([(start[a], 1), (start[b], -1), (column, excess)], excess - step))
    model.add(*(at_most(ones(of_type[q]), len(fleet)) for q, fleet in enumerate(assets.fleets)))
    for asset, needs in assets.needs.items():
        for kind, nodes in needs.items():
            model.add(at_least([*ones(visiting[asset, kind]), (chosen[asset], -len(nodes))], 0))

    values = solver_for(run).solve(model, limits).values
    if values is None:
        return None
    tours = defaultdict(list)
    for (kind, tour), column in driven.items():
        if values[column] > 0.5:
            tours[kind].append([asset for asset in tour if values[chosen[asset]] > 0.5])
    return assets.stops(tours)
