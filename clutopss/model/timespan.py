"""The stretch of time in which anything can happen, and how exact a time within it is.

People type a huge number for "no limit", and clocks may count from 1970. Neither may make the
ticks coarse or the tolerances wide.
"""

import math

import numpy as np

from clutopss.model.distances import Floats
from clutopss.model.instance import ROUNDING, Instance

LAST_BITS = 8
"""How many of its smallest steps a double may be off after being read, added and written."""
HALF_EQUATOR_KM = 20_040


def allowance(time: float, origin: float) -> float:
    """How far a comparison near `time` may be off, where sums of times begin at `origin`."""
    return ROUNDING * max(time - origin, 0.0) + LAST_BITS * math.ulp(time)


def longest_leg(instance: Instance, from_first: Floats, most: float) -> float:
    """No usable leg is longer, if none above `most` is. `from_first` are the legs from one site."""
    if instance.travel is not None:
        return float(instance.travel.max(where=instance.travel < most * (1 + 1e-9), initial=0))
    if instance.metric == "geographic":
        return HALF_EQUATOR_KM
    rounding = 0 if instance.metric in ("euclidean", "great circle") else 2
    return min(2 * float(from_first.max()) + rounding, most)


def useful_tmax(instance: Instance) -> float:
    """tmax, or less if no route could last that long."""
    tmax, windows = instance.tmax, [c.window[0] for c in instance.clusters if c.window]
    leg = longest_leg(instance, instance.travel_times(0, np.arange(instance.size)), tmax)
    work = float(instance.durations.sum(where=instance.durations <= tmax))
    opening = max((opens for opens in windows if opens <= tmax), default=0)
    return min(tmax, rounded_up(opening + work + instance.size * leg))


def rounded_up(length: float) -> float:
    """To one digit and strictly, so that it binds nothing and lies on the grid of other times."""
    unit = 10.0 ** math.floor(math.log10(length)) if length else 1.0
    return (length // unit + 2) * unit
