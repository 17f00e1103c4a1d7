"""Noticing that a busy machine has held a program up, which is not the program's fault."""

import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

LOOKS, SHORTEST_PAUSE = 10, 0.1
"""How often in a run it looks. Each look takes a few milliseconds from the runs."""
HELD_SHARE, BUSY_SHARE = 1 / 3, 0.5
"""A run is starved if it was held up for this share of its limit. Waiting for a core counts only if
it got less than half of one, since a program with many threads holds itself up.
"""


class StarvationWatch:
    """Adds up how long a process and its children were stopped, or waited for a core.

    A program that sleeps of its own accord does neither.
    """

    def __init__(self, pid: int, limit: float) -> None:
        self.pid, self.limit, self.stopped = pid, limit, 0.0
        self.busy: dict[int, float] = {}
        self.queued: dict[int, float] = {}
        self._began, self._ended = time.monotonic(), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def was_starved(self) -> bool:
        """End the watch, and give its verdict."""
        self._ended.set()
        self._thread.join()
        got_little = sum(self.busy.values()) < BUSY_SHARE * (time.monotonic() - self._began)
        held = self.stopped + got_little * max(self.queued.values(), default=0.0)
        return held >= HELD_SHARE * max(self.limit, 1.0)

    def _watch(self) -> None:
        pause = max(self.limit / LOOKS, SHORTEST_PAUSE)
        while not self._ended.wait(min(pause, threading.TIMEOUT_MAX)):
            with suppress(psutil.Error):
                parent = psutil.Process(self.pid)
                family = [parent, *parent.children(recursive=True)]
                self.stopped += pause * any(p.status() == psutil.STATUS_STOPPED for p in family)
                for process in family:
                    self._look_at(process)

    def _look_at(self, process: psutil.Process) -> None:
        self.busy[process.pid] = sum(process.cpu_times()[:2])
        for thread in Path(f"/proc/{process.pid}/task").glob("*/schedstat"):  # Linux alone has it
            with suppress(OSError, ValueError, IndexError):
                self.queued[int(thread.parent.name)] = int(thread.read_text().split()[1]) / 1e9
