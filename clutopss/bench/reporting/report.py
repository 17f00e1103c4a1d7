"""A batch's report: one HTML page that needs no other file, or Markdown or TeX with figures."""

import base64
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import jinja2
from matplotlib.figure import Figure

from clutopss.bench.merging import StoredBatch
from clutopss.bench.properties import properties_of
from clutopss.bench.records import Record
from clutopss.bench.reporting import analysis, charts
from clutopss.bench.reporting.conditions import conditions_of
from clutopss.bench.reporting.gates import checks_of
from clutopss.bench.reporting.marks import marks_of, marks_table
from clutopss.bench.reporting.rendering import (
    Table,
    escape_latex,
    escape_markdown,
    render_html,
    render_latex,
    render_markdown,
)
from clutopss.bench.reporting.scores import scores_of, totals_of
from clutopss.bench.reporting.tables import tables_of
from clutopss.formats.instances.any_format import read
from clutopss.formats.io.files import file_name, write_atomically
from clutopss.formats.io.text import printable
from clutopss.formats.solutions.any_format import read_solution
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.pictures.solution import plot
from clutopss.pictures.style import styled, to_bytes

ROWS_A_CHART = 60
Progress = Callable[[list[str], str], Iterable[str]]
"""Goes through the instances' names, and shows how far the named work has come."""


class Chart(NamedTuple):
    """A figure, with its title and the note that explains it."""

    title: str
    note: str
    figure: Figure

    def rendered(self, kind: str) -> bytes:
        """Return the figure as a file of this kind, such as "svg"."""
        with styled():
            return to_bytes(self.figure, kind)


class Report:
    """The tables and the figures of one batch, or of several side by side.

    `paper` is their table for a paper. `notify` tells the user of a picture that is missing.
    """

    def __init__(
        self,
        batches: list[StoredBatch],
        baseline: str | None,
        paper: Table,
        notify: Callable[[str], None],
        progress: Progress,
    ) -> None:
        self.batches, self.baseline, self.paper = batches, baseline, paper
        self.notify, self.progress = notify, progress
        self.records = [run for batch in batches for run in batch.runs]
        self.settings = {run.instance: batch.settings for batch in batches for run in batch.runs}
        self.methods = list(dict.fromkeys(record.method for record in self.records))
        self.runs: dict[str, list[Record]] = defaultdict(list)
        for record in self.records:
            self.runs[record.instance].append(record)
        self.properties = dict(self._properties())

    def tables(self) -> list[Table]:
        """Return all tables that have rows. Each solver is marked by its own batch's limits."""
        marks = [
            mark
            for batch in self.batches
            for mark in marks_of(batch.runs, checks_of(batch.settings, batch.runs))
        ]
        made = [
            *tables_of(self.records, self.baseline),
            marks_table(marks),
            self.paper,
            analysis.seeds_table(self.records),
            analysis.operators_table(self.records),
            analysis.properties_table(self.properties),
        ]
        return [table for table in made if table.rows]

    def charts(self) -> Iterator[Chart]:
        """Yield the figures that are about the whole batch."""
        records, methods, groups = self.records, self.methods, list(self.runs.values())
        target = "The target is the benchmark value, or else the batch's best profit."
        for k in range(0, len(groups), ROWS_A_CHART):
            figure = charts.gaps(groups[k : k + ROWS_A_CHART], methods)
            yield Chart("Gaps and spread over seeds", f"A dot for each run. {target}", figure)
        if records:
            note = f"{target} A program that prints no history reaches it when it ends."
            yield Chart("Time to target", note, charts.time_to_target(records, methods))
        if methods[1:]:
            note = "The share of the instances on which a solver's mean profit is near the best."
            yield Chart("Performance profile", note, charts.performance_profile(records, methods))
        if self.properties:
            figure = charts.against_properties(records, methods, self.properties)
            yield Chart("Gap and time against properties", "A dot for each instance.", figure)

    def html(self, pictures: bool) -> str:
        """Return the page. With `pictures`, it draws the best solution of each instance."""
        return html_page(
            sorted(self.tables(), key=lambda table: not table.is_verdict),
            conditions=conditions_of(self.batches),
            records=self.records,
            totals=totals_of(scores_of(self.records)),
            charts=[(c, _embedded(c.rendered("svg"), "svg+xml")) for c in self.charts()],
            sections=list(self._sections()) if pictures else [],
        )

    def markdown(self, path: Path, pictures: bool) -> str:
        """Return the Markdown for `path`. With `pictures`, write the figures beside that."""
        conditions = "".join(f"- {escape_markdown(line)}\n" for line in conditions_of(self.batches))
        parts = [*map(render_markdown, self.tables()), f"## How it was run\n\n{conditions}"]
        for chart, file in self._saved(path, "png") if pictures else ():
            parts.append(f"## {chart.title}\n\n![{chart.title}]({file})\n\n{chart.note}\n")
        return "\n".join(parts)

    def latex(self, path: Path, pictures: bool) -> str:
        """Return the same as LaTeX, to put into a document that uses the package graphicx."""
        conditions = "".join(
            f"\\item {escape_latex(line)}\n" for line in conditions_of(self.batches)
        )
        parts = [
            *map(render_latex, self.tables()),
            "\\subsection*{How it was run}\n\n"
            f"\\begin{{itemize}}\\raggedright\n{conditions}\\end{{itemize}}\n",
        ]
        for chart, file in self._saved(path, "pdf") if pictures else ():
            parts.append(
                f"\\subsection*{{{chart.title}}}\n\n\\noindent\\includegraphics"
                f"[width=\\linewidth,height=0.85\\textheight,keepaspectratio]{{{file}}}\n\n"
                f"\\noindent{{\\small {chart.note}\\par}}\n"
            )
        return "\n".join(parts)

    def _saved(self, path: Path, kind: str) -> Iterator[tuple[Chart, str]]:
        for number, chart in enumerate(self.charts(), start=1):
            name = chart.title.lower().replace(" ", "-")
            file = f"{file_name(path.stem)}-figures/{number}-{name}.{kind}"
            write_atomically(path.parent / file, chart.rendered(kind))
            yield chart, file

    def _instance(self, run: Record) -> Instance:
        file, settings = run.instance_file, self.settings[run.instance]
        return read(file, vehicles=settings.vehicles, allow_waiting=settings.allow_waiting)

    def _properties(self) -> Iterator[tuple[str, dict[str, float]]]:
        for name in self.progress(list(self.runs), "described"):
            with suppress(InputError):  # its runs' rows say what is wrong with it
                yield name, properties_of(self._instance(self.runs[name][0]))

    def _sections(self) -> Iterator[dict[str, object]]:
        for name in self.progress(list(self.runs), "drawn"):
            if not (runs := [run for run in self.runs[name] if run.good]):
                continue
            best, picture = max(runs, key=lambda run: run.counted_profit), ""
            try:
                instance = self._instance(best)
                solution = read_solution(instance, best.solution_file)
                picture = _embedded(
                    to_bytes(plot(instance.replace(name=name), solution), "png"), "png"
                )
            except InputError as error:
                self.notify(f"{name} has no picture: {error}")
            curve = Chart("", "", charts.convergence(runs, self.methods)).rendered("png")
            yield {"best": best, "picture": picture, "curve": _embedded(curve, "png")}


def html_page(tables: list[Table], **parts: object) -> str:
    """Return a page with these tables, and whatever other parts of a report are given."""
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["printable"] = printable
    template = files("clutopss.bench.reporting").joinpath("report.html.jinja").read_text("utf-8")
    return environment.from_string(template).render(tables=map(render_html, tables), **parts)


def _embedded(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
