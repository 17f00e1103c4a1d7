"""Greedy routes that need no table of travel times, which takes long to build for many nodes."""

import numpy as np

from clutopss.model.instance import Instance
from clutopss.model.solution import Stops


def greedy_routes(instance: Instance) -> Stops:
    """Return routes in which each vehicle serves whole clusters alone.

    It goes on to the cluster that pays most for its time. This is not for problems with windows.
    """
    visits = [c.nodes[:1] if instance.any_node_pays else c.nodes for c in instance.clusters]
    if not visits:
        return [[] for _ in range(instance.vehicles)]
    members = np.concatenate(visits)
    starts = np.cumsum([0, *map(len, visits[:-1])])
    firsts, lasts = np.array([(nodes[0], nodes[-1]) for nodes in visits]).T
    ways_in = instance.travel_times(np.roll(members, 1), members)
    ways_in[starts] = 0
    inside = np.add.reduceat(ways_in + instance.durations[members], starts)
    to_end = instance.travel_times(lasts, instance.size - 1)
    profits = np.array([cluster.profit for cluster in instance.clusters], np.float64)
    untried, visited = profits > 0, np.zeros(instance.size, np.bool_)

    routes: list[list[int]] = []
    for vehicle in range(instance.vehicles):
        able = np.ones_like(untried)
        if instance.services is not None and instance.skills is not None:
            skills, services = instance.skills[vehicle], instance.services
            able = np.logical_and.reduceat(
                [services[i] in skills for i in members.tolist()], starts
            )
        route, left = [0], instance.tmax
        while True:
            times = instance.travel_times(route[-1], firsts) + inside
            fitting = np.flatnonzero(untried & able & (times + to_end <= left))
            if not len(fitting):
                break
            best = fitting[(times[fitting] / profits[fitting]).argmin()]
            untried[best], nodes = False, list(visits[best])
            if not visited[nodes].any():
                visited[nodes] = True
                route += nodes
                left -= times[best]
        routes.append(route[1:])
    return routes
