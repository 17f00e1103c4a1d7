"""PyVRP on a TOP or OP file, as a program for `clutop bench --solver`.

Usage: pyvrp_peer.py FILE SECONDS SEED OUTPUT. It searches for SECONDS after its start-up.
"""

import sys
from pathlib import Path

import numpy as np
from pyvrp import Model
from pyvrp.stop import MaxRuntime

import clutopss

SCALE = 1000
"""Distances are whole thousandths, rounded up."""
PRIZE_IN_HOPS = 100
"""A mean profit is worth this many ways to a nearest neighbour, so that nearly any visit pays."""


def solve(instance: clutopss.Instance, seconds: float, seed: int) -> list[list[int]]:
    model, nodes = Model(), np.arange(instance.size)
    assert instance.coordinates is not None
    distances = np.ceil(SCALE * instance.travel_times(nodes[:, None], nodes)).astype(int)
    hop = np.sort(distances)[:, 1].mean()
    prize = PRIZE_IN_HOPS * hop / np.mean([cluster.profit for cluster in instance.clusters])
    places = [model.add_location(x, y) for x, y in instance.coordinates]
    start, end = model.add_depot(places[0]), model.add_depot(places[-1])
    for cluster in instance.clusters:
        model.add_client(
            places[cluster.nodes[0]], prize=round(prize * cluster.profit), required=False
        )
    model.add_vehicle_type(
        instance.vehicles, start_depot=start, end_depot=end, max_distance=int(SCALE * instance.tmax)
    )
    for origin, row in zip(places, distances.tolist()):
        for destination, distance in zip(places, row):
            model.add_edge(origin, destination, distance)
    best = model.solve(MaxRuntime(seconds), seed=seed, display=False).best
    return [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]


if __name__ == "__main__":
    file, seconds, seed, output = sys.argv[1:]
    routes = solve(clutopss.read(file), float(seconds), int(seed))
    lines = [f"Route #{k}: {' '.join(map(str, route))}\n" for k, route in enumerate(routes, 1)]
    Path(output).write_text("".join(lines))
