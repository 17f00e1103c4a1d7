"""Batches, gates, reports and pictures."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from clutopss.bench import records
from clutopss.bench.records import Record, Settings
from clutopss.bench.reporting import scores, tables
from clutopss.bench.reporting.gates import Gates
from clutopss.bench.reporting.rendering import render_markdown
from clutopss.bench.running import jobs

from support import (
    COMMAND,
    EXAMPLE,
    QUICK,
    ROOT,
    UNDER_WINE,
    clutop,
    not_on_windows,
    sends_signals,
    wait_until,
)

NASTY = "=<b>$x_1$ & [red]|%"


def bench(*arguments):
    return clutop("bench", *arguments, "-t", 30, *QUICK)


def stored(folder="results"):
    return records.load(Path(folder, "results.json"))[1]


def test_a_folder_with_everything_in_it():
    files = {
        **dict.fromkeys(("a/one.txt", "b/one.txt", "a/zero.txt", "a/new.txt"), EXAMPLE),
        "a/cut.txt": EXAMPLE[:60],
        "a/empty.txt": "",
        "a/benchmarks.txt": "one 35\r\nzero 0\r\ncut 9\r\n",
        "a/notes.txt": "Remember to\nhand in by Friday\n",
        "a/one.sol": "# Objective value = 0\n",
    }
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content)
    run = bench("a", "b", "--benchmarks", "a/benchmarks.txt", "--max-gap", 5, "--jobs", 2)
    assert run.returncode == 1
    assert {r.instance: (r.status, r.gap) for r in stored()} == {
        str(Path("a/one.txt")): ("optimal", 0),
        str(Path("b/one.txt")): ("optimal", 0),
        "zero": ("optimal", None),
        "new": ("optimal", None),
        "cut": ("failed", 100),
        "empty": ("failed", None),
    }
    assert run.stderr.count("passing over") == 3
    for said in ("2 files are named one", "zero has the benchmark value 0", "new has no benchmark"):
        assert said in run.stderr
    cut = f"{Path('a/cut.txt')}, line 8"
    assert cut in run.stdout
    assert ElementTree.parse("results/junit.xml").getroot().get("failures") == "3"
    assert cut in ElementTree.parse("results/junit.xml").find("*/failure").text


def test_gains_hide_losses_from_the_mean_gap_but_not_from_the_instance_gate():
    batch = [
        Record(name, "auto", 0, "feasible", profit, benchmark=100)
        for name, profit in (("a", 120), ("b", 90))
    ]
    [total] = scores.totals_of(scores.scores_of(batch))
    assert (total.mean("gap"), total.shortfall) == (-5, 5)

    def fails(batch, *limits):
        return any(check.fault for check in Gates(*limits).checks(batch))

    assert [fails(batch, *limits) for limits in ((5, None), (-5, None), (5, 9), (5, 10))] == [
        False,
        True,
        True,
        False,
    ]
    for status in ("late", "failed", "infeasible"):
        assert fails([*batch, Record("c", "auto", 0, status)], 5, None)
    assert fails([Record("c", "auto", 0, "feasible", 1)], 5, None)


@pytest.mark.parametrize(
    ("launch", "status"),
    [
        ("import time; time.sleep(99)", "late"),
        ("import os; os.abort()", "failed"),
        (
            "import clutopss.formats.solutions.sol as s; "
            "s.render = lambda *_: '# Objective value = 35'\n" + jobs.LAUNCH,
            "infeasible",
        ),
    ],
)
def test_a_run_is_not_taken_at_its_word(launch, status, monkeypatch):
    monkeypatch.setattr(jobs, "LAUNCH", launch)
    monkeypatch.setattr(jobs, "KILL_AFTER", 0.1)
    settings = Settings(0.5 if status == "late" else 30, 1)
    job = jobs.Job(Record("x", "auto", 0, "failed"), "x", EXAMPLE.encode(), settings, None)
    assert jobs.perform(job)[0].status == status


@sends_signals
def test_an_interrupted_batch_resumes_and_reuses_only_what_is_the_same(hard):
    command = [*COMMAND, *map(str, ("bench", hard, "--runs", 4, "-t", 30, *QUICK))]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().startswith("[1/4]")
        process.send_signal(signal.SIGINT)
        assert "resumes" in process.stderr.read()
    done = stored()
    assert (process.returncode, 0 < len(done) < 4) == (1, True)
    assert f"resuming: {len(done)} runs" in bench(hard, "--runs", 4).stderr
    assert stored()[: len(done)] == done
    assert "resuming" not in bench(hard, "--allow-waiting").stderr
    hard.write_text(EXAMPLE)
    assert "resuming" not in bench(hard).stderr


@not_on_windows("Windows allows no <, > or | in a file's name")
def test_names_stay_text_everywhere(example):
    run = bench(example.rename(f"{NASTY}.txt"), "--method", "auto", "--runs", 2)
    assert NASTY in run.stdout
    with open("results/results.csv") as file:
        assert next(csv.DictReader(file))["instance"] == f"'{NASTY}"
    assert ElementTree.parse("results/junit.xml").find("testcase").get("name").startswith(NASTY)
    for name in ("r.html", "r.md", "r.tex"):
        assert clutop("report", "results", "-o", name).returncode == 0
    page = Path("r.html").read_text()
    assert ("=<b>" in page, "=&lt;b&gt;$x_1$ &amp;" in page, page.count('<img src="data:')) == (
        False,
        True,
        5,
    )
    assert r"=\<b\>\$x\_1\$ \& \[red\]\|%" in Path("r.md").read_text()
    assert (
        r"=\textless{}b\textgreater{}\$x\_1\$ \& {[}red]\textbar{}\%" in Path("r.tex").read_text()
    )


def test_results_of_format_version_1_still_open():
    settings, [record] = records.load(ROOT / "tests/stored/results-1.json")
    assert (settings.time_limit, record.gap, record.history) == (10, 12.5, [[0.2, 35]])
    assert "| example | 35 | 40 | 12.50 |" in render_markdown(*tables.tables_of([record]))


@pytest.mark.parametrize("change", [{"version": 3}, {"runs": [{"instance": 3}]}, {"settings": []}])
def test_damaged_results_are_refused(change):
    document = json.loads((ROOT / "tests/stored/results-1.json").read_text())
    Path("r.json").write_text(json.dumps(document | change))
    run = clutop("report", "r.json")
    assert (run.returncode, run.stderr.startswith("error: r.json")) == (2, True)


def test_the_regression_gate_fails_a_weakened_search():
    import clutopss

    flags = (ROOT / "instances/regression.flags").read_text().split()
    files = [ROOT / "instances" / name for name in ("heavy-tail-100.txt", "specialists-70.txt")]
    gate = ("bench", *files, "--benchmarks", ROOT / "solutions/profits.csv", *flags)
    assert clutop(*gate, "--out", "sound").returncode == 0
    shutil.copytree(clutopss.__path__[0], "clutopss")
    with Path("clutopss/search/presets.py").open("a") as presets:
        presets.write("FEW_ORDERED = Preset(moves=dict(add=1, drop=1))\n")
    run = clutop(*gate, cwd=".")  # a cold start, which imports the copy
    assert (run.returncode, "FAILED mean gap" in run.stdout) == (1, True)
    assert all(record.good for record in stored())


@pytest.mark.skipif(UNDER_WINE, reason="Dask's calibration of the clock may never end under Wine")
def test_a_cluster_survives_a_lost_worker(hard):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None, "processes": True}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        address, workers = cluster.scheduler_address, []
        Path("elsewhere").mkdir()
        worker = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
        ]
        worker += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
        arguments = ("bench", hard.name, "--runs", 3, "--scheduler", address, "-t", 30, *QUICK)
        try:
            workers.append(subprocess.Popen(worker, cwd="elsewhere"))
            with subprocess.Popen([*COMMAND, *map(str, arguments)]) as batch:
                deadline = time.monotonic() + 60
                while not any(client.processing().values()) and time.monotonic() < deadline:
                    time.sleep(0.01)
                workers[0].kill()
                workers.append(subprocess.Popen(worker, cwd="elsewhere"))
                assert batch.wait(90) == 0
        finally:
            for process in workers:
                process.kill()
                process.wait()
    bench(hard, "--runs", 3, "--out", "local")
    assert [r.profit for r in stored()] == [r.profit for r in stored("local")]


def test_a_lost_scheduler_stops_the_batch_and_fails_nobody(example):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None, "processes": True}
    with distributed.LocalCluster(**options) as cluster:
        arguments = ("bench", example, "--runs", 2, "--scheduler", cluster.scheduler_address)
        words = [*COMMAND, *map(str, arguments)]
        impatient = {**os.environ, "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "1s"}
        batch = subprocess.Popen(words, stderr=subprocess.PIPE, text=True, env=impatient)
        wait_until(lambda: cluster.scheduler.tasks)
    said = batch.communicate(timeout=90)[1]
    assert (batch.returncode, stored(), "Traceback" in said) == (1, [], False), said
    assert "2 runs to go; the same command resumes" in " ".join(said.split())
