"""Runs the tests with Windows' own Python under Wine. Arguments go to pytest.

It needs Debian or a Wine of your own, and micromamba or conda. Zig does not run under Wine 8, so
the kernels are built here, with the command that setup.py would give it on Windows.
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).absolute().parent.parent
HOME = ROOT / "build" / "wine"
PYTHON, COPY = HOME / "python", HOME / "clutop"
# Python 3.12's _wmi and the pydantic of later Typers do not load on Wine 8.
VERSION, TYPER = "3.11", "typer==0.20.*"
WINE = {
    "WINEPREFIX": str(HOME / "prefix"),
    "WINEDEBUG": "-all",
    "WINEPATH": f"Z:{PYTHON};Z:{PYTHON}/Library/bin",
    # Wine's own C runtime lacks functions that numpy and OR-Tools call.
    "WINEDLLOVERRIDES": "mscoree,mshtml=;ucrtbase,msvcp140,vcruntime140,vcruntime140_1=n,b",
}


def run(*command, **options):
    return subprocess.run(list(map(str, command)), **{"check": True, "cwd": ROOT, **options})


def set_up_wine_and_python():
    if not shutil.which("wine"):
        as_root = ["sudo"] * bool(os.getuid())
        run(*as_root, "apt-get", "update", "-q")
        run(*as_root, "apt-get", "install", "-qy", "--no-install-recommends", "wine", "wine64")
    if not PYTHON.exists():
        HOME.mkdir(parents=True, exist_ok=True)
        run("winecfg", "-v", "win10")
        create = [shutil.which("micromamba") or "conda", "create", "-qy", "-p", PYTHON]
        channel = ["--override-channels", "-c", "conda-forge", f"python={VERSION}"]
        run(*create, *channel, env={**os.environ, "CONDA_SUBDIR": "win-64"})
    packages = PYTHON / "Lib" / "site-packages"
    for_windows = [
        "--python-platform",
        "windows",
        "--python-version",
        VERSION,
        "--target",
        packages,
    ]
    wanted = ["-r", "pyproject.toml", "--extra", "dev", TYPER]
    run(sys.executable, "-m", "uv", "pip", "install", "-q", *for_windows, *wanted)
    (packages / "clutop.pth").write_text(f"Z:{COPY}")


def build_a_copy(setup):
    listed = run("git", "ls-files", "-zco", "--exclude-standard", capture_output=True, text=True)
    for file in COPY.rglob("*.py"):
        file.unlink()
    for name in filter(os.path.isfile, listed.stdout.split("\0")):
        (COPY / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(name, COPY / name)

    def build(kernel):
        target = COPY.joinpath(*kernel.name.split(".")).with_suffix(".pyd")
        command = setup.zig_command(kernel.sources, target, "win32", PYTHON / "include")
        run(*command, "-target", "x86_64-windows-gnu")

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(build, setup.kernels()))


def pytest(*arguments):
    """Wine's Python needs pipes for its standard streams."""
    command = ["wine", PYTHON / "python.exe", "-m", "pytest", "-q", "-rfEs", *arguments]
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    with subprocess.Popen(command, cwd=COPY, **pipes) as process:
        while piece := process.stdout.read1():
            os.write(1, piece)
    return process.returncode


if __name__ == "__main__":
    os.chdir(ROOT)
    sys.path.insert(0, str(ROOT))
    import setup

    run(sys.executable, "-m", "pip", "install", "-q", "uv", setup.ZIG)
    os.environ.update(WINE, PYTHONDONTWRITEBYTECODE="")
    set_up_wine_and_python()
    build_a_copy(setup)
    if sys.argv[1:]:
        sys.exit(pytest(*sys.argv[1:]))
    untimed = pytest("-n", "auto", "--dist", "worksteal", "-m", "not timed")
    sys.exit(pytest("-m", "timed") or untimed)
