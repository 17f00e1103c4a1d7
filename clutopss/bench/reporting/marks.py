"""What a grader hands out: a mark for each solver, and feedback on its own runs."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from clutopss.bench.records import Record
from clutopss.bench.reporting.gates import Check
from clutopss.bench.reporting.rendering import Table, escape_markdown, render_markdown
from clutopss.bench.reporting.scores import Total, scores_of, totals_of
from clutopss.bench.reporting.tables import STARVED, amount, filled_columns, fixed
from clutopss.formats.io.files import file_name
from clutopss.formats.io.text import printable

SHORTFALL = (
    "The shortfall is the mean gap if a profit above its benchmark value counts as a gap of 0."
)
VERDICTS = {
    "pass": "It keeps every limit that was given.",
    "fail": "It breaks a limit, or a run of it went wrong.",
    "valid": "Its runs are feasible and in time. No limit was given, so its profit is not judged.",
    "undecided": "It would fail, but a busy machine has starved some of its runs.",
}


class Mark(NamedTuple):
    """One solver's row of marks.csv. The counts of what went wrong leave out `starved` runs."""

    solver: str
    verdict: str
    mean_gap: float | None
    late: int
    infeasible: int
    failed: int
    shortfall: float | None
    starved: int


def marks_of(records: list[Record], checks: list[Check]) -> list[Mark]:
    """Return each solver's mark."""
    return [
        Mark(
            total.method,
            _verdict(total, [check for check in checks if check.solver == total.method]),
            total.mean("gap"),
            total.count("late"),
            total.count("infeasible"),
            total.count("failed"),
            total.shortfall,
            total.starved,
        )
        for total in totals_of(scores_of(records))
    ]


def _verdict(total: Total, checks: list[Check]) -> str:
    faults = [check for check in checks if check.fault]
    if any(check.run and not check.run.starved for check in faults):
        return "fail"
    if faults:
        return "undecided" if total.starved else "fail"
    return "pass" if any(check.is_limit for check in checks) else "valid"


def marks_table(marks: list[Mark]) -> Table:
    """Return the marks as a table, with a note that explains the verdicts in it."""
    rows = [
        {
            "Solver": printable(mark.solver),
            "Verdict": mark.verdict,
            "Mean gap %": fixed(mark.mean_gap),
            "Shortfall %": fixed(mark.shortfall),
            "Late": str(mark.late),
            "Infeasible": str(mark.infeasible),
            "Failed": str(mark.failed),
            "Starved": str(mark.starved or ""),
        }
        for mark in marks
    ]
    verdicts = dict.fromkeys(mark.verdict for mark in marks)
    note = "".join(f"{verdict.capitalize()}: {VERDICTS[verdict]} " for verdict in verdicts)
    note += f"{SHORTFALL} Late, infeasible and failed count runs."
    note += STARVED * any(mark.starved for mark in marks)
    return Table("Marks", *filled_columns(rows, set()), note=note, is_verdict=True)


def feedback_files(records: list[Record], checks: list[Check]) -> Iterator[tuple[str, str]]:
    """Yield a file's name and its text for each solver. Names that could clash get a number."""
    taken: set[str] = set()
    for mark in marks_of(records, checks):
        names = (file_name(mark.solver) + (f"-{k}" if k > 1 else "") for k in count(1))
        name = next(name for name in names if name and name.casefold() not in taken)
        taken.add(name.casefold())
        its_checks = [check for check in checks if check.solver == mark.solver]
        yield f"{name}.md", "\n".join(_feedback(mark, its_checks))


def _feedback(mark: Mark, checks: list[Check]) -> Iterator[str]:
    runs = [check.run for check in checks if check.run]
    yield f"# {escape_markdown(printable(mark.solver))}\n"
    yield f"Verdict: **{mark.verdict}**. {VERDICTS[mark.verdict]}\n"
    if mark.mean_gap is not None:
        figures = f"The mean gap is {mark.mean_gap:.2f}%, and the shortfall {mark.shortfall:.2f}%."
        yield f"{figures} {SHORTFALL}\n"
    for check in checks:
        if check.fault and not check.run:
            name = check.private_name or check.name
            yield f"- {escape_markdown(printable(f'{name}: {check.fault}'))}\n"
    headings = ["Instance", "Seed", "Status", "Profit", "Benchmark", "Gap %", "Wall s"]
    rows = [
        [
            *(printable(run.instance), str(run.seed), run.shown_status),
            *(
                amount(run.counted_profit),
                amount(run.benchmark),
                fixed(run.gap),
                fixed(run.seconds),
            ),
        ]
        for run in runs
    ]
    note = (
        "The gap is (benchmark - profit) / benchmark, and Wall s are the seconds until the program "
        "ended. A run that went wrong counts as profit 0."
    )
    yield render_markdown(Table("Runs", headings, rows, note=note + STARVED * bool(mark.starved)))
    for run in (run for run in runs if not run.good):
        instance = escape_markdown(printable(run.instance))
        yield f"## {instance}, seed {run.seed}: {run.shown_status}\n"
        faults = dict.fromkeys([run.message, *run.violations])
        yield "".join(f"- {escape_markdown(printable(fault))}\n" for fault in faults)
        if run.log:
            yield "The end of the log:\n"
            yield "".join(f"    {printable(line.expandtabs(4))}\n" for line in run.log.splitlines())
