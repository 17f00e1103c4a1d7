"""One HTML page that needs no other file."""

import base64
from collections import defaultdict
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

import jinja2
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from clutopss.bench import tables
from clutopss.bench.records import Record, Settings
from clutopss.bench.scores import scores_of, totals_of
from clutopss.formats.instances import read
from clutopss.formats.solutions import read_solution
from clutopss.formats.text import printable
from clutopss.model.errors import InputError
from clutopss.pictures.solution import draw
from clutopss.pictures.style import FAINT, colour, styled, to_bytes

ROWS_A_CHART = 60


def render_html(
    folder: Path,
    settings: Settings,
    records: list[Record],
    pictures: bool,
    notify: Callable[[str], None],
) -> str:
    methods = list(dict.fromkeys(record.method for record in records))
    solved: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        if record.profit is not None:
            solved[record.instance].append(record)
    groups, sections = list(solved.values()), []
    for runs in groups if pictures else ():
        best = max(runs, key=lambda run: run.profit or 0)
        try:
            drawing = _picture(folder, settings, best)
        except InputError as error:
            notify(f"{best.instance} has no picture: {error}")
            drawing = ""
        sections.append({"best": best, "picture": drawing, "curve": _convergence(runs, methods)})
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["printable"] = printable
    template = files("clutopss.bench").joinpath("report.html.jinja").read_text("utf-8")
    return environment.from_string(template).render(
        settings=settings,
        records=records,
        totals=totals_of(scores_of(records)),
        tables=tables.tables_of(records, settings.baseline),
        text_columns=tables.TEXT_COLUMNS,
        gap_charts=[
            _gaps(groups[k : k + ROWS_A_CHART], methods)
            for k in range(0, len(groups), ROWS_A_CHART)
        ],
        sections=sections,
    )


def _embedded(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _picture(folder: Path, settings: Settings, run: Record) -> str:
    file = folder / run.instance_file
    instance = read(file, vehicles=settings.vehicles, allow_waiting=settings.allow_waiting)
    solution = read_solution(instance, folder / run.solution_file)
    return _embedded(draw(instance.replace(name=run.instance), solution, "png"), "png")


def _gaps(groups: list[list[Record]], methods: list[str]) -> str:
    """A dot for each seed, and a line over their spread."""
    with styled():
        height = 1.1 + len(groups) * (0.14 + 0.09 * len(methods))
        figure = Figure((10, height), layout="constrained")
        axes = figure.subplots()
        axes.axvline(0, color=FAINT, zorder=0)
        for k, method in enumerate(methods):
            offset, dots = 0.7 * ((k + 0.5) / len(methods) - 0.5), []
            for row, runs in enumerate(groups):
                reference = runs[0].benchmark or max(run.profit or 0 for run in runs)
                own = [run.profit or 0 for run in runs if run.method == method]
                if gaps := [100 * (1 - profit / reference) if reference else 0 for profit in own]:
                    axes.hlines(row + offset, min(gaps), max(gaps), colour(k), alpha=0.5)
                    dots += [(gap, row + offset) for gap in gaps]
            if dots:
                gaps_and_rows = list(zip(*dots))
                label = printable(method)
                axes.plot(
                    *gaps_and_rows, "o", markersize=5, color=colour(k), alpha=0.75, label=label
                )
        axes.set_yticks(range(len(groups)), [printable(runs[0].instance)[-40:] for runs in groups])
        axes.set(ylim=(len(groups) - 0.5, -0.5), xlabel="gap in % (further left is better)")
        axes.grid(axis="y", color="#f0f0f0")
        figure.legend(loc="outside upper right", ncols=4)
        return _embedded(to_bytes(figure, "svg"), "svg+xml")


def _convergence(runs: list[Record], methods: list[str]) -> str:
    with styled():
        figure = Figure((12, 2.4), layout="constrained")
        axes, labelled = figure.subplots(), set()
        for run in runs:
            steps = [*run.history, [run.seconds or 0, run.profit or 0]]
            axes.step(
                *zip(*steps),
                where="post",
                color=colour(methods.index(run.method)),
                alpha=0.8,
                linewidth=1.3,
                marker="" if run.history else "o",  # without a history, only its end is known
                label=None if run.method in labelled else printable(run.method),
            )
            labelled.add(run.method)
            if run.bounds:
                axes.step(
                    *zip(*run.bounds, [run.seconds or 0, run.bounds[-1][1]]),
                    where="post",
                    color=colour(methods.index(run.method)),
                    linestyle=":",
                    label=None if "" in labelled else "bound",
                )
                labelled.add("")
        if runs[0].benchmark:
            axes.axhline(
                runs[0].benchmark, color="grey", linestyle="--", linewidth=1, label="benchmark"
            )
        axes.set(
            xscale="log",
            xlabel="seconds",
            ylabel="profit",
            title="Convergence, a line for each seed",
        )
        low, high = axes.get_xlim()
        plain = FuncFormatter(lambda seconds, _: f"{seconds:g}")
        axes.xaxis.set_major_formatter(plain)
        axes.xaxis.set_minor_formatter(plain if high < 30 * low else NullFormatter())
        axes.legend(loc="lower right", ncols=4)
        return _embedded(to_bytes(figure, "png"), "png")
