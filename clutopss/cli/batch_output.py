"""What a person sees while a batch runs, and when it is over."""

import sys
import time
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

import typer

from clutopss.cli import console
from clutopss.formats.io.csv_files import render_csv
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import printable

# The bench package is imported late, to keep it out of the main job's time limit.
if TYPE_CHECKING:
    from clutopss.bench.reporting.tables import Table
    from clutopss.bench.running.batch import Batch
    from clutopss.bench.running.pools import Finished

PROGRESS_SECONDS = 3.0


def follow(batch: "Batch", finished: "Finished") -> None:
    """Store each run as it finishes, and show the progress. Ctrl-C leaves a batch that resumes."""
    from rich import progress

    total, live = batch.left, bool(sys.stderr and sys.stderr.isatty())
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "runs, time left",
        progress.TimeRemainingColumn(),
        console=console.rich_console(error=True),
        refresh_per_second=2,
        speed_estimate_period=1e9,
        transient=True,
        disable=not live,
    )
    try:
        with bar, closing(finished):
            task = bar.add_task("", total=total)
            for count, (_, record, solution) in enumerate(finished, 1):
                batch.add(record, solution)
                bar.advance(task)
                if not live:
                    outcome = f"profit {record.profit:.15g}" if record.good else record.status
                    name = printable(f"{record.instance} ({record.method}, seed {record.seed})")
                    console.say(f"[{count}/{total}] {name}: {outcome}", error=True)
    except KeyboardInterrupt:
        batch.save_summary()
        console.complain(f"interrupted with {batch.left} runs to go; the same command resumes")
        console.leave(1)


def through_instances(names: list[str], work: str) -> Iterator[str]:
    """Yield the names, and show the progress: as a bar on a terminal, or else in lines."""
    from rich.progress import track

    if sys.stderr and sys.stderr.isatty():
        yield from track(
            names, f"instances {work}", console=console.rich_console(error=True), transient=True
        )
        return
    due = time.monotonic() + PROGRESS_SECONDS
    for done, name in enumerate(names):
        if time.monotonic() > due:
            due = time.monotonic() + PROGRESS_SECONDS
            console.say(f"[{done}/{len(names)}] instances {work}", error=True)
        yield name


def conclude(batch: "Batch", *, has_values: bool) -> None:
    """Write the batch's files, print its tables, and exit with 1 if a check has failed."""
    from clutopss.bench.reporting import exports, gates, marks, scores, tables

    records, checks = batch.records, gates.checks_of(batch.settings, batch.records)
    graded = marks.marks_of(records, checks)
    batch.save_summary()
    write_atomically(batch.folder / "results.csv", exports.render_results_csv(records))
    write_atomically(batch.folder / "junit.xml", exports.render_junit(checks))
    write_atomically(batch.folder / "marks.csv", render_csv([marks.Mark._fields, *graded]))
    for name, text in marks.feedback_files(records, checks):
        write_atomically(batch.folder / "feedback" / name, text)

    results, *compared = tables.tables_of(records, batch.settings.baseline)
    _show(results)
    for total in scores.totals_of(scores.scores_of(records)):
        console.say(printable(str(total)))
    for table in (*compared, marks.marks_table(graded)):
        console.say(f"\n{table.title}")
        _show(table)
    remarks = (
        f"{run.method}: {run.message}" if run.method in batch.settings.solvers else run.message
        for run in records
        if run.good and run.message
    )
    for remark in dict.fromkeys(remarks):
        console.notice(remark)
    faults = [f"FAILED {check.name}: {check.fault}" for check in checks if check.fault]
    for line in (f"Results are in {batch.folder}", *faults):
        console.say(printable(line))
    values = {run.instance: run.benchmark for run in records}
    missing = sum(not value for value in values.values()) if has_values else 0
    caveat = f"{missing} of {len(values)} instances had no value"
    if faults:
        if missing:
            console.say(caveat)
        raise typer.Exit(1)
    if batch.settings.gates:
        console.say(f"PASSED, but {caveat}" if missing else "PASSED")


def _show(table: "Table") -> None:
    import rich.box
    import rich.table

    from clutopss.bench.reporting.tables import TEXT_COLUMNS

    shown = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for heading in table.headings:
        shown.add_column(
            heading, justify="left" if heading in TEXT_COLUMNS else "right", overflow="fold"
        )
    for row in table.rows:
        shown.add_row(*row)
    for row in table.means:
        shown.add_row(*row, style="bold")
    console.show(shown)
