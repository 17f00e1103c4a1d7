"""The commands that run a batch and report on it."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from clutopss import methods
from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.cli.batch_output import conclude, follow
from clutopss.formats.files import require_writable, write_atomically
from clutopss.formats.text import printable
from clutopss.model.errors import InputError
from clutopss.runtime.cores import usable_cores
from clutopss.solvers import backends
from clutopss.solving import make_options, require_time_limit

# The bench package is imported late, to keep it out of the main job's time limit.
if TYPE_CHECKING:
    from clutopss.bench.programs import Program

GATE, SOLVERS = "Benchmarks and gates", "Other solvers"
Baseline = Annotated[
    str | None,
    Option(
        metavar="NAME", help="Compare with this one; by default the first.", rich_help_panel=SOLVERS
    ),
]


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
    solver: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=COMMAND",
            help="A program to run, with {file}, {seconds}, {seed}, {threads} and {output} in its "
            "command. Repeat it for more.",
            rich_help_panel=SOLVERS,
        ),
    ] = None,
    baseline: Baseline = None,
    max_loss: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            help="Fail a solver that is further behind the baseline.",
            rich_help_panel=SOLVERS,
        ),
    ] = None,
    grace: Annotated[
        float,
        Option(metavar="SECONDS", help="How late is still in time.", rich_help_panel=SOLVERS),
    ] = 0.0,
    arc_names: Annotated[
        list[str] | None,
        Option(
            metavar="PATTERN",
            help="The arc variables in their .sol files: 'x[{i},{j},{v}]'. Repeat it for more.",
            rich_help_panel=SOLVERS,
        ),
    ] = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    iterations: shared.Iterations = None,
    patience: shared.Patience = None,
    backend: shared.Backend = "auto",
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
) -> None:
    """Solve many instances, check each solution, and compare with benchmark values."""
    from clutopss.bench import pools
    from clutopss.bench.batch import Batch
    from clutopss.bench.entries import find_entries
    from clutopss.bench.gates import Gates
    from clutopss.bench.records import Settings
    from clutopss.formats.arc_names import compile_names
    from clutopss.formats.values import read_values

    require_time_limit(seconds)
    make_options(seed, threads, iterations, backend, None, patience)
    solvers = _solvers(method or [], solver or [])
    _require_baseline(baseline, list(solvers))
    if max_loss is not None and not (len(solvers) > 1 and math.isfinite(max_loss)):
        raise InputError("--max-loss needs a number of per cent, and two solvers to compare")
    if not 0 <= grace < math.inf:
        raise InputError(f"the grace must be 0 or more seconds, not {grace}")
    for names in arc_names or ():
        compile_names(names)
    for limit in (max_gap, max_instance_gap):
        if limit is not None and not (benchmarks and math.isfinite(limit)):
            raise InputError("a gate needs a number of per cent, and --benchmarks FILE")
    if scheduler:
        threads = threads or 1
    else:
        backends.require(backend)
        jobs, threads = _share_cores(jobs, threads)
    entries = find_entries(paths, read_values(benchmarks) if benchmarks else None, console.notice)
    settings = Settings(
        time_limit=seconds,
        threads=threads,
        iterations=iterations,
        backend=backend,
        allow_waiting=allow_waiting,
        vehicles=vehicles,
        grace=grace,
        arc_names=arc_names or [],
        solvers={name: program.command for name, program in solvers.items() if program},
        baseline=baseline,
        patience=patience,
    )
    batch = Batch(out, settings, stop_at_benchmark)
    batch.plan(entries, solvers, range(seed, seed + runs))
    if batch.reused:
        console.notice(f"resuming: {batch.reused} runs are already done in {out}")
    if scheduler:
        follow(batch, pools.run_on_cluster(batch.jobs(), scheduler, console.notice))
    else:
        follow(batch, pools.run_locally(batch.jobs(), jobs))
    conclude(batch, Gates(max_gap, max_instance_gap, max_loss))


def _solvers(method_names: list[str], commands: list[str]) -> dict[str, "Program | None"]:
    from clutopss.bench.programs import PLACEHOLDERS, Program

    if not method_names and not commands:
        method_names = ["auto"]
    solvers: dict[str, Program | None] = {methods.find(name).name: None for name in method_names}
    for program in map(Program.parse, commands):
        if solvers.setdefault(program.name, program) is not program:
            raise InputError(f"two solvers are named {program.name}")
        for word in program.unknown_placeholders:
            known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
            console.notice(f"{program.name} gets {{{word}}} as it is; the placeholders are {known}")
    return solvers


def _require_baseline(baseline: str | None, names: list[str]) -> None:
    if baseline is not None and baseline not in names:
        raise InputError(f"the baseline must be one of {', '.join(names)}, not {baseline!r}")


def _share_cores(jobs: int, threads: int | None) -> tuple[int, int]:
    cores = usable_cores()
    threads = threads or max(cores // jobs, 1)
    if jobs > (most := max(cores // threads, 1)):
        console.notice(f"running {most} at once, not {jobs}: there are {cores} cores")
    return min(jobs, most), threads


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
    baseline: Baseline = None,
) -> None:
    """Turn a batch's results into one HTML page, or a Markdown or LaTeX table."""
    from clutopss.bench import records, tables

    source = results / records.SUMMARY if results.is_dir() else results
    settings, runs = records.load(source)
    _require_baseline(baseline, list(dict.fromkeys(run.method for run in runs)))
    settings = replace(settings, baseline=baseline or settings.baseline)
    path = output or source.with_name("report.html")
    kind = path.suffix.lower()
    if kind not in (".html", ".md", ".tex"):
        raise InputError(f"{path}: the name must end in .html, .md or .tex")
    require_writable(path)
    if kind == ".html":
        from clutopss.bench.report import render_html

        content = render_html(source.parent, settings, runs, pictures, console.notice)
    else:
        render = tables.render_markdown if kind == ".md" else tables.render_latex
        content = "\n".join(map(render, tables.tables_of(runs, settings.baseline)))
    write_atomically(path, content)
    console.say(f"Wrote {printable(str(path))}")
