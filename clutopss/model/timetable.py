"""A solution as a dispatcher reads it: who is where, and when."""

from dataclasses import dataclass

from clutopss.model.checker import paid_clusters
from clutopss.model.day import Day
from clutopss.model.day_parts import GivenSpan
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution


@dataclass(frozen=True)
class Stop:
    """`visit` counts within the `cluster`. Leaving and coming home have neither."""

    node: int
    site: int
    cluster: int | None
    visit: int | None
    arrive: float
    start: float
    end: float
    window: GivenSpan | None = None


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
        legs, left = [0.0, *instance.legs(vehicle, route).tolist()], times[0]
        for node, site, leg, start in zip(route, instance.sites(vehicle, route), legs, times):
            cluster, visit = role.get(node, (None, None))
            arrive, left = min(left + leg, start), start + float(instance.durations[node])
            window = _window(instance, cluster, visit)
            table[vehicle].append(Stop(node, site, cluster, visit, arrive, start, left, window))
        if isinstance(instance, Day) and instance.fleet[vehicle].end is None:
            table[vehicle].pop()
    return table


def _window(instance: Instance, cluster: int | None, visit: int | None) -> GivenSpan | None:
    if cluster is None or visit is None:
        return None
    if isinstance(instance, Day):
        return instance.jobs[cluster].visits[visit].window
    return instance.clusters[cluster].window
