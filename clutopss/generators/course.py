"""Instances in the style of the course's."""

import math
from collections.abc import Callable
from random import Random

from clutopss.model.errors import InputError
from clutopss.model.instance import Cluster, Instance
from clutopss.model.validation import MAX_NODES, MAX_NUMBER

# Each takes the cluster's distance from the start, as a share of the map's side.
PROFITS: dict[str, Callable[[Random, float], float]] = {
    "even": lambda rng, distance: rng.randint(1, 50),
    "heavy-tail": lambda rng, distance: round(3 * min(rng.paretovariate(0.9), 1e6)),
    "far": lambda rng, distance: 1 + round(100 * distance * rng.uniform(0.5, 1.5)),
}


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
    shortest: int = 1,
    work: float | None = None,
    towns: int = 0,
    profits: str = "even",
    prize: float | None = None,
    tmax: float | None = None,
) -> Instance:
    """Return a random instance of the course problem.

    `tightness` is roughly the share of all the work for which the fleet has time. A cluster has
    `shortest` nodes or more. `work` is a node's mean service time; without it a whole cluster takes
    about 1. Cluster 0 pays the `prize`.
    """
    if profits not in PROFITS:
        raise InputError(f"the profits must be one of {', '.join(PROFITS)}, not {profits!r}")
    if work is not None and not 0 <= work <= MAX_NUMBER:
        raise InputError(f"the work must be from 0 to {MAX_NUMBER:g}, not {work}")
    rng = Random(seed)
    sizes = _sizes(rng, clusters, shortest, services, nodes)
    side = 3 * math.sqrt(max(clusters, 16))
    fleet = _fleet(rng, vehicles, services, skills)

    def point(x: float, y: float, spread: float) -> tuple[float, float]:
        return round(x + rng.uniform(-spread, spread), 2), round(
            y + rng.uniform(-spread, spread), 2
        )

    points, needs, durations = [point(side / 2, side / 2, side / 4)], [0], [0.0]
    groups: list[Cluster] = []
    middles = [point(side * 1.5, side * 1.5, side * 1.5) for _ in range(towns)]
    if towns:
        points[0] = (side * 1.5, side * 1.5)
    for size in sizes:
        if towns:
            centre = point(*rng.choice(middles), side / math.sqrt(towns) / 2)
        else:
            centre = point(side / 2, side / 2, side / 2)
        profit = PROFITS[profits](rng, math.dist(points[0], centre) / side)
        if prize is not None and not groups:
            profit = prize
        groups.append(Cluster(profit, tuple(range(len(points), len(points) + size))))
        points += [point(*centre, 6 if apart else 0) for _ in range(size)]
        needs += rng.sample(range(services), size)
        durations += _durations(rng, size, work)
    points.append(points[0] if towns else point(side / 2, side / 2, side / 4))

    mean_size = sum(sizes) / max(clusters, 1)
    visits = mean_size if apart else min(mean_size, services / max(map(len, fleet)))
    busy = clusters * ((1 if work is None else work * mean_size) + 2.25 * visits)
    if tmax is None:
        tmax = round(math.dist(points[0], points[-1]) + max(tightness * busy / vehicles, 8), 1)
    return Instance(
        clusters=groups,
        tmax=tmax,
        vehicles=vehicles,
        coordinates=points,
        durations=[*durations, 0.0],
        services=[*needs, 0],
        skills=fleet,
    )


def _durations(rng: Random, size: int, work: float | None) -> list[float]:
    if work is not None:
        return [round(rng.uniform(0, 2 * work), 1) for _ in range(size)]
    total = rng.randint(6, 14)
    cuts = [0, *sorted(rng.randint(0, total) for _ in range(size - 1)), total]
    return [(cuts[k + 1] - cuts[k]) / 10 for k in range(size)]


def _sizes(
    rng: Random, clusters: int, shortest: int, services: int, nodes: int | None
) -> list[int]:
    if shortest > services:
        raise InputError(f"clusters of {shortest} nodes need {shortest} services, not {services}")
    least, most = clusters * shortest + 2, clusters * services + 2
    if least > MAX_NODES or (nodes and not least <= nodes <= most):
        raise InputError(
            f"{clusters} clusters of {shortest} to {services} nodes make {least} to "
            f"{most} nodes with the depots, and the limit is {MAX_NODES:,}"
        )
    sizes = [rng.randint(shortest, services) for _ in range(clusters)]
    missing = nodes - 2 - sum(sizes) if nodes else 0
    while missing:
        cluster, step = rng.randrange(clusters), 1 if missing > 0 else -1
        if shortest <= sizes[cluster] + step <= services:
            sizes[cluster] += step
            missing -= step
    return sizes


def _fleet(rng: Random, vehicles: int, services: int, skills: int | None) -> list[set[int]]:
    """Draw each vehicle's skills. Every service gets a vehicle, even beyond `skills` each."""
    fleet: list[set[int]] = [set() for _ in range(vehicles)]
    for turn, service in enumerate(rng.sample(range(services), services)):
        fleet[turn % vehicles].add(service)
    for skill_set in fleet:
        wanted = min(skills or rng.randint(1, max(services - 1, 1)), services)
        skill_set.update(
            rng.sample(sorted(set(range(services)) - skill_set), max(wanted - len(skill_set), 0))
        )
    return fleet
