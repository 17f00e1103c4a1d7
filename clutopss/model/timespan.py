"""The stretch of time in which anything can happen in an instance.

People type a huge number for "no limit". That must not make the ticks coarse or the tolerances
wide, so those go by the time that routes can really take.
"""

import math

import numpy as np

from clutopss.model.distances import Floats
from clutopss.model.instance import Instance

HALF_EQUATOR_KM = 20_040


def longest_leg(instance: Instance, from_first: Floats, most: float) -> float:
    """Return a time that no usable leg exceeds, given that none above `most` is usable.

    `from_first` are the travel times from one site to all. By the triangle inequality, no leg
    between coordinates is longer than two of those.
    """
    if instance.travel is not None:
        return float(instance.travel.max(where=instance.travel < most * (1 + 1e-9), initial=0))
    if instance.metric == "geographic":
        return HALF_EQUATOR_KM
    rounding = 0 if instance.metric in ("euclidean", "great circle") else 2
    return min(2 * float(from_first.max()) + rounding, most)


def useful_tmax(instance: Instance) -> float:
    """Return tmax, or less if no route could last that long."""
    tmax, windows = instance.tmax, [c.window[0] for c in instance.clusters if c.window]
    leg = longest_leg(instance, instance.travel_times(0, np.arange(instance.size)), tmax)
    work = float(instance.durations.sum(where=instance.durations <= tmax))
    opening = max((opens for opens in windows if opens <= tmax), default=0)
    return min(tmax, round_up(opening + work + instance.size * leg))


def round_up(length: float) -> float:
    """Return a round number well above the length, which lies on the grid of the other times."""
    unit = 10.0 ** math.floor(math.log10(length)) if length else 1.0
    return (length // unit + 2) * unit
