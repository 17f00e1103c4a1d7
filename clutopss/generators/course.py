"""Instances in the style of the course's."""

import math
from random import Random

from clutopss.model.errors import InputError
from clutopss.model.instance import MAX_NODES, Cluster, Instance


def generate(
    *,
    seed: int = 0,
    clusters: int = 30,
    vehicles: int = 3,
    services: int = 4,
    skills: int | None = None,
    nodes: int | None = None,
    apart: bool = False,
    tightness: float = 0.4,
) -> Instance:
    """`tightness` is roughly the share of all the work for which the fleet has time."""
    rng = Random(seed)
    sizes = _sizes(rng, clusters, services, nodes)
    side = 3 * math.sqrt(max(clusters, 16))
    fleet = _fleet(rng, vehicles, services, skills)

    def point(x: float, y: float, spread: float) -> tuple[float, float]:
        return round(x + rng.uniform(-spread, spread), 2), round(
            y + rng.uniform(-spread, spread), 2
        )

    points, needs, durations, groups = [point(side / 2, side / 2, side / 4)], [0], [0.0], []
    for size in sizes:
        centre = point(side / 2, side / 2, side / 2)
        groups.append(Cluster(rng.randint(1, 50), tuple(range(len(points), len(points) + size))))
        points += [point(*centre, 6 if apart else 0) for _ in range(size)]
        needs += rng.sample(range(services), size)
        total = rng.randint(6, 14)
        cuts = [0, *sorted(rng.randint(0, total) for _ in range(size - 1)), total]
        durations += [(cuts[k + 1] - cuts[k]) / 10 for k in range(size)]
    points.append(point(side / 2, side / 2, side / 4))

    mean_size = sum(sizes) / max(clusters, 1)
    visits = mean_size if apart else min(mean_size, services / max(map(len, fleet)))
    work = clusters * (1 + 2.25 * visits)
    return Instance(
        clusters=groups,
        tmax=round(math.dist(points[0], points[-1]) + max(tightness * work / vehicles, 8), 1),
        vehicles=vehicles,
        coordinates=points,
        durations=[*durations, 0.0],
        services=[*needs, 0],
        skills=fleet,
    )


def _sizes(rng: Random, clusters: int, services: int, nodes: int | None) -> list[int]:
    if clusters + 2 > MAX_NODES or (nodes and not clusters <= nodes - 2 <= clusters * services):
        raise InputError(
            f"{clusters} clusters of 1 to {services} nodes make {clusters + 2} to "
            f"{clusters * services + 2} nodes with the depots, and the limit is {MAX_NODES:,}"
        )
    sizes = [rng.randint(1, services) for _ in range(clusters)]
    missing = nodes - 2 - sum(sizes) if nodes else 0
    while missing:
        cluster, step = rng.randrange(clusters), 1 if missing > 0 else -1
        if 1 <= sizes[cluster] + step <= services:
            sizes[cluster] += step
            missing -= step
    return sizes


def _fleet(rng: Random, vehicles: int, services: int, skills: int | None) -> list[set[int]]:
    """Every service has a vehicle, even where that takes more than `skills` each."""
    fleet: list[set[int]] = [set() for _ in range(vehicles)]
    for turn, service in enumerate(rng.sample(range(services), services)):
        fleet[turn % vehicles].add(service)
    for own in fleet:
        wanted = min(skills or rng.randint(1, max(services - 1, 1)), services)
        own.update(rng.sample(sorted(set(range(services)) - own), max(wanted - len(own), 0)))
    return fleet
