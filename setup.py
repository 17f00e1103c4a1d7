"""Compiles each module that has a .pxd beside it. CLUTOP_CHECKED=1 turns bounds checks on.

A machine with no C compiler gets Zig's from PyPI, for the build alone.
"""

import compileall
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

CHECKED = os.environ.get("CLUTOP_CHECKED") == "1"
BUILD = Path("build", "checked" if CHECKED else "fast")
# Fused multiplications would make a seed's solution depend on the compiler and the processor.
GNU_FLAGS = ["-O1" if CHECKED else "-O3", "-g0", "-ffp-contract=off"]
FLAGS = [] if sys.platform == "win32" else GNU_FLAGS
# One copy of Cython's array code for all kernels cuts the build time by two thirds.
SHARED = "clutopss.kernels._cython"
ZIG = "ziglang==0.15.2"


def has_compiler() -> bool:
    """By trying it, since macOS has a `cc` that only offers to install one."""
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "probe.c")).write_text("#include <stdlib.h>\nint PyInit_probe;\n")
        probe = build_ext(Distribution({"ext_modules": [Extension("probe", [str(source)])]}))
        probe.build_lib = probe.build_temp = folder
        probe.ensure_finalized()
        try:
            probe.run()
        except (CCompilerError, ExecError, PlatformError, OSError):
            return False
    return True


def zig_command(sources: list[str], target: Path, system: str, include: Path) -> list[str]:
    """`include` holds Python.h. On Windows, Python's import library lies in a folder beside it."""
    linking = {
        "win32": ["-DMS_WIN64", *map(str, include.parent.glob("libs/python3?*.lib"))],
        "darwin": ["-Wl,-undefined,dynamic_lookup"],
    }
    command = [sys.executable, "-m", "ziglang", "cc", "-shared", "-s", "-w", "-mcpu=baseline"]
    command += [*GNU_FLAGS, "-fwrapv", "-DNDEBUG", f"-I{include}"]
    return [*command, *sources, *linking.get(system, []), "-o", str(target)]


class Build(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = os.cpu_count()


class ZigBuild(Build):
    def build_extension(self, extension: Extension) -> None:
        target, include = Path(self.get_ext_fullpath(extension.name)), sysconfig.get_path("include")
        target.parent.mkdir(parents=True, exist_ok=True)
        subprocess.check_call(zig_command(extension.sources, target, sys.platform, Path(include)))


def kernels() -> list[Extension]:
    """Translated to C."""
    Options.warning_errors = True  # among them a negative index, which kernels do not check
    extensions = [Extension(SHARED, [], extra_compile_args=FLAGS)] + [
        Extension(
            ".".join(types.with_suffix("").parts),
            [types.with_suffix(".py").as_posix()],
            extra_compile_args=FLAGS,
        )
        for types in sorted(Path("clutopss").rglob("*.pxd"))
    ]
    return cythonize(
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
    )


if __name__ == "__main__":
    if "editable_wheel" in sys.argv:
        # pip does this for other installs. Where Python may not write bytecode, each start would.
        compileall.compile_dir("clutopss", quiet=1)
    uses_zig = not has_compiler()
    setup(
        ext_modules=kernels(),
        setup_requires=[ZIG] if uses_zig else [],
        cmdclass={"build_ext": ZigBuild if uses_zig else Build},
        options={"build": {"build_base": str(BUILD)}},
    )
