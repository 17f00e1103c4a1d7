"""The last line of defence of the time limit. Only the command uses this, never the library."""

import os
import threading
import time
from contextlib import suppress

from clutopss.runtime import signals

# The operating system needs a moment to take the process down.
EXIT_SECONDS = 0.06
GRACE_SECONDS = 2.0
"""What is left for finishing after a signal, or after a first file that was late already."""
STUCK_SECONDS, LEAST_WORK_SECONDS = 0.5, 0.01
"""A process that computes less than this in that time waits for a pipe or a disk."""
POLL_SECONDS = 0.1


class Watchdog:
    """Ends the process at the limit, even if the main thread is stuck on a pipe or a disk.

    A late file is better than none. So while the first one is on its way, only a process that is
    stuck is ended. `ending` holds the exit code and the last line together, to be read at once.
    """

    def __init__(self, limit: float) -> None:
        self.limit, self.is_starting = limit - EXIT_SECONDS, True
        self.ending = 1, "error: the time limit passed before a solution could be written"
        threading.Thread(target=self._watch, daemon=True).start()

    def has_started(self) -> None:
        """Note that the first file is written, if there is any solution to write."""
        if time.monotonic() >= self.limit:
            self.limit = time.monotonic() + GRACE_SECONDS
        self.is_starting = False

    def _watch(self) -> None:
        worked, moved = time.process_time(), time.monotonic()
        while True:
            now, is_starting = time.monotonic(), self.is_starting
            if (busy := time.process_time()) > worked + LEAST_WORK_SECONDS:
                worked, moved = busy, now
            is_stuck = now - moved >= STUCK_SECONDS
            if is_starting and is_stuck and signals.received:
                self._end(1, "error: interrupted before a solution could be written")
            if now >= self.limit and (is_stuck or not is_starting):
                self._end(*self.ending)
            if signals.received and not is_starting:
                self.limit = min(self.limit, now + GRACE_SECONDS)
            time.sleep(
                min(self.limit - now, POLL_SECONDS) if now < self.limit else POLL_SECONDS / 10
            )

    def _end(self, code: int, line: str) -> None:
        def speak() -> None:
            with suppress(OSError):
                os.write(2, f"{line}\n".encode(errors="backslashreplace"))

        if line:
            speaker = threading.Thread(target=speak, daemon=True)
            speaker.start()
            speaker.join(0.02)
        os._exit(code)
