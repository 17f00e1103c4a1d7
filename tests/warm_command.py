"""The command in a process that has its libraries imported already, which halves the tests' time.

Each call still gets a fresh process: a fork of one server, which never runs a command itself.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

PRELOADED = (
    "pytest chardet scipy.stats openpyxl rich.progress rich.table clutopss.cli.app "
    "clutopss.bench.reporting.report clutopss.bench.running.batch clutopss.methods.proving "
    "matplotlib.backends.backend_svg matplotlib.backends.backend_pdf"
).split()


def run_warm(arguments, timeout):
    """Return what `subprocess.run` would, with the output captured as text."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("stdout", "stderr")]
        process = context.Process(target=_main, args=(arguments, dict(os.environ), files))
        process.start()
        process.join(timeout)
        if process.exitcode is None:
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        return subprocess.CompletedProcess(arguments, process.exitcode, *map(Path.read_text, files))


def _main(arguments, environment, files):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, file in enumerate(files, start=1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), descriptor)
    sys.stdout, sys.stderr = (open(descriptor, "w", closefd=False) for descriptor in (1, 2))
    sys.argv = ["clutop", *arguments]
    from clutopss.__main__ import main

    main()
