"""The commands that run a batch and report on it."""

import math
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from clutopss import methods
from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.formats.files import require_writable, write_atomically
from clutopss.formats.text import printable
from clutopss.model.errors import InputError
from clutopss.runtime.cores import usable_cores
from clutopss.solvers import backends
from clutopss.solving import make_options, require_time_limit

# The bench package is imported late, to keep it out of the main job's time limit.
if TYPE_CHECKING:
    from clutopss.bench.batch import Batch
    from clutopss.bench.pools import Finished

GATE = "Benchmarks and gates"


def bench(
    paths: Annotated[list[Path], Argument(metavar="FILES_OR_DIRS...", help="The instances.")],
    seconds: shared.Seconds = 60.0,
    out: Annotated[
        Path, Option(metavar="DIR", help="Where results go; an interrupted batch resumes from it.")
    ] = Path("results"),
    runs: Annotated[
        int, Option(metavar="N", min=1, max=10_000, help="Seeds for each instance.")
    ] = 1,
    jobs: Annotated[
        int, Option(metavar="N", min=1, help="Runs at once; they share the cores.")
    ] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    benchmarks: Annotated[
        Path | None, Option(metavar="FILE", help="Values to compare with.", rich_help_panel=GATE)
    ] = None,
    max_gap: Annotated[
        float | None,
        Option(
            metavar="PERCENT", help="Fail unless the mean gap is under this.", rich_help_panel=GATE
        ),
    ] = None,
    max_instance_gap: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            help="Fail if any instance's gap is above this.",
            rich_help_panel=GATE,
        ),
    ] = None,
    stop_at_benchmark: Annotated[
        bool,
        Option(
            "--stop-at-benchmark", help="End a run at its benchmark value.", rich_help_panel=GATE
        ),
    ] = False,
    method: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Repeat it to compare methods.", rich_help_panel=shared.SEARCH),
    ] = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    iterations: shared.Iterations = None,
    backend: shared.Backend = "auto",
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
) -> None:
    """Solve many instances, check each solution, and compare with benchmark values."""
    from clutopss.bench import pools
    from clutopss.bench.batch import Batch
    from clutopss.bench.entries import find_entries
    from clutopss.bench.records import Settings
    from clutopss.formats.values import read_values

    require_time_limit(seconds)
    make_options(seed, threads, iterations, backend, None)
    names = [methods.find(name).name for name in dict.fromkeys(method or ["auto"])]
    for limit in (max_gap, max_instance_gap):
        if limit is not None and not (benchmarks and math.isfinite(limit)):
            raise InputError("a gate needs a number of per cent, and --benchmarks FILE")
    if scheduler:
        threads = threads or 1
    else:
        backends.require(backend)
        jobs, threads = _share_cores(jobs, threads)
    entries = find_entries(paths, read_values(benchmarks) if benchmarks else None, console.notice)
    settings = Settings(seconds, threads, iterations, backend, allow_waiting, vehicles)
    batch = Batch(out, settings, stop_at_benchmark)
    batch.plan(entries, names, range(seed, seed + runs))
    if batch.reused:
        console.notice(f"resuming: {batch.reused} runs are already done in {out}")
    if scheduler:
        _follow(batch, pools.run_on_cluster(batch.jobs(), scheduler, console.notice))
    else:
        _follow(batch, pools.run_locally(batch.jobs(), jobs))
    _conclude(batch, max_gap, max_instance_gap)


def _share_cores(jobs: int, threads: int | None) -> tuple[int, int]:
    cores = usable_cores()
    threads = threads or max(cores // jobs, 1)
    if jobs > (most := max(cores // threads, 1)):
        console.notice(f"running {most} at once, not {jobs}: there are {cores} cores")
    return min(jobs, most), threads


def _follow(batch: "Batch", finished: "Finished") -> None:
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
                    name = f"{printable(record.instance)} ({record.method}, seed {record.seed})"
                    console.say(f"[{count}/{total}] {name}: {outcome}", error=True)
    except KeyboardInterrupt:
        batch.save_summary()
        console.complain(f"interrupted with {batch.left} runs to go; the same command resumes")
        console.leave(1)


def _conclude(batch: "Batch", max_gap: float | None, max_instance_gap: float | None) -> None:
    from rich import box
    from rich.table import Table

    from clutopss.bench import scores, tables

    records = batch.records
    checks = scores.gate(records, max_gap, max_instance_gap)
    batch.save_summary()
    write_atomically(batch.folder / "results.csv", tables.render_csv(records))
    write_atomically(batch.folder / "junit.xml", tables.render_junit(records, checks))

    headings, rows, means = tables.table(records)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(
            heading, justify="left" if heading in tables.TEXT_COLUMNS else "right", overflow="fold"
        )
    for row in (*rows, *means):
        table.add_row(*row, style="bold" if row in means else None)
    console.show(table)
    for total in scores.totals_of(scores.scores_of(records)):
        console.say(str(total))
    for message in dict.fromkeys(
        record.message for record in records if record.good and record.message
    ):
        console.notice(message)
    faults = [f"FAILED {name}: {fault}" for name, fault in checks if fault]
    verdict = ["PASSED"] * (not faults and (max_gap, max_instance_gap) != (None, None))
    for line in (f"Results are in {batch.folder}", *faults, *verdict):
        console.say(printable(line))
    raise typer.Exit(bool(faults))


def report(
    results: Annotated[
        Path, Argument(metavar="RESULTS", help="A batch's folder, or its results.json.")
    ],
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FILE", help="The page (.html), or the table (.md or .tex)."
        ),
    ] = None,
    pictures: Annotated[bool, Option(help="Draw each instance; about a second each.")] = True,
) -> None:
    """Turn a batch's results into one HTML page, or a Markdown or LaTeX table."""
    from clutopss.bench import records, tables

    source = results / records.SUMMARY if results.is_dir() else results
    settings, runs = records.load(source)
    path = output or source.with_name("report.html")
    kind = path.suffix.lower()
    if kind not in (".html", ".md", ".tex"):
        raise InputError(f"{path}: the name must end in .html, .md or .tex")
    require_writable(path)
    if kind == ".html":
        from clutopss.bench.report import render_html

        content = render_html(source.parent, settings, runs, pictures, console.notice)
    else:
        content = tables.render_markdown(runs) if kind == ".md" else tables.render_latex(runs)
    write_atomically(path, content)
    console.say(f"Wrote {printable(str(path))}")
