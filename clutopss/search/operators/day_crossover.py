"""Recombining two plans with windows: the father gives a stretch of the day."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from clutopss.model.solution import Stops
from clutopss.plans.equal_vehicles import kinds_of
from clutopss.search.engines import DayEngine

Numbers = NDArray[np.int64]


def cross_days(engine: DayEngine, mother: Stops, father: Stops, rng: Random) -> Stops:
    """Return the mother's plan, with the father's visits in one stretch of the day.

    Each visit keeps about its time. The clusters that no longer fit are left out.
    """
    problem = engine.problem
    (crew, start), (his_crew, his_start) = engine.times_of(mother), engine.times_of(father)
    length = max(start[crew >= 0].max(initial=0), 1)
    low = rng.uniform(-0.3, 0.8) * length
    high = low + rng.uniform(0.3, 0.6) * length
    first = np.append(problem.heads, 0)[problem.membership[2][: problem.size]]
    given = (his_crew >= 0) & (low <= his_start[first]) & (his_start[first] < high)
    kept = (crew >= 0) & ~given & ((start[first] < low) | (high <= start[first]))
    start = np.where(given, his_start, start)

    child, kinds = np.where(kept & (start < low), crew, -1), np.array(kinds_of(problem.instance))
    for crews in (np.where(given, his_crew, -1), np.where(kept & (start >= low), crew, -1)):
        lasts, firsts = _ends(child, start, len(kinds)), _ends(crews, -start, len(kinds))
        legs = np.where(kinds[:, None] == kinds, problem.legs(firsts, lasts), np.inf)
        child = np.where(crews >= 0, _nearest(legs, rng)[crews], child)
    heads = problem.heads[child[problem.heads] >= 0]
    return engine.routes_near(heads[np.argsort(start[heads], stable=True)], child, start)


def _ends(crew: Numbers, time: Numbers, vehicles: int) -> Numbers:
    """Return for each vehicle its node of the highest time, or else node 0."""
    ends, order = np.zeros(vehicles + 1, np.int64), np.argsort(time, stable=True)
    ends[crew[order]] = order
    return ends[:-1]


def _nearest(legs: NDArray[np.float64], rng: Random) -> Numbers:
    """Give each stretch of a route a vehicle of its own that is near when it begins."""
    chosen = np.zeros(len(legs), np.int64)
    for stretch in rng.sample(range(len(legs)), len(legs)):
        chosen[stretch] = legs[stretch].argmin()
        legs[:, chosen[stretch]] = np.inf
    return chosen
