"""The last line of defence of the time limit. Only the command uses this, never the library."""

import os
import threading
import time
from contextlib import suppress

from clutopss.runtime import signals

# The operating system needs a moment to take the process down.
EXIT_SECONDS = 0.06
SECONDS_AFTER_SIGNAL = 2.0


class Watchdog:
    """Ends the process at the limit, even if the main thread is stuck on a pipe or a disk."""

    def __init__(self, limit: float) -> None:
        self.limit = limit - EXIT_SECONDS
        self.code, self.message = 1, "the time limit passed before a solution could be written"
        threading.Thread(target=self._watch, daemon=True).start()

    def solution_is_safe(self) -> None:
        self.code, self.message = 0, ""

    def _watch(self) -> None:
        while (left := self.limit - time.monotonic()) > 0:
            if signals.received and not self.code:
                self.limit = min(self.limit, time.monotonic() + SECONDS_AFTER_SIGNAL)
            time.sleep(min(left, 0.2))
        if self.message:
            speaker = threading.Thread(target=self._speak, daemon=True)
            speaker.start()
            speaker.join(0.02)
        os._exit(self.code)

    def _speak(self) -> None:
        with suppress(OSError):
            os.write(2, f"error: {self.message}\n".encode())
