"""A file is replaced only by one of its own kind, and exit code 0 means that all was delivered."""

import json
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from support import CASES, QUICK, clutop, patched

SOLVE = ("-f", "day.json", *QUICK)


@pytest.fixture(autouse=True)
def _files(_own_folder):
    shutil.copy(CASES / "days" / "notes.json", "day.json")
    for name, copy in (
        ("notes.old.xlsx", "plan.xlsx"),
        ("other.xlsx", "other.xlsx"),
        ("clean.xlsx", "day.xlsx"),
    ):
        shutil.copy(CASES / "days" / name, copy)
    Path("out").mkdir()
    for name in ("notes.md", "photo.png", "model.lp", "notes.csv", "out/marks.csv"):
        Path(name).write_text("my own words\n")
    Path("p.toml").write_text("floor = 0.02\n")
    Path("i.sol").write_text("# Objective value = 0\nx_v0_arc(0,4) 1\n")
    Path("plan.csv").write_text("vehicle,cluster,visit\n")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        (*SOLVE, "-o", "plan.xlsx"),
        (*SOLVE, "--parameters", "p.toml", "-o", "p.toml"),
        (*SOLVE, "--parameters", "p.toml", "--schedule", "p.toml"),
        (*SOLVE, "--initial", "i.sol", "--mend", "--schedule", "i.sol"),
        (*SOLVE, "--initial", "plan.csv", "-o", "plan.csv"),
        (*SOLVE, "--schedule", "other.xlsx"),
        (*SOLVE, "--trace", "notes.csv"),
        ("generate", "--kind", "day", "-o", "day.xlsx"),
        ("generate", "--kind", "day", "-o", "day.json"),
        ("bench", "day.json", *QUICK, "--out", "out"),
        ("plot", "day.json", "plan.csv", "-o", "photo.png"),
        ("export", CASES / "loop.txt", "-o", "model.lp"),
        ("report", CASES.parent / "stored" / "results-1.json", "-o", "notes.md"),
    ],
    ids=lambda command: " ".join(map(str, command[-2:])),
)
def test_somebodys_file_is_never_replaced(command):
    before, run = contents(), clutop(*command)
    assert (run.returncode, f"error: {command[-1]}: " in run.stderr) == (2, True)
    assert contents() == before


def test_each_command_may_run_twice():
    for command in (
        (
            *SOLVE,
            "--initial",
            "i.sol",
            "--mend",
            "-o",
            "i.sol",
            "--schedule",
            "a.xlsx",
            "--trace",
            "t.csv",
        ),
        (*SOLVE, "--schedule", "a.csv"),
        ("generate", "--kind", "day", "-o", "new.xlsx"),
        ("bench", "day.json", *QUICK),
    ):
        assert [clutop(*command).returncode for _ in range(2)] == [0, 0]
    assert not list(Path().glob("*.old*"))


def test_a_plan_with_notes_is_kept_as_a_copy_that_the_run_names():
    old = Path("plan.xlsx").read_bytes()
    again = (*SOLVE, "--initial", "plan.xlsx", "--now", "08:30", "--schedule", "plan.xlsx")
    first = clutop(*again)
    assert "a copy of it is kept as plan.old.xlsx" in first.stderr
    assert first.stdout.startswith("Read ") and "van 1: working on boiler" in first.stdout
    assert Path("plan.old.xlsx").read_bytes() == old
    workbook = openpyxl.load_workbook("plan.xlsx")
    workbook["van 1"]["H3"] = "ring twice"
    workbook.save("plan.xlsx")
    assert "kept as plan.old-2.xlsx" in clutop(*again).stderr


@pytest.mark.timed
@pytest.mark.parametrize("slow", ("command.json_report", "saver.Saver.save_schedule"))
def test_the_json_comes_before_the_workbook_and_what_is_missing_exits_1(slow):
    code = f"""
import time
from clutopss.cli.solve import command, saver
def supervise(*arguments, real=command.supervise):
    worker = real(*arguments)
    {slow} = lambda *_: time.sleep(99)
    return worker
command.supervise, saver.SCHEDULE_SHARE = supervise, 1e-9"""
    flags = ["-f", "day.json", "-t", "2.5", "--backend", "none", "--json", "--schedule", "a.xlsx"]
    run = subprocess.run([*patched(code), *flags], capture_output=True, text=True)
    assert (run.returncode, "error: no time was left for the" in run.stderr) == (1, True)
    assert json.loads(run.stdout)["profit"] > 0 if "schedule" in slow else not run.stdout
