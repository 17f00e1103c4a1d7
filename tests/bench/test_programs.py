"""Other people's programs in a batch, and the comparison between solvers."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean, stdev
from xml.etree import ElementTree

import psutil
import pytest

from clutopss.bench import records
from clutopss.bench.records import Record, Settings
from clutopss.bench.reporting import comparison, tables
from clutopss.bench.running import jobs
from clutopss.bench.running.programs import Program

from support import COMMAND, EXAMPLE, QUICK, ROOT, WINDOWS, clutop, has_fifos, sends_signals

PYTHON = shlex.quote(sys.executable)
SLEEP = [sys.executable, "-c", "import time; time.sleep(99)"]
BOTH, ONE = "Route #1: 2 3 1", "Route #1: 1"


def writes(text, name="answer.sol"):
    return f"open({name!r}, 'w').write({text!r})\n"


def team(name, code):
    Path(f"{name}.py").write_text(f"import os, subprocess, sys, time\n{code}")
    return f"{name}={PYTHON} {name}.py -t {{seconds}} -f {{file}}"


def perform(code, source="example.txt", **settings):
    job = jobs.Job(
        blank=Record("example", "team", 0, "failed"),
        source=source,
        content=EXAMPLE.encode(),
        settings=Settings(**{"time_limit": 30, "threads": 1, **settings}),
        solver=Program.parse(team("team", code)),
    )
    return jobs.perform(job)[0]


def stored():
    return records.load(Path("results/results.json"))[1]


def is_gone(pid):
    return not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(
    ("code", "status", "profit", "message"),
    [
        (writes(BOTH), "feasible", 35, ""),
        ("print('bye')", "failed", None, "wrote no .sol file"),
        (writes(""), "failed", None, "empty"),
        (writes(BOTH) + writes(ONE, "b.sol"), "failed", None, "2 .sol files"),
        pytest.param("os.mkfifo('a.sol')", "failed", None, "wrote no .sol file", marks=has_fifos),
        (writes(BOTH) + "1 / 0", "failed", None, "code 1: ZeroDivisionError"),
        ("os.abort()", "failed", None, "code" if WINDOWS else "signal 6"),
        (writes("# Objective value = 99\nx[0,1,0] 1\nx[1,4,0] 1"), "infeasible", None, "claims"),
        (writes("# Objective value = 20\narc_0_1 1"), "infeasible", None, "--arc-names"),
        (writes(BOTH) + "print('x' * 30_000_000)", "feasible", 35, "flooded"),
        (writes(BOTH) + """print('{"status": "optimal", "history": 3}')""", "feasible", 35, ""),
        # It makes the instance easier, but is judged by the original.
        (
            f"open(sys.argv[4], 'w').write({EXAMPLE.replace('20.0', '99')!r})\n" + writes(ONE),
            "feasible",
            20,
            "",
        ),
    ],
)
def test_only_the_checker_counts(code, status, profit, message):
    record = perform(code, arc_names=["x[{i},{j},{v}]"])
    assert (record.status, record.profit) == (status, profit)
    assert message in record.message and bool(message) == bool(record.message)
    assert len(record.log) <= jobs.LOG_CHARACTERS


@pytest.mark.parametrize("how", ("", "start_new_session=True", "start_new_session=True, env={}"))
@pytest.mark.parametrize("hangs", (False, True))
def test_nothing_is_left_running(how, hangs, monkeypatch):
    monkeypatch.setattr(jobs, "KILL_AFTER", 0.1)
    code = f"print(subprocess.Popen({SLEEP!r}, {how}).pid, flush=True)\n" + writes(ONE)
    record = perform(code + "time.sleep(99)", time_limit=1) if hangs else perform(code)
    assert is_gone(int(record.log))
    assert ("killed after" if hangs else "left processes") in record.message
    assert record.status == ("late" if hangs else "feasible")


def test_grace_says_how_late_is_in_time():
    code = "time.sleep(0.2)\n" + writes(ONE)
    statuses = [perform(code, time_limit=0.1, grace=grace).status for grace in (0, 30)]
    assert statuses == ["late", "feasible"]


def test_a_run_has_an_empty_folder_and_the_name_stays_text():
    name = "a b;$(touch x) {seed}'.txt"
    record = perform("import json; print(json.dumps([os.listdir(), sys.argv[1:]]))", f"d/{name}")
    listed, (_, seconds, _, file) = json.loads(record.log)
    assert (listed, seconds, Path(file).name) == ([name], "30", name)


def test_paths_mean_what_they_mean_where_the_batch_starts(tmp_path):
    for name in ("lib", "mine"):
        Path(name).mkdir()
    Path("a.jar").touch()
    java = Program.parse(f"t=./go -cp a.jar{os.pathsep}lib/* --conf=a.jar fast {{file}}").arguments
    here = str(tmp_path)
    assert java[1:] == (
        "-cp",
        f"{here}{os.sep}a.jar{os.pathsep}{here}{os.sep}lib/*",
        f"--conf={here}{os.sep}a.jar",
        "fast",
        "{file}",
    )
    python = Program.parse(f"t={PYTHON} -m mine")
    assert (python.arguments, python.module_folder) == ((sys.executable, "-m", "mine"), here)


def test_a_class_is_graded_side_by_side(example):
    ours = f"ours={shlex.join(COMMAND)} -t {{seconds}} -f {{file}} -o {{output}} --json"
    solvers = [
        ours,
        team("weak", writes(ONE)),
        team("broken", "print('<b>oops'); 1 / 0"),
        "no=./no",
    ]
    flags = [word for solver in solvers for word in ("--solver", solver)]
    command = ("bench", example, *flags, "--method", "auto", "-t", 30, "--runs", 2, *QUICK)
    run = clutop(*command, "--baseline", "ours", "--max-loss", 50, "--jobs", 1)
    order = [line.split("(")[1].split(",")[0] for line in run.stderr.splitlines() if "/10]" in line]
    assert order == "auto ours weak broken no ours weak broken no auto".split()
    assert (run.returncode, "FAILED loss of broken" in run.stdout) == (1, True)
    assert "loss of weak" not in run.stdout and "-42.86" in run.stdout
    assert [run.history[-1][1] for run in stored() if run.method == "ours"] == [35, 35]
    assert "<b>oops" in ElementTree.parse("results/junit.xml").find("*/failure").text
    assert clutop("report", "results").returncode == 0
    page = Path("results/report.html").read_text("utf-8")
    assert "Against ours" in page and "&lt;b&gt;oops" in page

    team("weak", writes(BOTH))
    assert "resuming: 6 runs" in clutop(*command).stderr
    assert [run.profit for run in stored() if run.method == "weak"] == [35, 35]


@sends_signals
def test_an_interrupted_batch_leaves_nothing_running(example, tmp_path):
    pid_file = tmp_path / "pid"
    code = f"open({str(pid_file)!r}, 'w').write(str(os.getpid())); time.sleep(99)"
    with subprocess.Popen([*COMMAND, "bench", example, "--solver", team("slow", code)]) as batch:
        deadline = time.monotonic() + 60
        while not (pid_file.exists() and pid_file.read_text()) and time.monotonic() < deadline:
            time.sleep(0.02)
        batch.send_signal(signal.SIGTERM)
    assert is_gone(int(pid_file.read_text()))


@pytest.mark.parametrize(
    "flags",
    [
        ("--solver", "java -jar x.jar"),
        ("--solver", "a='open"),
        ("--solver", "a=x", "--solver", "a=y"),
        ("--baseline", "nobody"),
        ("--max-loss", "1"),
        ("--grace", "-1"),
        ("--arc-names", "x"),
    ],
)
def test_wrong_options_are_refused(example, flags):
    run = clutop("bench", example, *flags)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)


def test_the_comparison_pairs_by_instance():
    profits = {"old": (100, 200, 50), "new": (110, 200, 49), "late": (120, 240, 60)}
    batch = [
        Record(str(k), name, 0, "late" if name == "late" else "feasible", p, history=[[k + 1, p]])
        for name, own in profits.items()
        for k, p in enumerate(own)
    ]
    new, old, late = comparison.standings(batch, "old")
    assert (new.solver, old.solver, late.gap) == ("new", "old", 100)
    assert (new.wins_ties_losses, new.median_seconds_to_match) == ((1, 1, 1), 2)
    leads = (100 * 10 / 110, 0, -100 * 1 / 50)  # in per cent of the best profits
    assert new.difference == pytest.approx(fmean(leads))
    assert new.margin == pytest.approx(4.303 * stdev(leads) / 3**0.5, rel=1e-3)  # Student's table


def test_results_of_format_version_2_still_open():
    settings, runs = records.load(ROOT / "tests/stored/results-2.json")
    assert (settings.solvers, runs[1].log) == ({"team": "./team -f {file}"}, "done\n")
    _, compared = tables.tables_of(runs, settings.baseline)
    assert compared.rows[0][:6] == ["1", "auto", "12.50", "1", "0", "0"]
