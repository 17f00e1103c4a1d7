"""Sets clutop up in .venv, with Python alone, on any system.

python start.py         and then solves the example
python start.py test    and then runs the tests
python start.py setup   with the tools for developing, and nothing else
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).absolute().parent
VENV = ROOT / os.environ.get("VENV", ".venv")
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")


def run(*command: object) -> None:
    if code := subprocess.run(list(map(str, command)), cwd=ROOT).returncode:
        sys.exit(code)


def install(developing: bool) -> None:
    """Again only if the dependencies or the compiled code have changed."""
    stamps = [VENV / "installed", *[VENV / "developing"] * developing]
    kernels = (ROOT / "clutopss" / "kernels").rglob("*")
    sources = [ROOT / "pyproject.toml", ROOT / "setup.py"]
    sources += [file for file in kernels if file.suffix in (".py", ".pxd")]
    changed = max(file.stat().st_mtime for file in sources)
    if stamps[-1].exists() and stamps[-1].stat().st_mtime >= changed:
        return
    print(
        "Installing clutop and compiling its search. That takes about 2 minutes, or 5 if a C "
        "compiler must be downloaded too. Later runs skip it.",
        flush=True,
    )
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    installer = [PYTHON, "-m", "pip", "install"]
    if uv := shutil.which("uv"):  # it is a minute faster
        installer = [uv, "pip", "install", "--python", PYTHON]
    run(*installer, "-q", "-e", ".[dev]" if developing else ".")
    for stamp in stamps:
        stamp.touch()


def main(task: str = "example", *options: str) -> None:
    if task not in ("example", "test", "setup"):
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"clutop needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    install(developing=task != "example")
    if task == "example":
        run(BIN / "clutop", "-t", 10, "-f", Path("instances", "together-30.txt"))
        activate = BIN / "Activate.ps1" if os.name == "nt" else f"source {BIN / 'activate'}"
        print(f"\nThe command is {BIN / 'clutop'}. To type just 'clutop', first run: {activate}")
    elif task == "test":
        # Tests of the time limit run last and alone, so that the others cannot starve them.
        pytest = PYTHON, "-m", "pytest", "-q", *options
        run(*pytest, "-n", "auto", "--dist", "worksteal", "-m", "not timed")
        run(*pytest, "-m", "timed")


if __name__ == "__main__":
    main(*sys.argv[1:])
