"""Mending routes that were made for another version of an instance, by leaving clusters out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from clutopss.days.breaks import BREAK
from clutopss.model.checker import check, paid_clusters
from clutopss.model.instance import Instance
from clutopss.model.names import listed
from clutopss.model.solution import Stops, count_visits, visited_nodes, visits_of


@dataclass(frozen=True)
class OldRoutes:
    """Routes for an earlier version of an instance.

    `gone` holds a cluster's name for each further visit that the instance cannot even name. Its
    key is the visit's vehicle if that is gone too, and else None.
    """

    stops: Stops
    gone: Mapping[str | None, Sequence[str]] = field(default_factory=dict)

    def describe_losses(self, kept: Stops) -> str | None:
        """Say what the mended routes have lost, or return None if that is nothing."""
        before, after = count_visits(self.stops), count_visits(kept)
        before += sum(map(len, self.gone.values()))
        if after == before:
            return None
        parts = [f"mending the initial solution kept {after} of its {before} visits"]
        for vehicle, clusters in self.gone.items():
            names = listed([repr(name) for name in dict.fromkeys(clusters)])
            if vehicle is None:
                parts.append(f"the instance no longer has visits of {names}")
            else:
                parts.append(f"vehicle {vehicle!r} is gone, with {names}")
        return "; ".join(parts)


def mend(instance: Instance, stops: Stops, give_up: Callable[[], bool] = lambda: False) -> Stops:
    """Keep as many clusters as still fit, each where it was; the required and the richest first.

    The result keeps every rule, unless it lacks a required cluster or a way to the end.
    """
    routes, required = usable_stops(instance, stops), set(instance.required)
    clusters = paid_clusters(instance, visited_nodes(routes))
    clusters.sort(key=lambda c: (c not in required, -instance.clusters[c].profit))

    def routes_of(chosen: list[int]) -> Stops:
        nodes = {node for c in chosen for node in instance.clusters[c].nodes}
        kept = [[node for node in route if node in nodes or node == BREAK] for route in routes]
        return [route if visits_of(route) else [] for route in kept]

    def fits(chosen: list[int]) -> bool:
        verdict = check(instance, instance.timing.earliest(routes_of(chosen)))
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


def usable_stops(instance: Instance, stops: Stops) -> Stops:
    """Leave out vehicles and nodes that are gone, repeated nodes, and nodes that lack a skill."""
    free = {node for cluster in instance.clusters for node in cluster.nodes}
    routes: list[list[int]] = [[] for _ in range(instance.vehicles)]
    for vehicle, (route, old) in enumerate(zip(routes, stops)):
        for node in old:
            if node == BREAK and route.count(BREAK) < instance.timing.count_markers(vehicle):
                route.append(BREAK)
            elif node in free and instance.can_serve(vehicle, node):
                route.append(node)
                free.remove(node)
    return routes
