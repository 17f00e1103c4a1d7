"""Other people's solutions: VRPLIB lists, and .sol files with other names."""

from pathlib import Path

import pytest

from clutopss import InputError, read, read_solution, solve, write_solution

from support import CASES, clutop

NAMES = "x[{i},{j},{v}]"
ARCS = (
    "# Objective value = 35\nt[1] 9\nx[0,2,0] 1\nx[2,3,0] 1\nx[0,1,1] -0\nx[3,1,0] 1\nx[1,4,0] 1\n"
)


def solution(instance, text, names=None):
    Path("theirs").write_text(text)
    return read_solution(instance, "theirs", arc_names=names)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Route #1: 2 3 1\nCost 9.1\n", None),
        ("My run\r\nroute #0 :\t0 2 3 1 4\r\nRoute #1:\r\n", None),
        ("Route #1: 2 3 1\n", NAMES),
        (ARCS, NAMES),
        (ARCS.replace(",", ", ").partition("\n")[2], NAMES),
    ],
)
def test_times_follow_from_the_routes(example, text, names):
    instance = read(example)
    assert solution(instance, text, names) == instance.timing.earliest([[2, 3, 1], []])


def test_arcs_without_vehicles_and_tours_that_return_to_node_0():
    instance = read(CASES / "op.oplib").replace(vehicles=2)
    text = "x_0_1 1\nx_1_0 1\nx_0_2 1\nx_2_0 1\n"
    assert solution(instance, text, "x_{i}_{j}").routes == ((0, 1, 4), (0, 2, 4))


@pytest.mark.parametrize(
    ("text", "names", "cause"),
    [
        ("Route #1: 2 3 9", None, "line 1: '9' is not a node"),
        ("Route #1: 2 3\n1\n", None, "line 2: expected 'Route"),
        ("Route #1: 1\nRoute #1: 2 3", None, "line 2: route 1 is given twice"),
        ("Route #1: 2 3\nRoute #3: 1", None, "3 routes for 2 vehicles"),
        ("Route #2: 1", None, "lacks the skill"),
        ("Route #1: 3 2", None, "out of order"),
        (ARCS, None, "line 2: .*--arc-names 'x"),
        (ARCS, "y[{i},{j},{v}]", "--arc-names 'x"),
        (ARCS, "x[{i},{v}]", "once each"),
        (ARCS, "x[{i},{j},0]", "need {v}"),
        (ARCS.replace("35", "36"), NAMES, "claims a profit of 36"),
        (ARCS.replace("4,0]", "4,2]"), NAMES, "line 7: .*no such arc"),
        (ARCS.replace("x[2,3,0] 1\n", ""), NAMES, "leaves it 0 times"),
    ],
)
def test_a_fault_is_named(example, text, names, cause):
    with pytest.raises(InputError, match=cause):
        solution(read(example), text, names)


def test_the_commands_take_them(example):
    Path("a.sol").write_text(ARCS)
    flags = ("--arc-names", NAMES)
    assert clutop("check", example, "a.sol", *flags).stdout == "feasible, profit 35\n"
    assert clutop("plot", example, "a.sol", *flags).returncode == 0
    assert (
        "Profit 35" in clutop("-f", example, "--initial", "a.sol", *flags, "--iterations", 0).stdout
    )


@pytest.mark.parametrize("characters", (1, 7, 19, 40, 10**6))
def test_a_dense_file_reads_the_same_in_pieces_of_any_size(example, monkeypatch, characters):
    instance = read(example)
    solution = solve(instance, iterations=10, threads=1, backend="none").solution
    write_solution(instance, solution, "dense.sol")
    monkeypatch.setattr("clutopss.formats.solutions.sol.CHARACTERS_AT_ONCE", characters)
    assert read_solution(instance, "dense.sol").routes == solution.routes
    lines = Path("dense.sol").read_text().splitlines()
    Path("dense.sol").write_text("\n".join([*lines[:50], "nonsense", *lines[50:]]))
    with pytest.raises(InputError, match="line 51"):
        read_solution(instance, "dense.sol")
