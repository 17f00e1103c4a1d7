"""The tables of a report that go beyond the results: seeds, operators and properties."""

import math
from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean, stdev

from clutopss.bench.properties import LABELS, MEANINGS
from clutopss.bench.records import Record
from clutopss.bench.reporting.comparison import seconds_to_reach
from clutopss.bench.reporting.rendering import Table
from clutopss.bench.reporting.scores import scores_of
from clutopss.bench.reporting.tables import STARVED, amount, filled_columns, fixed
from clutopss.formats.io.text import printable
from clutopss.runtime.statistics import OperatorStatistics

Properties = Mapping[str, Mapping[str, float]]
"""The properties of each instance, by its name."""
OPERATOR_MEANINGS = {
    "anneal": "is simulated annealing from a fresh start",
    "reheat": "anneals a solution again",
    "crossover": "reheats a mix of two solutions",
    "tabu": "is tabu search",
    "shake": "disturbs a solution for a local search",
    "repair": "solves a part of it as a MILP",
    "overfill": "proposes clusters for a repair",
    "quench": "cools a copy of a long anneal quickly",
    "convoy": "starts with vehicles that drive together",
    "sketch": "starts from a coarse map",
    "trials": "starts from the best of many short anneals",
    "shorten": "reduces the driving at the end",
}


def targets_of(records: list[Record]) -> dict[str, float]:
    """Return for each instance its benchmark value, or else the batch's best profit."""
    targets: dict[str, float] = defaultdict(float)
    for run in records:
        targets[run.instance] = run.benchmark or max(targets[run.instance], run.counted_profit)
    return targets


def seeds_table(records: list[Record]) -> Table:
    """Return how each solver's profit on each instance varies with the seed."""
    targets, rows = targets_of(records), []
    for score in scores_of(records):
        hits = [seconds_to_reach(run, targets[run.instance]) < math.inf for run in score.runs]
        rows.append(
            {
                "Instance": printable(score.instance) + " (starved)" * score.is_starved,
                "Solver": printable(score.method),
                "Runs": str(len(hits)),
                "Best": amount(max(score.profits)),
                "Mean": amount(fmean(score.profits)),
                "Standard deviation": fixed(stdev(score.profits) if hits[1:] else None),
                "Hit rate %": f"{100 * fmean(hits):.0f}",
            }
        )
    note = "A hit reaches the benchmark value, or the batch's best profit where there is none."
    note += STARVED * any(run.starved for run in records)
    return Table("Over the seeds", *filled_columns(rows, set()), note=note)


def operators_table(records: list[Record]) -> Table:
    """Return the sums of the search's statistics, for each solver and operator."""
    groups = defaultdict(list)
    for run in records:
        for operator in run.operators:
            groups[run.method, operator["name"]].append(OperatorStatistics(**operator))
    rows = [
        {
            "Solver": printable(method),
            "Operator": printable(name),
            "Calls": str(sum(run.calls for run in runs)),
            "Improvements": str(sum(run.improvements for run in runs)),
            "Refused": str(sum(run.refused for run in runs) or ""),
            "Gain": amount(sum(run.gain for run in runs)),
            "Seconds": fixed(sum(run.seconds for run in runs)),
            "Back end": printable(", ".join(sorted({run.solver for run in runs if run.solver}))),
        }
        for (method, name), runs in groups.items()
    ]
    rows.sort(key=lambda row: row["Solver"])
    names = dict.fromkeys(name for _, name in groups if name in OPERATOR_MEANINGS)
    note = (
        "Sums over all runs. An improvement raises a run's best profit, and the gain is by how "
        "much. One that is found inside another operator counts for both. The back end is the MILP "
        "solver that it used, and refused results were infeasible. "
    ) + "; ".join(f"{name} {OPERATOR_MEANINGS[name]}" for name in names)
    return Table("Operators", *filled_columns(rows, set()), note=f"{note}.")


def properties_table(properties: Properties) -> Table:
    """Return a row of properties for each instance."""
    rows = [
        [printable(name), *(amount(round(values[key], 2)) for key in LABELS)]
        for name, values in properties.items()
    ]
    return Table("Instances", ["Instance", *LABELS.values()], rows, note=MEANINGS)
