"""Carrying a change over to a solution that has changed elsewhere in the meantime."""

from collections import Counter, defaultdict
from itertools import pairwise

from clutopss.model.problem import Problem
from clutopss.model.solution import Stops

Edge = tuple[int, int]
END = 0
"""Vehicle v starts from the node -1 - v, and all end here."""


def edges_of(stops: Stops, directed: bool) -> Counter[Edge]:
    arcs = (arc for v, route in enumerate(stops) for arc in pairwise((-1 - v, *route, END)))
    return Counter(arcs if directed else ((a, b) if a < b else (b, a) for a, b in arcs))


def is_directed(problem: Problem) -> bool:
    return problem.ordered or not problem.symmetric


def splice(problem: Problem, before: Stops, after: Stops, onto: Stops) -> Stops | None:
    """Exchange the edges in `onto` that were exchanged from `before` to `after`.

    None where that gives no routes. They may still be late or early.
    """
    directed = is_directed(problem)
    old, new, edges = (edges_of(stops, directed) for stops in (before, after, onto))
    edges.update(new)
    edges.subtract(old)
    if min(edges.values()) < 0:
        return None
    return routes_from(problem, edges)


def routes_from(problem: Problem, edges: Counter[Edge]) -> Stops | None:
    directed, ways = is_directed(problem), defaultdict(list)
    for a, b in edges.elements():
        ways[a].append(b)
        if not directed:
            ways[b].append(a)
    routes: list[list[int]] = []
    for vehicle in range(problem.vehicles):
        route, node = [], -1 - vehicle
        while node != END:
            if len(ways[node]) != 1:
                return None
            following = ways[node].pop()
            if not directed:
                ways[following].remove(node)
            route.append(node := following)
        route.pop()
        if min(route, default=1) < 0 or not problem.can[route, vehicle].all():
            return None
        routes.append(route)
    return None if any(ways.values()) else routes
