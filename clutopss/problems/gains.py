"""Profits as whole numbers of a size that suits a solver's tolerances."""

import math
from collections.abc import Mapping

MIP_TOTAL = 200_000
"""An error of 1e-6 in every variable then moves the objective by well under one unit."""
CP_TOTAL = 10**9
"""CP-SAT computes in whole numbers, but 9.15 has reported a wrong optimum with gains of 1e11."""
MARGIN = 0.05
"""A solver's bound may be this far below a whole number that it does not rule out."""


class Gains:
    """The candidates' profits as whole numbers, called gains.

    `of[cluster]` is a profit in `unit`s, and all of them add up to about `total` at most. If that
    takes rounding, they are rounded up and `exact` is false. Bounds then still hold, but a solution
    of the gain `wanted` need not pay more than the one that it was to beat.
    """

    def __init__(self, profits: Mapping[int, float], step: float, total: int) -> None:
        whole = math.fsum(profits.values())
        self.exact = step > 0 and whole <= total * step
        if self.exact:
            self.unit = step
            self.of = {cluster: round(profit / step) for cluster, profit in profits.items()}
        else:
            # Dividing by a power of two is exact.
            self.unit = max(math.ldexp(1, math.frexp(whole / total)[1]), math.ulp(0))
            self.of = {
                cluster: max(math.ceil(profit / self.unit), int(profit > 0))
                for cluster, profit in profits.items()
            }

    def wanted(self, profit: float) -> int:
        """Return the least gain of any solution that pays more than this profit."""
        if profit < 0:
            return 0
        return 1 + (round(profit / self.unit) if self.exact else math.floor(profit / self.unit))

    def profit_bound(self, bound: float) -> float:
        """Convert a solver's upper bound on the gain to one on the profit."""
        if bound < -MARGIN:
            return -math.inf
        return math.floor(bound + MARGIN) * self.unit if bound < 1e30 else math.inf
