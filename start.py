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
from itertools import chain
from pathlib import Path

ROOT = Path(__file__).absolute().parent
VENV = ROOT / os.environ.get("VENV", ".venv")
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")


def run(*command: object) -> None:
    """Run a program in the clone, and exit with its code if it fails."""
    if code := subprocess.run(list(map(str, command)), cwd=ROOT).returncode:
        sys.exit(code)


def install(developing: bool) -> None:
    """Install the clone itself into .venv, so that an edit to its Python takes effect at once.

    That is done again only if the dependencies or the compiled kernels have changed.
    """
    kernels = (ROOT / "clutopss" / "kernels").rglob("*")
    sources = [ROOT / "pyproject.toml", ROOT / "setup.py"]
    sources += [file for file in kernels if file.suffix in (".py", ".pxd")]
    if _is_older(VENV / "editable", sources):
        print(
            "Installing clutop and compiling its search. That takes about 2 minutes, or 5 if a C "
            "compiler must be downloaded too. Later runs skip it.",
            flush=True,
        )
        if not PYTHON.exists():
            venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
        _pip_install("-e", ".")
        (VENV / "editable").touch()
    if developing and _is_older(VENV / "developing", sources[:1]):
        import tomllib  # only now, since an older Python must reach the message in main

        # They are named one by one, since asking for ".[dev]" would compile the kernels again.
        project = tomllib.loads(sources[0].read_text("utf-8"))["project"]
        extras = chain(*project["optional-dependencies"].values())
        _pip_install(*(name for name in extras if not name.startswith(project["name"])))
        (VENV / "developing").touch()


def _is_older(stamp: Path, sources: "list[Path]") -> bool:
    return not stamp.exists() or stamp.stat().st_mtime < max(f.stat().st_mtime for f in sources)


def _pip_install(*requirements: str) -> None:
    if uv := shutil.which("uv"):  # it is a minute faster
        run(uv, "pip", "install", "--python", PYTHON, "-q", *requirements)
    else:
        run(PYTHON, "-m", "pip", "install", "-q", *requirements)


def main(task: str = "example", *options: str) -> None:
    """Set up what the task needs, and do it. The options go to pytest."""
    if task not in ("example", "test", "setup"):
        sys.exit(__doc__)
    if not (3, 11) <= sys.version_info < (3, 15):  # OR-Tools has no wheels for a later one
        sys.exit(f"clutop needs Python 3.11 to 3.14, and this is {sys.version.split()[0]}")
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
