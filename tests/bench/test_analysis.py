"""The numbers behind a report, on examples that can be worked out by hand."""

import json

import pytest

from clutopss.bench.records import Record
from clutopss.bench.reporting import analysis, charts

from support import clutop

RUNS = [
    Record("a", "x", 0, "feasible", 10, benchmark=10, seconds=8, history=[[1, 6], [2, 10]]),
    Record("a", "x", 1, "feasible", 8, benchmark=10, seconds=8, history=[[1, 8]]),
    Record("a", "x", 2, "late", 12, benchmark=10, seconds=9),
    Record("a", "y", 0, "feasible", 10, benchmark=10, seconds=4),
]


def steps(figure):
    return [list(zip(*line.get_data()))[1:-1] for line in figure.axes[0].lines]


def test_the_seeds_count_a_late_run_as_0():
    assert analysis.seeds_table(RUNS).rows[0] == ["a", "x", "3", "10", "6", "5.29", "33"]


def test_the_curves_rise_where_runs_reach_their_targets():
    assert steps(charts.time_to_target(RUNS, ["x", "y"])) == [[(2, 1 / 3)], [(4, 1)]]
    assert steps(charts.performance_profile(RUNS, ["x", "y"])) == [[(40, 1)], [(0, 1)]]


def test_an_instance_is_described(example):
    example.write_text(example.read_text().replace("10.6", "5"))
    assert json.loads(clutop("describe", example, "--json").stdout) == {
        "instance": "example",
        "nodes": 5,
        "clusters": 2,
        "vehicles": 2,
        "services": 3,
        "tmax": 5,
        "total_profit": 35,
        "mean_chain": 1.5,
        "longest_chain": 2,
        "within_reach": 0.5,
        "able_vehicles": pytest.approx(4 / 3),
        "time_for_work": pytest.approx(10 / (0.6 + 1.216)),
    }
    assert "Longest chain" in clutop("describe", example).stdout
