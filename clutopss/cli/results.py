"""The commands that look at a finished batch: report and values."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from clutopss.cli import console
from clutopss.cli.batch import Baseline, require_baseline
from clutopss.cli.batch_output import through_instances
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import printable
from clutopss.formats.overwriting import REPORT, require_replaceable
from clutopss.model.errors import InputError


def report(
    results: Annotated[
        Path, Argument(metavar="RESULTS", help="A batch's folder, or its results.json.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .html, .md or .tex file.")
    ] = None,
    pictures: Annotated[
        bool, Option(help="In HTML, draw each instance; else write the figures' files.")
    ] = True,
    baseline: Baseline = None,
) -> None:
    """Analyse a batch's results, as one HTML page or in Markdown or LaTeX."""
    from clutopss.bench import records
    from clutopss.bench.reporting.report import Report

    folder, (settings, runs) = (
        results if results.is_dir() else results.parent,
        records.load(results),
    )
    require_baseline(baseline, list(dict.fromkeys(run.method for run in runs)))
    settings = replace(settings, baseline=baseline or settings.baseline)
    path = output or folder / "report.html"
    kind = path.suffix.lower()
    if kind not in (".html", ".md", ".tex"):
        raise InputError(f"{path}: the name must end in .html, .md or .tex")
    require_replaceable(path, REPORT, "-o", {"the input": results})
    made = Report(folder, settings, runs, console.notice, through_instances)
    if kind == ".html":
        content = made.html(pictures)
    else:
        content = (made.markdown if kind == ".md" else made.latex)(path, pictures)
    write_atomically(path, content)
    console.say(f"Wrote {printable(str(path))}")


def values(
    batches: Annotated[
        list[Path], Argument(metavar="BATCH...", help="Batches' folders, or their results files.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The value file.")],
) -> None:
    """Write the highest valid profits as benchmark values, or raise those in an existing file."""
    from clutopss.bench.values import raise_values

    changes = raise_values(batches, output)
    for line in (
        *changes,
        f"Wrote {output}" if changes else f"No value is above those in {output}",
    ):
        console.say(printable(line))
