"""What a person sees while a batch runs, and when it is over."""

import sys
import time
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from typing import TYPE_CHECKING

import typer

from clutopss.cli import console
from clutopss.formats.io.csv_files import render_csv
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import printable

# The bench package is imported late, to keep it out of the main job's time limit.
if TYPE_CHECKING:
    from clutopss.bench.running.batch import Batch
    from clutopss.bench.running.pools import Finished

PROGRESS_SECONDS = 3.0


def follow(batch: "Batch", finished: "Finished") -> None:
    """Store each run as it finishes, and show the progress. Ctrl-C leaves a batch that resumes."""
    from rich import progress

    from clutopss.bench.running.pools import ClusterError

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
                    outcome += " (starved)" * record.starved
                    name = printable(f"{record.instance} ({record.method}, seed {record.seed})")
                    console.say(f"[{count}/{total}] {name}: {outcome}", error=True)
    except (KeyboardInterrupt, ClusterError, OSError) as error:
        with suppress(OSError):
            batch.save_summary()
        cause = "interrupted" if isinstance(error, KeyboardInterrupt) else f"{error}; stopped"
        console.complain(f"{cause} with {batch.left} runs to go; the same command resumes")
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


def conclude(batch: "Batch", solvers: Collection[str], *, has_values: bool) -> None:
    """Write the batch's files and print its tables. Exit with 1 if one of `solvers` has failed.

    Those are the ones that the command names, and not the folder's earlier ones.
    """
    from clutopss.bench.reporting import exports, gates, marks, scores, tables
    from clutopss.cli.tables import show

    records, checks = batch.records, gates.checks_of(batch.settings, batch.records)
    graded = marks.marks_of(records, checks)
    batch.save_summary()
    write_atomically(batch.folder / "results.csv", exports.render_results_csv(records))
    write_atomically(batch.folder / "junit.xml", exports.render_junit(checks))
    write_atomically(batch.folder / "marks.csv", render_csv([marks.Mark._fields, *graded]))
    for name, text in marks.feedback_files(records, checks):
        write_atomically(batch.folder / "feedback" / name, text)

    results, *compared = tables.tables_of(records, batch.settings.baseline)
    show(results)
    totals = scores.totals_of(scores.scores_of(records))
    for total in totals:
        console.say(printable(str(total)))
    for table in (*compared, marks.marks_table(graded)):
        console.say(f"\n{table.title}")
        show(table)
    for total in (total for total in totals if total.hides_losses):
        console.notice(
            f"{total.method}: gains on some instances hide losses on others; the mean gap is "
            f"{total.mean('gap'):.2f}%, but the shortfall {total.shortfall:.2f}%"
        )
    if any(total.starved for total in totals):
        console.notice(tables.STARVED.strip())
    if len({frozenset(score.instance for score in total.scores) for total in totals}) > 1:
        console.notice(
            "the solvers have not all run the same instances, so their marks differ in that"
        )
    remarks = (
        f"{run.method}: {run.message}" if run.method in batch.settings.solvers else run.message
        for run in records
        if run.good and run.message
    )
    for remark in dict.fromkeys(remarks):
        console.notice(remark)
    failed = (check for check in checks if check.fault and check.solver in solvers)
    faults = [f"FAILED {check.name}: {check.fault}" for check in failed]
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
