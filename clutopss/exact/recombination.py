"""The solver steps of GRASP x ILS: CP-based insertion, and set cover (Yahiaoui 2018, 4.5.3-4)."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache
from itertools import pairwise

from clutopss.exact.assets import Assets, assets_of
from clutopss.exact.backends import shared_solver
from clutopss.exact.gains import CP_TOTAL, MARGIN, MIP_TOTAL, Gains
from clutopss.exact.linear import Effort, Model, at_least, at_most, ones
from clutopss.exact.reach import Reach, TooLarge
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops
from clutopss.runtime.child import Reporter

SPAN = 1000.0  # tmax, in the model's units
Tour = tuple[int, tuple[int, ...]]
"""A vehicle type, and the assets that one such vehicle serves."""


@cache
def _parts(problem: Problem) -> tuple[Reach, Assets]:
    assets = assets_of(problem)
    assert assets is not None
    return Reach(problem), assets


def insert(
    problem: Problem, report: Reporter, kept: Stops, effort: Effort, seed: int
) -> Stops | None:
    """The most profitable way that CP-SAT finds to add assets to these routes."""
    from clutopss.exact import cp
    from clutopss.exact.asset_flows import AssetFlows

    try:
        flows = AssetFlows(*_parts(problem), kept)
    except TooLarge:
        return None
    gains = Gains(problem, CP_TOTAL)
    flows.model.maximize(sum(gains.of[c] * z for c, z in flows.chosen.items()))
    solver = cp.make_solver(effort.seconds, 1, seed, linear=True)
    solver.parameters.max_deterministic_time = effort.work
    found = solver.status_name(solver.solve(flows.model)) in ("OPTIMAL", "FEASIBLE")
    return flows.stops(solver.value) if found else None


def cover(
    problem: Problem,
    report: Reporter,
    pool: Collection[Tour],
    profit: float,
    effort: Effort,
    backend: str,
) -> Stops | None:
    """Model (4.38)-(4.42): choose tours that agree on each asset's start and beat `profit`."""
    assets, model, unit = assets_of(problem), Model(), SPAN / max(problem.horizon, 1)
    assert assets is not None
    gains = Gains(problem, MIP_TOTAL)
    model.cutoff = gains.wanted(profit) - MARGIN
    chosen = {asset: model.column() for asset in assets.needs}
    model.gain = {z: gains.of[asset] for asset, z in chosen.items()}
    start = {
        asset: model.column(
            min(problem.closes[asset] * unit, SPAN), lower=problem.opens[asset] * unit, whole=False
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

    values = shared_solver(backend, report.notice).solve(model, effort).values
    if values is None:
        return None
    tours = defaultdict(list)
    for (kind, tour), column in driven.items():
        if values[column] > 0.5:
            tours[kind].append([asset for asset in tour if values[chosen[asset]] > 0.5])
    return assets.stops(tours)
