"""A batch's tables, and their Markdown and LaTeX. Names stay text."""

import math
import re
from dataclasses import dataclass, field

from clutopss.bench.records import Record
from clutopss.bench.reporting.comparison import CONFIDENCE, TIE, baseline_of, standings
from clutopss.bench.reporting.scores import scores_of, totals_of
from clutopss.formats.io.text import printable

TEXT_COLUMNS = ("Instance", "Method", "Solver", "Status", "Verdict", "Operator", "Back end")
LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    means: list[list[str]] = field(default_factory=list)
    note: str = ""
    is_verdict: bool = False


def tables_of(records: list[Record], baseline: str | None = None) -> list[Table]:
    """The results, and the comparison if there are two solvers or more."""
    baseline = baseline_of(records, baseline)
    return [_results(records), *([_comparison(records, baseline)] if baseline else [])]


def _results(records: list[Record]) -> Table:
    """A row for each instance and method, and a row of means for each method."""
    scores = scores_of(records)
    totals = totals_of(scores)
    rows = [
        {
            "Instance": printable(getattr(item, "instance", "Mean")),
            "Method": printable(item.method),
            "Profit": amount(item.mean("counted_profit")),
            "Worst": amount(min(getattr(item, "profits", ()), default=None)),
            "Best": amount(max(getattr(item, "profits", ()), default=None)),
            "Benchmark": amount(item.mean("benchmark")),
            "Gap %": fixed(item.mean("gap")),
            "To best s": fixed(item.mean("seconds_to_best")),
            "Wall s": fixed(item.mean("seconds")),
            "Status": printable(getattr(item, "status", "")),
        }
        for group in (scores, totals)
        for item in group
    ]
    needless = set()
    if len(totals) == 1:
        needless.add("Method")
    if len(scores) == len(records):
        needless.update(("Worst", "Best"))
    headings, cells = filled_columns(rows, needless)
    note = (
        "Means over the seeds. A run that failed, was late or was infeasible counts as profit 0. "
        "The gap is (benchmark - profit) / benchmark."
    )
    return Table("Results", headings, cells[: len(scores)], cells[len(scores) :], note)


def _comparison(records: list[Record], baseline: str) -> Table:
    ranked, rows = standings(records, baseline), []
    for standing in ranked:
        rank = 1 + sum(other.difference > standing.difference + TIE for other in ranked)
        wins, ties, losses = map(str, standing.wins_ties_losses)
        difference, margin = standing.difference, standing.margin
        interval = (
            "" if margin is None else f"{difference - margin:+.2f} to {difference + margin:+.2f}"
        )
        seconds = standing.median_seconds_to_match
        row = {
            "Rank": str(rank),
            "Solver": printable(standing.solver),
            "Wins": wins,
            "Ties": ties,
            "Losses": losses,
            "Difference %": f"{difference:+.2f}",
            f"{CONFIDENCE:.0%} interval": interval,
            "To match s": "never" if seconds == math.inf else fixed(seconds),
        }
        if standing.solver == baseline:
            row = {key: row[key] if key in ("Rank", "Solver") else "" for key in row}
            row["Difference %"] = "baseline"
        rows.append(row)
    note = (
        "Wins, ties and losses count instances, by the mean over the seeds. The difference is the "
        "mean gain over the baseline's profit. To match is the median time to reach that profit."
    )
    return Table(
        f"Against {printable(baseline)}", *filled_columns(rows, set()), note=note, is_verdict=True
    )


def filled_columns(
    rows: list[dict[str, str]], needless: set[str]
) -> tuple[list[str], list[list[str]]]:
    headings = [
        heading
        for heading in (rows[0] if rows else ())
        if heading not in needless and any(row[heading] for row in rows)
    ]
    return headings, [[row[heading] for heading in headings] for row in rows]


def escape_markdown(text: str) -> str:
    """For Markdown."""
    return re.sub(r"([\\`*_\[\]<>|&~$!])", r"\\\1", text)


def render_markdown(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(map(escape_markdown, cells))} |\n"

    rule = ["---" if heading in TEXT_COLUMNS else "---:" for heading in table.headings]
    return "".join(map(line, [table.headings, rule, *table.rows, *table.means]))


def render_latex(table: Table) -> str:
    def lines(rows: list[list[str]]) -> str:
        escape = str.maketrans(LATEX)
        return "".join(" & ".join(c.translate(escape) for c in row) + " \\\\\n" for row in rows)

    alignment = "".join("l" if heading in TEXT_COLUMNS else "r" for heading in table.headings)
    parts = [lines(rows) for rows in ([table.headings], table.rows, table.means) if rows]
    return "\\hline\n".join([f"\\begin{{tabular}}{{{alignment}}}\n", *parts, "\\end{tabular}\n"])


def amount(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2) if value >= 1 else value:.12g}"


def fixed(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2) + 0.0:.2f}"
