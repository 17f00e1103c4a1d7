"""The routes of a solution on the map."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from clutopss.model.constraints import Violation
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.pictures.labels import Label, Spot, place_labels
from clutopss.pictures.style import ALARM, FAINT, INK, MOST_ARROWS, arrow, colour, legend_below

MOST_LABELS, MOST_NUMBERED_NODES = 60, 25
SPOTS = Spot(4, 3), Spot(-4, 3, 1), Spot(4, -12), Spot(-4, -12, 1)


def draw_map(
    axes: Axes,
    instance: Instance,
    points: np.ndarray,
    solution: Solution,
    violations: Sequence[Violation],
) -> None:
    """Draw the nodes, the depots and the routes, and ring the nodes that break a rule."""
    (x, y), worth = points.T, np.zeros(len(points))
    site = instance.node_sites()
    for cluster in instance.clusters:
        worth[site[list(cluster.nodes)]] = cluster.profit
    sizes = (8 + 60 * worth / (worth.max() or 1)) * min(1, 200 / len(points)) ** 0.5
    served = sorted({site[node] for route in solution.routes for node in route[1:-1]})
    left = sorted(set(site[1:-1].tolist()) - set(served))
    axes.scatter(
        x[left], y[left], s=sizes[left], color="white", edgecolors=FAINT, label="not served"
    )
    span = np.ptp(points, axis=0).max()
    for vehicle, route in enumerate(solution.routes):
        if len(route) == 2:
            continue
        # A small shift keeps vehicles that drive together apart.
        shift = span * 0.006 * (vehicle % 5 - min(instance.vehicles - 1, 4) / 2)
        way = points[instance.sites(vehicle, route)] + shift * np.array([1, 0.6])
        axes.plot(*way.T, color=colour(vehicle), linewidth=1.5)
        for a, b in pairwise(way):
            if np.hypot(*(b - a)) > span / 14 and len(served) < 2 * MOST_ARROWS:
                arrow(axes, a, 0.4 * a + 0.6 * b, colour(vehicle), 0)
    axes.scatter(
        x[served], y[served], s=sizes[served], color=INK, zorder=3, label="served (size: profit)"
    )
    depots = [instance.depot_sites(vehicle) for vehicle in range(instance.vehicles)]
    depots = list(dict.fromkeys(depots))
    starts, ends = [start for start, _ in depots], [end for _, end in depots if end is not None]
    axes.scatter(
        x[starts],
        y[starts],
        marker="s",
        s=110,
        color="white",
        edgecolors=INK,
        zorder=4,
        label="start",
    )
    axes.scatter(x[ends], y[ends], marker="*", s=90, color=ALARM, zorder=5, label="end")
    if broken := [
        site[fault.node] for fault in violations if fault.node in range(1, len(site) - 1)
    ]:
        axes.scatter(x[broken], y[broken], s=170, color="none", edgecolors=ALARM, zorder=6)
    # Away from the equator, a degree of longitude is shorter than one of latitude.
    on_globe = instance.metric == "great circle"
    axes.set_aspect(1 / max(np.cos(np.radians(y.mean())), 0.1) if on_globe else 1, "datalim")
    axes.set_title("Routes")
    legend_below(axes, axes.get_legend_handles_labels()[0], columns=2)


def name_places(axes: Axes, instance: Instance) -> None:
    """Write the places' names on the map if they are few; without names, a few nodes' numbers."""
    if instance.coordinates is None:
        return
    if names := instance.names.places:
        labels = [Label(name, *point) for name, point in zip(names, instance.coordinates)]
        place_labels(axes, labels if len(labels) <= MOST_LABELS else (), SPOTS, size=7)
    elif instance.size <= MOST_NUMBERED_NODES:
        nodes_at = defaultdict(list)
        for node, point in enumerate(instance.coordinates.tolist()[1:-1], start=1):
            nodes_at[tuple(point)].append(str(node))
        labels = [Label(", ".join(nodes), *point) for point, nodes in nodes_at.items()]
        place_labels(axes, labels, SPOTS, size=10)
