"""How far a time may be off before the checker takes it for wrong."""

import math

ROUNDING = 1e-11
"""What summing thousands of doubles can lose, as a share of the sum."""
LAST_BITS = 8
"""How many of its smallest steps a double may be off after being read, added and written."""
SOLVER_NOISE = 1e-5
"""How far from the exact values a MIP solver's may be, and so those in a solution file."""


def allowance(time: float, origin: float) -> float:
    """Return how far a comparison near `time` may be off, where sums of times begin at `origin`."""
    return ROUNDING * max(time - origin, 0.0) + LAST_BITS * math.ulp(time)
