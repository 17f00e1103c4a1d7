"""Orienteering with time windows, in the layout that Cordeau's files have. They name no fleet."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from clutopss.days.construction import MAX_VISITS
from clutopss.days.day import Day
from clutopss.days.parts import Job, Place, Vehicle, Visit
from clutopss.formats.instances.build import expect_end, split_title, take
from clutopss.formats.instances.keywords import refuse_unknown
from clutopss.formats.io.text import Line, Text, next_row
from clutopss.model.distances import Floats, Formula
from clutopss.model.errors import InputError, PartError
from clutopss.model.validation import MAX_VEHICLES

FIXED_COLUMNS = 9
"""id, x, y, duration, profit, a frequency, the length of a list that follows, opens, closes."""

NUDGE = 1e-9
"""5.05 must not lose a digit for being 5.04999... as a double."""


class BenchmarkDay(Day):
    """A TOPTW instance. It has one vehicle, until the user asks for more.

    The TOPTW library truncates distances: to one decimal between Solomon's whole coordinates, and
    to two between Cordeau's.
    """

    def place_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Return the truncated distances between places."""
        exact = super().place_times(origins, destinations)
        return np.floor(exact * self._precision + NUDGE) / self._precision

    @property
    def formula(self) -> Formula:
        """How the kernels work those distances out."""
        return Formula(steps=self._precision, shift=NUDGE)

    @cached_property
    def _precision(self) -> int:
        return 100 if self.coordinates is None or (self.coordinates % 1).any() else 10

    def as_plain_day(self) -> Day:
        """Return the same problem with a table of its distances, as no other format truncates."""
        places = np.arange(len(self.places))
        travel = self.place_times(places[:, None], places)
        return Day(
            places=self.places,
            vehicles=self.fleet,
            clusters=self.jobs,
            travel=travel,
            name=self.name,
        )

    def with_fleet(self, vehicles: int) -> Day:
        """Return a copy with this many vehicles, each of which has the whole day."""
        if not 1 <= vehicles <= MAX_VEHICLES:
            raise InputError(f"there must be 1 to {MAX_VEHICLES:,} vehicles")
        return self.replace(vehicles=[replace(self.fleet[0], name=str(v)) for v in range(vehicles)])


def matches(text: Text) -> bool:
    """Say whether the file begins with four numbers, then two, and then the depot's row."""
    rows = list(islice(split_title(text)[1], 3))
    lengths = [len(row.words) for row in rows]
    numeric = all(row.numeric for row in rows)
    return numeric and lengths[:2] == [4, 2] and lengths[-1] >= FIXED_COLUMNS


def parse(text: Text, name: str) -> Day:
    """Return the day of a TOPTW file."""
    title, rows = split_title(text)
    refuse_unknown(title, ())
    customers = next_row(text, rows, "the header").whole(
        2, "the number of customers", 0, MAX_VISITS
    )
    next_row(text, rows, "the header's second line")
    places, vehicles, jobs = [], [], []
    for number, row in take(text, rows, customers + 1, "node"):
        x, y, duration, profit, opens, closes = _numbers(row, number)
        label = str(number)
        try:
            places.append(Place(label, x=x, y=y))
            if number:
                visit = Visit(label, duration=duration, window=(opens, closes))
                jobs.append(Job(label, profit, [visit]))
            elif duration or profit:
                raise PartError("node 0 is the depot, so its duration and profit must be 0")
            else:
                vehicles.append(Vehicle("0", label, (opens, closes)))
        except PartError as fault:
            raise row.error(str(fault)) from None
    expect_end(rows, f"{customers} customers")
    return BenchmarkDay(name=name, places=places, vehicles=vehicles, clusters=jobs)


def _numbers(row: Line, number: int) -> Iterator[float]:
    listed = row.whole(6, "the length of the list", 0, 1000)
    row.expect("'id x y duration profit f n', n numbers and 'opens closes'", FIXED_COLUMNS + listed)
    if row.whole(0, "the id") != number:
        raise row.error(f"expected node {number}")
    columns = {"x": 1, "y": 2, "the duration": 3, "the profit": 4}
    columns |= {"the opening time": 7 + listed, "the closing time": 8 + listed}
    return (row.number(column, what) for what, column in columns.items())
