"""What each vehicle does when."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, MultipleLocator

from clutopss.days.clock import ClockTime, clock_text
from clutopss.formats.io.text import printable
from clutopss.model.constraints import Violation
from clutopss.model.instance import Instance
from clutopss.pictures.labels import Label, Spot, place_labels
from clutopss.pictures.style import ALARM, FAINT, INK, MOST_ARROWS, arrow, colour, legend_below
from clutopss.plans.rows import FAILED, PlanRow

BAR, LINK, SHIFT = 0.32, "#666666", "#eeeeee"
MOST_WINDOWS, MOST_NAMED_VEHICLES, MOST_TICKS = 60, 120, 12
SPOTS, ROOM_FOR_TWO_LINES = (Spot(0, 0.5), Spot(0, 9.5), Spot(0, 0.5, -0.3)), 55
TICK_MINUTES = (1, 5, 15, 30, 60, 120, 180, 360, 720)
BREAK_LOOK: Any = dict(facecolor="white", edgecolor=INK, hatch="/////", linewidth=0.5)
PAST_LOOK: Any = dict(color=INK, alpha=0.13, linewidth=0, zorder=2.8)
BROKEN_LOOK: Any = dict(facecolor="none", edgecolor=ALARM, linewidth=2)
Table = list[list[PlanRow]]
LINK_NAMES = {"sequence": "must come first", "together": "start together", "day": "same cluster"}


def draw_timeline(
    axes: Axes, instance: Instance, table: Table, violations: Sequence[Violation], now: float | None
) -> None:
    """Draw a row for each vehicle, with its driving, waiting and services."""
    begins, ends = _time_axis(instance, table)
    for vehicle, stops in enumerate(table):
        if not any(stop.node in range(1, instance.size - 1) for stop in stops):
            axes.text(begins, vehicle, " unused", color="grey", va="center")
        else:
            _vehicle(axes, vehicle, stops)
    keys: list[Artist] = [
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
    if instance.names.vehicles:
        _shifts_and_vehicles(axes, instance)
        if isinstance(instance.time_cell(0), ClockTime) or isinstance(now, ClockTime):
            _clock_axis(axes)
        keys.append(Line2D([], [], color=SHIFT, linewidth=9, solid_capstyle="butt", label="shift"))
    else:
        axes.set_ylabel("vehicle")
        keys.append(
            axes.axvline(instance.tmax, color=ALARM, linestyle="--", linewidth=1, label="tmax")
        )
    if any(stop.is_break for stops in table for stop in stops):
        keys.append(Patch(label="break", **BREAK_LOOK))
    if now is not None:
        keys.append(axes.axvspan(min(begins, now), now, label="past", **PAST_LOOK))
        axes.axvline(now, color=INK, linewidth=1.2)
    if _mark_broken(axes, table, violations):
        keys.append(Patch(label="broken", **BROKEN_LOOK))
    legend_below(axes, keys, columns=5)


def name_visits(axes: Axes, instance: Instance, table: Table) -> None:
    """Write each job's name above its visits, where there is room."""
    labels = (
        Label(stop.cluster + f" ({FAILED})" * (stop.status == FAILED), stop.start, row - BAR / 2)
        for row, stops in enumerate(table)
        for stop in stops
        if stop.cluster
    )
    has_room = axes.bbox.height * 72 / axes.figure.dpi / instance.vehicles > ROOM_FOR_TWO_LINES
    place_labels(axes, labels, SPOTS if has_room else SPOTS[::2], size=7)


def _time_axis(instance: Instance, table: Table) -> tuple[float, float]:
    """Return the axis' ends: the shifts, but no further from the work than that takes."""
    begins, ends = min(instance.shift(v)[0] for v in range(instance.vehicles)), instance.tmax
    first = min((stops[0].start for stops in table if stops), default=begins)
    last = max((stops[-1].end for stops in table if stops), default=begins)
    work = last - first or (ends - begins if ends < np.inf else 1)
    begins = min(begins, first) if first - begins <= work else first - work / 10
    ends = max(ends, last) if ends - last <= work else last + work / 10
    return begins, begins + (1.02 * (ends - begins) or 1)


def _vehicle(axes: Axes, row: int, stops: list[PlanRow]) -> None:
    rests = [(stop.start, stop.end - stop.start) for stop in stops if stop.is_break]
    axes.broken_barh(rests, (row - BAR / 2, BAR), zorder=2.5, **BREAK_LOOK)
    stops = [stop for stop in stops if not stop.is_break]
    left = [stop.end for stop in stops[:-1]]
    arrive = [a.end if a.place == b.place else b.arrive for a, b in pairwise(stops)]
    rows, start = [row] * len(left), [stop.start for stop in stops[1:]]
    axes.hlines(rows, left, arrive, colour(row), linewidth=1.5)
    axes.hlines(rows, arrive, start, colour(row), linestyles=":", linewidth=1)
    stays = [(stop.start, stop.end - stop.start) for stop in stops if stop.cluster]
    axes.broken_barh(stays, (row - BAR / 2, BAR), color=colour(row), linewidth=0.8)
    starts = [start for start, duration in stays if duration]  # parts visits that touch
    axes.vlines(starts, row - BAR / 2, row + BAR / 2, "white", linewidth=0.5, zorder=2.2)


def _links(axes: Axes, instance: Instance, table: Table) -> bool:
    """Draw links between one cluster's visits on different vehicles; say if there are any."""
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


def _windows(axes: Axes, instance: Instance, table: Table) -> bool:
    """Draw the windows below the visits, unless there are too many; say if any were drawn."""
    x, y, beyond = list[float](), list[float](), 2 * axes.get_xlim()[1]
    windows = {
        node: instance.given_windows(c, position)
        for c, cluster in enumerate(instance.clusters if instance.has_windows else ())
        for position, node in enumerate(cluster.nodes)
    }
    for row, stops in enumerate(table):
        spans = (span for stop in stops for span in windows.get(stop.node or 0, ()))
        for k, (opens, closes) in enumerate(spans):
            x += [opens, min(closes, beyond), np.nan]
            y += [row + BAR / 2 + 0.06 * (1 + k % 3)] * 3
    if len(x) > 3 * MOST_WINDOWS:
        return False
    axes.plot(x, y, color=INK, linewidth=0.6, marker="|", markersize=3)
    return bool(x)


def _shifts_and_vehicles(axes: Axes, day: Instance) -> None:
    for row in range(day.vehicles):
        begins, ends = np.clip(day.shift(row), *axes.get_xlim())
        axes.broken_barh([(begins, ends - begins)], (row - 0.42, 0.84), color=SHIFT, zorder=0)
    if day.vehicles <= MOST_NAMED_VEHICLES:
        names = [printable(name)[:24] for name in day.names.vehicles]
        axes.set_yticks(range(day.vehicles), names, parse_math=False)


def _clock_axis(axes: Axes) -> None:
    least = float(np.ptp(axes.get_xlim())) / MOST_TICKS
    step = next((step for step in TICK_MINUTES if step >= least), 1440 * np.ceil(least / 1440))
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(lambda minutes, _: clock_text(minutes) if minutes >= 0 else "")
    axes.grid(axis="x", color=FAINT, linewidth=0.4)
    axes.set(axisbelow=True, xlabel="")


def _mark_broken(axes: Axes, table: Table, violations: Sequence[Violation]) -> bool:
    """Frame each visit or route that breaks a rule, and say if there are any."""
    nodes = {fault.node for fault in violations}
    vehicles = {fault.vehicle for fault in violations if fault.node is None}
    frames = [
        (row, stop.start, stop.end, 1.3 * BAR)
        for row, stops in enumerate(table)
        for stop in stops
        if stop.node in nodes and stop.cluster
    ]
    frames += [
        (row, stops[0].start, stops[-1].end, 0.9)
        for row, stops in enumerate(table)
        if stops and row in vehicles
    ]
    for row, start, end, height in frames:
        axes.broken_barh(
            [(start, end - start)], (row - height / 2, height), zorder=4, **BROKEN_LOOK
        )
    return bool(frames)
