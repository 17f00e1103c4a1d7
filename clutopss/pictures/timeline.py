"""What each vehicle does when."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from clutopss.formats.text import printable
from clutopss.model.day import Day
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.model.timetable import Stop, timetable
from clutopss.pictures.style import ALARM, INK, MOST_ARROWS, arrow, colour, legend_below

BAR, LINK, SHIFT = 0.32, "#666666", "#eeeeee"
MOST_LABELS, MOST_NAMED_VEHICLES = 40, 70
LINK_NAMES = {"sequence": "must come first", "together": "start together", "day": "same cluster"}


def draw_timeline(axes: Axes, instance: Instance, solution: Solution) -> None:
    table = timetable(instance, solution)
    begins, ends = _time_axis(instance, table)
    for vehicle, stops in enumerate(table):
        if len(solution.routes[vehicle]) == 2:
            axes.text(begins, vehicle, " unused", color="grey", va="center")
        else:
            _vehicle(axes, vehicle, stops)
    keys = [
        Line2D([], [], color=colour(0), linewidth=7, solid_capstyle="butt", label="service"),
        Line2D([], [], color=colour(0), linewidth=1.5, label="driving"),
    ]
    if instance.allow_waiting:
        keys.append(Line2D([], [], color=colour(0), linewidth=1, linestyle=":", label="waiting"))
    if instance.rule in LINK_NAMES and _links(axes, instance, table):
        keys.append(Line2D([], [], color=LINK, linewidth=0.6, label=LINK_NAMES[instance.rule]))
    axes.set(xlim=(begins, ends))
    axes.set(ylim=(instance.vehicles - 0.5, -0.5), xlabel="time", title="Timeline")
    axes.yaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    if _windows(axes, instance, table):
        keys.append(Line2D([], [], color=INK, linewidth=0.6, marker="|", label="window"))
    if isinstance(instance, Day):
        _shifts_and_names(axes, instance, table)
        keys.append(Line2D([], [], color=SHIFT, linewidth=9, solid_capstyle="butt", label="shift"))
    else:
        axes.set_ylabel("vehicle")
        keys.append(
            axes.axvline(instance.tmax, color=ALARM, linestyle="--", linewidth=1, label="tmax")
        )
    legend_below(axes, keys)


def _time_axis(instance: Instance, table: list[list[Stop]]) -> tuple[float, float]:
    """The shifts, but no further from the work than that takes."""
    begins, ends = min(instance.shift(v)[0] for v in range(instance.vehicles)), instance.tmax
    first = min((stops[0].start for stops in table if stops), default=begins)
    last = max((stops[-1].end for stops in table if stops), default=begins)
    work = last - first or 1
    begins = begins if first - begins <= work else first - work / 10
    ends = ends if ends - last <= work else last + work / 10
    return begins, begins + (1.02 * (ends - begins) or 1)


def _vehicle(axes: Axes, row: int, stops: list[Stop]) -> None:
    left, arrive = [stop.end for stop in stops[:-1]], [stop.arrive for stop in stops[1:]]
    rows, start = [row] * len(left), [stop.start for stop in stops[1:]]
    axes.hlines(rows, left, arrive, colour(row), linewidth=1.5)
    axes.hlines(rows, arrive, start, colour(row), linestyles=":", linewidth=1)
    stays = [(stop.start, stop.end - stop.start) for stop in stops if stop.cluster is not None]
    axes.broken_barh(stays, (row - BAR / 2, BAR), color=colour(row), linewidth=0.8)


def _links(axes: Axes, instance: Instance, table: list[list[Stop]]) -> bool:
    """Between the visits of one cluster on different vehicles; False if there are none."""
    visits = {stop.node: (stop, row) for row, stops in enumerate(table) for stop in stops}
    links = []
    for cluster in instance.clusters:
        served = [visits[node] for node in cluster.nodes if node in visits]
        for (first, one), (second, other) in pairwise(served):
            edge = np.sign(other - one) * BAR / 2
            ready = first.end if instance.in_order else first.start
            if one != other:
                links.append(((ready, one + edge), (second.start, other - edge)))
    if instance.in_order and len(links) <= MOST_ARROWS:
        for link in links:
            arrow(axes, np.array(link[0]), np.array(link[1]), LINK, 0.6)
    else:
        axes.add_collection(LineCollection(links, colors=LINK, linewidths=0.5), autolim=False)
    return bool(links)


def _windows(axes: Axes, instance: Instance, table: list[list[Stop]]) -> bool:
    """Below the visits, at three heights in turn; False if there are none."""
    x, y, beyond = list[float](), list[float](), 2 * axes.get_xlim()[1]
    for row, stops in enumerate(table):
        for k, (opens, closes) in enumerate(stop.window for stop in stops if stop.window):
            x += [opens, min(np.inf if closes is None else closes, beyond), np.nan]
            y += [row + BAR / 2 + 0.06 * (1 + k % 3)] * 3
    faint = 1 if len(x) <= 3 * MOST_LABELS else 0.3
    axes.plot(x, y, color=INK, linewidth=0.6, marker="|", markersize=3, alpha=faint)
    return bool(x)


def _shifts_and_names(axes: Axes, day: Day, table: list[list[Stop]]) -> None:
    for row in range(day.vehicles):
        begins, ends = np.clip(day.shift(row), *axes.get_xlim())
        axes.broken_barh([(begins, ends - begins)], (row - 0.42, 0.84), color=SHIFT, zorder=0)
    if day.vehicles <= MOST_NAMED_VEHICLES:
        names = [printable(vehicle.name)[:24] for vehicle in day.fleet]
        axes.set_yticks(range(day.vehicles), names, parse_math=False)
    for row, stops in enumerate(table if sum(map(len, table)) <= MOST_LABELS else ()):
        for k, stop in enumerate(stops):
            if stop.cluster is not None:
                name, height = day.jobs[stop.cluster].name, row - BAR / 2 - 0.02 - 0.11 * (k % 2)
                label = axes.text(stop.start, height, printable(name)[:20], fontsize=7, va="bottom")
                label.set_in_layout(False)
