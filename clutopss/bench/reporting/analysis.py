"""The tables of a report that go beyond the results: seeds, operators and properties."""

import math
from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean, stdev

from clutopss.bench.properties import LABELS, MEANINGS
from clutopss.bench.records import Record
from clutopss.bench.reporting.comparison import seconds_to_reach
from clutopss.bench.reporting.scores import scores_of
from clutopss.bench.reporting.tables import Table, amount, filled_columns, fixed
from clutopss.formats.io.text import printable

Properties = Mapping[str, Mapping[str, float]]
"""By instance."""


def targets_of(records: list[Record]) -> dict[str, float]:
    """For each instance its benchmark value, or else the batch's best profit."""
    targets: dict[str, float] = defaultdict(float)
    for run in records:
        targets[run.instance] = run.benchmark or max(targets[run.instance], run.counted_profit)
    return targets


def seeds_table(records: list[Record]) -> Table:
    targets, rows = targets_of(records), []
    for score in scores_of(records):
        hits = [seconds_to_reach(run, targets[run.instance]) < math.inf for run in score.runs]
        rows.append(
            {
                "Instance": printable(score.instance),
                "Solver": printable(score.method),
                "Runs": str(len(hits)),
                "Best": amount(max(score.profits)),
                "Mean": amount(fmean(score.profits)),
                "Standard deviation": fixed(stdev(score.profits) if hits[1:] else None),
                "Hit rate %": f"{100 * fmean(hits):.0f}",
            }
        )
    note = "A hit reaches the benchmark value, or the batch's best profit where there is none."
    return Table("Over the seeds", *filled_columns(rows, set()), note=note)


def operators_table(records: list[Record]) -> Table:
    groups = defaultdict(list)
    for run in records:
        for operator in run.operators:
            groups[run.method, operator["name"]].append(operator)
    rows = [
        {
            "Solver": printable(method),
            "Operator": printable(name),
            "Calls": str(sum(own.get("calls", 0) for own in runs)),
            "Improvements": str(sum(own.get("improvements", 0) for own in runs)),
            "Gain": amount(sum(own.get("gain", 0) for own in runs)),
            "Seconds": fixed(sum(own.get("seconds", 0) for own in runs)),
            "Back end": printable(
                ", ".join(sorted({own.get("solver") or "" for own in runs} - {""}))
            ),
        }
        for (method, name), runs in groups.items()
    ]
    rows.sort(key=lambda row: row["Solver"])
    note = (
        "Sums over all runs. An improvement raises a run's best profit, and one that is found "
        "inside another operator counts for both."
    )
    return Table("Operators", *filled_columns(rows, set()), note=note)


def properties_table(properties: Properties) -> Table:
    rows = [
        [printable(name), *(f"{round(own[key], 2):g}" for key in LABELS)]
        for name, own in properties.items()
    ]
    return Table("Instances", ["Instance", *LABELS.values()], rows, note=MEANINGS)
