"""The tables that every batch has: its results, and the comparison of its solvers."""

import math

from clutopss.bench.records import Record
from clutopss.bench.reporting.comparison import (
    CONFIDENCE,
    TIE,
    Standing,
    baseline_of,
    common_instances,
    standings,
)
from clutopss.bench.reporting.rendering import Table
from clutopss.bench.reporting.scores import Score, Total, scores_of, totals_of
from clutopss.formats.io.text import printable

STARVED = (
    " A starved run was held up by a busy machine, so its profit may be too low. "
    "The same command does it again."
)


def tables_of(records: list[Record], baseline: str | None = None) -> list[Table]:
    """Return the results, and the comparison if there are two solvers or more."""
    baseline = baseline_of(records, baseline)
    return [_results(records), *([_comparison(records, baseline)] if baseline else [])]


def _results(records: list[Record]) -> Table:
    """Return a row for each instance and solver, and a row of means for each solver."""
    scores = scores_of(records)
    totals = totals_of(scores)
    needless = {"Method"} if len(totals) == 1 else set()
    if len(scores) == len(records):
        needless |= {"Worst", "Best"}
    headings, cells = filled_columns(
        [*map(_result_row, scores), *map(_result_row, totals)], needless
    )
    note = (
        "Profit is the mean over the seeds, where a run that failed, was late or was infeasible "
        "counts as 0. The gap is (benchmark - profit) / benchmark. To best s are the seconds until "
        "the last improvement, and Wall s those until the program ended. Optimal means that the "
        "profit is proved to be the highest, and feasible only that the solution keeps all rules."
    )
    note += STARVED * any(run.starved for run in records)
    return Table("Results", headings, cells[: len(scores)], cells[len(scores) :], note)


def _result_row(item: Score | Total) -> dict[str, str]:
    name, profits, status = "Mean", list[float](), ""
    if isinstance(item, Score):
        name, profits = printable(item.instance), item.profits
        status = printable(item.status) + " (starved)" * item.is_starved
    return {
        "Instance": name,
        "Method": printable(item.method),
        "Profit": amount(item.mean("counted_profit")),
        "Worst": amount(min(profits, default=None)),
        "Best": amount(max(profits, default=None)),
        "Benchmark": amount(item.mean("benchmark")),
        "Gap %": fixed(item.mean("gap")),
        "To best s": fixed(item.mean("seconds_to_best")),
        "Wall s": fixed(item.mean("seconds")),
        "Status": status,
    }


def _comparison(records: list[Record], baseline: str) -> Table:
    ranked, rows = standings(records, baseline), []
    for standing in ranked:
        row = {
            "Rank": str(1 + sum(other.gap < standing.gap - TIE for other in ranked)),
            "Solver": printable(standing.solver),
            "Mean gap %": fixed(standing.gap),
        }
        against = _against_baseline(standing)
        if standing.solver == baseline:
            against = dict.fromkeys(against, "") | {"Difference %": "baseline"}
        rows.append(row | against)
    note = (
        "The mean gap decides the rank. It is measured to each instance's benchmark value, or else "
        "to the best solver's profit there. The other columns compare with the baseline. Wins, "
        "ties and losses count instances. The difference is by how much the mean gap is smaller; "
        "if its interval holds 0, the runs do not tell the two apart. Wilcoxon p is from the "
        "signed-rank test: below 0.05, the difference is unlikely to be chance. To match s are the "
        "seconds that a run typically needs for the profit of the baseline's run."
    )
    if (common := len(common_instances(records))) < len({run.instance for run in records}):
        note += f" Only the instances that all solvers have run count: {common}."
    note += STARVED * any(run.starved for run in records)
    title = f"Against {printable(baseline)}"
    return Table(title, *filled_columns(rows, set()), note=note, is_verdict=True)


def _against_baseline(standing: Standing) -> dict[str, str]:
    lead, margin, chance = standing.difference, standing.margin, standing.wilcoxon_p
    seconds = standing.median_seconds_to_match
    return {
        **dict(zip(("Wins", "Ties", "Losses"), map(str, standing.wins_ties_losses))),
        "Difference %": f"{round(lead, 2) + 0.0:+.2f}",
        f"{CONFIDENCE:.0%} interval": ""
        if margin is None
        else f"{lead - margin:+.2f} to {lead + margin:+.2f}",
        "Wilcoxon p": "" if chance is None else f"{chance:.2g}",
        "To match s": "never" if seconds == math.inf else fixed(seconds),
    }


def filled_columns(
    rows: list[dict[str, str]], needless: set[str]
) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells of rows, without the needless or empty columns."""
    headings = [
        heading
        for heading in (rows[0] if rows else ())
        if heading not in needless and any(row[heading] for row in rows)
    ]
    return headings, [[row[heading] for heading in headings] for row in rows]


def amount(value: float | None) -> str:
    """Return a profit as a cell, with two decimals at most."""
    return "" if value is None else f"{round(value, 2) if value >= 1 else value:.12g}"


def fixed(value: float | None) -> str:
    """Return a time or a percentage as a cell, with exactly two decimals."""
    return "" if value is None else f"{round(value, 2) + 0.0:.2f}"
