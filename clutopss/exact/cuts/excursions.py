"""Excursion cuts: each trip into a set of places, with the ways there and home, fits into tmax.

They keep a relaxation from averaging a route that is too long with one that is short.
"""

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from clutopss.exact.models.network import ROOM, SPAN, Fleet, Network
from clutopss.model.distances import Floats
from clutopss.solvers.linear import Row, at_most

LEAST_VIOLATION = SPAN / 500
CAPACITY = 1000  # of one unit of time, since the flow solver takes whole numbers


def excursion_cuts(network: Network, values: Floats) -> list[Row]:
    """Return the excursion cuts that a point breaks."""
    rows = [row for fleet in network.fleets for row in _cuts(network, fleet, values)]
    return [row for row in rows if row.violation(values) > LEAST_VIOLATION]


def _cuts(network: Network, fleet: Fleet, values: Floats) -> list[Row]:
    there, home = network.there, network.home
    if not network.directed:
        there = home = np.minimum(there, home)
    # What an edge adds to a cut when both ends, only its head, or only its tail are in the set.
    within = network.legs[fleet.tails, fleet.heads]
    entering, leaving = (
        within + there[fleet.tails] - SPAN / 2,
        within + home[fleet.heads] - SPAN / 2,
    )
    work = {
        u: (network.place_of[node], network.problem.duration[node] * network.unit)
        for node, u in fleet.serves.items()
    }

    # The most violated set is the source side of a minimum cut.
    driven, source = values[fleet.edges], len(network.places)
    parting = np.maximum(within - entering - leaving, 0) / 2
    gain = np.bincount(fleet.tails, driven * (leaving + parting), source)
    gain += np.bincount(fleet.heads, driven * (entering + parting), source)
    for u, (place, duration) in work.items():
        gain[place] += duration * values[u]
    used, places = driven > 1e-6, np.arange(2, source)
    tails, heads = (np.maximum(ends[used], 1) for ends in (fleet.tails, fleet.heads))
    wanted = gain[places] > 0
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(
        np.r_[tails, heads, np.where(wanted, source, places), source],
        np.r_[heads, tails, np.where(wanted, places, 1), 1],
        (np.r_[np.tile((driven * parting)[used], 2), abs(gain[places]), 0] * CAPACITY).astype(
            np.int64
        ),
    )
    flow.solve(source, 1)

    rows = []
    for part in _connected(set(flow.get_source_side_min_cut()) - {source}, tails, heads):
        inside = np.zeros(source, bool)
        inside[list(part)] = True
        tail, head = inside[fleet.tails], inside[fleet.heads]
        weights = np.where(tail & head, within, np.where(head, entering, leaving))[tail | head]
        service = [(u, duration) for u, (place, duration) in work.items() if place in part]
        rows.append(
            at_most([*zip(fleet.edges[tail | head].tolist(), weights.tolist()), *service], ROOM)
        )
    return rows


def _connected(places: set[int], tails: np.ndarray, heads: np.ndarray) -> set[frozenset[int]]:
    parts = {place: frozenset([place]) for place in places}
    for a, b in zip(tails.tolist(), heads.tolist()):
        if a in parts and b in parts and b not in parts[a]:
            joined = parts[a] | parts[b]
            parts.update(dict.fromkeys(joined, joined))
    return set(parts.values())
