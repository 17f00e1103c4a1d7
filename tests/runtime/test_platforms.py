"""What differs between the systems, tested on each of them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from clutopss import read, read_solution
from clutopss.bench.running.programs import split_command
from clutopss.cli.entry import as_a_shell_would
from clutopss.formats.instances.any_format import write_instance
from clutopss.generators import course
from clutopss.runtime.children import DEAF_TO_CTRL_C

from support import CASES, QUICK, WINDOWS, clutop, patched

HOLD_ON_WINDOWS = """
import clutopss.cli.solve.command as solving
def supervise(*arguments, real=solving.supervise):
    solving.held = open(NAME, "rb")
    return real(*arguments)
solving.supervise = supervise"""
HOLD_ELSEWHERE = """
import os
def replace(draft, target, real=os.replace):
    if target.name == NAME and target.exists():
        raise PermissionError(13, "Access is denied")
    real(draft, target)
os.replace = replace"""


@pytest.mark.parametrize("name", ("full-day.sol", "plan.xlsx"))
def test_a_file_that_another_program_holds_is_saved_beside_it(name):
    code = f"NAME = {name!r}" + (HOLD_ON_WINDOWS if WINDOWS else HOLD_ELSEWHERE)
    flags = ["-f", CASES / "full-day.json", "--schedule", "plan.xlsx", *QUICK]
    run = subprocess.run([*patched(code), *map(str, flags)], capture_output=True, text=True)
    other = Path(name.replace(".", "-2.")).absolute()
    assert run.returncode == 1
    assert f"(is it open in another program?); it is saved as {other}" in run.stderr
    assert len(read_solution(read(CASES / "full-day.json"), other).routes[0]) > 2


@pytest.mark.parametrize("backend", ("gurobi", "ortools"))
def test_a_proof_comes_through_the_solvers_process(backend):
    write_instance(course.generate(seed=1, clusters=6).replace(rule="all"), Path("small.json"))
    flags = ("--method", "exact", "--backend", backend, "--threads", 2, "-t", 100, "--json")
    report = json.loads(clutop("-f", "small.json", *flags).stdout)
    assert (report["status"], bool(report["bounds"]), report["notices"]) == ("optimal", True, [])


def test_a_console_that_is_not_utf_8_takes_any_name(example):
    file = example.rename("\u0436\u4e2d.txt")
    for command in (("-f", file, *QUICK), ("describe", file), ("--help",), ("methods",)):
        run = clutop(*command, text=False, env={**os.environ, "PYTHONIOENCODING": "cp437"})
        assert (run.returncode, b"Traceback" in run.stderr) == (0, False)


def test_windows_gets_the_wildcards_and_the_home_that_a_shell_would_give():
    for name in ("a[1].txt", "b.txt"):
        Path(name).touch()
    words = as_a_shell_would(["*.txt", "a[1].*", "x[{i},{j}]", "no*", "~"])
    assert words == ["a[1].txt", "b.txt", "a[1].txt", "x[{i},{j}]", "no*", str(Path.home())]


def test_a_windows_command_keeps_its_backslashes_and_loses_its_quotes():
    command = r'"C:\Program Files\java.exe" -jar teams\new\a#1.jar {file}'
    words = [r"C:\Program Files\java.exe", "-jar", r"teams\new\a#1.jar", "{file}"]
    assert split_command(command, backslash_escapes=False) == words
    assert split_command(r"a\ b 'c d'", backslash_escapes=True) == ["a b", "c d"]


@pytest.mark.skipif(WINDOWS, reason="Windows does not tell a process's group")
def test_a_child_is_outside_the_group_that_ctrl_c_reaches():
    code = "import os; print(os.getpgid(0))"
    group = subprocess.check_output([sys.executable, "-c", code], **DEAF_TO_CTRL_C)
    assert int(group) != os.getpgid(0)
