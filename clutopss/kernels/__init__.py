"""Hot loops: typed Python that Cython compiles with the C types in the .pxd beside each module.

Kernels trust their input, allocate only when constructed and run without the GIL.
"""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def compiled() -> bool:
    return any(Path(__file__).with_name(f"rng{suffix}").exists() for suffix in EXTENSION_SUFFIXES)
