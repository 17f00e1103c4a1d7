"""The moves that several threads make, in one order. No thread ever waits for another."""

from typing import Any

import cython
import numpy as np

if not cython.compiled:  # the .pxd has them, in C
    MIDDLE = 16
    atomic_read: Any = None
    atomic_write: Any = None
    atomic_replace: Any = None


class MoveLog:
    """A ring buffer of moves, which several threads read and write without a lock.

    It has at least `size` words. A move is up to `longest` words, and the first counts them.

    A *position* counts the words ever written. `counter[MIDDLE]` is twice the position of the end,
    plus 1 while a thread writes there. The numbers round it keep other data off its cache line.
    """

    def __init__(self, longest: int, size: int) -> None:
        self.longest = longest
        self.mask = 2 ** max(size - 1, 2 * longest).bit_length() - 1
        self.words = np.zeros(self.mask + 1, np.int32)
        self.counter = np.zeros(2 * MIDDLE, np.int64)

    def end(self) -> int:
        """Return the position after the last move that is fully written."""
        return atomic_read(cython.address(self.counter[MIDDLE])) >> 1

    def append(self, position: int, move: Any) -> bool:
        """Write a move if the log still ends at that position, and say whether it did."""
        if not atomic_replace(cython.address(self.counter[MIDDLE]), 2 * position, 2 * position + 1):
            return False
        for k in range(move[0]):
            self.words[(position + k) & self.mask] = move[k]
        atomic_write(cython.address(self.counter[MIDDLE]), 2 * (position + move[0]))
        return True

    def read(self, position: int, move: Any) -> bool:
        """Copy the move at a position before the end. False if it may have been written over."""
        for k in range(min(self.words[position & self.mask], self.longest)):
            move[k] = self.words[(position + k) & self.mask]
        return self.end() + self.longest - position <= self.mask
