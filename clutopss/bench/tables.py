"""A batch's table, and its results as CSV, JUnit XML, Markdown and LaTeX. Names stay text."""

import csv
import io
import re
from xml.etree import ElementTree

from clutopss.bench.records import Record
from clutopss.bench.scores import scores_of, totals_of
from clutopss.formats.text import printable

CSV_COLUMNS = (
    "instance method seed status profit bound benchmark gap seconds_to_best seconds message"
)
TEXT_COLUMNS = ("Instance", "Method", "Status")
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


def table(records: list[Record]) -> tuple[list[str], list[list[str]], list[list[str]]]:
    """Headings, a row for each instance and method, and a row of means for each method."""
    scores = scores_of(records)
    totals = totals_of(scores)
    rows = [
        {
            "Instance": printable(getattr(item, "instance", "Mean")),
            "Method": printable(item.method),
            "Profit": _amount(item.mean("profit")),
            "Worst": _amount(min(getattr(item, "profits", ()), default=None)),
            "Best": _amount(max(getattr(item, "profits", ()), default=None)),
            "Benchmark": _amount(item.mean("benchmark")),
            "Gap %": _fixed(item.mean("gap")),
            "To best s": _fixed(item.mean("seconds_to_best")),
            "Wall s": _fixed(item.mean("seconds")),
            "Status": printable(getattr(item, "status", "")),
        }
        for group in (scores, totals)
        for item in group
    ]
    idle = {"Method"} if len(totals) == 1 else set()
    idle |= {"Worst", "Best"} if len(scores) == len(records) else set()
    headings = [
        h for h in (rows[0] if rows else ()) if h not in idle and any(row[h] for row in rows)
    ]
    cells = [[row[heading] for heading in headings] for row in rows]
    return headings, cells[: len(scores)], cells[len(scores) :]


def render_markdown(records: list[Record]) -> str:
    def line(cells: list[str]) -> str:
        return (
            "| " + " | ".join(re.sub(r"([\\`*_\[\]<>|&~$!])", r"\\\1", c) for c in cells) + " |\n"
        )

    headings, rows, means = table(records)
    rule = ["---" if heading in TEXT_COLUMNS else "---:" for heading in headings]
    return "".join(map(line, [headings, rule, *rows, *means]))


def render_latex(records: list[Record]) -> str:
    def lines(rows: list[list[str]]) -> str:
        escape = str.maketrans(LATEX)
        return "".join(" & ".join(c.translate(escape) for c in row) + " \\\\\n" for row in rows)

    headings, rows, means = table(records)
    alignment = "".join("l" if heading in TEXT_COLUMNS else "r" for heading in headings)
    parts = [f"\\begin{{tabular}}{{{alignment}}}\n", lines([headings]), lines(rows), lines(means)]
    return "\\hline\n".join([*parts, "\\end{tabular}\n"])


def render_csv(records: list[Record]) -> str:
    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        # A spreadsheet would run a cell that starts like a formula.
        formula = value.lstrip().startswith(tuple("=+-@"))
        return f"'{printable(value)}" if formula else printable(value)

    text, columns = io.StringIO(), CSV_COLUMNS.split()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(
        [columns, *([cell(getattr(r, column)) for column in columns] for r in records)]
    )
    return text.getvalue()


def render_junit(records: list[Record], checks: list[tuple[str, str]]) -> bytes:
    """The checks begin with one for each record."""
    failures = sum(bool(fault) for _, fault in checks)
    suite = ElementTree.Element(
        "testsuite", name="clutop", tests=str(len(checks)), failures=str(failures)
    )
    for k, (name, fault) in enumerate(checks):
        seconds = records[k].seconds if k < len(records) else 0
        case = ElementTree.SubElement(suite, "testcase", classname="clutop", name=printable(name))
        case.set("time", str(seconds or 0))
        if fault:
            failure = ElementTree.SubElement(case, "failure", message=printable(fault))
            failure.text = printable(fault)  # GitLab shows the text, not the message
    ElementTree.indent(suite)
    return ElementTree.tostring(suite, "utf-8", xml_declaration=True)


def _amount(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2) if value >= 1 else value:.12g}"


def _fixed(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2) + 0.0:.2f}"
