"""PyVRP on a TOP file, judged by our checker."""

import math
from pathlib import Path

from pyvrp import Model
from pyvrp.stop import MaxRuntime

import clutopss
from clutopss.model.solution import schedule

# Distances are whole thousandths, rounded up. A unit of profit is worth ten units of distance.
SCALE, PRIZE = 1000, 10_000


def solve(file: Path, seconds: float) -> float:
    instance, model = clutopss.read(file), Model()
    assert instance.coordinates is not None
    places = [model.add_location(x, y) for x, y in instance.coordinates]
    start, end = model.add_depot(places[0]), model.add_depot(places[-1])
    for cluster in instance.clusters:
        model.add_client(
            places[cluster.nodes[0]], prize=round(PRIZE * cluster.profit), required=False
        )
    model.add_vehicle_type(
        instance.vehicles,
        start_depot=start,
        end_depot=end,
        max_distance=round(SCALE * instance.tmax),
    )
    for i, origin in enumerate(places):
        for j, destination in enumerate(places):
            model.add_edge(origin, destination, math.ceil(SCALE * instance.travel_times(i, j)))
    best = model.solve(MaxRuntime(seconds), seed=0, display=False).best
    stops = [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]
    stops += [[]] * (instance.vehicles - len(stops))
    verdict = clutopss.check(instance, schedule(instance, stops))
    return verdict.profit if verdict.feasible else 0.0
