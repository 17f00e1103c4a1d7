"""One run in a process of its own. It needs no file of the machine that planned it."""

import json
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

from clutopss.bench.records import Record, Settings
from clutopss.formats.instances import read
from clutopss.formats.sol import read_variables
from clutopss.model.errors import InputError
from clutopss.model.variables import check_variables

LAUNCH = "import sys; sys.path[:] = {!r}; from clutopss.__main__ import main; main()"
GRACE = 5.0
"""A run that is this late is killed."""
running: set[subprocess.Popen[str]] = set()


@dataclass(frozen=True)
class Job:
    """`blank` names the run; `source` is where the instance's `content` came from."""

    blank: Record
    source: str
    content: bytes
    settings: Settings
    target: float | None


def perform(job: Job) -> tuple[Record, bytes]:
    """The record and the .sol file. Whatever goes wrong is in the record."""
    try:
        with tempfile.TemporaryDirectory(prefix="clutop-") as folder:
            file, solution = Path(folder, "instance"), Path(folder, "run.sol")
            file.write_bytes(job.content)
            record = _check(job, _solve(job, file, solution), file, solution)
            message = record.message.replace(str(file), job.source)
            return replace(
                record, message=message
            ), solution.read_bytes() if solution.exists() else b""
    except OSError as error:
        return replace(job.blank, message=str(error)), b""


def _solve(job: Job, file: Path, solution: Path) -> Record:
    settings, blank = job.settings, job.blank
    options = {**vars(settings), "seed": blank.seed, "method": blank.method, "target": job.target}
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value is not None and value is not False
    ]
    launch = [sys.executable, "-c", LAUNCH.format(sys.path)]
    began = time.monotonic()
    with subprocess.Popen(
        [*launch, "-f", file, "-o", solution, "--json", "--quiet", "--sparse", *flags],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,  # or Ctrl-C would end it early with a result that looks whole
    ) as process:
        running.add(process)
        # A timeout on the wait itself would poll, and add to the time measured.
        guard = threading.Timer(min(settings.time_limit + GRACE, 1e6), process.kill)
        guard.daemon = True
        guard.start()
        out, errors = process.communicate()
        guard.cancel()
        running.discard(process)
    record = replace(blank, seconds=round(time.monotonic() - began, 3))
    late = (record.seconds or 0) > settings.time_limit
    if process.returncode or not out.endswith("}\n"):
        said = errors.strip().rpartition("\n")[2].removeprefix("error: ")
        message = said or f"the run gave no result, and ended with code {process.returncode}"
        return replace(record, status="late" if late else "failed", message=message)
    report = json.loads(out)
    return replace(
        record,
        status="late" if late else report["status"],
        message="; ".join([f"took {record.seconds} s"] * late + report["notices"]),
        profit=report["profit"],
        bound=report["bound"],
        history=report["history"],
        seconds_to_best=report["history"][-1][0] if report["history"] else 0.0,
    )


def _check(job: Job, record: Record, file: Path, solution: Path) -> Record:
    if record.profit is None:
        return record
    try:
        instance = read(
            file, vehicles=job.settings.vehicles, allow_waiting=job.settings.allow_waiting
        )
        verdict = check_variables(instance, read_variables(instance, solution))
        faults = list(map(str, verdict.violations))
        if abs(verdict.profit - record.profit) > 1e-9 * verdict.profit:
            faults.append(
                f"the run reported {record.profit}, but its file collects {verdict.profit}"
            )
    except InputError as error:
        faults = [str(error)]
    return (
        replace(record, status="infeasible", profit=None, message=faults[0]) if faults else record
    )
