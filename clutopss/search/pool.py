"""The good solutions that the threads share."""

import threading
from dataclasses import dataclass, replace
from itertools import count
from random import Random

from clutopss.model.solution import Stops


@dataclass(frozen=True)
class Individual:
    """Routes, with a negative `profit` if they are infeasible.

    A `family` is all that descends from one fresh start, and `in_convoy` says how that began.
    """

    profit: float
    length: int
    stops: Stops
    family: int | None = None
    in_convoy: bool = False

    @property
    def merit(self) -> tuple[float, int]:
        return float(f"{self.profit:.13g}"), -self.length

    def as_child_of(self, parent: "Individual") -> "Individual":
        return replace(self, family=parent.family, in_convoy=parent.in_convoy)


class Pool:
    """The best of each family. That one competes only with its own keeps the pool diverse.

    `near_miss` is a state that pays more than a member but breaks a rule, for a repair to take.
    """

    def __init__(self, capacity: int, start: Individual) -> None:
        self.capacity, self._families = capacity, count(1)
        self._members, self._lock = [replace(start, family=0)], threading.Lock()
        self.near_miss: Individual | None = None

    @property
    def best(self) -> Individual:
        return self._members[0]

    def offer(self, found: Individual | None) -> None:
        """One without a family founds one. A copy of a member is of no use."""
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
        """One of the best `breadth` share of the members, the better ones more often."""
        members = self._members
        return members[int(len(members) * breadth * rng.random() ** 2)]
