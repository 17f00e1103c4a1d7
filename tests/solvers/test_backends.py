"""One Gurobi seat a run, given back; and a solver's own words when it fails."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from clutopss import read
from clutopss.formats.instances.any_format import write_instance
from clutopss.generators import course
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.solvers import backends, scip
from clutopss.solvers.linear import Callbacks, Limits, Model, at_most

from support import CASES, COMMAND, clutop, run_of, sends_signals, wait_until

# Every Python process of the run loads this, and logs each environment that it opens and closes.
SEAT_LOG = """
import gurobipy
from clutopss.runtime import solver_process

solver_process.ANSWER_SECONDS = 2  # a child that is slow to answer is killed, and logs nothing

def log(event):
    with open("seats.log", "a") as file:
        file.write(event)

class Env(gurobipy.Env):
    is_open = False

    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.is_open = True
        log("+")

    def dispose(self):
        if self.is_open:  # gurobipy 13 calls this again when it collects the object
            log("-")
        self.is_open = False
        super().dispose()

gurobipy.Env = Env
"""


@pytest.fixture
def unordered(tmp_path):
    """Without an order of services, the exact method goes straight to its solver."""
    path = tmp_path / "unordered.json"
    write_instance(course.generate(seed=1, clusters=12).replace(rule="all"), path)
    return path


def seat_log(*, events):
    wait_until(lambda: len(Path("seats.log").read_text()) >= events)
    return Path("seats.log").read_text()


@pytest.mark.skipif(bool(backends.fault_of("gurobi")), reason="Gurobi cannot run")
@pytest.mark.parametrize(("method", "size"), [("auto", "large"), ("exact", "unordered")])
@sends_signals
def test_a_run_holds_one_seat_at_a_time_and_gives_it_back(request, method, size):
    Path("sitecustomize.py").write_text(SEAT_LOG)
    Path("seats.log").touch()
    file = request.getfixturevalue(size)
    command = [*COMMAND, "-q", "-f", file, "-t", "60", "--backend", "gurobi", "--method", method]
    with subprocess.Popen(command, env={**os.environ, "PYTHONPATH": os.getcwd()}) as run:
        seat_log(events=3)
        run.terminate()
    assert run.returncode == 0
    assert seat_log(events=4) == "+-+-"  # the probe, then the solver's process


def test_scips_own_error_reaches_the_caller():
    model = Model()
    model.objective = {model.column(): 1e30}
    model.add(at_most([(0, 1)], 1))
    with pytest.raises(RuntimeError, match="1e\\+30"):
        scip.solve(model, Limits(), Callbacks())


def test_scip_survives_rows_against_a_point_that_was_accepted_before():
    model, seen = Model(), []
    model.objective = {model.column(): 3, model.column(): 2}
    model.add(at_most([(0, 1), (1, 1)], 1))

    def only_new_points(values):
        seen.append(values.tolist())
        return [at_most([(0, 1), (1, 1)], 0)] if seen.count(seen[-1]) > 1 else []

    answer = scip.solve(model, Limits(), Callbacks(lazy_rows=only_new_points))
    assert (answer.values.tolist(), answer.bound, answer.complete) == ([1, 0], 3, True)


@pytest.mark.skipif(bool(backends.fault_of("gurobi")), reason="no Gurobi")
def test_a_talkative_gurobi_env_leaves_the_json_alone(example, tmp_path):
    (tmp_path / "gurobi.env").write_text("OutputFlag 1\n")
    run = clutop("-f", example, "--json", "--backend", "gurobi")
    assert json.loads(run.stdout)["profit"] == 35


def die_after_scips_harmless_errors(run):
    model = Model()
    model.objective[model.column()] = 1
    scip.solve(model, Limits(), Callbacks(lazy_rows=lambda values: []))
    os.kill(os.getpid(), signal.SIGTERM)


def test_a_crash_is_not_blamed_on_scips_harmless_errors(example):
    with SolverProcess(run_of(read(example))) as process, pytest.raises(SolverError) as error:
        process.call(die_after_scips_harmless_errors)
    assert "printing" not in str(error.value)


@pytest.mark.skipif(
    bool(backends.fault_of("gurobi")) or not backends.is_gurobi_for_evaluation(),
    reason="Gurobi's free licence is not the one in use",
)
def test_the_free_licence_is_named_and_leaves_days_to_or_tools(example):
    def solver_of(file, backend):
        model = Model()
        model.objective[model.column()] = 1
        return (
            backends.solver_for(run_of(read(file), backend=backend)).solve(model, Limits()).solver
        )

    assert solver_of(CASES / "day.json", "auto") == "ortools"
    assert solver_of(CASES / "day.json", "gurobi") == solver_of(example, "auto") == "gurobi"
    assert "evaluation outside production" in clutop("--version").stdout
