"""A solution as a dispatcher reads it: who is where, and when."""

from dataclasses import dataclass

from clutopss.days.breaks import BREAK, Spans, arrival
from clutopss.days.day import Day
from clutopss.days.parts import closed, windows_of
from clutopss.model.checker import paid_clusters
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution


@dataclass(frozen=True)
class Stop:
    """`visit` counts within the `cluster`. Leaving, coming home and a break have neither."""

    node: int
    site: int
    cluster: int | None
    visit: int | None
    arrive: float
    start: float
    end: float
    windows: Spans = ()

    @property
    def is_break(self) -> bool:
        return self.node == BREAK


def timetable(instance: Instance, solution: Solution) -> list[list[Stop]]:
    """For each vehicle; one that stays at home has no stops."""
    paid = paid_clusters(instance, {node for route in solution.routes for node in route})
    # Where clusters overlap, a node goes by the first that pays.
    owners = [*reversed(range(len(instance.clusters))), *reversed(paid)]
    role = {node: (c, k) for c in owners for k, node in enumerate(instance.clusters[c].nodes)}
    table: list[list[Stop]] = [[] for _ in solution.routes]
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        if len(route) == 2 and not instance.unused_vehicles_drive:
            continue
        stops, breaks = table[vehicle], solution.breaks_of(vehicle)
        legs, left = [0.0, *instance.legs(vehicle, route).tolist()], times[0]
        for node, site, leg, start in zip(route, instance.sites(vehicle, route), legs, times):
            cluster, visit = role.get(node, (None, None))
            arrive = min(arrival(left, leg, breaks), start)
            left, windows = (
                start + float(instance.durations[node]),
                _windows(instance, cluster, visit),
            )
            stops.append(Stop(node, site, cluster, visit, arrive, start, left, windows))
        if isinstance(instance, Day) and instance.fleet[vehicle].end is None:
            stops.pop()
        for start, end in reversed(breaks):
            before = sum(not s.is_break and s.start + s.end < start + end for s in stops)
            site = stops[max(before - 1, 0)].site
            stops.insert(before, Stop(BREAK, site, None, None, start, start, end))
    return table


def _windows(instance: Instance, cluster: int | None, visit: int | None) -> Spans:
    if cluster is None or visit is None:
        return ()
    if isinstance(instance, Day):
        return tuple(map(closed, windows_of(instance.jobs[cluster].visits[visit])))
    return (window,) if (window := instance.clusters[cluster].window) else ()
