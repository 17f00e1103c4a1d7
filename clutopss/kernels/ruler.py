"""Travel times from coordinates, for problems that are too large for a table."""

import cython
import numpy as np

from clutopss.model.distances import EARTH_RADIUS_KM
from clutopss.problems.travel import MeasuredTravel, TabledTravel, Ticks, Travel

if not cython.compiled:  # the .pxd has C's
    from math import asin, sqrt


class Ruler:
    """Works out the travel time between two sites, by the problem's formula.

    `points` has an (x, y, z) for each site. Those on the globe lie on a sphere of diameter 1, where
    a chord gives its arc.
    """

    def __init__(self, travel: MeasuredTravel) -> None:
        formula, (x, y) = travel.formula, travel.points.T
        self.points = np.c_[x, y, np.zeros(len(x))]
        if formula.on_globe:
            x, y = np.radians(x), np.radians(y)
            self.points = np.c_[np.cos(x) * np.cos(y), np.sin(x) * np.cos(y), np.sin(y)] / 2
        self.diameter = 2 * EARTH_RADIUS_KM * formula.on_globe
        self.steps, self.shift, self.up = formula.steps, formula.shift, formula.up
        self.divisor, self.nowhere = formula.divisor, travel.nowhere
        self.ticks = travel.scale / formula.speed / (formula.steps or 1)
        self.longest = travel.longest

    def measure(self, origin: int, destination: int) -> int:
        """Return the travel time between two sites, in ticks."""
        if destination == self.nowhere:
            return 0
        dx = self.points[origin, 0] - self.points[destination, 0]
        dy = self.points[origin, 1] - self.points[destination, 1]
        dz = self.points[origin, 2] - self.points[destination, 2]
        squared = dx * dx + dy * dy + dz * dz
        way = sqrt(squared if self.divisor == 1 else squared / self.divisor)
        if self.steps:
            way = cython.cast(cython.longlong, min(way * self.steps + self.shift, 9e18))
        elif self.up:
            whole = cython.cast(cython.longlong, way)
            way = whole + (whole < way)
        elif self.diameter:
            way = self.diameter * asin(min(way, 1.0))
        return cython.cast(cython.longlong, min(way * self.ticks + 0.5, self.longest))


def table_or_ruler(travel: Travel) -> tuple[Ticks, Ruler | None]:
    """Return the table of travel times, or an empty one and a ruler."""
    if isinstance(travel, TabledTravel):
        return travel.table, None
    assert isinstance(travel, MeasuredTravel)
    return np.zeros((0, 0), np.int64), Ruler(travel)
