"""The good solutions that the threads share."""

import threading
from dataclasses import dataclass, replace
from itertools import count
from random import Random
from typing import NamedTuple

from clutopss.model.solution import Stops


class Shaking(NamedTuple):
    """What a shake has done to the routes `before`, for a local search that wants to know.

    It has removed the candidates `clusters`, or forced them in. A result that pays less than
    `least_profit` will not be accepted.
    """

    before: Stops
    clusters: list[int]
    least_profit: float


@dataclass(frozen=True)
class Individual:
    """A solution as the search keeps it. Its `profit` is negative if it is infeasible.

    `length` is the time of all routes, in ticks. A `family` is all that descends from one fresh
    start, and `in_convoy` says whether that start had the vehicles drive in convoys.
    """

    profit: float
    length: int
    stops: Stops
    family: int | None = None
    in_convoy: bool = False
    shaking: Shaking | None = None

    @property
    def merit(self) -> tuple[float, int]:
        """What ranks individuals: more profit first, and then shorter routes."""
        return float(f"{self.profit:.13g}"), -self.length

    def as_child_of(self, parent: "Individual") -> "Individual":
        """Return the same routes as a member of the parent's family."""
        return replace(self, family=parent.family, in_convoy=parent.in_convoy, shaking=None)


class Pool:
    """The best individual of each family, best first.

    An individual competes only within its family, which keeps the pool diverse. `near_miss` is a
    state that pays more than a member but breaks a rule, for a repair to take.
    """

    def __init__(self, capacity: int, start: Individual) -> None:
        self.capacity, self._families = capacity, count(1)
        self._members, self._lock = [replace(start, family=0)], threading.Lock()
        self.near_miss: Individual | None = None

    @property
    def best(self) -> Individual:
        """The best member."""
        return self._members[0]

    def offer(self, found: Individual | None) -> None:
        """Keep an individual if it is the best of its family and no copy of a member.

        One without a family founds a new one.
        """
        with self._lock:
            if not found or found.profit < 0 or any(found.merit == m.merit for m in self._members):
                return
            if found.family is None:
                found = replace(found, family=next(self._families))
            ranked = sorted([*self._members, found], key=lambda member: member.merit)
            families = {member.family: member for member in ranked if member.profit >= 0}
            ranked = sorted(families.values(), key=lambda member: member.merit, reverse=True)
            self._members = ranked[: self.capacity]

    def pick(self, rng: Random, breadth: float) -> Individual:
        """Draw one of the best `breadth` share of the members, the better ones more often."""
        members = self._members
        return members[int(len(members) * breadth * rng.random() ** 2)]
