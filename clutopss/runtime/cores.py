"""How many cores this process may use: its affinity, within its container's CPU quota.

joblib's count would cost start-up time, and misses the quotas of nested groups.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def usable_cores(root: Path = Path("/")) -> int:
    """Return how many cores this process may use. `root` is where /proc and /sys are."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min([cores, *map(math.ceil, cpu_quotas(root))])


def cpu_quotas(root: Path) -> Iterator[float]:
    """Yield the quotas, in cores, of the process's control group and of those above it.

    It reads both cgroup v1 and v2.
    """
    for folder in _control_groups(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # no such file, or "max" for no quota
                words = " ".join((folder / name).read_text() for name in names).split()
                quota, period = map(int, words)
                if quota > 0 and period > 0:
                    yield quota / period


def _control_groups(root: Path) -> Iterator[Path]:
    mounts = root / "sys/fs/cgroup"
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in memberships:
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        # A container often sees its own group at the mount point, whatever the path says.
        group = PurePosixPath(path.lstrip("/"))
        for mount in {controllers, "cpu"} if controllers else {""}:
            for ancestor in (group, *group.parents):
                yield mounts / mount / ancestor
