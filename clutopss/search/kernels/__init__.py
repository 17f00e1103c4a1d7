"""Hot loops: typed Python that Cython compiles with the C types in the .pxd beside each module.

Kernels trust their input, allocate only when constructed and run without the GIL.
"""

from importlib.util import find_spec


def compiled() -> bool:
    spec = find_spec(f"{__name__}.annealer")
    return spec is not None and not str(spec.origin).endswith(".py")
