"""What a paper must say about where its runs took place. It names no host and no user."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from clutopss import __version__
from clutopss.runtime.cores import usable_cores


@cache
def describe_machine() -> str:
    """Return the processor, the usable cores, the memory and the system."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):  # on Linux, Python knows only the architecture
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    gigabytes = psutil.virtual_memory().total / 2**30
    return f"{processor}, {usable_cores()} usable cores, {gigabytes:.0f} GB, {platform.system()}"


@cache
def describe_versions() -> str:
    """Return the versions of clutop, of Python and of the solvers that are installed."""
    versions = [f"clutop {__version__}", f"Python {platform.python_version()}"]
    for name, package in (("Gurobi", "gurobipy"), ("OR-Tools", "ortools")):
        with suppress(PackageNotFoundError):
            versions.append(f"{name} {version(package)}")
    return ", ".join(versions)
