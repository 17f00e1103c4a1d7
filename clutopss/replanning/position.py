"""Where a crew is, which may be at a place or on the road between two."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from clutopss.days.day import Day
from clutopss.model.distances import Floats


@dataclass(frozen=True)
class Position:
    """A point, known by its `ways`: the places that a crew can drive to first, with the times.

    At a place that is just the place itself, with 0. On the road it is the place ahead, and the
    place behind if the crew can turn back. At a place that the day no longer has, it is the last
    place that it still has.
    """

    ways: Mapping[int, float]

    @classmethod
    def at(cls, site: int) -> "Position":
        """Return the position of a place."""
        return cls({site: 0.0})

    @property
    def site(self) -> int | None:
        """The place that it is at, or None."""
        return next((site for site, way in self.ways.items() if not way), None)

    def times_to(self, day: Day, sites: ArrayLike) -> Floats:
        """Return the travel times to some places, each by the quickest of the ways."""
        times = [way + day.place_times(first, sites) for first, way in self.ways.items()]
        return np.min(times, axis=0) if times else np.full(np.shape(sites), math.inf)

    def way_to(self, day: Day, site: int | None) -> tuple[int, float]:
        """Return the way that leads to a place soonest; for no place, the shortest way."""

        def time(first: int) -> float:
            return self.ways[first] + (0 if site is None else float(day.place_times(first, site)))

        first = min(self.ways, key=time)
        return first, self.ways[first]

    def after_driving(self, day: Day, target: int | None, leg: float, driven: float) -> "Position":
        """Return the position after part of a drive.

        Its `target` is None if the day has lost it.
        """
        if target is not None and driven >= leg:
            return Position.at(target)
        ways = {} if target is None else {target: leg - driven}
        for site, way in self.ways.items():
            # The road back may be slower than the road there, or may not exist.
            back = leg if target is None or way else float(day.place_times(target, site))
            if back < math.inf:
                ways.setdefault(site, way + driven * (back / leg if back > leg else 1))
        return Position(ways)
