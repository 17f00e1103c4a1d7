"""The default method proves what it can, and stops when there is no more to gain."""

import json
import math
import time
from types import SimpleNamespace

import pytest

from clutopss import InputError, read, solve
from clutopss.bench import records
from clutopss.formats.instances.any_format import write_instance
from clutopss.generators import course
from clutopss.methods import proving
from clutopss.runtime.options import Options
from clutopss.runtime.solver_process import SolverProcess

from support import QUICK, ROOT, clutop, run_of, tiny

SMALL = ROOT / "instances" / "together-30.txt"


@pytest.mark.parametrize("threads", (1, 2))
def test_the_default_ends_with_a_proof(threads):
    result = solve(read(SMALL), 100, threads=threads)
    assert (result.profit, result.status) == (211, "optimal")


def test_a_solver_bounds_what_insertions_cannot_and_the_batch_keeps_its_steps(tmp_path):
    top = course.generate(seed=3, clusters=20, vehicles=2, services=1, skills=1)
    write_instance(top.replace(rule="all", skills=None, services=None), tmp_path / "top.json")
    assert clutop("bench", "top.json", "-t", 100, "--threads", 1).returncode == 0
    (run,) = records.load(tmp_path / "results" / "results.json")[1]
    bounds = [bound for _, bound in run.bounds]
    assert (run.status, bounds[-1]) == ("optimal", run.profit)
    assert bounds == sorted(set(bounds), reverse=True)


def test_the_cheap_bound_is_in_the_json_but_not_in_the_summary(hard):
    assert "(feasible)" in clutop("-f", hard, *QUICK).stdout
    report = json.loads(clutop("-f", hard, *QUICK, "--json").stdout)
    assert report["bound"] > report["profit"] and report["bounds"] == []


def test_no_back_end_means_the_search_alone():
    assert solve(read(SMALL), 100, backend="none", patience=0.5).status == "feasible"


def test_patience_ends_a_run_in_the_command_and_in_a_batch(hard, tmp_path):
    flags = ("-t", 100_000, "--patience", 0.3, "--threads", 1)
    report = json.loads(clutop("-f", hard, *flags, "--json").stdout)
    assert report["seconds"] - report["history"][-1][0] >= 0.299
    assert clutop("bench", hard, *flags).returncode == 0
    assert records.load(tmp_path / "results" / "results.json")[0].patience == 0.3


@pytest.mark.parametrize("patience", (0, -1, math.nan, "long"))
def test_patience_must_be_a_time(patience):
    with pytest.raises(InputError, match="patience"):
        solve(read(SMALL), patience=patience)


def wait_for_profit(run):
    while run.profit <= 0 and not run.finished:
        time.sleep(0.01)
    return run.profit


def test_the_solver_hears_of_a_better_solution_in_mid_task():
    instance = tiny("sequence", 2)
    solution = solve(instance, iterations=100, threads=1, backend="none").solution
    run = run_of(instance)
    with SolverProcess(run) as process:
        process.submit(wait_for_profit)
        run.offer([route[1:-1] for route in solution.routes])
        while not (answer := process.poll(0.1))[0]:
            pass
    assert answer[1] == run.profit > 0


@pytest.mark.parametrize(
    ("cores", "stalled", "spent", "goes_on"),
    [
        (2, 0, 14, True),
        (2, 5, 16, False),
        (2, 20, 16, True),
        (2, 50, 45, False),
        (1, 20, 16, False),
    ],
)
def test_a_solver_outstays_its_share_only_while_other_cores_search_in_vain(
    monkeypatch, cores, stalled, spent, goes_on
):
    monkeypatch.setattr(proving, "usable_cores", lambda: cores)
    run = SimpleNamespace(seconds_left=60, stalled_seconds=stalled, options=Options(threads=2))
    assert proving.ProofTurns(run).may_go_on(spent, seconds=15) == goes_on


@pytest.mark.parametrize(("threads", "proved"), [(2, True), (1, False)])
def test_the_insertion_proof_resumes_only_while_other_cores_search_in_vain(
    monkeypatch, threads, proved
):
    monkeypatch.setattr(proving, "usable_cores", lambda: 2)
    monkeypatch.setattr(proving, "LONG_STALL_SECONDS", 0)
    monkeypatch.setattr(proving.ProofTurns, "_has_stalled", lambda *_: True)
    instance = course.generate(seed=1, clusters=8)
    run = run_of(instance, [[]] * instance.vehicles).part(threads=threads)
    run.searching_since = 0
    turns = proving.ProofTurns(run)
    turns.insertions, turns.solver_is_left = proving.InsertionProof(run), False
    turns.take(SimpleNamespace(index=0, shared=SimpleNamespace(solver=None)))
    assert run.proved == proved
