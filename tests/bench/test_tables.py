"""Ranks, the table for a paper in each format, and reports on several batches."""

import csv
import io
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from clutopss.bench import records
from clutopss.bench.records import Record, Settings
from clutopss.bench.reporting import comparison
from clutopss.bench.reporting.paper_table import paper_table
from clutopss.bench.reporting.rendering import LATEX_ROWS, Bold, render_latex, render_table_csv
from clutopss.cli.app import app
from clutopss.model.errors import InputError

from support import CASES


def runs_of(profits, values=None):
    """A record for each profit in `profits[solver][instance]`, the seeds in their order."""
    return [
        Record(
            name, solver, seed, "feasible", profit, benchmark=(values or {}).get(name), seconds=2
        )
        for solver, of_solver in profits.items()
        for name, of_instance in of_solver.items()
        for seed, profit in enumerate(of_instance)
    ]


def invoke(*words):
    result = CliRunner().invoke(app, [*map(str, words)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


RUNS = runs_of(
    {"x": {"p1.a": [10, 8], "p1.b": [20, 20]}, "y": {"p1.a": [9, 9], "p1.b": [20, 10]}},
    {"p1.a": 10, "p1.b": 25},
)


@given(st.lists(st.lists(st.integers(0, 30), min_size=3, max_size=3), min_size=2, max_size=4))
def test_the_ranks_do_not_depend_on_the_baseline(profits):
    runs = runs_of({f"s{k}": {n: [p] for n, p in zip("abc", ps)} for k, ps in enumerate(profits)})
    orders = {
        tuple(standing.solver for standing in comparison.standings(runs, f"s{k}"))
        for k in range(len(profits))
    }
    assert len(orders) == 1


def test_equal_runs_match_each_other():
    runs = runs_of({"x": {"a": [10, 6]}, "y": {"a": [10, 6]}})
    runs = [replace(run, history=[[1, run.profit]]) for run in runs]
    assert [s.seconds_to_match for s in comparison.standings(runs, "x")] == [[1, 1]] * 2


def test_six_wins_of_six_have_the_p_value_of_six_heads():
    profits = {"x": {str(k): [100] for k in range(6)}, "y": {str(k): [99 - k] for k in range(6)}}
    assert comparison.standings(runs_of(profits), "y")[0].wilcoxon_p == pytest.approx(2 / 2**6)


def test_the_table_has_a_group_for_each_solver_and_the_best_in_bold():
    Path("Doe 2020.csv").write_text("instance;best;time\np1.a;9,5;3\np1.b;21;4\n")
    table = paper_table(RUNS, [Path("Doe 2020.csv")])
    rows = list(csv.DictReader(io.StringIO(render_table_csv(table))))
    assert [(row["x Best"], row["x Mean"], row["x Gap %"]) for row in rows[:3]] == [
        ("10", "9", "10.0"),
        ("20", "20", "20.0"),
        ("15", "14.5", "15.0"),
    ]
    assert [[cell for cell in row if isinstance(cell, Bold)] for row in table.rows] == [
        ["10"],
        ["21"],
    ]
    assert [rows[3][f"{name} Best"] for name in "xy"] + [rows[3]["Doe 2020 best"]] == list("101")


def test_a_class_has_the_means_of_its_instances():
    [row] = paper_table(RUNS, classes=r"^p\d").rows
    assert row[:5] == ["p1", "17.5", "15", "14.5", "15.00"]


def test_published_values_of_other_instances_are_refused():
    Path("other.csv").write_text("instance,best\nq,3\n")
    with pytest.raises(InputError, match="names none"):
        paper_table(RUNS, [Path("other.csv")])


def test_a_long_table_comes_in_pieces_that_fit_a_page():
    names = [f"a_{k}%" for k in range(60)]
    latex = render_latex(paper_table(runs_of({s: {n: [7] for n in names} for s in "wxyz"})))
    pieces = re.findall(r"begin\{tabular\}.*?end\{tabular\}", latex, re.DOTALL)
    assert max(piece.count("\\\\\n") for piece in pieces) <= LATEX_ROWS + 4
    assert sum(piece.count("\\textbf{7}") for piece in pieces) == (60 + 1) * 4
    if shutil.which("pdflatex"):
        head = r"\documentclass{article}\usepackage{graphicx}\begin{document}"
        Path("t.tex").write_text(head + latex + r"\end{document}")
        log = subprocess.run(["pdflatex", "-halt-on-error", "t"], capture_output=True, input=b"")
        assert (log.returncode, b"Overfull" in log.stdout) == (0, False)


def test_batches_of_different_days_stand_side_by_side():
    for day, seconds in (("monday", 10), ("friday", 20)):
        Path(day).mkdir()
        runs = [replace(run, machine=f"{day}'s machine") for run in RUNS if run.method == "x"]
        records.save(Path(day, "results.json"), Settings(seconds, 1), runs)
    invoke("report", "monday", "friday", "-o", "both.md", "--no-pictures")
    text = Path("both.md").read_text()
    for words in ("x (monday) Best", "x (friday) Best", "friday's machine", "in their time limits"):
        assert words in text


def test_a_folder_of_instances_is_described_as_a_table():
    invoke("describe", CASES / "bench" / "three", "-o", "sizes.csv")
    with open("sizes.csv") as file:
        rows = [(row["Instance"], row["tmax"], row["Total profit"]) for row in csv.DictReader(file)]
    assert rows == [("a", "20", "10"), ("b", "30", "20"), ("c", "10", "100")]
