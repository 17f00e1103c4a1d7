"""The picture of a solution."""

from pathlib import Path

import pytest

from clutopss import solve
from clutopss.pictures.solution import draw

from support import RULES, clutop, tiny


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_can_be_drawn_with_and_without_a_map(rule):
    for seed, title in ((0, b"Routes"), (1, b"Timeline")):
        solution = solve(tiny(rule, seed), iterations=20, backend="none").solution
        assert title in draw(tiny(rule, seed), solution, "svg")


def test_plot_writes_a_png(example):
    clutop("-f", example)
    clutop("plot", example, "example.sol")
    assert Path("example.png").read_bytes().startswith(b"\x89PNG")
