"""Repairing routes that were made for another version of an instance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from clutopss.days.breaks import BREAK, visits_of
from clutopss.days.day import Day
from clutopss.model.checker import check, paid_clusters
from clutopss.model.instance import Instance
from clutopss.model.names import listed
from clutopss.model.solution import Stops, count_visits
from clutopss.model.timing import schedule


@dataclass(frozen=True)
class OldRoutes:
    """`gone` has a cluster's name for each further visit that the instance cannot even name.

    They go by their vehicle if that is gone, and else by None.
    """

    stops: Stops
    gone: Mapping[str | None, Sequence[str]] = field(default_factory=dict)

    def losses(self, kept: Stops) -> str | None:
        """In words, if there are any."""
        before, after = count_visits(self.stops), count_visits(kept)
        before += sum(map(len, self.gone.values()))
        if after == before:
            return None
        parts = [f"mending the initial solution kept {after} of its {before} visits"]
        for vehicle, clusters in self.gone.items():
            names = listed([repr(name) for name in dict.fromkeys(clusters)])
            gone = f"vehicle {vehicle!r} is gone, with {names}"
            parts.append(
                f"the instance no longer has visits of {names}" if vehicle is None else gone
            )
        return "; ".join(parts)


def mend(instance: Instance, stops: Stops, give_up: Callable[[], bool] = lambda: False) -> Stops:
    """As many of the clusters as still fit, each where it was; the required and the richest first.

    The result keeps every rule, unless it lacks a required cluster or a way to the end.
    """
    routes = usable(instance, stops)
    visited = {node for route in routes for node in route}
    required = set(instance.required)
    clusters = paid_clusters(instance, visited)
    clusters.sort(key=lambda c: (c not in required, -instance.clusters[c].profit))

    def routes_of(chosen: list[int]) -> Stops:
        nodes = {node for c in chosen for node in instance.clusters[c].nodes}
        kept = [[node for node in route if node in nodes or node == BREAK] for route in routes]
        return [route if visits_of(route) else [] for route in kept]

    def fits(chosen: list[int]) -> bool:
        verdict = check(instance, schedule(instance, routes_of(chosen)))
        missing = required - set(chosen)
        return len(verdict.violations) == len(missing)

    # Halving the groups that do not fit takes few checks where little has changed.
    kept, groups = list[int](), [clusters]
    while groups and not give_up():
        group = groups.pop()
        if fits(kept + group):
            kept += group
        elif len(group) > 1:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
    return routes_of(kept)


def usable(instance: Instance, stops: Stops) -> Stops:
    """Without the vehicles and nodes that are gone, repeated nodes, and those that lack a skill."""
    free = {node for cluster in instance.clusters for node in cluster.nodes}
    routes: list[list[int]] = [[] for _ in range(instance.vehicles)]
    for vehicle, (route, old) in enumerate(zip(routes, stops)):
        for node in old:
            if node == BREAK and isinstance(instance, Day):
                route += [BREAK] * (route.count(BREAK) < len(instance.rests[vehicle]))
            elif node in free and instance.can_serve(vehicle, node):
                route.append(node)
                free.remove(node)
    return routes
