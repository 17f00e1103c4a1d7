"""Random days of crews, whose routes are about as long whatever the size."""

import math
from random import Random

from clutopss.days.clock import ClockTime
from clutopss.days.construction import MAX_VISITS
from clutopss.days.day import Day
from clutopss.days.parts import Break, Job, Place, Vehicle, Visit
from clutopss.model.errors import InputError

SHIFT, WINDOW, JOBS_A_VEHICLE = (480, 960), 120, 12
LUNCH, SPEED_KMH = Break(("11:30", "13:30"), 30), 60
SKILLS = ("pipes", "wiring", "paint")
SECOND_VISITS = 0.2
"""The share of the jobs with a second visit, together with the first or an hour or two later."""


def generate(*, seed: int = 0, clusters: int = 30, vehicles: int | None = None) -> Day:
    """Return a random day. Each crew has two of the skills, a lunch break and a home.

    x and y are kilometres.
    """
    if not 0 <= clusters <= MAX_VISITS:
        raise InputError(f"there must be 0 to {MAX_VISITS:,} clusters")
    rng, side = Random(seed), 8 * math.sqrt(max(clusters, 1))

    def place(name: str) -> Place:
        return Place(name, x=round(rng.uniform(0, side), 1), y=round(rng.uniform(0, side), 1))

    homes = [place(f"home {v + 1}") for v in range(vehicles or max(clusters // JOBS_A_VEHICLE, 3))]
    fleet = [
        Vehicle(
            f"crew {v + 1}",
            home.name,
            (ClockTime(SHIFT[0]), ClockTime(SHIFT[1])),
            skills=set(SKILLS) - {SKILLS[v % len(SKILLS)]},
            breaks=[LUNCH],
        )
        for v, home in enumerate(homes)
    ]
    sites, jobs = [place(f"site {c + 1}") for c in range(clusters)], []
    for c, site in enumerate(sites):
        opens = rng.randrange(SHIFT[0], SHIFT[1] - WINDOW, 15)
        window = ClockTime(opens), ClockTime(opens + WINDOW)
        first = Visit(site.name, rng.choice(SKILLS), rng.randrange(15, 50, 5), window)
        second = Visit(site.name, rng.choice(SKILLS), 20, gap=rng.choice(((0, 0), (60, 120))))
        visits = [first, second] if rng.random() < SECOND_VISITS else [first]
        jobs.append(Job(f"job {c + 1}", rng.randint(10, 50) * len(visits), visits))
    return Day(places=[*homes, *sites], vehicles=fleet, clusters=jobs, speed_kmh=SPEED_KMH)
