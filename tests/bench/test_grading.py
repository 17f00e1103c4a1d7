"""The gate, marks and feedback, value files, and checking a folder."""

import csv
import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from clutopss import read, solve, write_solution
from clutopss.bench import records
from clutopss.bench.records import Record, Settings
from clutopss.bench.running import jobs
from clutopss.bench.running.environment import home_variables
from clutopss.formats.benchmark_values import read_values
from clutopss.formats.solutions.any_format import read_and_check

from support import CASES, EXAMPLE, QUICK, ROOT, WINE_DELAY, clutop, not_on_windows, sends_signals

JAVA_TRACE = 'Exception in thread "main" java.lang.IndexError: 7\n\tat A.b(A.java:3)\n\t... 2 more'


@pytest.fixture(autouse=True)
def _cases(_own_folder):
    shutil.copytree(CASES / "bench", ".", dirs_exist_ok=True)


def team(habit):
    student = shlex.join([sys.executable, str(CASES / "bench" / "student.py"), habit])
    return f"--solver={habit}={student} {{file}} {{output}} {{seconds}}"


def python(name, code):
    return f"--solver={name}={shlex.join([sys.executable, '-c', code])} {{file}} {{output}}"


def bench(*flags, values="all.values", seconds=30, **options):
    gate = ("--threads", 1, "--max-gap", 5, "-t", seconds, "--benchmarks", values)
    return clutop("bench", *gate, *flags, **options)


def marks():
    with open("results/marks.csv") as file:
        return {row.pop("solver"): list(row.values()) for row in csv.DictReader(file)}


def test_a_class_gets_marks_and_feedback_of_its_own():
    crash = python("crash", f"import sys; print({JAVA_TRACE!r}); sys.exit(1)")
    teams = map(team, ("good", "late", "cheat"))
    run = bench("three", *teams, crash, "--max-loss", 1, seconds=1 + WINE_DELAY)
    third = str(100 / 3)
    assert marks() == {
        "good": ["pass", "0.0", "0", "0", "0", "0.0", "0"],
        "late": ["fail", third, "1", "0", "0", third, "0"],
        "cheat": ["fail", third, "0", "1", "0", third, "0"],
        "crash": ["fail", "100.0", "0", "0", "3", "100.0", "0"],
    }
    table = re.sub("[|│]", " ", run.stdout)  # an old Windows console gets lines between columns
    assert run.returncode == 1 and re.search(r"cheat +fail +33.33 +33.33 +0 +1 +0", table)
    assert 'code 1: Exception in thread "main" java.lang.IndexError: 7\n' in run.stdout
    cheat, crashed = (
        Path(f"results/feedback/{name}.md").read_text() for name in ("cheat", "crash")
    )
    assert "(8) vehicle 0 ends at" in cheat and not re.search("good|late|crash", cheat)
    assert "at A.b(A.java:3)" in crashed
    suite = ElementTree.parse("results/junit.xml").getroot()
    assert {"name", "tests", "failures", "errors"} <= set(suite.attrib)
    assert all(re.fullmatch(r"\d+\.\d{3}", case.get("time")) for case in suite)
    assert clutop("report", "results", "--no-pictures").returncode == 0
    assert re.search(
        r">cheat</td><td[^>]*>fail</td><td>33.33<", Path("results/report.html").read_text()
    )


def test_a_crashed_worker_fails_the_gate():
    Path("crash").mkdir()
    fault = "import clutopss.search.operators.anneal as a\na.Anneal._from_start = lambda *_: 1 / 0"
    Path("crash/sitecustomize.py").write_text(fault)
    run = bench("one", values="d.values", env={**os.environ, "PYTHONPATH": "crash"})
    failure = ElementTree.parse("results/junit.xml").find("*/failure")
    assert (run.returncode, "a worker crashed" in failure.text) == (1, True)


def test_a_run_that_is_stopped_before_its_iterations_fails(hard):
    run = clutop(
        "bench", hard, "-t", 1.5, "--grace", 30, "--iterations", 10**7, "--backend", "none"
    )
    assert (run.returncode, "before its iterations" in run.stdout) == (1, True)


def test_missing_values_are_said_and_can_be_refused():
    run = bench("three", team("lazy"), values="only-a.values")
    assert (run.returncode, run.stdout.splitlines()[-1]) == (
        0,
        "PASSED, but 2 of 3 instances had no value",
    )
    assert bench("three", team("lazy"), "--require-values", values="only-a.values").returncode == 1
    assert bench("three", team("good"), values="d.values").returncode == 1
    merged = bench("three", team("lazy"), "--benchmarks", "only-bc.values", values="only-a.values")
    assert (merged.returncode, "66.667% is not under 5%" in merged.stdout) == (1, True)


def test_no_gain_hides_a_shortfall():
    Path("odd.values").write_text("a 5\nb 40\nc 30\n")
    assert bench("three", team("good"), values="odd.values").returncode == 0
    run = bench("three", team("good"), "--max-shortfall", 16, values="odd.values")
    assert (run.returncode, "16.667% is above 16%" in run.stdout) == (1, True)


@pytest.mark.parametrize("values", ("results/results.csv", "results/results.json", "results"))
def test_a_batch_gives_its_valid_profits_as_values(values):
    bench("three", team("lazy"), team("cheat"))
    assert bench("three", team("good"), values=values).stdout.endswith(
        "PASSED, but 1 of 3 instances had no value\n"
    )
    values = {run.instance: run.benchmark for run in records.load(Path("results"))[1]}
    assert values == {"a": 10, "b": 20, "c": 0}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("# mine\r\nA.txt 5 # 5\r\nb 25\r\n", "# mine\r\nA.txt 10 # 5\r\nb 25\r\nc 30\r\n"),
        ("by;value;instance\n5;5;a\nme;20,5;b\n", "by;value;instance\n5;10;a\nme;20,5;b\n;30;c\n"),
    ],
)
def test_values_are_raised_and_the_rest_of_their_file_stays(before, after):
    bench("three", team("good"))
    assert clutop("values", "results", "-o", "new.csv").returncode == 0
    assert read_values("new.csv") == read_values("all.values")
    Path("old").write_bytes(before.encode())
    assert clutop("values", "results", "-o", "old").stdout == "a: 5 -> 10\nc: 30 (new)\nWrote old\n"
    assert Path("old").read_bytes().decode() == after


def test_other_rules_judge_the_stored_runs_again(tmp_path):
    log = str(tmp_path / "results" / "calls")
    slow = python(
        "slow",
        f"import sys, time; open({log!r}, 'a').write('.'); time.sleep(0.3)\n"
        "open(sys.argv[2], 'w').write('Route #1: 1 2')",
    )
    codes = [
        bench("three/a.txt", slow, *flags, seconds=0.2).returncode
        for flags in ((), ("--grace", 30), ("--grace", 0.01), ("--grace", 30, "--max-gap", -1))
    ]
    assert (codes, Path(log).read_text()) == ([1, 0, 1, 1], ".")


def test_a_folder_of_the_release_resumes_and_opens():
    shutil.copytree(ROOT / "tests/stored/batch-2", "results")
    run = bench("three/a.txt", "--solver", "old=absent-program {file}", "--grace", 2, seconds=1)
    assert (run.returncode, "resuming: 1 runs" in run.stderr) == (0, True)
    assert clutop("report", "results").stderr == ""


@not_on_windows("there every path has a backslash")
def test_a_reader_that_needs_a_backslash_can_be_graded():
    habit = (
        "import sys; p = sys.argv[1]; name = p[p.rindex(chr(92)) + 1 : p.rindex('.')]\n"
        "open(p); open(name + '.sol', 'w').write('Route #1: 1 2')"
    )
    assert bench("three/a.txt", python("java", habit)).returncode == 1
    assert bench("three/a.txt", python("java", habit), "--backslash").returncode == 0


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("names", (None, "x_v{v}_arc({i},{j})"))
def test_vehicles_may_count_from_1(hard, seed, names):
    instance = read(hard)
    result = solve(instance, seed=seed, iterations=100, threads=1, backend="none")
    write_solution(instance, result.solution, "a.sol", sparse=True)
    text = re.sub(r"x_v(\d)", lambda found: f"x_v{int(found[1]) + 1}", Path("a.sol").read_text())
    Path("a.sol").write_text(text)
    assert (
        read_and_check(instance, "a.sol", [names] if names else [])[0].routes
        == result.solution.routes
    )


def test_a_program_that_catches_its_exception_still_shows_it():
    program = jobs.Program.parse(python("t", f"print({JAVA_TRACE!r})").removeprefix("--solver="))
    job = jobs.Job(
        Record("x", "t", 0, "failed"), "x", EXAMPLE.encode(), Settings(30, 1), None, program
    )
    assert jobs.perform(job)[0].message.endswith("java.lang.IndexError: 7")


def test_a_folder_of_solutions_is_checked():
    Path("answers").mkdir()
    for name in ("a.sol", "c.txt"):
        Path("answers", name).write_text("Route #1: 1 2\n")
    run = clutop("check", "three", "answers", "--json")
    results = json.loads(run.stdout)["results"]
    assert run.returncode == 1
    assert [(own["instance"], own["profit"]) for own in results] == [
        ("a", 10),
        ("b", None),
        ("c", None),
    ]
    assert results[1]["missing"] and "(8)" in results[2]["violations"][0]
    assert clutop("check", "three", "answers").stdout.endswith(
        "1 of 3 feasible, 1 infeasible, 1 missing\n"
    )
    assert json.loads(clutop("check", "three/a.txt", "answers/a.sol", "--json").stdout)["feasible"]


def test_settings_are_compared_as_solvers_and_the_report_analyses_them(hard, example):
    flags = ("--operators", "tabu", "--operators", "shake,tabu", "--set", "tabu_tenure=2,9")
    run = clutop(
        "bench", hard, example, *QUICK, *flags, "--set", "floor=0.1", "--runs", 2, "--jobs", 2
    )
    names = [f"{own} tabu_tenure={tenure}" for own in ("tabu", "shake,tabu") for tenure in (2, 9)]
    assert (run.returncode, list(marks())) == (0, names)
    for stored in (r for r in records.load(Path("results"))[1] if r.instance == "hard"):
        operators, tenure = stored.method.split(" tabu_tenure=")
        options = dict(operators=operators, parameters={"tabu_tenure": int(tenure), "floor": 0.1})
        own = solve(read(hard), seed=stored.seed, iterations=200, threads=1, **options)
        assert stored.profit == own.profit
    for name, link in (("r.md", r"\]\((.*)\)"), ("r.tex", r"ratio\]\{(.*)\}")):
        assert clutop("report", "results", "-o", name).returncode == 0
        text = Path(name).read_text()
        assert all(
            words in text
            for words in ("Standard deviation", "Hit rate", "Improvements", "Performance profile")
        )
        assert [Path(file).exists() for file in re.findall(link, text)] == [True] * 4


def test_a_late_team_joins_the_marks_and_no_run_is_repeated():
    assert bench("three", team("good"), team("lazy")).returncode == 1
    stored = {file: file.stat().st_mtime_ns for file in Path("results/runs").iterdir()}
    late = bench("three", team("prompt"))
    assert (late.returncode, late.stderr.count("/3] ")) == (0, 3)
    assert {name: mark[0] for name, mark in marks().items()} == {
        "good": "pass",
        "lazy": "fail",
        "prompt": "pass",
    }
    assert all(file.stat().st_mtime_ns == written for file, written in stored.items())
    refused = bench("three", team("other"), seconds=7)
    assert (refused.returncode, "another -t" in refused.stderr, len(marks())) == (2, True, 3)


def test_without_a_limit_nobody_passes():
    clutop("bench", "three", "--benchmarks", "all.values", team("lazy"))
    assert marks()["lazy"][0] == "valid"
    assert "pass" not in Path("results/feedback/lazy.md").read_text().lower()


@sends_signals
def test_a_starved_run_is_marked_everywhere_and_done_again():
    held_up = python(
        "held",
        "import os, sys, subprocess\n"
        f"if os.path.exists({os.path.abspath('results/busy')!r}):\n"
        "    subprocess.run(f'kill -STOP {os.getpid()}; sleep 1.2; kill -CONT {os.getpid()}', "
        "shell=True)\n"
        "open(sys.argv[2], 'w').write('Route #1: 1 2')",
    )
    bench("three/a.txt", team("good"), seconds=1)
    Path("results/busy").touch()
    bench("three/a.txt", held_up, seconds=1)
    assert marks()["held"][0] == "undecided"
    clutop("report", "results", "-o", "results/r.md", "--no-pictures")
    for name in ("results.csv", "junit.xml", "feedback/held.md", "r.md"):
        assert "starved" in Path("results", name).read_text()
    Path("results/busy").unlink()
    assert bench("three/a.txt", held_up, seconds=1).returncode == 0
    assert marks()["held"][0] == "pass"


def test_a_program_gets_its_threads_whatever_the_worker_has_set(monkeypatch):
    show = "import os; print('threads', os.environ['OMP_NUM_THREADS'], 'DASK_PARENT' in os.environ)"
    program = jobs.Program.parse(python("t", show).removeprefix("--solver="))
    variables = home_variables(program, threads=3)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setenv("DASK_PARENT", "7")
    blank = Record("x", "t", 0, "failed")
    job = jobs.Job(blank, "x", EXAMPLE.encode(), Settings(30, 3), None, program, variables)
    assert "threads 3 False" in jobs.perform(job)[0].log
