"""Assets threatened by a wildfire, by the outline of Yahiaoui 2018, section 4.6.1.

docs/generating.md gives the choices that the outline leaves open.
"""

import math
from pathlib import Path
from random import Random

from clutopss.formats.instances.any_format import MAX_MEGABYTES
from clutopss.formats.instances.solomon import parse_places
from clutopss.formats.io.text import Text
from clutopss.model.errors import InputError
from clutopss.model.instance import Cluster, Instance
from clutopss.model.validation import MAX_VEHICLES

SIDE, SERVICE = 140.0, 30.0
FIRST_ARRIVAL, BURN_TIME = 120.0, 480.0
"""When the fire's front reaches the first place, and how long it takes from there to the last."""
WINDOW_LENGTHS = (30, 90)
"""The least and the most time before the front's arrival from which an asset can be protected."""


def generate(
    *, source: Path | None = None, seed: int = 0, clusters: int = 35, fleet: str | None = None
) -> Instance:
    """Return an instance with random places, or with those of the Solomon file `source`."""
    rng = Random(seed)
    counts = _fleet(
        fleet or ("4,3,2" if clusters <= 35 else "6,5,4" if clusters <= 100 else "9,8,7")
    )
    if source is None:
        spots = [(rng.randint(0, int(SIDE)), rng.randint(0, int(SIDE))) for _ in range(clusters)]
        places: list[tuple[float, float]] = [(SIDE / 2, SIDE / 2), *spots]
    else:
        places = parse_places(Text.load(source, MAX_MEGABYTES))[: clusters + 1]
        if len(places) <= clusters:
            raise InputError(f"{source}: has {len(places) - 1} customers, not {clusters}")
    angle = rng.uniform(0, 2 * math.pi)
    downwind = [x * math.cos(angle) + y * math.sin(angle) for x, y in places]
    first, depth = min(downwind), max(downwind) - min(downwind) or 1.0

    window_rng = Random(f"windows {seed}")
    points, services, assets = [places[0]], [0], []
    for place, along in zip(places[1:], downwind[1:]):
        needs = [
            kind for kind, count in enumerate(counts) for _ in range(rng.randint(0, min(count, 2)))
        ]
        needs = needs or [rng.randrange(len(counts))]
        closes = round(FIRST_ARRIVAL + BURN_TIME * (along - first) / depth)
        opens = closes - window_rng.randint(*WINDOW_LENGTHS)
        nodes = tuple(range(len(points), len(points) + len(needs)))
        assets.append(Cluster(rng.randint(1, 50), nodes, (opens, closes)))
        points += [place] * len(needs)
        services += needs
    farthest = max(math.dist(places[0], place) for place in places)
    return Instance(
        rule="together",
        clusters=assets,
        tmax=math.ceil(FIRST_ARRIVAL + BURN_TIME + SERVICE + farthest),
        vehicles=sum(counts),
        coordinates=[*points, places[0]],
        durations=[0, *[SERVICE] * (len(points) - 1), 0],
        services=[*services, 0],
        skills=[{kind} for kind, count in enumerate(counts) for _ in range(count)],
    )


def _fleet(text: str) -> list[int]:
    parts = [part.strip() for part in text.split(",")]
    counts = [int(part) if part.isdecimal() and len(part) < 9 else 0 for part in parts]
    if not all(counts) or sum(counts) > MAX_VEHICLES:
        raise InputError(
            f"the fleet must be counts such as 4,3,2, {MAX_VEHICLES:,} at most in all, not {text!r}"
        )
    return counts
