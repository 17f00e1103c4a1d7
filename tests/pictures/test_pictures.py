"""The picture of a solution."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest

from clutopss import Solution, plot, read, solve
from clutopss.generators.day import generate
from clutopss.pictures.style import to_bytes

from support import CASES, RULES, clutop, tiny


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_can_be_drawn_with_and_without_a_map(rule):
    for seed, title in ((0, b"Routes"), (1, b"Timeline")):
        solution = solve(tiny(rule, seed), iterations=20, backend="none").solution
        assert title in to_bytes(plot(tiny(rule, seed), solution), "svg")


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


def test_thirty_crews_have_a_clock_and_labels_that_do_not_overlap():
    day = generate(clusters=300, vehicles=30)
    solution = solve(day, 600, iterations=2000, threads=1, operators=["anneal"]).solution
    figure = plot(day, solution)
    figure.draw_without_rendering()
    timeline = figure.axes[-1]
    boxes = [text.get_window_extent() for text in timeline.texts if text.get_text()[:3] == "job"]
    assert len(boxes) > 0.8 * sum(len(route) - 2 for route in solution.routes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert "12:00" in [label.get_text() for label in timeline.get_xticklabels()]
    assert "break" in [text.get_text() for text in timeline.get_legend().texts]


@pytest.mark.parametrize(
    ("routes", "is_marked"), [([[0, 3, 1, 2, 8], [0, 8]], True), ([[0, 99], [5], [0, 8]], False)]
)
def test_an_infeasible_plan_is_drawn_with_what_is_broken(routes, is_marked):
    figure = plot(read(CASES / "full-day.json"), Solution(routes))
    assert "infeasible" in figure.get_suptitle() and figure.get_supxlabel()
    assert (
        "broken" in [text.get_text() for text in figure.axes[-1].get_legend().texts]
    ) == is_marked
