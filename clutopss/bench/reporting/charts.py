"""The figures of a report."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from clutopss.bench.properties import LABELS
from clutopss.bench.records import Record
from clutopss.bench.reporting.analysis import Properties, targets_of
from clutopss.bench.reporting.comparison import seconds_to_reach
from clutopss.bench.reporting.scores import scores_of
from clutopss.formats.io.text import printable
from clutopss.pictures.style import FAINT, colour, styled

SOONEST = 0.01
"""In seconds: a logarithmic axis has no 0."""
PLOTTED = ("nodes", "mean_chain", "within_reach", "able_vehicles", "time_for_work")


def time_to_target(records: list[Record], methods: list[str]) -> Figure:
    """Draw for each solver the share of its runs that have reached the target by each time."""
    targets = targets_of(records)
    seconds: dict[str, list[float]] = {method: [] for method in methods}
    for run in records:
        seconds[run.method].append(max(seconds_to_reach(run, targets[run.instance]), SOONEST))
    end = max(SOONEST, *(run.seconds or 0 for run in records))
    with styled():
        figure, axes = _shares(seconds, end)
        axes.set(xscale="log", xlabel="seconds", ylabel="runs that have reached the target")
        _decimal_ticks(axes)
        return figure


def performance_profile(records: list[Record], methods: list[str]) -> Figure:
    """Draw Dolan and Moré's performance profile of the solvers' mean profits."""
    scores, best = scores_of(records), dict[str, float]()
    for score in scores:
        best[score.instance] = max(best.get(score.instance, 0), score.mean("counted_profit") or 0)
    behind: dict[str, list[float]] = {method: [] for method in methods}
    for score in scores:
        top, its = best[score.instance], score.mean("counted_profit") or 0
        behind[score.method].append(100 * (1 - its / top) if top else 0)
    with styled():
        figure, axes = _shares(behind, 1.1 * max(0.1, *map(max, behind.values())))
        axes.set_xscale("symlog", linthresh=0.1)
        axes.xaxis.set_major_formatter(PercentFormatter(decimals=1))
        axes.set(xlim=(0, None), xlabel="behind the best solver by at most", ylabel="instances")
        return figure


def against_properties(records: list[Record], methods: list[str], properties: Properties) -> Figure:
    """Draw the gap and the time to the best profit against each property of the instances."""
    targets, scores = (
        targets_of(records),
        [s for s in scores_of(records) if s.instance in properties],
    )
    with styled():
        figure = Figure((12, 5), layout="constrained")
        grid = figure.subplots(2, len(PLOTTED), sharex="col", sharey="row")
        for k, method in enumerate(methods):
            its = [score for score in scores if score.method == method]
            gap = [
                100 * (1 - np.mean(s.profits) / targets[s.instance]) if targets[s.instance] else 0
                for s in its
            ]
            seconds = np.array([score.mean("seconds_to_best") for score in its], float)
            for (top, bottom), key in zip(grid.T, PLOTTED):
                values = [properties[score.instance][key] for score in its]
                label = printable(method) if key == PLOTTED[0] else None
                top.plot(values, gap, "o", markersize=4, alpha=0.7, color=colour(k), label=label)
                bottom.plot(values, seconds, "o", markersize=4, alpha=0.7, color=colour(k))
                bottom.set_xlabel(LABELS[key].lower())
        grid[0, 0].set_ylabel("gap in %")
        grid[1, 0].set_ylabel("seconds to the best profit")
        figure.legend(loc="outside upper right", ncols=4)
        return figure


def _shares(values: dict[str, list[float]], end: float) -> tuple[Figure, Axes]:
    """Draw for each solver the share of its values up to each point."""
    figure = Figure((10, 3.4), layout="constrained")
    axes = figure.subplots()
    first = min(end, *map(min, values.values())) / 1.5
    for k, (method, its) in enumerate(values.items()):
        reached = sorted(value for value in its if value < math.inf)
        shares = np.r_[0 : len(reached) + 1, len(reached)] / len(its)
        axes.step(
            [first, *reached, max([end, *reached])],
            shares,
            where="post",
            color=colour(k),
            label=printable(method),
        )
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper right", ncols=4)
    return figure, axes


def _decimal_ticks(axes: Axes) -> None:
    low, high = axes.get_xlim()
    decimal = FuncFormatter(lambda seconds, _: f"{seconds:g}")
    axes.xaxis.set_major_formatter(decimal)
    axes.xaxis.set_minor_formatter(decimal if high < 30 * low else NullFormatter())


def gaps(groups: list[list[Record]], methods: list[str]) -> Figure:
    """Draw each instance's gaps, with a dot for each seed and a line over their spread."""
    with styled():
        height = 1.1 + len(groups) * (0.14 + 0.09 * len(methods))
        figure = Figure((10, height), layout="constrained")
        axes = figure.subplots()
        axes.axvline(0, color=FAINT, zorder=0)
        for k, method in enumerate(methods):
            offset, dots = 0.7 * ((k + 0.5) / len(methods) - 0.5), []
            for row, runs in enumerate(groups):
                reference = runs[0].benchmark or max(run.counted_profit for run in runs)
                its = [run.counted_profit for run in runs if run.method == method]
                if own_gaps := [
                    100 * (1 - profit / reference) if reference else 0 for profit in its
                ]:
                    axes.hlines(row + offset, min(own_gaps), max(own_gaps), colour(k), alpha=0.5)
                    dots += [(gap, row + offset) for gap in own_gaps]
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
        return figure


def convergence(runs: list[Record], methods: list[str]) -> Figure:
    """Draw the profit of each run on one instance over time."""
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
        _decimal_ticks(axes)
        axes.legend(loc="lower right", ncols=4)
        return figure
