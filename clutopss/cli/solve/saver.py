"""Keeping the best solution on disk while the search runs."""

import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from clutopss.formats.io.files import is_device, write_atomically
from clutopss.formats.solutions import schedule_xlsx, schedules, sol
from clutopss.replanning.whole_day import as_given, whole_solution
from clutopss.runtime.incumbent import Best
from clutopss.runtime.run import Run

PAUSE = 0.7
SCHEDULE_SHARE = 0.03
"""Of the time, for writing the schedule. The search slows down meanwhile."""


class Saver:
    """`failure` says why the last write failed, and `cost` how long the slowest one took."""

    def __init__(self, run: Run, path: Path, sparse: bool, schedule: Path | None) -> None:
        self.run, self.incumbent, self.sparse = run, run.incumbent, sparse
        self.path = path.absolute()  # the working folder may vanish
        self.schedule = schedule and schedule.absolute()
        self._scheduled: Best | None = None
        self.schedule_failure: str | None = None
        self.saved: Best | None = None
        self.failure: str | None = None
        self.cost = 0.0
        self._held: set[Path] = set()
        self._next = self._next_schedule = -math.inf
        self._is_workbook = bool(schedule and schedule_xlsx.is_wanted(schedule))
        if self._is_workbook:  # the first plan is empty, and tells nothing about the last
            self.cost = schedule_xlsx.prepare(as_given(run.instance))

    def save_if_due(self) -> None:
        """A pipe or a device cannot take back what it was given, so it gets the last one only."""
        if time.monotonic() >= self._next and not is_device(self.path):
            self.save(last=False)

    def save(self, *, last: bool = True) -> None:
        best, began = self.incumbent.best, time.monotonic()
        if best is None:
            return
        if best is not self.saved or not (is_device(self.path) or os.path.exists(self.path)):
            self._save_solution(best)
            self._next = time.monotonic() + (PAUSE if best.profit or self.failure else 0.1)
        if self.schedule and self._is_schedule_due(best, self.schedule, last):
            writing = time.monotonic()
            self._save_schedule(best, self.schedule)
            self._next_schedule = writing + (time.monotonic() - writing) / SCHEDULE_SHARE
        self.cost = max(self.cost, time.monotonic() - began)

    def _is_schedule_due(self, best: Best, path: Path, last: bool) -> bool:
        if last:  # a workbook has the reasons, which a proof may have changed
            return self._is_workbook or best is not self._scheduled
        rested = time.monotonic() >= self._next_schedule or not self._is_workbook
        return best is not self._scheduled and rested and not is_device(path)

    def _save_schedule(self, best: Best, path: Path) -> None:
        try:
            self._write_schedule(best, path)
        except OSError as error:
            self.schedule_failure = f"{path}: cannot write the schedule: {self._cause(path, error)}"
        else:
            self._scheduled, self.schedule_failure = best, None

    def _write_schedule(self, best: Best, path: Path) -> None:
        unserved = self.run.unserved(best) if self._is_workbook else ()
        schedules.write(self.run.instance, best.solution, unserved, path)

    def _save_solution(self, best: Best) -> None:
        # The sparse form may still fit on a disk that is too full for the dense one.
        for sparse in dict.fromkeys((self.sparse, True)):
            try:
                write_atomically(self.path, self._render(best, sparse))
            except OSError as error:
                cause = self._cause(self.path, error)
                self.failure = f"{self.path}: cannot write the solution: {cause}"
            else:
                self.saved, self.failure = best, None
                break

    def _render(self, best: Best, sparse: bool) -> str:
        instance = self.run.instance
        return sol.render(as_given(instance), whole_solution(instance, best.solution), sparse)

    def rescue(self) -> Path | None:
        best = self.incumbent.best
        assert best
        return self._elsewhere(self.path, lambda to: write_atomically(to, self._render(best, True)))

    def rescue_schedule(self) -> Path | None:
        assert self.saved and self.schedule
        return self._elsewhere(self.schedule, partial(self._write_schedule, self.saved))

    def _elsewhere(self, path: Path, write: Callable[[Path], None]) -> Path | None:
        """Beside a file that another program holds, or else in the system's temporary folder."""
        import tempfile

        if path in self._held:
            names = (path.with_stem(f"{path.stem}-{k}") for k in count(2))
            with suppress(OSError):
                write(other := next(name for name in names if not name.exists()))
                return other
        with suppress(OSError):
            write(other := Path(tempfile.mkdtemp(prefix="clutop-"), path.name))
            return other
        return None

    def _cause(self, path: Path, error: OSError) -> str:
        if isinstance(error, PermissionError) and os.access(path.parent, os.W_OK):
            self._held.add(path)
            return f"{error.strerror} (is it open in another program?)"
        return str(error.strerror)
