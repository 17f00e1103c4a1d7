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
    """A linear constraint: the sum of `terms`, weights by column, lies from `lower` to `upper`."""

    lower: float
    terms: dict[int, float]
    upper: float

    def violation(self, values: Floats) -> float:
        """Return by how much a point breaks the row; 0 or less if it holds."""
        total = sum(weight * values[column] for column, weight in self.terms.items())
        return max(self.lower - total, total - self.upper)


def between(lower: float, terms: Terms, upper: float) -> Row:
    """Return a row with two bounds. Terms of one column are added up."""
    merged: dict[int, float] = defaultdict(float)
    for column, weight in terms:
        merged[column] += weight
    return Row(lower, dict(merged), upper)


def at_most(terms: Terms, upper: float) -> Row:
    """Return a row whose sum is at most `upper`."""
    return between(-math.inf, terms, upper)


def at_least(terms: Terms, lower: float) -> Row:
    """Return a row whose sum is at least `lower`."""
    return between(lower, terms, math.inf)


def equal(terms: Terms, value: float) -> Row:
    """Return a row whose sum is exactly `value`."""
    return between(value, terms, value)


def ones(columns: Iterable[int], weight: float = 1.0) -> list[tuple[int, float]]:
    """Return a term for each column, all with one weight."""
    return [(column, weight) for column in columns]


@dataclass
class Model:
    """A mixed-integer model, which maximises the sum of `objective` times the columns.

    Columns of higher `priority` branch first. Solutions below `cutoff` are of no interest: without
    a better one the model is infeasible. With `heuristics` off, the solver spends all its time on
    the bound. With its own `cuts` off, it comes to good solutions sooner.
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
        """Add a variable, by default a binary one, and return its number."""
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.integer) - 1

    def add(self, *rows: Row) -> None:
        """Add rows."""
        self.rows += rows

    def without_tiny_terms(self, row: Row) -> Row:
        """Return the row without its tiny coefficients, widened so that it cuts off no more."""
        lower, terms, upper = row.lower, {}, row.upper
        for column, weight in row.terms.items():
            if abs(weight) >= SMALLEST_WEIGHT:
                terms[column] = weight
            elif weight:
                least, most = sorted((weight * self.lower[column], weight * self.upper[column]))
                lower, upper = lower - most, upper - least
        return Row(lower, terms, upper)

    def copy(self) -> "Model":
        """Return a copy that can be changed on its own."""
        return Model(**{name: copy(part) for name, part in vars(self).items()})

    @property
    def size(self) -> int:
        """What a size-limited licence counts: the columns or the rows, whichever are more."""
        ranges = sum(-math.inf < row.lower < row.upper < math.inf for row in self.rows)
        return max(len(self.integer), len(self.rows) + ranges)


@dataclass(frozen=True)
class Limits:
    """What one solve may use. `work` is in units of about a second that ignore the clock."""

    seconds: float = math.inf
    work: float = math.inf
    threads: int = 1


@dataclass(frozen=True)
class Callbacks:
    """What a solver calls while it works.

    `lazy_rows` gives the rows that an integer point breaks, and `cuts` those that a fractional one
    does. `on_bound` hears each new bound.
    """

    lazy_rows: Callable[[Floats], list[Row]] | None = None
    cuts: Callable[[Floats], list[Row]] | None = None
    on_bound: Callable[[float], None] | None = None


@dataclass(frozen=True)
class Answer:
    """The result of a solve: the `values` of the best solution if there is one, and a bound.

    `bound` is minus infinity for an infeasible model. `complete` means that the search ended.
    `solver` is the back end, if one was needed.
    """

    values: Floats | None
    bound: float
    complete: bool
    solver: str | None = None
