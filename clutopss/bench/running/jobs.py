"""One run of a batch, in a process and a folder of its own, judged by our checker alone."""

import errno
import json
import os
import re
import signal
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from clutopss.bench.records import KILLED, Record, Settings
from clutopss.bench.running.environment import Variables, local_variables
from clutopss.bench.running.machine import describe_machine, describe_versions
from clutopss.bench.running.processes import Exit, Process
from clutopss.bench.running.programs import Program
from clutopss.bench.running.starvation import StarvationWatch
from clutopss.bench.running.variants import Variant
from clutopss.formats.instances.any_format import instance_name, read
from clutopss.formats.io.text import MEGABYTE, format_number, read_bytes
from clutopss.formats.solutions import any_format as solutions
from clutopss.formats.solutions import sol
from clutopss.model.errors import InputError

LAUNCH = "import sys; sys.path[:] = {!r}; from clutopss.__main__ import main; main()"
KILL_AFTER = 5.0
"""A run that is this many seconds past its limit and its grace is killed."""
LOG_CHARACTERS = 2000
FLOOD_MEGABYTES = 10
MOST_VIOLATIONS = 100
DEFAULT_SOLVER = Variant("auto")
OUT_OF_RESOURCES = (errno.ENOSPC, errno.EDQUOT, errno.ENOMEM, errno.EAGAIN, errno.EMFILE)
"""These errors are the machine's and not a solver's, so they stop the batch."""
_EXCEPTION = re.compile(
    r"^(?=\S).{0,200}?(Exception|Error\b|panicked at|panic:|terminate called).*", re.M
)
"""Stack frames are indented, and may stand below the exception's line as in Java, or above it."""


@dataclass(frozen=True)
class Job:
    """All that one run needs, so that it can be sent to another machine.

    `blank` is its record without a result, and `source` is where the instance's `content` came
    from.
    """

    blank: Record
    source: str
    content: bytes
    settings: Settings
    target: float | None = None
    solver: Program | Variant = DEFAULT_SOLVER
    variables: Variables = field(default_factory=dict)

    @property
    def program(self) -> Program | None:
        """The solver, if it is somebody else's program."""
        return self.solver if isinstance(self.solver, Program) else None


def perform(job: Job) -> tuple[Record, bytes]:
    """Do a run, and return its record and its solution file.

    Whatever goes wrong is in the record.
    """
    try:
        with tempfile.TemporaryDirectory(prefix="clutop-", ignore_cleanup_errors=True) as temporary:
            return _perform(job, Path(temporary).resolve())
    except OSError as error:
        if error.errno in OUT_OF_RESOURCES:
            raise
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        return replace(job.blank, message=f"cannot run: {cause}"), b""


def _perform(job: Job, temporary: Path) -> tuple[Record, bytes]:
    settings, folder = job.settings, temporary / "run"
    folder.mkdir()
    source = Path(job.source)
    file = folder / (source.stem if source.suffix.lower() == ".gz" else source.name)
    if settings.backslash and job.program and os.sep != "\\":
        file = file.with_name(f"\\{file.name}{'' if file.suffix else '.txt'}")
    output = folder / f"{instance_name(source)}{'.out' if file.suffix == '.sol' else ''}.sol"
    file.write_bytes(job.content)

    process = Process(
        _command(job, file, output), folder, local_variables(job.program) | job.variables
    )
    watch = StarvationWatch(process.pid, settings.time_limit)
    try:
        ended = process.wait(settings.time_limit + settings.grace + KILL_AFTER)
        answer, missing = _answer(folder, file, output)  # before any child can improve it
    finally:
        starved, children = watch.was_starved(), process.clean_up()
    printed = process.output.decode(errors="replace")
    record = replace(
        job.blank,
        seconds=round(ended.seconds, 3),
        starved=starved,
        machine=describe_machine(),
        versions=describe_versions(),
        date=date.today().isoformat(),
    )
    if answer:
        record, answer = _checked(job, record, answer, temporary)
    record = _with_solver_report(job, record, printed)

    faults = [record.message or missing, _exception(printed) if missing else ""]
    if ended.killed:
        faults.insert(0, f"{KILLED} {record.seconds} s")
        record = replace(record, status="late", was_killed=True)
    elif ended.code:
        faults = [_crash(job, ended, printed)]
        if record.profit is not None:
            faults.append(f"its file collects {format_number(record.profit)}")
        record = replace(record, status="failed", profit=None, bound=None, history=[], bounds=[])
    if children:
        faults.append(f"left processes running, which were killed: {children}")
    if process.printed > FLOOD_MEGABYTES * MEGABYTE:
        faults.append(f"flooded its output with {process.printed // MEGABYTE} MB")
    message = "; ".join(filter(None, faults)).replace(str(file), job.source)
    log = printed[-LOG_CHARACTERS:] if job.program else ""
    return replace(record, message=message, log=log).judged(settings), answer


def _command(job: Job, file: Path, output: Path) -> list[str]:
    settings, seed = job.settings, job.blank.seed
    if isinstance(job.solver, Program):
        return job.solver.filled(
            {
                "file": str(file),
                "output": str(output),
                "seconds": format_number(settings.time_limit),
                "seed": str(seed),
                "threads": str(settings.threads),
            }
        )
    options = {
        "file": file,
        "output": output,
        "time-limit": settings.time_limit,
        "method": job.solver.method,
        "seed": seed,
        "threads": settings.threads,
        "iterations": settings.iterations,
        "backend": settings.backend,
        "vehicles": settings.vehicles,
        "target": job.target,
        "patience": settings.patience,
    }
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    if settings.allow_waiting:
        flags.append("--allow-waiting")
    launch = LAUNCH.format(list(map(os.path.abspath, sys.path)))
    return [
        sys.executable,
        "-c",
        launch,
        "--json",
        "--quiet",
        "--sparse",
        *flags,
        *job.solver.flags,
    ]


def _answer(folder: Path, file: Path, output: Path) -> tuple[bytes, str]:
    """Return the solution file's content, or why there is none."""
    found = [output]
    if not output.is_file():
        found = [path for path in folder.rglob("*.[sS][oO][lL]") if path.is_file() and path != file]
    if not found:
        return b"", "wrote no .sol file"
    if len(found) > 1:
        return b"", f"wrote {len(found)} .sol files, so its answer is unclear"
    try:
        content = read_bytes(found[0], solutions.MAX_MEGABYTES)
    except InputError as error:
        return b"", str(error).replace(f"{folder}{os.sep}", "")
    return content, "" if content else "wrote an empty .sol file"


def _checked(job: Job, record: Record, answer: bytes, temporary: Path) -> tuple[Record, bytes]:
    """Check an answer against a fresh copy of the instance. A good one is kept in our form."""
    settings, file, solution_file = job.settings, temporary / "instance", temporary / "answer.sol"
    file.write_bytes(job.content)
    solution_file.write_bytes(answer)
    try:
        instance = read(file, vehicles=settings.vehicles, allow_waiting=settings.allow_waiting)
    except InputError as error:
        return replace(record, message=str(error).replace(str(file), job.source)), answer
    try:
        solution, verdict = solutions.read_and_check(instance, solution_file, settings.arc_names)
    except InputError as error:
        message = str(error).replace(str(solution_file), "its answer")
        return replace(record, status="infeasible", message=message), answer
    if not verdict.feasible:
        broken = list(map(str, verdict.violations[:MOST_VIOLATIONS]))
        return replace(record, status="infeasible", message=broken[0], violations=broken), answer
    profit = int(verdict.profit) if verdict.profit.is_integer() else verdict.profit
    content = sol.render(instance, solution, sparse=True).encode()
    return replace(record, status="feasible", profit=profit), content


def _with_solver_report(job: Job, record: Record, printed: str) -> Record:
    """Add what the solver has printed about its run.

    Any program may print a history as `clutop --json` does. Only our own proofs are believed.
    """
    report = _last_json_object(printed)
    if record.profit is None or (job.program and "history" not in report):
        return record
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        history = [[float(at), float(profit)] for at, profit in report["history"]]
        ends_right = abs((history[-1][1] if history else 0) - record.profit) <= 1e-9 * record.profit
        if ends_right and all(0 <= at <= (record.seconds or 0) + 1 for at, _ in history):
            at_best = history[-1][0] if history else 0.0
            record = replace(record, history=history, seconds_to_best=at_best)
    if job.program or not report:
        return record
    return replace(
        record,
        status="failed" if report["failures"] else report["status"],
        starved=record.starved or report["starved"],
        bound=report["bound"],
        bounds=report["bounds"],
        operators=report["operators"],
        message="; ".join(report["notices"]),
    )


def _last_json_object(printed: str) -> dict[str, Any]:
    lines = [line for line in printed.splitlines() if line.startswith("{")]
    with suppress(ValueError, RecursionError):
        return json.loads(lines[-1]) if lines else {}
    return {}


def _crash(job: Job, ended: Exit, printed: str) -> str:
    last_line = printed.strip().rpartition("\n")[2][:500]
    if not job.program and last_line.startswith("error: "):
        return last_line.removeprefix("error: ")
    how = f"ended with code {ended.code}"
    if ended.code < 0:
        how = f"was ended by signal {-ended.code} ({signal.strsignal(-ended.code)})"
    cause = _exception(printed) or last_line
    return f"{how}: {cause}" if cause else how


def _exception(printed: str) -> str:
    """Return the line of the last exception in a program's output."""
    return next((found[0].strip()[:500] for found in reversed([*_EXCEPTION.finditer(printed)])), "")
