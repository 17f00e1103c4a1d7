"""The hot loops: typed Python, which Cython compiles with the C types in the .pxd beside it.

Kernels trust their input, allocate only when constructed, and run without the GIL. All times are
whole ticks, and all prices are profit for one tick. A cluster's number is its position in the
problem's `candidates`.
"""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def compiled() -> bool:
    """Say whether the kernels have been compiled, and do not run as plain Python."""
    return any(Path(__file__).with_name(f"rng{suffix}").exists() for suffix in EXTENSION_SUFFIXES)
