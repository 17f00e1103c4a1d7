"""A solution as a map beside a timeline."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from clutopss.formats.text import printable
from clutopss.model.checker import paid_clusters, profit_of
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.pictures.style import FAINT, INK, colour, styled, to_bytes

BAR, MOST_ARROWS = 0.32, 150


def draw(instance: Instance, solution: Solution, kind: str) -> bytes:
    paid = paid_clusters(instance, {node for route in solution.routes for node in route})
    profit = profit_of(instance, paid)
    with styled():
        figure = Figure((12, 5), layout="constrained")
        figure.suptitle(
            f"{printable(instance.name)[:80]}: profit {profit:.12g}, "
            f"{len(paid)} of {len(instance.clusters)} clusters",
            fontsize=12,
            fontweight="bold",
        )
        if instance.coordinates is None:
            timeline = figure.subplots()
        else:
            area, timeline = figure.subplots(1, 2, width_ratios=(5, 6))
            _map(area, instance, instance.coordinates, solution)
        _timeline(timeline, instance, solution, paid)
        return to_bytes(figure, kind)


def _map(axes: Axes, instance: Instance, points: np.ndarray, solution: Solution) -> None:
    (x, y), worth = points.T, np.zeros(instance.size)
    for cluster in instance.clusters:
        worth[list(cluster.nodes)] = cluster.profit
    sizes = (8 + 60 * worth / (worth.max() or 1)) * min(1, 200 / instance.size) ** 0.5
    served = [node for route in solution.routes for node in route[1:-1]]
    left = sorted(set(range(1, instance.size - 1)) - set(served))
    axes.scatter(
        x[left], y[left], s=sizes[left], color="white", edgecolors=FAINT, label="not served"
    )
    span = np.ptp(points, axis=0).max()
    for vehicle, route in enumerate(solution.routes):
        if len(route) == 2:
            continue
        # A small shift keeps vehicles that drive together apart.
        shift = span * 0.006 * (vehicle % 5 - min(instance.vehicles - 1, 4) / 2)
        way = points[list(route)] + shift * np.array([1, 0.6])
        axes.plot(*way.T, color=colour(vehicle), linewidth=1.5)
        for a, b in pairwise(way):
            if np.hypot(*(b - a)) > span / 14 and len(served) < 2 * MOST_ARROWS:
                _arrow(axes, a, 0.4 * a + 0.6 * b, colour(vehicle), 0)
    axes.scatter(
        x[served], y[served], s=sizes[served], color=INK, zorder=3, label="served (size: profit)"
    )
    axes.scatter(
        x[0], y[0], marker="s", s=110, color="white", edgecolors=INK, zorder=4, label="start"
    )
    axes.scatter(x[-1], y[-1], marker="*", s=90, color="#c1121f", zorder=5, label="end")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title("Routes")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4)


def _timeline(axes: Axes, instance: Instance, solution: Solution, paid: list[int]) -> None:
    visit, durations = {}, instance.durations
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        if len(route) == 2:
            axes.text(0, vehicle, " unused", color="grey", va="center")
            continue
        legs = instance.travel_times(route[:-1], route[1:])
        leaving = np.array(times[:-1]) + durations[list(route[:-1])]
        axes.hlines([vehicle] * len(legs), leaving, leaving + legs, colour(vehicle), linewidth=1.5)
        stays = [(at, durations[node]) for node, at in zip(route[1:-1], times[1:])]
        axes.broken_barh(stays, (vehicle - BAR / 2, BAR), color=colour(vehicle), linewidth=0.8)
        visit.update({node: (at, vehicle) for node, at in zip(route, times)})

    links = []
    for cluster in paid if instance.rule in ("sequence", "together") else ():
        for first, second in pairwise(instance.clusters[cluster].nodes):
            (begun, one), (start, other) = visit[first], visit[second]
            edge = np.sign(other - one) * BAR / 2
            ready = begun + durations[first] if instance.rule == "sequence" else begun
            if one != other:
                links.append(((ready, one + edge), (start, other - edge)))
    if instance.rule == "sequence" and len(links) <= MOST_ARROWS:
        for link in links:
            _arrow(axes, np.array(link[0]), np.array(link[1]), "#666666", 0.6)
    else:
        axes.add_collection(LineCollection(links, colors="#666666", linewidths=0.5))
    axes.axvline(instance.tmax, color="#c1121f", linestyle="--", linewidth=1)
    axes.set(xlim=(0, 1.02 * instance.tmax or 1), ylim=(instance.vehicles - 0.5, -0.5))
    axes.set(xlabel="time", ylabel="vehicle", title="Timeline")
    axes.yaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    link_name = "must come first" if instance.rule == "sequence" else "start together"
    keys = [
        Line2D([], [], color=colour(0), linewidth=7, solid_capstyle="butt", label="service"),
        Line2D([], [], color=colour(0), linewidth=1.5, label="driving"),
        Line2D([], [], color="#c1121f", linestyle="--", linewidth=1, label="tmax"),
    ]
    if links:
        keys.insert(2, Line2D([], [], color="#666666", linewidth=0.6, label=link_name))
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4)


def _arrow(axes: Axes, tail: np.ndarray, head: np.ndarray, tint: str, width: float) -> None:
    style = {"arrowstyle": "-|>", "color": tint, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
    size = {"mutation_scale": 7 if width else 13}
    axes.annotate("", tuple(head), tuple(tail), arrowprops=style | size).set_in_layout(False)
