"""What a person meets at the terminal: help, hints, refusals and narrow tables."""

import json
import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from typer.testing import CliRunner

from clutopss.cli.app import app

from support import COMMAND, EXAMPLE, QUICK, clutop, not_on_windows


def invoke(*words):
    return CliRunner().invoke(app, [*map(str, words)])


@pytest.mark.parametrize("command", ["", *(c.callback.__name__ for c in app.registered_commands)])
def test_the_help_shows_no_python_types(command):
    shown = invoke(*command.split(), "--help").output
    assert "Usage" in shown and not re.search(r"<(bool|list|path|str|int|float)", shown, re.I)


def test_a_file_in_the_place_of_a_command_gets_a_hint(example):
    assert f"clutop -f {example}" in str(invoke(example).exception)


@pytest.mark.parametrize(
    "words",
    [
        "tabu_tenure=9 --method hybrid",
        "tabu_tenure=9 --operators shake",
        "repair_nodes=5 --backend none",
    ],
)
def test_a_parameter_without_effect_is_refused_by_name(example, words):
    run = clutop("-f", example, "-t", 5, "--set", *words.split())
    assert (run.returncode, f"--set {words.split('=')[0]} would" in run.stderr) == (2, True)


def test_the_parameters_come_as_json():
    parameters = json.loads(invoke("parameters", "--json").output).values()
    assert all(p["lowest"] <= p["default"] <= p["highest"] for p in parameters if p["default"])


def test_a_plot_can_be_a_pdf(example):
    Path("a.sol").write_text("Route #1: 1\n")
    invoke("plot", example, "a.sol", "-o", "a.pdf")
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")


@not_on_windows("Windows has no pseudo-terminals")
def test_numbers_stay_whole_on_80_columns():
    name = "an-instance-with-quite-a-long-name"
    Path(f"{name}.txt").write_text(EXAMPLE.replace("20.0 1", "1234552.75 1"))
    Path("values").write_text(f"{name} 1234567.75\n")
    words = ("bench", f"{name}.txt", "--benchmarks", "values", "--runs", 2, "--jobs", 2, *QUICK)
    screen, terminal = os.openpty()
    narrow = {**os.environ, "COLUMNS": "80"}
    with subprocess.Popen([*COMMAND, *map(str, words)], stdout=terminal, env=narrow):
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # which is how Linux ends a terminal's output
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    text = re.sub(r"\x1b\[[\d;]*m", "", shown.decode())
    assert set(re.findall(r"12345\S*", text)) == {"1234567.75"}
    assert max(map(len, text.splitlines())) <= 80
