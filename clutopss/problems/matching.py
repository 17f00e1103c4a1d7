"""Giving each of several visits a vehicle of its own."""

import numpy as np
from numpy.typing import NDArray


def most_at_once(can: NDArray[np.bool_]) -> int:
    """Return the size of a maximum matching of rows with columns, by augmenting paths."""
    if can.sum(axis=1).min() >= len(can):
        return len(can)
    options = [np.flatnonzero(row).tolist() for row in can]
    row_of: dict[int, int] = {}
    column_of: dict[int, int] = {}
    for root in range(len(can)):
        reached_from, rows, free = {}, [root], None
        for row in rows:
            fresh = [column for column in options[row] if column not in reached_from]
            reached_from.update(dict.fromkeys(fresh, row))
            if (free := next((c for c in fresh if c not in row_of), None)) is not None:
                break
            rows += [row_of[column] for column in fresh]
        while free is not None:
            row = row_of[free] = reached_from[free]
            column_of[row], free = free, column_of.get(row)
    return len(row_of)
