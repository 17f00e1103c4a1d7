"""A solution as a map beside a timeline."""

import math
import textwrap
import warnings

from matplotlib.figure import Figure

from clutopss.formats.io.text import printable
from clutopss.model.checker import Verdict, check_written, paid_clusters, with_times
from clutopss.model.instance import Instance
from clutopss.model.rounding import SOLVER_NOISE
from clutopss.model.solution import Solution, visited_nodes
from clutopss.pictures.route_map import draw_map, name_places
from clutopss.pictures.style import ALARM, styled, to_bytes
from clutopss.pictures.timeline import draw_timeline, name_visits
from clutopss.plans.rows import by_vehicle, remembered_rows, timetable

INCHES_A_VEHICLE, MOST_INCHES = 0.36, 30
WIDE_FROM = 40
"""A day with more visits than this gets a wider timeline."""
MOST_VIOLATIONS = 6


class _NotebookFigure(Figure):
    """A figure that shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        """Return the picture. Without this, Jupyter shows a figure only once pyplot is in use."""
        return to_bytes(self, "png")


def plot(instance: Instance, solution: Solution) -> Figure:
    """Draw the routes on the map, beside each vehicle's timeline.

    Args:
        instance: The problem. Without coordinates there is no map.
        solution: A solution of it. The rules that it breaks are marked and listed.

    Returns:
        A matplotlib figure, which a notebook shows and `savefig` writes. Pyplot does not know it.
    """
    return _figure(instance, solution, check_written(instance, solution), None)


def draw(
    instance: Instance, solution: Solution, verdict: Verdict, now: float | None, kind: str
) -> bytes:
    """Return the picture of a checked solution, as a file of this kind, such as "png"."""
    return to_bytes(_figure(instance, solution, verdict, now), kind)


def _figure(instance: Instance, solution: Solution, verdict: Verdict, now: float | None) -> Figure:
    known, solution = remembered_rows(solution), _drawable(instance, solution)
    table, has_names = timetable(instance, solution), bool(instance.names.vehicles)
    if known and known.replanned is instance:  # only its rows tell of overruns and failed visits
        crews = by_vehicle(known.rows)
        table = [crews.get(name, []) for name in instance.names.vehicles]
    paid = paid_clusters(instance, visited_nodes(solution.routes))
    widths = (7, 14) if has_names and sum(map(len, table)) > WIDE_FROM else (4.6, 7.4)
    height = min(max(5, 1.8 + INCHES_A_VEHICLE * instance.vehicles * has_names), MOST_INCHES)
    worth = f"profit {verdict.profit:.12g}" if verdict.feasible else "infeasible"
    with styled(), warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
        has_map = instance.coordinates is not None
        size = (sum(widths) if has_map else max(widths[1] + 2, 12)), height
        figure = _NotebookFigure(size, layout="constrained")
        figure.suptitle(
            f"{printable(instance.name)[:80]}{': ' if instance.name else ''}"
            f"{worth}, {len(paid)} of {len(instance.clusters)} clusters",
            fontsize=12,
            fontweight="bold",
        )
        if instance.coordinates is None:
            area, timeline = None, figure.subplots()
        else:
            area, timeline = figure.subplots(1, 2, width_ratios=widths if has_names else (5, 6))
            draw_map(area, instance, instance.coordinates, solution, verdict.violations)
            if height > 1.5 * widths[0]:
                area.set_box_aspect(1.2)
        draw_timeline(timeline, instance, table, verdict.violations, now)
        if not verdict.feasible:
            figure.supxlabel(_listed(verdict), x=0.01, ha="left", size=9, color=ALARM)
        if has_names:
            figure.draw_without_rendering()
            figure.set_layout_engine("none")
            name_visits(timeline, instance, table)
            if area:
                name_places(area, instance)
    return figure


def _drawable(instance: Instance, solution: Solution) -> Solution:
    """Return the solution with whole routes and finite times, whatever else is wrong."""
    solution, end = with_times(instance, solution), instance.size - 1
    shaped = list(map(len, solution.routes)) == list(map(len, solution.times))
    if not (shaped and instance.has_whole_routes(solution)):
        routes = [*solution.routes, *[()] * instance.vehicles][: instance.vehicles]
        solution = instance.timing.earliest([[n for n in route if 0 < n < end] for route in routes])
    if not all(math.isfinite(at) for times in solution.times for at in times):
        last = max((at for row in solution.times for at in row if math.isfinite(at)), default=0)
        times = [[at if math.isfinite(at) else last for at in row] for row in solution.times]
        solution = Solution(solution.routes, tuple(map(tuple, times)))
    return instance.timing.completed(solution, SOLVER_NOISE)


def _listed(verdict: Verdict) -> str:
    shown, more = verdict.violations[:MOST_VIOLATIONS], verdict.violations[MOST_VIOLATIONS:]
    lines = [textwrap.shorten(printable(str(violation)), 170) for violation in shown]
    return "\n".join(lines + [f"and {len(more)} more, which 'clutop check' lists"] * bool(more))
