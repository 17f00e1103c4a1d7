"""A bound on a model from any row multipliers at all (Neumaier and Shcherbina 2004)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from clutopss.model.distances import Floats
from clutopss.solvers.linear import Model, Row

Columns = NDArray[np.intp]
ROUNDING = 1e-12
"""What summing doubles can lose, as a share of the sum of the terms' sizes."""


class DualBound:
    """Turns duals into a bound that holds whatever errors the solver has made.

    For multipliers y, gain·x = y·(Ax) + (gain - yA)·x, and the rows and columns bound both terms.
    """

    def __init__(self, model: Model) -> None:
        self._lower, self._upper = np.array(model.lower, float), np.array(model.upper, float)
        self._gain = np.zeros(len(model.integer))
        self._gain[list(model.objective)] = list(model.objective.values())
        self._rows, self._columns = np.zeros((2, 0), np.intp)
        self._weights, self._row_lower, self._row_upper = np.zeros((3, 0))

    def add(self, rows: list[Row]) -> None:
        """Take in more rows, in the order in which the solver has them."""
        numbers = len(self._row_lower) + np.arange(len(rows))
        lengths = np.array([len(row.terms) for row in rows], np.intp)
        columns = np.array([column for row in rows for column in row.terms], np.intp)
        self._rows = np.r_[self._rows, np.repeat(numbers, lengths)]
        self._columns = np.r_[self._columns, columns]
        self._weights = np.r_[self._weights, [w for row in rows for w in row.terms.values()]]
        self._row_lower = np.r_[self._row_lower, [row.lower for row in rows]]
        self._row_upper = np.r_[self._row_upper, [row.upper for row in rows]]

    def entries(self, columns: Columns) -> Iterator[tuple[int, int, float]]:
        """Yield the row, the column and the weight of each coefficient in these columns."""
        found = np.flatnonzero(np.isin(self._columns, columns))
        return zip(*(part[found].tolist() for part in (self._rows, self._columns, self._weights)))

    def from_duals(self, duals: Floats) -> tuple[float, Floats]:
        """Return the bound, and the reduced costs that go with it."""
        sides = np.where(duals > 0, self._row_upper, self._row_lower)
        usable = np.isfinite(sides) & np.isfinite(duals)
        duals, sides = np.where(usable, duals, 0), np.where(usable, sides, 0)
        charges = duals[self._rows] * self._weights
        reduced = self._gain - np.bincount(self._columns, charges, len(self._gain))
        # Erring upwards in each reduced cost is safe, since no column is negative.
        reduced += ROUNDING * np.bincount(self._columns, np.abs(charges), len(self._gain))
        terms = np.r_[duals * sides, reduced * np.where(reduced > 0, self._upper, self._lower)]
        return float(terms.sum() + ROUNDING * np.abs(terms).sum()), reduced
