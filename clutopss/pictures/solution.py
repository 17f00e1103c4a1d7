"""A solution as a map beside a timeline."""

from matplotlib.figure import Figure

from clutopss.formats.sol import require_feasible
from clutopss.formats.text import printable
from clutopss.model.checker import paid_clusters, profit_of
from clutopss.model.day import Day
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.pictures.route_map import draw_map
from clutopss.pictures.style import styled, to_bytes
from clutopss.pictures.timeline import draw_timeline

INCHES_A_VEHICLE, MOST_INCHES = 0.2, 14


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain figure only once pyplot has been used."""
        return to_bytes(self, "png")


def plot(instance: Instance, solution: Solution) -> Figure:
    """Draw the routes on the map, beside each vehicle's timeline.

    Args:
        instance: The problem. Without coordinates there is no map.
        solution: A feasible solution of it.

    Returns:
        A matplotlib figure, which a notebook shows and `savefig` writes. Pyplot does not know it.

    Raises:
        InputError: The solution is infeasible.
    """
    solution = require_feasible(instance, solution)
    paid = paid_clusters(instance, {node for route in solution.routes for node in route})
    rows = instance.vehicles if isinstance(instance, Day) else 0
    with styled():
        height = min(max(5, 1.5 + INCHES_A_VEHICLE * rows), MOST_INCHES)
        figure = _NotebookFigure((12, height), layout="constrained")
        figure.suptitle(
            f"{printable(instance.name)[:80]}{': ' if instance.name else ''}"
            f"profit {profit_of(instance, paid):.12g}, "
            f"{len(paid)} of {len(instance.clusters)} clusters",
            fontsize=12,
            fontweight="bold",
        )
        if instance.coordinates is None:
            timeline = figure.subplots()
        else:
            area, timeline = figure.subplots(1, 2, width_ratios=(5, 8 if rows else 6))
            draw_map(area, instance, instance.coordinates, solution)
        draw_timeline(timeline, instance, solution)
    return figure


def draw(instance: Instance, solution: Solution, kind: str) -> bytes:
    with styled():
        return to_bytes(plot(instance, solution), kind)
