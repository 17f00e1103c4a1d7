"""How much of its work a thread has done, by the clock or by counting steps."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from clutopss.runtime.run import Run

# No kernel is faster, so a count beyond this cannot be meant as the limit.
MOST_STEPS_PER_SECOND = 2e7


class Budget:
    """Measures how much of its work one thread has done.

    The measure is the clock, or with `--iterations` the number of *steps*, the kernels' smallest
    unit of work. In such a `counted` run nothing here depends on the clock, so it can be repeated
    exactly, unless the time limit ends it.
    """

    def __init__(self, run: Run, steps_per_iteration: int = 1) -> None:
        self.run, self.steps, self.working = run, 0, 0.0
        self.began, self.seconds = time.monotonic(), max(run.seconds_left, 1e-9)
        iterations = run.options.iterations
        self.allowed = None if iterations is None else iterations * steps_per_iteration
        self.counted = (
            self.allowed is not None and self.allowed <= MOST_STEPS_PER_SECOND * self.seconds
        )

    @contextmanager
    def taking(self, steps: int) -> Iterator[None]:
        """Count the steps that the body takes, and measure their time.

        This is processor time, since one pause would make a small problem look large.
        """
        wall, busy = time.perf_counter(), time.thread_time()
        yield
        wall, busy = time.perf_counter() - wall, time.thread_time() - busy
        self.working += min(busy or wall, wall)  # some systems count it in coarse ticks
        self.steps += steps

    def charge(self, steps: int) -> None:
        """Count steps for work that has none of its own, so that a counted run still ends."""
        self.steps += steps if self.counted else 0

    @property
    def spent(self) -> bool:
        """Whether the thread must stop."""
        return self.run.finished or (self.allowed is not None and self.steps >= self.allowed)

    @property
    def used(self) -> float:
        """The share of the budget that is gone, from 0 to 1."""
        if self.counted:
            return min(self.steps / (self.allowed or 1), 1.0)
        return min((time.monotonic() - self.began) / self.seconds, 1.0)

    @property
    def total_steps(self) -> float:
        """How many steps the whole budget holds, at the speed so far."""
        if self.counted:
            return self.allowed or 0
        return self.steps * self.seconds / max(self.working, 1e-9)
