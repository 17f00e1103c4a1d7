"""The units that temperatures and prices are measured in, taken from a solution."""

from dataclasses import dataclass

import numpy as np

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.problems.schedule import ScheduleProblem

FEWEST_NODES = 60
OUTLIERS = 3
"""This many of the richest unserved clusters may be out of reach, and set no scale."""


@dataclass(frozen=True)
class Scale:
    """The typical sizes of a problem, which make the search independent of its units.

    Attributes:
        profit: What a typical served cluster pays. A cluster that pays more than nearly all that
            are left out is not at stake. It counts only as much as those, so that one huge profit
            does not keep the search too hot for all the others.
        earning: What one tick of one vehicle earns on average.
        richest: The highest profit of all.
        hop: The mean way from a node to its eighth nearest, in ticks.
        nodes: About how many nodes a solution serves.
    """

    profit: float
    earning: float
    richest: float
    hop: float
    nodes: int


def calibrate(problem: Problem, stops: Stops) -> Scale:
    """Return the scale that these routes show."""
    profits = problem.profit[problem.candidates]
    served = problem.served(stops)
    paying = profits[profits > 0] if profits.any() else np.ones(1)
    won, left = profits[served & (profits > 0)], np.sort(profits[~served & (profits > 0)])
    cap = np.sort(paying)[len(paying) // 2]
    if len(left) > OUTLIERS:
        cap = max(cap, left[-1 - OUTLIERS])
    if not len(won):  # guess low, since a high price of length keeps routes from starting at all
        won = paying[::10]
    counted = np.minimum(won, 2 * cap)
    sites = problem.site[problem.nodes]
    if isinstance(problem, ScheduleProblem):  # its search has no use for `neighbours`
        eighth = problem.related[problem.nodes, :8][:, -1]
    else:
        eighth = problem.neighbours[sites, :8][:, -1]
    return Scale(
        profit=float(counted.mean()),
        earning=float(counted.sum()) / max(problem.fleet_time, problem.vehicles),
        richest=float(paying.max()),
        nodes=max(sum(map(len, stops)), FEWEST_NODES),
        hop=float(problem.travel[sites, problem.site[eighth]].mean()),
    )
