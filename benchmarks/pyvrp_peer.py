"""PyVRP on a TOP, OP or TOPTW file, as a program for `clutop bench --solver`.

Usage: pyvrp_peer.py FILE SECONDS SEED OUTPUT [VEHICLES].
It searches for SECONDS after its start-up.
"""

import math
import sys
from pathlib import Path

import numpy as np
from pyvrp import Model
from pyvrp.stop import MaxRuntime

import clutopss

SCALE = 1000
"""Times are whole thousandths, rounded up."""
PRIZE_IN_HOPS = 100
"""A mean profit is worth this many ways to a nearest neighbour, so that nearly any visit pays."""


def solve(instance: clutopss.Instance, seconds: float, seed: int) -> list[list[int]]:
    model, nodes = Model(), np.arange(instance.size)
    is_day, limit = isinstance(instance, clutopss.Day), int(SCALE * instance.tmax)
    distances = np.ceil(SCALE * instance.travel_times(nodes[:, None], nodes)).astype(int)
    hop = np.sort(distances)[:, 1].mean()
    prize = PRIZE_IN_HOPS * hop / np.mean([cluster.profit for cluster in instance.clusters])
    points = instance.coordinates[instance.site if is_day else nodes]
    places = [model.add_location(x, y) for x, y in points]
    start, end = model.add_depot(places[0]), model.add_depot(places[-1])
    for cluster in instance.clusters:
        node, times = cluster.nodes[0], {}
        if is_day:
            opens, closes = (round(SCALE * time) for time in instance.windows[node])
            duration = math.ceil(SCALE * instance.durations[node])
            times = {"tw_early": opens, "tw_late": closes, "service_duration": duration}
        model.add_client(places[node], prize=round(prize * cluster.profit), required=False, **times)
    budget = {"tw_late": limit} if is_day else {"max_distance": limit}
    model.add_vehicle_type(instance.vehicles, start_depot=start, end_depot=end, **budget)
    for origin, row in zip(places, distances.tolist()):
        for destination, distance in zip(places, row):
            model.add_edge(origin, destination, distance, duration=distance * is_day)
    best = model.solve(MaxRuntime(seconds), seed=seed, display=False).best
    return [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]


if __name__ == "__main__":
    file, seconds, seed, output, *fleet = sys.argv[1:]
    instance = clutopss.read(file, vehicles=int(fleet[0]) if fleet else None)
    routes = solve(instance, float(seconds), int(seed))
    lines = [f"Route #{k}: {' '.join(map(str, route))}\n" for k, route in enumerate(routes, 1)]
    Path(output).write_text("".join(lines))
