"""What a person sees while a batch runs, and when it is over."""

import sys
from contextlib import closing
from typing import TYPE_CHECKING

import typer

from clutopss.cli import console
from clutopss.formats.files import write_atomically
from clutopss.formats.text import printable

# The bench package is imported late, to keep it out of the main job's time limit.
if TYPE_CHECKING:
    from clutopss.bench.batch import Batch
    from clutopss.bench.gates import Gates
    from clutopss.bench.pools import Finished
    from clutopss.bench.tables import Table


def follow(batch: "Batch", finished: "Finished") -> None:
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


def conclude(batch: "Batch", gates: "Gates") -> None:
    from clutopss.bench import comparison, exports, scores, tables

    records = batch.records
    baseline = comparison.baseline_of(records, batch.settings.baseline)
    checks = gates.checks(records, baseline)
    batch.save_summary()
    write_atomically(batch.folder / "results.csv", exports.render_csv(records))
    write_atomically(batch.folder / "junit.xml", exports.render_junit(checks))

    results, *compared = tables.tables_of(records, baseline)
    _show(results)
    for total in scores.totals_of(scores.scores_of(records)):
        console.say(printable(str(total)))
    for table in compared:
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
    if faults:
        raise typer.Exit(1)
    if any(limit is not None for limit in vars(gates).values()):
        console.say("PASSED")


def _show(table: "Table") -> None:
    import rich.box
    import rich.table

    from clutopss.bench.tables import TEXT_COLUMNS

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
