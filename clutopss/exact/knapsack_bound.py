"""A bound that takes no solver: knapsacks over the time of each group of vehicles."""

import math

import numpy as np

from clutopss.problems.problem import Problem
from clutopss.problems.travel import Ticks

MOST_GROUPS = 12


def knapsack_bound(problem: Problem) -> float:
    """Return an upper bound on the profit; minus infinity if the instance has no solution."""
    if problem.must_drive and not _every_vehicle_has_work(problem):
        return -math.inf
    if not set(problem.instance.required) <= set(problem.candidates):
        return -math.inf
    profit = problem.profit[problem.candidates]
    bound = math.fsum(profit)
    if not bound:
        return 0.0
    nodes = np.array(problem.nodes)
    first, members, _ = problem.membership
    sizes = np.diff(first)
    if problem.instance.rule == "day":  # its vehicles have depots of their own, so only work counts
        work = np.add.reduceat(problem.duration[members], first[:-1])
        room = float(problem.fleet_time + problem.vehicles * problem.slack)
        return min(bound, problem.round_bound(_knapsack(profit, work, room) * (1 + 1e-9)))
    entry = np.zeros(problem.size)
    entry[nodes] = entry_times(problem)
    # What several clusters have in common costs each of them only its share.
    sharers = np.bincount(members, minlength=problem.size)[members]
    site_of = problem.site[members].astype(np.int64)
    pairs = np.repeat(np.arange(len(sizes)), sizes) * len(problem.travel) + site_of
    at_site = np.bincount(site_of[_first_of_each(pairs)])[site_of]
    combine = np.minimum if problem.any_node_pays else np.add

    groups = problem.can[nodes[_first_of_each(problem.can[nodes])]][:MOST_GROUPS]
    for group in (np.ones(problem.vehicles, np.bool_), *groups):
        theirs = ~problem.can[members][:, ~group].any(axis=1)
        arriving = np.zeros(len(members), np.bool_)
        arriving[np.flatnonzero(theirs)[_first_of_each(pairs[theirs])]] = True
        time = theirs * problem.duration[members] / sharers + arriving * entry[members] / at_site
        weight = combine.reduceat(time, first[:-1])
        bound = min(bound, _knapsack(profit, weight, float(group.sum()) * problem.limit))
    return min(math.fsum(profit), problem.round_bound(bound * (1 + 1e-9)))


def _first_of_each(values: np.ndarray) -> np.ndarray:
    return np.unique(values, axis=0 if values.ndim > 1 else None, return_index=True)[1]


def _every_vehicle_has_work(problem: Problem) -> bool:
    skilled = bool(problem.can[problem.nodes].any(axis=0).all())
    return skilled and len(problem.nodes) >= problem.vehicles


def entry_times(problem: Problem) -> Ticks:
    """Return for each node the shortest way to its site from the start or from another site."""
    sites = problem.site[problem.nodes]
    return problem.travel.entries[sites] * (sites != problem.site[0])


def _knapsack(profit: np.ndarray, weight: np.ndarray, capacity: float) -> float:
    """Return Dantzig's bound: the best ratios, and a part of the first that does not fit."""
    order = np.argsort(weight / np.maximum(profit, 1e-100), kind="stable")
    filled = np.cumsum(weight[order])
    whole = int(np.searchsorted(filled, capacity, side="right"))
    total = float(profit[order[:whole]].sum())
    if whole < len(order):
        split = order[whole]
        total += profit[split] * (1 - (filled[whole] - capacity) / weight[split])
    return float(total)
