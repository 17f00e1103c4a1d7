"""Travel times from coordinates. Each rule takes arrays of (x, y) that broadcast."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
EARTH_RADIUS_KM = 6371.0


def _squared(a: Floats, b: Floats) -> Floats:
    dx, dy = a[..., 0] - b[..., 0], a[..., 1] - b[..., 1]
    return dx * dx + dy * dy


def _euclidean(a: Floats, b: Floats) -> Floats:
    return np.sqrt(_squared(a, b))


def _radians(degrees_and_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_and_minutes)
    return 3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180  # TSPLIB's pi


def _geographic(a: Floats, b: Floats) -> Floats:
    a, b = _radians(a), _radians(b)
    q1 = np.cos(a[..., 1] - b[..., 1])
    q2 = np.cos(a[..., 0] - b[..., 0])
    q3 = np.cos(a[..., 0] + b[..., 0])
    angle = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
    return np.where((a == b).all(axis=-1), 0.0, np.floor(6378.388 * angle + 1))


def great_circle(a: Floats, b: Floats) -> Floats:
    """Return the kilometres between (longitude, latitude) pairs in decimal degrees.

    This is the haversine formula.
    """
    a, b = np.radians(a), np.radians(b)
    across, up = (np.sin((a[..., k] - b[..., k]) / 2) ** 2 for k in (0, 1))
    haversine = up + np.cos(a[..., 1]) * np.cos(b[..., 1]) * across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    # No epsilon: one would change travel times in 8 of the course's 15 files.
    "truncated": lambda a, b: np.floor(_euclidean(a, b) * 1000) / 1000,
    "euclidean": _euclidean,
    "rounded": lambda a, b: np.floor(_euclidean(a, b) + 0.5),
    "ceiling": lambda a, b: np.ceil(_euclidean(a, b)),
    "att": lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10)),
    "geographic": _geographic,
}


class Formula(NamedTuple):
    """A metric in the terms that the kernels work it out in, where a table would be too large.

    The squared distance is divided by `divisor`. The distance is rounded `up` to a whole number,
    or down to one of `steps` in a unit after `shift` is added, or not at all.
    """

    steps: float = 0
    shift: float = 0
    up: bool = False
    divisor: float = 1
    on_globe: bool = False
    speed: float = 1

    @property
    def error(self) -> float:
        """The most by which rounding changes a time."""
        return (1 / self.steps if self.steps else self.up) / self.speed


FORMULAS = {
    "truncated": Formula(steps=1000),
    "euclidean": Formula(),
    "rounded": Formula(steps=1, shift=0.5),
    "ceiling": Formula(up=True),
    "att": Formula(up=True, divisor=10),
    "great circle": Formula(on_globe=True),
}


def shortest_paths(table: NDArray[Any], sources: list[int]) -> NDArray[Any]:
    """Return each site's distance from the nearest source, by Dijkstra's algorithm on a matrix."""
    distance = table[sources].min(axis=0)
    settled = np.zeros_like(distance)
    for _ in range(len(table)):
        site = (distance + settled).argmin()
        settled[site] = np.inf if table.dtype.kind == "f" else 1 << 60
        np.minimum(distance, distance[site] + table[site], out=distance)
    return distance
