"""The exported model, judged by Gurobi itself."""

import re
from pathlib import Path

import pytest

from clutopss import read, solve, write_solution
from clutopss.formats.instances.any_format import write_instance
from clutopss.generators import course
from clutopss.solvers import backends

from support import DATA, clutop, needs_data, optimum

gp = pytest.importorskip("gurobipy")
pytestmark = pytest.mark.skipif(bool(backends.fault_of("gurobi")), reason="Gurobi cannot run")


def load(path):
    return gp.read(path, gp.Env(params={"OutputFlag": 0, "Threads": 1}))


@pytest.mark.parametrize("waiting", (False, True))
@pytest.mark.parametrize("kind", ("lp", "mps"))
def test_our_solution_fits_the_exported_model(kind, waiting):
    write_instance(
        course.generate(seed=3, clusters=7, vehicles=3, nodes=17, tightness=1.5), Path("i.txt")
    )
    instance = read("i.txt", allow_waiting=waiting)
    result = solve(instance, iterations=500, threads=1, backend="none")
    write_solution(instance, result.solution, "i.sol")
    run = clutop(
        "export", "i.txt", "-o", f"i.{kind}", "--relaxation", *["--allow-waiting"] * waiting
    )
    model = load(f"i.{kind}")
    relaxed = model.relax()
    relaxed.optimize()
    assert float(re.search(r"relaxation: (\S+)", run.stdout)[1]) == pytest.approx(relaxed.ObjVal)
    model.read("i.sol")
    model.update()
    for variable in model.getVars():
        assert variable.LB <= variable.Start <= min(variable.UB, 1e6)
        variable.LB = variable.UB = variable.Start
    model.optimize()
    assert model.ObjVal == pytest.approx(result.profit)
    assert result.profit > 0


@pytest.mark.parametrize("waiting", (False, True))
def test_the_exported_model_has_the_true_optimum(example, waiting):
    example.write_text(example.read_text().replace("10.6", "6.5"))
    clutop("export", example, *["--allow-waiting"] * waiting)
    model = load("example.lp")
    model.optimize()
    assert model.ObjVal == pytest.approx(optimum(read(example, allow_waiting=waiting)))


@needs_data("course/p2.4.j.CTOPWSS.gurobi.sol")
def test_names_are_those_of_gurobis_own_file():
    clutop("export", DATA / "course/p2.4.j.CTOPWSS.txt", "-o", "m.lp")
    lines = (DATA / "course/p2.4.j.CTOPWSS.gurobi.sol").read_text().splitlines()[1:]
    model = load("m.lp")
    assert {v.VarName for v in model.getVars()} == {line.split()[0] for line in lines}


def test_gurobi_reads_the_file_without_warnings_and_the_licence_is_named(hard, capfd):
    notes = clutop("export", hard).stderr
    gp.read("hard.lp", gp.Env())
    assert "Read LP format" in (said := capfd.readouterr().out) and "Warning" not in said
    assert ("too large for the Gurobi licence" in notes) == (backends.gurobi_capacity() < 1e9)
