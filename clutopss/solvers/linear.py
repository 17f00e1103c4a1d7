"""Mixed-integer models in a form that belongs to no solver."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

from clutopss.model.distances import Floats

Terms = Iterable[tuple[int, float]]
SMALLEST_WEIGHT = 1e-5
"""Smaller coefficients, mostly left when others cancel, make solvers report wrong values."""


class Unavailable(Exception):
    """A back end is missing, has no licence, or refuses the model."""


class Row(NamedTuple):
    lower: float
    terms: dict[int, float]
    upper: float

    def violation(self, values: Floats) -> float:
        total = sum(weight * values[column] for column, weight in self.terms.items())
        return max(self.lower - total, total - self.upper)


def between(lower: float, terms: Terms, upper: float) -> Row:
    merged: dict[int, float] = defaultdict(float)
    for column, weight in terms:
        merged[column] += weight
    return Row(lower, dict(merged), upper)


def at_most(terms: Terms, upper: float) -> Row:
    return between(-math.inf, terms, upper)


def at_least(terms: Terms, lower: float) -> Row:
    return between(lower, terms, math.inf)


def equal(terms: Terms, value: float) -> Row:
    return between(value, terms, value)


def ones(columns: Iterable[int], weight: float = 1.0) -> list[tuple[int, float]]:
    return [(column, weight) for column in columns]


@dataclass
class Model:
    """Maximise the sum of `objective` times the columns. Columns of higher `priority` branch first.

    Solutions below `cutoff` are of no interest: without a better one the model is infeasible.
    With `heuristics` off, the solver spends all its time on the bound. With its own `cuts` off,
    it comes to good solutions sooner.
    """

    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    objective: dict[int, float] = field(default_factory=dict)
    priority: dict[int, int] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    cutoff: float = -math.inf
    heuristics: bool = True
    cuts: bool = True

    def column(self, upper: float = 1.0, *, lower: float = 0.0, integer: bool = True) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.integer) - 1

    def add(self, *rows: Row) -> None:
        self.rows += rows

    def cleaned(self, row: Row) -> Row:
        """The row without its tiny coefficients, widened so that it cuts off nothing more."""
        lower, terms, upper = row.lower, {}, row.upper
        for column, weight in row.terms.items():
            if abs(weight) >= SMALLEST_WEIGHT:
                terms[column] = weight
            elif weight:
                least, most = sorted((weight * self.lower[column], weight * self.upper[column]))
                lower, upper = lower - most, upper - least
        return Row(lower, terms, upper)

    def copy(self) -> "Model":
        return Model(**{name: copy(part) for name, part in vars(self).items()})

    @property
    def size(self) -> int:
        """What a size-limited licence counts: the columns or the rows, whichever are more."""
        ranges = sum(-math.inf < row.lower < row.upper < math.inf for row in self.rows)
        return max(len(self.integer), len(self.rows) + ranges)


@dataclass(frozen=True)
class Limits:
    """`work` is in units of about a second that do not depend on the clock."""

    seconds: float = math.inf
    work: float = math.inf
    threads: int = 1


@dataclass(frozen=True)
class Callbacks:
    """`lazy_rows` gives the rows that an integer point breaks, and `cuts` a fractional one."""

    lazy_rows: Callable[[Floats], list[Row]] | None = None
    cuts: Callable[[Floats], list[Row]] | None = None
    on_bound: Callable[[float], None] | None = None


@dataclass(frozen=True)
class Answer:
    """`bound` is minus infinity for an infeasible model. `complete` means that the search ended.

    `solver` is the back end, if one was needed.
    """

    values: Floats | None
    bound: float
    complete: bool
    solver: str | None = None
