"""The table that papers print: a row for each instance or class, and columns for each solver."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from clutopss.bench.records import Record
from clutopss.bench.reporting.comparison import TIE, references_of
from clutopss.bench.reporting.rendering import Bold, Table
from clutopss.bench.reporting.scores import Score, mean, scores_of
from clutopss.bench.reporting.tables import STARVED, amount, fixed
from clutopss.formats.instances.any_format import instance_name
from clutopss.formats.io.text import printable
from clutopss.formats.published import read_published
from clutopss.model.errors import InputError

PROFIT_HEADINGS = ("best", "value", "profit")
"""A published column with one of these headings competes for the bold type."""


@dataclass(frozen=True)
class Column:
    """One column, with its value in each row that it has one for."""

    group: str
    heading: str
    values: dict[str, float | None]
    competes: bool = False
    has_decimals: bool = False


def paper_table(records: list[Record], published: Sequence[Path] = (), classes: str = "") -> Table:
    """Return the table, with the columns of the `published` CSV files beside ours.

    `classes` is a regular expression. What it finds in an instance's name is the instance's class.
    """
    members = _classes_of(list(dict.fromkeys(run.instance for run in records)), classes)
    benchmarks = {run.instance: run.benchmark for run in records}
    columns = [Column("", "Benchmark", _by_row(benchmarks, members))] * any(benchmarks.values())
    for path in published:
        columns += _published_columns(path, members)
    scores, references = scores_of(records), references_of(records)
    for solver in dict.fromkeys(score.method for score in scores):
        columns += _solver_columns([s for s in scores if s.method == solver], references, members)

    rows, best_counts = [], defaultdict[int, int](int)
    starved = {run.instance for run in records if run.starved}
    for name, instances in members.items():
        cells = _cells(columns, [column.values.get(name) for column in columns])
        for k, cell in enumerate(cells):
            best_counts[k] += isinstance(cell, Bold)
        rows.append([printable(name) + " (starved)" * bool(starved & {*instances}), *cells])
    means = _cells(columns, [mean(column.values.values()) for column in columns])
    counts = [str(best_counts[k]) if column.competes else "" for k, column in enumerate(columns)]
    note = (
        "Best and Mean are profits over the seeds, and the highest Best of a row is bold. Gap % is "
        "how far the mean is below the benchmark value, or else below the best solver's mean. "
        "Time s is the mean time of a run. The last row counts the bold values."
    )
    return Table(
        "Table for a paper",
        ["Class" if classes else "Instance", *(column.heading for column in columns)],
        rows,
        [["Mean", *means], ["Times best", *counts]],
        note + " A class has the means of its instances." * bool(classes) + STARVED * bool(starved),
        ["", *(column.group for column in columns)],
    )


def _classes_of(instances: list[str], pattern: str) -> dict[str, list[str]]:
    """Return the instances of each row. One that the pattern misses has a row of its own."""
    try:
        expression = re.compile(pattern or "$^")
    except re.error as error:
        raise InputError(f"--classes {pattern!r} is no regular expression: {error}") from None
    members = defaultdict(list)
    for name in instances:
        found = expression.search(name)
        members[(found and found[bool(expression.groups)]) or name].append(name)
    return members


def _by_row(
    values: dict[str, float | None], members: dict[str, list[str]]
) -> dict[str, float | None]:
    """Return the mean of each row's instances, if all of them have a value."""
    known = {row: [values.get(name) for name in names] for row, names in members.items()}
    return {row: None if None in found else mean(found) for row, found in known.items()}


def _solver_columns(
    scores: list[Score], references: dict[str, float], members: dict[str, list[str]]
) -> list[Column]:
    def gap(score: Score) -> float:
        reference = references[score.instance]
        return 100 * (1 - (score.mean("counted_profit") or 0) / reference) if reference else 0.0

    measures = {
        "Best": lambda score: max(score.profits),
        "Mean": lambda score: score.mean("counted_profit"),
        "Gap %": gap,
        "Time s": lambda score: score.mean("seconds"),
    }
    return [
        Column(
            printable(scores[0].method),
            heading,
            _by_row({score.instance: measure(score) for score in scores}, members),
            competes=heading == "Best",
            has_decimals=heading in ("Gap %", "Time s"),
        )
        for heading, measure in measures.items()
    ]


def _published_columns(path: Path, members: dict[str, list[str]]) -> list[Column]:
    """Return a file's columns. Its rows may name our classes, or their instances."""
    columns = []
    for heading, given in read_published(path).items():
        # Names such as p4.2.a have dots, so the name as given goes before that without a suffix.
        known = {instance_name(name).casefold(): value for name, value in given.items()}
        known |= {name.casefold(): value for name, value in given.items()}
        values = _by_row(
            {n: known.get(n.casefold()) for ns in members.values() for n in ns}, members
        )
        values |= {row: given[name] for row in members for name in given if name == row}
        competes = heading.casefold() in PROFIT_HEADINGS
        columns.append(Column(printable(path.stem), printable(heading), values, competes))
    if not any(value is not None for column in columns for value in column.values.values()):
        raise InputError(f"{path}: its first column names none of the batch's instances or classes")
    return columns


def _cells(columns: list[Column], values: list[float | None]) -> list[str]:
    """Return a row's cells, with the highest of the competing values in bold."""
    pairs = list(zip(columns, values))
    highest = max((value or 0 for column, value in pairs if column.competes), default=0)
    cells = []
    for column, value in pairs:
        cell = fixed(value) if column.has_decimals else amount(value)
        is_best = column.competes and value is not None and value >= highest * (1 - TIE / 100)
        cells.append(Bold(cell) if is_best else cell)
    return cells
