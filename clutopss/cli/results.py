"""The commands that look at a finished batch: report and values."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from clutopss.cli import console
from clutopss.cli.batch import Baseline, require_baseline
from clutopss.cli.batch_output import through_instances
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import printable
from clutopss.formats.overwriting import REPORT, require_replaceable

PAPER = "The table for a paper"


def report(
    results: Annotated[
        list[Path],
        Argument(
            metavar="RESULTS...", help="A batch's folder or results.json; several to compare."
        ),
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A .html, .md, .tex or .csv file."),
    ] = None,
    pictures: Annotated[
        bool, Option(help="In HTML, draw each instance; else write the figures' files.")
    ] = True,
    baseline: Baseline = None,
    table_only: Annotated[
        bool,
        Option("--table-only", help="Write just this table, as .csv does.", rich_help_panel=PAPER),
    ] = False,
    published: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE.csv", help="Further columns. Repeat it for more.", rich_help_panel=PAPER
        ),
    ] = None,
    classes: Annotated[
        str,
        Option(
            metavar="PATTERN",
            help="A row for each class: what this regular expression finds in an instance's name.",
            rich_help_panel=PAPER,
            show_default=False,
        ),
    ] = "",
) -> None:
    """Analyse the results of batches, as one HTML page or in Markdown, LaTeX or CSV."""
    from clutopss.bench.merging import load_batches
    from clutopss.bench.reporting.conditions import unfair_differences
    from clutopss.bench.reporting.paper_table import paper_table
    from clutopss.cli import tables

    batches = load_batches(results)
    runs = [run for batch in batches for run in batch.runs]
    require_baseline(baseline, list(dict.fromkeys(run.method for run in runs)))
    folder = results[0] if results[0].is_dir() else results[0].parent
    path = output or (Path("comparison.html") if results[1:] else folder / "report.html")
    kind = tables.suffix_of(path)
    inputs: dict[str, Path | None] = {f"the input {f}": f for f in (*results, *(published or ()))}
    require_replaceable(path, REPORT, "-o", inputs)
    for difference in unfair_differences(batches):
        console.notice(difference)
    paper = paper_table(runs, published or (), classes)
    if table_only or kind == ".csv":
        content = tables.render(paper, path)
    else:
        from clutopss.bench.reporting.report import Report

        baseline = baseline or batches[0].settings.baseline
        made = Report(batches, baseline, paper, console.notice, through_instances)
        writers = {".md": made.markdown, ".tex": made.latex}
        content = writers[kind](path, pictures) if kind in writers else made.html(pictures)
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
