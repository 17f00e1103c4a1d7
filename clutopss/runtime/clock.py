"""When the process started, since the command's time limit counts from there."""

import os
import time
from pathlib import Path

# Waiting for the disk is in neither of the kernel's counters below.
UNCOUNTED = 0.25
LAUNCHER_SECONDS = 0.15
"""On Windows two small programs run before Python does."""


def process_start() -> float:
    """Return when this process started, on the `time.monotonic` clock."""
    now, busy = time.monotonic(), time.process_time()
    try:
        started = int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[19])
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - started / os.sysconf("SC_CLK_TCK")
    except (OSError, ValueError, IndexError, AttributeError):
        import psutil

        age = max(time.time() - psutil.Process().create_time(), busy) + LAUNCHER_SECONDS
    try:
        queued = int(Path("/proc/self/schedstat").read_text().split()[1]) / 1e9
    except (OSError, ValueError, IndexError):
        queued = 3 * busy
    # A shell that ends in `exec clutop` hands its own age on, so count only time spent on work.
    return now - max(min(age, busy + queued + UNCOUNTED), 0.0)
