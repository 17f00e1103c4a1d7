"""Generalised subtour cuts: a vehicle enters and leaves every set of places where it serves."""

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from clutopss.exact.models.network import START, Demand, Fleet, Network
from clutopss.model.distances import Floats
from clutopss.solvers.linear import Row, at_least, at_most, ones

LEAST_VIOLATION = 0.05
CAPACITY = 100_000  # of an edge at 1, since the flow solver takes whole numbers


def subtour_cuts(network: Network, values: Floats) -> list[Row]:
    """Return the cuts that a point breaks, by minimum cuts. It misses none at an integer point."""
    return [row for fleet in network.fleets for row in _minimum_cuts(network, fleet, values)]


def logical_cuts(network: Network, values: Floats) -> list[Row]:
    """Return the broken cuts on two places: an edge is driven no more than its ends are visited."""
    rows = []
    for fleet in network.fleets:
        demand_at = {
            demand[0][0]: demand for demand in _by_need(fleet, values)[::-1] if not demand[1:]
        }
        for k in np.flatnonzero(values[fleet.edges] > LEAST_VIOLATION):
            pair = {int(fleet.tails[k]), int(fleet.heads[k])}
            for place, other in (sorted(pair), sorted(pair)[::-1]) if min(pair) > 1 else ():
                spare = values[fleet.visits[other]] + values[fleet.visits[place]]
                if place in demand_at:
                    spare -= values[demand_at[place][0][1]]
                    if values[fleet.edges[k]] > spare + LEAST_VIOLATION:
                        rows.append(subtour_cut(network, fleet, pair, demand_at[place]))
    return rows


def connecting_cuts(network: Network, values: Floats) -> list[Row]:
    """Return Angelelli's (11) where it is broken: the subtour cut round a whole cluster."""
    [fleet], rows = network.fleets, []
    for cluster, chosen in network.chosen.items():
        places = {network.place_of[node] for node in network.problem.clusters[cluster]}
        rows.append(subtour_cut(network, fleet, places, [(min(places), chosen)]))
    return [row for row in rows if row.violation(values) > LEAST_VIOLATION]


def _by_need(fleet: Fleet, values: Floats) -> list[Demand]:
    return sorted(fleet.demands, key=lambda demand: -sum(values[u] for _, u in demand))


def _minimum_cuts(network: Network, fleet: Fleet, values: Floats) -> list[Row]:
    used = np.flatnonzero(values[fleet.edges] > 1e-6)
    tails, heads = (
        np.where(ends[used] == 1, START, ends[used]) for ends in (fleet.tails, fleet.heads)
    )
    capacities = np.tile(np.rint(values[fleet.edges[used]] * CAPACITY).astype(np.int64), 2)
    flow, source = SimpleMaxFlow(), len(network.places)
    flow.add_arcs_with_capacity(np.r_[tails, heads], np.r_[heads, tails], capacities)
    feeds = {place: flow.add_arc_with_capacity(source, place, 0) for place in fleet.visits}
    rows, done = [], set[int]()
    for demand in _by_need(fleet, values):
        needs = {place: round(2 * CAPACITY * values[u]) for place, u in demand if values[u] > 1e-6}
        if sum(needs.values()) < CAPACITY * LEAST_VIOLATION or done >= needs.keys():
            continue
        for place, need in needs.items():
            flow.set_arc_capacity(feeds[place], need)
        flow.solve(source, START)
        if flow.optimal_flow() < sum(needs.values()) - CAPACITY * LEAST_VIOLATION:
            inside = set(flow.get_source_side_min_cut()) - {source}
            rows.append(subtour_cut(network, fleet, inside, demand))
            done |= inside
        done |= needs.keys()
        for place in needs:
            flow.set_arc_capacity(feeds[place], 0)
    return rows


def subtour_cut(network: Network, fleet: Fleet, places: set[int], demand: Demand) -> Row:
    """Return a subtour cut, over the edges across the border or inside it, whichever are fewer."""
    inside = np.zeros(len(network.places), bool)
    inside[list(places)] = True
    crossing = fleet.edges[inside[fleet.tails] != inside[fleet.heads]].tolist()
    within = fleet.edges[inside[fleet.tails] & inside[fleet.heads]].tolist()
    needed = [column for place, column in demand if place in places]
    if len(crossing) < len(within):
        return at_least(ones(crossing) + ones(needed, -2), 0)
    return at_most(ones(within + needed) + ones((fleet.visits[p] for p in places), -1), 0)
