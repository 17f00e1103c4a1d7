"""Compiles each module that has a .pxd beside it. CLUTOP_CHECKED=1 turns bounds checks on."""

import compileall
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, setup

CHECKED = os.environ.get("CLUTOP_CHECKED") == "1"
BUILD = Path("build", "checked" if CHECKED else "fast")
FLAGS = [] if sys.platform == "win32" else ["-O1" if CHECKED else "-O3", "-g0", "-ffp-contract=off"]
# One copy of Cython's array code for all kernels cuts the build time by two thirds.
SHARED = "clutopss.kernels._cython"

Options.warning_errors = True  # among them a negative index, which kernels do not check

extensions = [Extension(SHARED, [], extra_compile_args=FLAGS)] + [
    Extension(
        ".".join(types.with_suffix("").parts),
        [types.with_suffix(".py").as_posix()],
        extra_compile_args=FLAGS,
    )
    for types in sorted(Path("clutopss").rglob("*.pxd"))
]

if "editable_wheel" in sys.argv:
    # pip does this for other installs. Where Python may not write bytecode, each start would.
    compileall.compile_dir("clutopss", quiet=1)

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=str(BUILD),
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "annotation_typing": False,
            "infer_types": True,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "cpow": True,
            "auto_pickle": False,  # this and the next halve the build time
            "binding": False,
            "show_performance_hints": False,
        },
    ),
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
)
