"""Travel times between sites, in ticks: from a table, or measured where that would be too large."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.model.distances import Floats, Formula, shortest_paths

Ticks = NDArray[np.int64]
Indices = NDArray[np.int32]
Times = Callable[[ArrayLike, ArrayLike], Ticks]
"""From sites to sites, given as numbers or as arrays of them that broadcast."""

MOST_TABLED_SITES = 2500
"""Their table takes 50 MB. Beyond that, looking a time up is no faster than measuring it."""

# Tables are worked on in blocks that stay in the processor's cache.
ROWS_AT_ONCE, TILE_SIDE = 32, 192

MOST_PATH_WORK = 2 * 10**8
"""Beyond this many depots times sites squared, all depots share one search for short cuts."""


class Travel(ABC):
    """The travel times between sites. `travel[origins, destinations]` broadcasts like an array.

    The extra site `nowhere` takes no time to reach: a route with an open end ends there.
    """

    symmetric: bool

    def __init__(self, sites: int) -> None:
        self.nowhere = sites

    def as_table(self) -> Ticks:
        """Return all travel times as a square matrix."""
        sites = np.arange(len(self))
        return self[sites[:, None], sites]

    def __len__(self) -> int:
        return self.nowhere

    @abstractmethod
    def __getitem__(self, sites: tuple[ArrayLike, ArrayLike]) -> Ticks: ...

    @abstractmethod
    def least_ways(self, depots: Sequence[int], backwards: bool = False) -> Times:
        """Return a function of a depot and a site that no way between the two undercuts.

        The way leads from the depot, or with `backwards` to it, and may pass through other sites.
        """

    @abstractmethod
    def nearby(
        self, origins: Indices, targets: Indices, count: int
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """Yield blocks of origins, each with targets that include the `count` nearest to each.

        Both are given as positions in the arguments.
        """

    @cached_property
    def entries(self) -> Ticks:
        """The shortest way into each site from any other; 0 if there is no other."""
        sites = np.arange(len(self), dtype=np.int32)
        entries = np.zeros(len(self), np.int64)
        for rows, columns in self.nearby(sites, sites, 2) if len(self) > 1 else ():
            ways = self[columns[:, None], rows]
            entries[rows] = ways.min(axis=0, where=columns[:, None] != rows, initial=1 << 62)
        return entries


class TabledTravel(Travel):
    """Travel times that are looked up in a table."""

    def __init__(self, times: Times, sites: int, *, is_mirrored: bool, is_direct: bool) -> None:
        """Fill the table from `times`.

        `is_mirrored` says that the way back is known to take as long, and `is_direct` that no
        detour is shorter than the direct way.
        """
        super().__init__(sites)
        self.table, self.symmetric = np.zeros((sites + 1, sites + 1), np.int64), True
        self.is_direct, inner, numbers = is_direct, self.table[:-1, :-1], np.arange(sites)
        for rows, columns in _upper_tiles(sites):
            there = inner[rows, columns] = times(numbers[rows, None], numbers[columns])
            back = there if is_mirrored else times(numbers[columns], numbers[rows, None])
            inner[columns, rows] = back.T
            self.symmetric &= is_mirrored or np.array_equal(there, back)
        np.fill_diagonal(self.table, 0)

    def __getitem__(self, sites: tuple[ArrayLike, ArrayLike]) -> Ticks:
        return self.table[np.asarray(sites[0]), np.asarray(sites[1])]

    def least_ways(self, depots: Sequence[int], backwards: bool = False) -> Times:
        """Return the shortest paths, by Dijkstra's algorithm where detours can be shorter."""
        table = self.table.T if backwards and not self.symmetric else self.table
        distinct, inner = sorted({*depots} - {self.nowhere}), table[:-1, :-1]
        if self.is_direct or not distinct:
            return lambda depot, site: self[(site, depot) if backwards else (depot, site)]
        ways = np.zeros((len(distinct) + 1, len(self)), np.int64)
        if len(distinct) * inner.size > MOST_PATH_WORK:
            ways[:-1] = shortest_paths(inner, distinct)
        else:
            ways[:-1] = [shortest_paths(inner, [depot]) for depot in distinct]
        return lambda depot, site: ways[np.searchsorted(distinct, depot), np.asarray(site)]

    def nearby(
        self, origins: Indices, targets: Indices, count: int
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """Yield every target for each block, since a table is quick to search."""
        return ((rows, np.arange(len(targets))) for rows in _blocks(np.arange(len(origins))))


class MeasuredTravel(Travel):
    """Travel times that are worked out from coordinates each time that they are needed.

    The sites must be in `z_order`. The kernels measure by the `formula`, from the `points`.
    """

    symmetric = True

    def __init__(
        self, times: Times, points: Floats, formula: Formula, scale: float, longest: int
    ) -> None:
        super().__init__(len(points))
        self.times, self.points, self.formula = times, points, formula
        self.scale, self.longest = scale, longest
        self.error = min(round(formula.error * scale), longest)

    def __getitem__(self, sites: tuple[ArrayLike, ArrayLike]) -> Ticks:
        origins, destinations = np.asarray(sites[0]), np.asarray(sites[1])
        real = destinations != self.nowhere
        return self.times(origins, destinations * real) * real

    def least_ways(self, depots: Sequence[int], backwards: bool = False) -> Times:
        """Return the direct way, less the most that rounding could save on a detour.

        A detour wins only where legs are rounded down, and a short one has few legs.
        """
        shortest_legs = np.cumsum(np.sort(self.entries)) if self.formula.steps else None

        def least(depot: ArrayLike, site: ArrayLike) -> Ticks:
            direct = self[site, depot]
            if shortest_legs is None:
                return direct
            legs = np.searchsorted(shortest_legs, direct, side="right")
            return np.maximum(direct - self.error * (legs + 1), 0)

        return least

    def nearby(
        self, origins: Indices, targets: Indices, count: int
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """Yield for each block of origins the targets within reach of its middle one."""
        rank = min(count, len(targets)) - 1
        for rows in _blocks(np.argsort(origins, stable=True)):
            middle = origins[rows[len(rows) // 2]]
            ways, radius = self.times(middle, targets), self.times(middle, origins[rows]).max()
            reach = np.partition(ways, rank)[rank] + 2 * radius + 6 * (self.error + 1)
            yield rows, np.flatnonzero(ways <= reach)


def z_order(points: Floats) -> NDArray[np.intp]:
    """Return an order of the points in which near ones come close together.

    Their travel times then share cache lines.
    """
    ranks = points.argsort(axis=0, stable=True).argsort(axis=0, stable=True)
    axes, bits = np.arange(points.shape[1]), range(len(points).bit_length())
    keys = sum((ranks >> bit & 1) << (bit * len(axes) + axes) for bit in bits)
    return np.argsort(np.sum(keys, axis=1))


def lowest(costs: Ticks, count: int) -> NDArray[np.int64]:
    """Return the columns of each row's lowest costs, in order.

    Ties go by column, so that every platform gives the same result.
    """
    columns = costs.shape[1]
    keys = costs * columns + np.arange(columns)
    keys.partition(count - 1)
    return np.sort(keys[:, :count]) % columns


def _blocks(rows: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    return (rows[first : first + ROWS_AT_ONCE] for first in range(0, len(rows), ROWS_AT_ONCE))


def _upper_tiles(size: int) -> Iterable[tuple[slice, slice]]:
    """Return the rows and columns of squares that cover a table's diagonal and all above it."""
    stripes = [slice(first, first + TILE_SIDE) for first in range(0, size, TILE_SIDE)]
    return combinations_with_replacement(stripes, 2)
