"""The time limit, signals and faults, with the real command."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from clutopss import check, read, read_solution
from clutopss.formats.instances.any_format import write_instance
from clutopss.generators import course

from support import (
    COMMAND,
    QUICK,
    WINE_DELAY,
    clutop,
    has_fifos,
    not_on_windows,
    patched,
    sends_signals,
    wait_until,
)

pytestmark = pytest.mark.timed
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc, /dev/full or affinity")
SHORT = 2 + WINE_DELAY
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def profit_on_disk(file, path="hard.sol"):
    instance = read(file)
    return check(instance, read_solution(instance, path), tolerance=1e-5).profit


def searching(file, *options, command=COMMAND, output="hard.sol", seconds=60):
    """A run that has saved a solution with some profit."""
    arguments = ["-f", file, "-t", seconds, "-o", output, "--sparse", *options]
    process = subprocess.Popen([*command, *map(str, arguments)], **PIPES)

    def has_profit():
        with suppress(OSError):  # not there yet, or being replaced on Windows
            return "= 0\n" not in Path(output).read_text()

    wait_until(has_profit)
    return process


def timed(command, *arguments, **options):
    began = time.monotonic()
    run = subprocess.run([*command, *map(str, arguments)], **PIPES, timeout=60, **options)
    return run, time.monotonic() - began


def solvers_of(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for task in tasks for pid in task.read_text().split()]


@pytest.mark.parametrize(
    ("seconds", "method"), [(1 + WINE_DELAY, "auto"), (SHORT, "auto"), (SHORT, "exact")]
)
def test_2500_nodes_end_within_the_limit(seconds, method):
    write_instance(course.generate(clusters=1000, nodes=2500, apart=True), Path("big.txt"))
    run, wall = timed(COMMAND, "-f", "big.txt", "-t", seconds, "--method", method, "--json")
    assert (run.returncode, wall <= seconds) == (0, True)
    assert profit_on_disk("big.txt", "big.sol") == json.loads(run.stdout)["profit"]


@pytest.mark.parametrize("number", (signal.SIGINT, signal.SIGTERM))
@sends_signals
def test_a_signal_writes_the_best_solution_and_exits_0(hard, number):
    process = searching(hard, "--json")
    process.send_signal(number)
    report = json.loads(process.communicate(timeout=10)[0])
    assert process.returncode == 0
    assert profit_on_disk(hard) == report["profit"] > 0


@linux_only
def test_sigkill_leaves_a_solution_and_no_solver(large):
    process = searching(large)
    wait_until(lambda: solvers_of(process))
    [solver] = solvers_of(process)
    process.kill()
    process.communicate()
    assert profit_on_disk(large) > 0
    status = Path(f"/proc/{solver}/status")
    wait_until(lambda: not status.exists() or "zombie" in status.read_text())


@pytest.mark.parametrize("method", ("auto", "exact"))
@pytest.mark.parametrize("name", ("SIGSTOP", "SIGKILL"))
@linux_only
def test_a_solver_that_hangs_or_dies_costs_no_solution(large, name, method):
    number = getattr(signal, name)
    # The default may notice a death only at its end, and the time limit does not wait for that.
    counted = number == signal.SIGKILL and method == "auto"
    limits = ("--iterations", 20_000, "--threads", 1) if counted else ()
    process = searching(large, "--method", method, *limits, seconds=60 if counted else 5)
    wait_until(lambda: solvers_of(process))
    [solver] = solvers_of(process)
    os.kill(solver, number)
    errors = process.communicate(timeout=60 if counted else 10)[1]
    assert (process.returncode, profit_on_disk(large) > 0) == (0, True)
    assert "failed" in errors or number == signal.SIGSTOP
    status = Path(f"/proc/{solver}/status")
    wait_until(lambda: not status.exists() or "zombie" in status.read_text())


@pytest.mark.parametrize("fault", ("1 / 0", "time.sleep(99)"))
def test_a_worker_that_crashes_or_hangs_costs_no_solution(hard, fault):
    code = "import time, clutopss.search.operators.anneal as a\n"
    code += f"a.Anneal._from_start = lambda *_: {fault}"
    run, wall = timed(patched(code), "-f", hard, "-t", SHORT)
    assert (run.returncode, wall <= SHORT, profit_on_disk(hard) > 0) == (0, True, True)
    assert ("a worker crashed (ZeroDivisionError" in run.stderr) == (fault == "1 / 0")


SLOW_ROWS = """
import time, clutopss.runtime.incumbent as incumbent, clutopss.solving.session as session

def slowed(function, seconds):
    def slow(*arguments):
        until = time.thread_time() + seconds(*arguments)
        while time.thread_time() < until:
            pass
        return function(*arguments)
    return slow

def of_check(instance, solution):
    return 0.6 if max(map(len, solution.routes)) > 2 else EMPTY

incumbent.check = slowed(incumbent.check, of_check)
session.Session.result = slowed(session.Session.result, lambda *_: 0.25)
"""
"""Checking and reporting are as slow as on a day of thousands of visits."""


@pytest.mark.parametrize("empty_seconds", (0, 0.15))
def test_a_solution_that_is_slow_to_check_still_gets_its_report(hard, empty_seconds):
    command = patched(f"EMPTY = {empty_seconds}{SLOW_ROWS}")
    run, wall = timed(command, "-f", hard, "-t", SHORT + 1, "--json", "--threads", 1)
    assert (run.returncode, wall <= SHORT + 1) == (0, True)
    assert json.loads(run.stdout)["profit"] == profit_on_disk(hard)


def test_the_system_clock_does_not_matter(hard):
    code = "import itertools, time\ntime.time = itertools.count(2e9, -3600.0).__next__"
    run, wall = timed(patched(code), "-f", hard, "-t", SHORT)
    assert (run.returncode, 1 < wall <= SHORT) == (0, True)


@linux_only
def test_one_loaded_core(hard):
    def pin():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    with subprocess.Popen([sys.executable, "-c", "while True: pass"], preexec_fn=pin) as load:
        run, wall = timed(COMMAND, "-f", hard, "-t", 3, "--threads", 3, preexec_fn=pin)
        load.kill()
    assert (run.returncode, wall <= 3, profit_on_disk(hard) > 0) == (0, True, True)


@sends_signals
def test_a_vanished_folder_is_made_again(hard):
    Path("out").mkdir()
    process = searching(hard, output="out/hard.sol")
    wait_until(lambda: shutil.rmtree("out", ignore_errors=True) or not Path("out").exists())
    process.terminate()
    process.communicate(timeout=10)
    assert (process.returncode, profit_on_disk(hard, "out/hard.sol") > 0) == (0, True)


@pytest.mark.parametrize(("room", "code"), [(100_000, 0), (400, 1)])
@not_on_windows("Windows has no limit on a file's size")
def test_a_disk_that_fills_up_leaves_a_whole_file(hard, room, code):
    limit = f"import resource as r\nr.setrlimit(r.RLIMIT_FSIZE, ({room}, {room}))"
    run, _ = timed(patched(limit), "-f", hard, *QUICK, env={**os.environ, "TMPDIR": os.getcwd()})
    assert (run.returncode, profit_on_disk(hard) > 0) == (code, not code)
    assert ("cannot write the solution" in run.stderr) == bool(code)
    assert not list(Path().rglob("*.tmp"))


def test_closed_pipes(hard):
    process = searching(hard, seconds=SHORT)
    process.stdout.close()
    process.stderr.close()
    assert (process.wait(SHORT + 3), profit_on_disk(hard) > 0) == (0, True)


@not_on_windows("there a reader holds the file, which test_platforms.py covers")
def test_two_runs_on_one_file_never_show_half_of_one(hard):
    processes = [searching(hard, "--seed", seed, seconds=2.5) for seed in (1, 2)]
    while any(process.poll() is None for process in processes):
        assert profit_on_disk(hard) >= 0
        time.sleep(0.02)
    for process in processes:
        process.communicate()
        assert process.returncode == 0


@not_on_windows("Windows has no pseudo-terminals")
def test_a_terminal_gets_a_live_line(hard):
    ours, theirs = os.openpty()
    clutop(
        "-f",
        hard,
        "-t",
        2,
        capture_output=False,
        stdout=theirs,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm"},
    )
    os.close(theirs)
    shown = ""
    while "Wrote" not in shown:
        shown += os.read(ours, 1 << 16).decode(errors="replace")
    os.close(ours)
    assert all(text in shown for text in ("s left", "best profit", "improved", "vehicle 0"))


SLOW_START = "import time\nwhile time.process_time() < 1.3: pass"


def test_a_start_up_beyond_the_limit_still_leaves_a_file_and_says_so(hard):
    run, _ = timed(patched(SLOW_START), "-f", hard, "-t", 1)
    assert (run.returncode, profit_on_disk(hard), "error" in run.stderr) == (0, 0, False)
    assert "the time ran out before the search could begin" in run.stdout


@pytest.mark.parametrize("seconds", (1, 2))
@linux_only
def test_a_fifth_of_a_core_leaves_a_file_and_says_so(hard, seconds):
    def pin():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    spin = [sys.executable, "-c", "while True: pass"]
    loads = [subprocess.Popen(spin, preexec_fn=pin) for _ in range(4)]
    try:
        run, _ = timed(COMMAND, "-f", hard, "-t", seconds, preexec_fn=pin)
    finally:
        for load in loads:
            load.kill()
            load.wait()
    assert (run.returncode, profit_on_disk(hard) >= 0, "error" in run.stderr) == (0, True, False)
    assert "starved" in run.stderr or "no time was left" in run.stderr or profit_on_disk(hard) > 0


@pytest.mark.parametrize("interrupted", (False, True))
@has_fifos
def test_a_stalled_pipe_ends_at_the_limit_or_on_ctrl_c(interrupted):
    os.mkfifo("pipe")
    command = [*COMMAND, "-f", "pipe", "-t", "60" if interrupted else "2"]
    with subprocess.Popen(command, **PIPES) as process, open("pipe", "w"):
        if interrupted:
            process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=5)[1]
    cause = "interrupted" if interrupted else "the time limit passed"
    assert (process.returncode, errors) == (
        1,
        f"error: {cause} before a solution could be written\n",
    )


def test_the_watchdog_speaks_and_exits_by_one_reading():
    code = """
import itertools, time
from clutopss.cli.solve.watchdog import Watchdog
watchdog = Watchdog(time.monotonic() + 0.2)
watchdog.has_started()
for watchdog.ending in itertools.cycle([(1, "error: no file"), (0, "")]): pass"""
    for _ in range(6):
        run, _ = timed([sys.executable, "-c", code])
        assert (run.returncode, run.stderr) in ((1, "error: no file\n"), (1, ""), (0, ""))


@linux_only
def test_a_report_that_the_disk_cannot_take_exits_1(hard):
    with open("/dev/full", "w") as full:
        run = clutop("-f", hard, "--json", *QUICK, capture_output=False, stdout=full, stderr=-1)
    assert (run.returncode, "cannot write the output: No space" in run.stderr) == (1, True)
