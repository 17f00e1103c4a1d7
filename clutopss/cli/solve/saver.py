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
from clutopss.formats.overwriting import keep_copy_if_edited
from clutopss.formats.solutions import schedule_writer, sol
from clutopss.runtime.incumbent import Best
from clutopss.solving.session import Session

PAUSE = 0.7
"""The seconds between two writes of the solution."""
SCHEDULE_SHARE = 0.03
"""The share of the time that writing a workbook may take. The search slows down meanwhile."""


class Saver:
    """Writes the run's best solution, and its schedule if one is asked for.

    Attributes:
        saved: The solution that is on disk.
        failure: Why its last write failed, and `schedule_failure` the same for the schedule.
        cost: How many seconds the slowest write of both took.
    """

    def __init__(self, session: Session, path: Path, sparse: bool, schedule: Path | None) -> None:
        self.session, self.incumbent, self.sparse = session, session.run.incumbent, sparse
        self.path = path.absolute()  # the working folder may vanish
        self.schedule = schedule and schedule.absolute()
        self.saved: Best | None = None
        self.failure: str | None = None
        self.schedule_failure: str | None = None
        self.cost = 0.0
        self._scheduled: Best | None = None
        self._held: set[Path] = set()
        self._next = self._next_schedule = -math.inf
        self._is_workbook = bool(schedule and schedule_writer.wants_workbook(schedule))
        if self._is_workbook:  # the first plan is empty, and tells nothing about the last
            self.cost = schedule_writer.prepare_workbook(session.instance)
        if schedule:
            schedule_writer.require_distinct_names(session.instance)
            if copy := keep_copy_if_edited(schedule, session.instance):
                session.run.notify(f"{schedule} has been edited, so a copy of it is kept as {copy}")

    @property
    def owes_schedule(self) -> bool:
        """Whether a schedule is asked for, and that on disk is not of the saved solution."""
        return bool(self.schedule) and self._scheduled is not self.saved

    def save_if_due(self) -> None:
        """Write what is new, unless the last write was only just now.

        A pipe or a device cannot take back what it was given, so it gets the last solution only.
        """
        if (began := time.monotonic()) < self._next or is_device(self.path):
            return
        self.save_solution()
        is_rested = time.monotonic() >= self._next_schedule or not self._is_workbook
        if self.schedule and self.owes_schedule and is_rested and not is_device(self.schedule):
            writing = time.monotonic()
            self.save_schedule()
            self._next_schedule = writing + (time.monotonic() - writing) / SCHEDULE_SHARE
        self.cost = max(self.cost, time.monotonic() - began)

    def save_solution(self) -> None:
        """Write the best solution, unless it is on disk already."""
        is_there = is_device(self.path) or os.path.exists(self.path)
        if (best := self.incumbent.best) and (best is not self.saved or not is_there):
            self._save_solution(best)
            self._next = time.monotonic() + (PAUSE if best.profit or self.failure else 0.1)

    def save_schedule(self) -> None:
        """Write the saved solution's schedule. A workbook has reasons, which a proof may change."""
        path = self.schedule
        if not path or not self.saved or not (self.owes_schedule or self._is_workbook):
            return
        try:
            self._write_schedule(self.saved, path)
        except OSError as error:
            self.schedule_failure = f"{path}: cannot write the schedule: {self._cause(path, error)}"
        else:
            self._scheduled, self.schedule_failure = self.saved, None

    def _write_schedule(self, best: Best, path: Path) -> None:
        session = self.session
        unserved = session.unserved(best) if self._is_workbook else ()
        schedule_writer.write_rows(session.instance, session.plan(best).rows, unserved, path)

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
        return sol.render(self.session.instance, self.session.plan(best).solution, sparse)

    def rescue(self) -> Path | None:
        """Write the solution somewhere else after a failure, and return where."""
        best = self.incumbent.best
        assert best
        return self._elsewhere(self.path, lambda to: write_atomically(to, self._render(best, True)))

    def rescue_schedule(self) -> Path | None:
        """Write the schedule somewhere else after a failure, and return where."""
        assert self.saved and self.schedule
        return self._elsewhere(self.schedule, partial(self._write_schedule, self.saved))

    def _elsewhere(self, path: Path, write: Callable[[Path], None]) -> Path | None:
        """Write beside a file that another program holds, or else in the temporary folder."""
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
