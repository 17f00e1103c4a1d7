"""Vehicles that are alike can swap routes at no cost, but their crews would rather not."""

from collections import Counter
from collections.abc import Hashable

from clutopss.model.instance import Instance
from clutopss.model.solution import Stops, visits_of


def on_old_vehicles(instance: Instance, stops: Stops, before: Stops) -> Stops:
    """Give each route to the one among equal vehicles that had most of its visits before."""
    kinds = kinds_of(instance)
    driver = {node: vehicle for vehicle, route in enumerate(before) for node in visits_of(route)}
    shared = Counter(
        (new, driver[node])
        for new, route in enumerate(stops)
        for node in route
        if node in driver and kinds[new] == kinds[driver[node]]
    )
    route_of: dict[int, int] = {}
    left = dict.fromkeys(range(instance.vehicles))
    for (new, vehicle), _ in shared.most_common():
        if new in left and vehicle not in route_of:
            route_of[vehicle] = new
            del left[new]
    spare: dict[int, list[int]] = {}
    for new in reversed(left):
        spare.setdefault(kinds[new], []).append(new)
    return [
        stops[route_of[vehicle] if vehicle in route_of else spare[kind].pop()]
        for vehicle, kind in enumerate(kinds)
    ]


def kinds_of(instance: Instance) -> list[int]:
    """Return for each vehicle the first that is like it."""
    first: dict[Hashable, int] = {}
    return [first.setdefault(instance.vehicle_kind(v), v) for v in range(instance.vehicles)]
