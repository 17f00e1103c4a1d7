"""COP and CluTOP instances from a TSPLIB file (Angelelli, Archetti and Vindigni 2014, 5.1)."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np

from clutopss.formats.instances.any_format import MAX_MEGABYTES, instance_name
from clutopss.formats.instances.tsplib import parse_map
from clutopss.formats.io.text import Text
from clutopss.model.errors import InputError
from clutopss.model.instance import Cluster, Instance
from clutopss.problems.choice import problem_of

KICKS_PER_NODE = 100


def generate(
    *,
    source: Path | None = None,
    clusters: int = 10,
    vehicles: int = 1,
    tightness: float = 0.5,
    profits: str = "unit",
    tour_length: float | None = None,
) -> Instance:
    """Return the instance with the places of the TSPLIB file `source`.

    `tightness` is tmax as a share of the shortest tour through all of them.
    """
    if source is None:
        raise InputError("--kind cop needs a TSPLIB file: add --from FILE")
    if profits not in ("unit", "varied"):
        raise InputError(f"the profits must be unit or varied, not {profits!r}")
    places = parse_map(Text.load(source, MAX_MEGABYTES), instance_name(source))
    if places.travel is None and places.metric == "rounded":
        places = places.replace(metric="ceiling")  # as published: it keeps the triangle inequality
    groups = [
        Cluster(sum(1 if profits == "unit" else 1 + (7141 * j + 73) % 100 for j in nodes), nodes)
        for nodes in overlapping_clusters(places.size - 2, clusters)
    ]
    length = shortest_tour(places) if tour_length is None else tour_length
    if not 0 <= length < math.inf:
        raise InputError(f"the tour length must be a finite number, 0 or more, not {length}")
    tmax = math.floor(tightness * length)
    instance = places.replace(clusters=groups, tmax=tmax)
    return instance if vehicles == 1 else instance.with_fleet(vehicles)


def overlapping_clusters(customers: int, count: int) -> list[tuple[int, ...]]:
    """Return clusters of consecutive customers, each reaching into both of its neighbours."""
    if not 1 <= count <= customers:
        raise InputError(f"{customers} customers make 1 to {customers} clusters, not {count}")
    size, longer = divmod(customers, count)
    overlap = max(1, size // 10)
    starts = [k * size + min(k, longer) for k in range(count + 1)]
    return [
        tuple(sorted({j % customers + 1 for j in range(low - overlap, high + overlap)}))
        for low, high in pairwise(starts)
    ]


def shortest_tour(places: Instance) -> float:
    """Return the length of a very good tour through all places, found by the tour kernel."""
    from clutopss.kernels.rng import RandomNumberGenerator
    from clutopss.kernels.routing.routes import Routes
    from clutopss.kernels.routing.tour import TourOptimiser

    nodes = range(1, places.size - 1)
    in_order = float(places.travel_times([0, *nodes], [*nodes, places.size - 1]).sum())
    problem = problem_of(places.replace(clusters=[Cluster(1, tuple(nodes))], tmax=in_order))
    lengths = []
    for seed in range(5):
        routes = Routes(problem)
        for node in reversed(nodes):
            routes.insert(node, routes.heads)
        routes.commit()
        state = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
        TourOptimiser(routes, RandomNumberGenerator(state)).improve(
            0, min(KICKS_PER_NODE * places.size, 50_000), True
        )
        lengths.append(routes.length[0] / problem.scale)
    return min(lengths)
