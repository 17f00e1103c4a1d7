"""What a grader hands out: a mark for each solver, and feedback on its own runs."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from clutopss.bench.records import Record
from clutopss.bench.reporting.gates import Check
from clutopss.bench.reporting.scores import scores_of, totals_of
from clutopss.bench.reporting.tables import Table, amount, escape_markdown, fixed, render_markdown
from clutopss.formats.io.files import file_name
from clutopss.formats.io.text import printable


class Mark(NamedTuple):
    """A solver passes if it fails no check, as the exit code would say were it alone."""

    solver: str
    verdict: str
    mean_gap: float | None
    late: int
    infeasible: int
    failed: int


def marks_of(records: list[Record], checks: list[Check]) -> list[Mark]:
    failing = {check.solver for check in checks if check.fault}
    return [
        Mark(
            total.method,
            "fail" if total.method in failing else "pass",
            total.mean("gap"),
            *map(total.count, ("late", "infeasible", "failed")),
        )
        for total in totals_of(scores_of(records))
    ]


def marks_table(marks: list[Mark]) -> Table:
    rows = [[printable(m.solver), m.verdict, fixed(m.mean_gap), *map(str, m[3:])] for m in marks]
    return Table(
        "Marks",
        ["Solver", "Verdict", "Mean gap %", "Late", "Infeasible", "Failed"],
        rows,
        is_verdict=True,
    )


def feedback_files(records: list[Record], checks: list[Check]) -> Iterator[tuple[str, str]]:
    """A name and a text for each solver. Names that a file system would confuse get a number."""
    taken: set[str] = set()
    for mark in marks_of(records, checks):
        names = (file_name(mark.solver) + (f"-{k}" if k > 1 else "") for k in count(1))
        name = next(name for name in names if name and name.casefold() not in taken)
        taken.add(name.casefold())
        own = [check for check in checks if check.solver == mark.solver]
        yield f"{name}.md", "\n".join(_feedback(mark, own))


def _feedback(mark: Mark, checks: list[Check]) -> Iterator[str]:
    runs = [check.run for check in checks if check.run]
    gap = "" if mark.mean_gap is None else f" The mean gap is {mark.mean_gap:.2f}%."
    yield f"# {escape_markdown(printable(mark.solver))}\n"
    yield f"Verdict: **{mark.verdict}**.{gap} A run that went wrong counts as profit 0.\n"
    for check in checks:
        if check.fault and not check.run:
            name = check.private_name or check.name
            yield f"- {escape_markdown(printable(f'{name}: {check.fault}'))}\n"
    headings = ["Instance", "Seed", "Status", "Profit", "Benchmark", "Gap %", "Wall s"]
    rows = [
        [
            *(printable(run.instance), str(run.seed), run.status),
            *(
                amount(run.counted_profit),
                amount(run.benchmark),
                fixed(run.gap),
                fixed(run.seconds),
            ),
        ]
        for run in runs
    ]
    yield render_markdown(Table("Runs", headings, rows))
    for run in (run for run in runs if not run.good):
        yield f"## {escape_markdown(printable(run.instance))}, seed {run.seed}: {run.status}\n"
        faults = dict.fromkeys([run.message, *run.violations])
        yield "".join(f"- {escape_markdown(printable(fault))}\n" for fault in faults)
        if run.log:
            yield "The end of the log:\n"
            yield "".join(f"    {printable(line.expandtabs(4))}\n" for line in run.log.splitlines())
