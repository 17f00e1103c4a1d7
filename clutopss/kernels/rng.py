"""Seeded random numbers that are the same on every platform."""

from typing import Any

import numpy as np

# Rounded, so that the last bit of a platform's logarithm cannot change a search.
_EXPONENTIALS = np.round(-np.log((np.arange(4096) + 0.5) / 4096), 6)


class RandomNumberGenerator:
    """A fast generator: the upper half of Knuth's 64-bit linear congruential one."""

    def __init__(self, seed: int) -> None:
        self.state = seed
        self.multiplier = 6364136223846793005
        self.increment = 1442695040888963407
        self.exponentials = _EXPONENTIALS

    def bits(self) -> int:
        """Return 32 random bits."""
        self.state = self.state * self.multiplier + self.increment
        return self.state >> 32

    def below(self, count: int) -> int:
        """Return a whole number from 0 to `count` - 1."""
        return (self.bits() * count) >> 32

    def unit(self) -> float:
        """Return a number that is at least 0, and below 1."""
        return self.bits() * (1.0 / 4294967296.0)

    def exponential(self) -> float:
        """Return a number from the exponential distribution of mean 1, out of a table."""
        return self.exponentials[self.bits() >> 20]

    def shuffle(self, items: Any, count: int) -> None:
        """Put the first `count` items in random order."""
        for k in range(1, count):
            other = self.below(k + 1)
            items[k], items[other] = items[other], items[k]
