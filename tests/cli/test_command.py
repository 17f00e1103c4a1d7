"""The command's contract: files, output, errors and exit codes."""

import json
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clutopss import read
from clutopss.cli.app import app
from clutopss.cli.entry import FLAGS, VALUES, parse_common_options
from clutopss.cli.solve import command, progress
from clutopss.cli.solve.request import make_request
from clutopss.methods.table import METHODS

from support import CASES, DATA, EXAMPLE, QUICK, clutop, needs_data, not_on_windows, run_of

GOOD = """# Objective value = 35
x_v0_arc(0,2) 1
x_v0_arc(2,1) 1
x_v0_arc(1,4) 1
x_v1_arc(0,3) 1
x_v1_arc(3,4) 1
y_c0 1
y_c1 1
z_(0,2) 1
z_(2,1) 3
z_(1,4) 5
z_(0,3) 3
z_(3,4) 7
"""
LINE = "c 2\nv 2\ns 3\nn 5\ntmax 7\n0 0\n2 0 0 1\n1 0 1 1\n3 0 2 4\n3 0\n20 1\n15 2 3\n0 1\n2\n"


def test_the_main_job(example):
    Path("a/b").mkdir(parents=True)
    example.rename("a/b/ìnst 1.x.txt")
    run = clutop("-f", "a/b/ìnst 1.x.txt", "--json")  # ends long before its 60 s, with a proof
    report = json.loads(run.stdout)
    assert report.keys() >= {
        "instance",
        "profit",
        "bound",
        "status",
        "seconds",
        "solution",
        "routes",
    }
    assert (report["profit"], report["bound"], report["status"]) == (35, 35, "optimal")
    lines = Path("ìnst 1.x.sol").read_text().splitlines()
    assert (lines[0], len(lines)) == ("# Objective value = 35", 1 + 3 * 25 + 2)
    assert clutop("check", "a/b/ìnst 1.x.txt", report["solution"]).stdout == "feasible, profit 35\n"


def test_quiet_sparse_and_initial(hard):
    run = clutop("-f", hard, *QUICK, "--quiet", "--sparse", "-o", "out/")
    first = Path("out/hard.sol").read_text()
    assert (run.stdout, run.stderr, " 0\n" in first.split("\n", 2)[2]) == ("", "", False)
    clutop("-f", hard, "--iterations", 0, "--sparse", "--initial", "out/hard.sol")
    assert Path("hard.sol").read_text() == first


@pytest.mark.parametrize(
    ("number", "in_instance", "in_solution"),
    [
        (1, (), ("= 35", "= 36")),
        (2, (), ("x_v1_arc(0,3) 1\n", "")),
        (3, (), ("y_c0 1", "y_c0 0")),
        (4, (), ("x_v0_arc(2,1) 1\n", "")),
        (5, (), ("z_(1,4) 5", "z_(1,4) 6")),
        (6, (), ("z_(0,2) 1", "z_(0,2) 0.5")),
        (7, ("0 1\n2\n", "0\n2\n"), ()),
        (8, ("tmax 7", "tmax 6.999"), ()),
        (9, ("15 2 3", "15 3 2"), ()),
        (10, (), ("y_c0", "z_(1,2) -1\ny_c0")),
        (11, (), ("x_v0_arc(0,2) 1", "x_v0_arc(0,2) 0.7")),
        (12, (), ("y_c0 1", "y_c0 0.7")),
    ],
)
def test_check_names_each_constraint(number, in_instance, in_solution):
    Path("i.txt").write_text(LINE.replace(*in_instance or ("", "")))
    Path("i.sol").write_text(GOOD.replace(*in_solution or ("", "")))
    run = clutop("check", "i.txt", "i.sol")
    assert (run.returncode, f"  ({number}) " in run.stdout) == (1, True)


def test_waiting_is_feasible_only_when_allowed():
    Path("i.txt").write_text(LINE)
    Path("i.sol").write_text(GOOD.replace("z_(1,4) 5", "z_(1,4) 6"))
    assert "waiting is not allowed" in clutop("check", "i.txt", "i.sol").stdout
    assert clutop("check", "i.txt", "i.sol", "--allow-waiting").returncode == 0


@needs_data("course/p2.4.j.CTOPWSS.gurobi.sol")
def test_check_accepts_gurobis_own_file():
    run = clutop(
        "check", DATA / "course/p2.4.j.CTOPWSS.txt", DATA / "course/p2.4.j.CTOPWSS.gurobi.sol"
    )
    assert run.stdout == "feasible, profit 110\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (None, (), "i.txt: cannot read"),
        ("", (), "i.txt, line 1: the file is empty"),
        (EXAMPLE[:80], (), "i.txt, line 9"),
        (EXAMPLE.replace("15.0 2 3", "15.0 2 1"), (), "i.txt, line 12: cluster 1 overlaps"),
        (EXAMPLE, ("-t", "0"), "time limit"),
        (EXAMPLE, ("-t", "nan"), "time limit"),
        (EXAMPLE, ("--method", "memetic"), "takes SOP"),
        (EXAMPLE, ("--initial", "i.sol"), "i.sol, line 1"),
        (EXAMPLE, ("-o", "no/such/i.sol"), "no such folder"),
        (EXAMPLE, ("-o", "i.txt"), "that is the input"),
        (EXAMPLE, ("methods",), "stands before"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(content, options, message):
    Path("i.sol").write_text("precious")
    if content is not None:
        Path("i.txt").write_text(content)
    run = clutop("-f", "i.txt", *options)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert message in run.stderr
    assert Path("i.sol").read_text() == "precious"


def test_an_instance_without_a_solution_exits_1(example):
    example.write_text(EXAMPLE.replace("10.6", "1"))
    run = clutop("-f", example)
    assert (run.returncode, "has no solution" in run.stderr, Path("example.sol").exists()) == (
        1,
        True,
        False,
    )


def test_version_help_and_methods():
    assert all(
        word in clutop("--version").stdout for word in ("kernels: compiled", "Gurobi", "OR-Tools")
    )
    assert "clutop -t 60 -f inst.txt" in clutop("--help").stdout
    listed = [line.split()[0] for line in clutop("methods").stdout.splitlines()[1:]]
    assert listed == list(METHODS)


def test_generate_is_seeded():
    first, again, other = (
        clutop("generate", "--seed", seed, "--apart").stdout for seed in (1, 1, 2)
    )
    assert first == again != other
    clutop("generate", "--clusters", 1000, "--nodes", 2500, "-o", "big.json")
    assert read("big.json").size == 2500


@not_on_windows("Windows allows no control characters in a file's name")
def test_a_name_cannot_act_on_the_terminal(example):
    run = clutop("-f", example.rename("\x1b[31m[bold]x.txt"))
    assert (run.returncode, "\x1b" in run.stdout + run.stderr, "[bold]x" in run.stdout) == (
        0,
        False,
        True,
    )


def test_decimal_degrees_get_a_notice_and_degrees_with_minutes_do_not():
    text = (CASES / "latlon-too-near.json").read_text()
    Path("decimal.json").write_text(text)
    Path("minutes.json").write_text(text.replace("48.6", "48.36"))
    decimal, minutes = (
        json.loads(clutop("-f", name, "--json").stdout) for name in ("decimal.json", "minutes.json")
    )
    assert "degrees.minutes" in decimal["notices"][0]
    assert (minutes["profit"], minutes["notices"]) == (0, [])


def test_export_warns_of_loops_of_length_0_only_where_there_are_any(example):
    assert "loops of length 0, such as through the nodes 2, 3" in (
        clutop("export", CASES / "loop.txt").stderr
    )
    assert clutop("export", example).stderr == ""


WORDS = st.sampled_from(
    [
        *VALUES,
        *FLAGS,
        *"a a=b . ~ * - -- -x bench 1 -1 1.5 1e3 1_0 0x1 nan \u0663".split(),
        "",
        " 2",
    ]
)
OPTIONS = st.sampled_from(list(VALUES))
PHRASES = st.one_of(
    st.tuples(OPTIONS, WORDS),
    st.tuples(st.builds("{}={}".format, OPTIONS, WORDS)),
    st.tuples(st.sampled_from(list(FLAGS))),
    st.tuples(WORDS),
)


@settings(max_examples=120)
@given(st.lists(PHRASES, max_size=3), WORDS, st.integers(0, 3))
def test_the_short_cut_round_typer_means_the_same_as_typer(phrases, file, position):
    phrases.insert(position, ("-f", file))
    words = [word for phrase in phrases for word in phrase]
    if (arguments := parse_common_options(words)) is not None:
        with (
            mock.patch("clutopss.cli.app.make_request") as request,
            mock.patch.object(command, "execute"),
        ):
            app(words, standalone_mode=False)
            app(["-f", "."], standalone_mode=False)
        (given,), (defaults,) = (call.args for call in request.call_args_list)
        assert repr(sorted(given.items())) == repr(sorted((defaults | arguments).items()))


def test_the_short_cut_has_typers_defaults():
    with mock.patch.object(command, "execute") as execute:
        app(["-f", "a.txt"], standalone_mode=False)
    assert execute.call_args.args == (make_request(parse_common_options(["-f", "a.txt"])),)


@pytest.mark.parametrize(
    "line", ["", "-t 1", "-f", "-f a -t x", "-f a --json=1", "-f a bench", "-h"]
)
def test_anything_else_is_left_to_typer(line):
    assert parse_common_options(line.split()) is None


def test_a_short_run_loads_no_slow_module(hard):
    """Each would cost a limit of one second a tenth of its search or more."""
    command = [sys.executable, "-X", "importtime", "-m", "clutopss", "-f", hard, "--target", "1"]
    log = subprocess.run(command, capture_output=True, text=True).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "clutopss.search.vns" in loaded
    assert not loaded & {"typer", "rich", "numpy.ma", "numpy.random", "ortools", "gurobipy"}


def test_the_last_line_of_progress_is_the_saved_profit(example, capsys):
    run = run_of(read(example))
    run.offer([[1], []])
    saved, display = run.incumbent.best, progress.Lines(run)
    assert run.offer([[1, 2, 3], []]) and run.profit > saved.profit
    display.close(saved)
    assert capsys.readouterr().err.endswith("profit 20\n")
