"""The picture of a solution."""

from dataclasses import replace
from pathlib import Path

import pytest

from clutopss import plot, read, solve
from clutopss.pictures.solution import draw

from support import CASES, RULES, clutop, tiny


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_can_be_drawn_with_and_without_a_map(rule):
    for seed, title in ((0, b"Routes"), (1, b"Timeline")):
        solution = solve(tiny(rule, seed), iterations=20, backend="none").solution
        assert title in draw(tiny(rule, seed), solution, "svg")


def test_plot_writes_a_png(example):
    clutop("-f", example)
    clutop("plot", example, "example.sol")
    assert Path("example.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("end", (1e12, None))
def test_the_time_axis_spans_the_work(end):
    day = read(CASES / "huge-shift.json")
    day = day.replace(vehicles=[replace(day.fleet[0], shift=(0, end))])
    solution = solve(day, iterations=50).solution
    first, last = plot(day, solution).axes[-1].get_xlim()
    assert first == 0 < solution.times[0][-1] <= last <= 2.1 * solution.times[0][-1]
