"""Keeping the best solution on disk while the search runs."""

import math
import os
import time
from pathlib import Path

from clutopss.formats import schedule_csv, sol
from clutopss.formats.files import is_device, write_atomically
from clutopss.runtime.incumbent import Best, Incumbent

PAUSE = 0.7


class Saver:
    """`failure` says why the last write failed, and `cost` how long the slowest one took."""

    def __init__(
        self, incumbent: Incumbent, path: Path, sparse: bool, schedule: Path | None
    ) -> None:
        self.incumbent, self.sparse = incumbent, sparse
        self.path = path.absolute()  # the working folder may vanish
        self.schedule = schedule and schedule.absolute()
        self._scheduled: Best | None = None
        self.schedule_failure: str | None = None
        self.saved: Best | None = None
        self.failure: str | None = None
        self.cost = 0.0
        self._next = -math.inf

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
        if self.schedule and best is not self._scheduled and (last or not is_device(self.schedule)):
            self._save_schedule(best, self.schedule)
        self.cost = max(self.cost, time.monotonic() - began)

    def _save_schedule(self, best: Best, path: Path) -> None:
        try:
            write_atomically(path, schedule_csv.render(self.incumbent.instance, best.solution))
        except OSError as error:
            self.schedule_failure = f"{path}: cannot write the schedule: {error.strerror}"
        else:
            self._scheduled, self.schedule_failure = best, None

    def _save_solution(self, best: Best) -> None:
        # The sparse form may still fit on a disk that is too full for the dense one.
        for sparse in dict.fromkeys((self.sparse, True)):
            try:
                write_atomically(
                    self.path, sol.render(self.incumbent.instance, best.solution, sparse)
                )
            except OSError as error:
                self.failure = f"{self.path}: cannot write the solution: {error.strerror}"
            else:
                self.saved, self.failure = best, None
                break

    def rescue(self) -> Path | None:
        """Put the best solution in the system's temporary folder, as the last resort."""
        import tempfile

        assert self.incumbent.best
        content = sol.render(self.incumbent.instance, self.incumbent.best.solution, True)
        try:
            path = Path(tempfile.mkdtemp(prefix="clutop-"), self.path.name)
            write_atomically(path, content)
        except OSError:
            return None
        return path
