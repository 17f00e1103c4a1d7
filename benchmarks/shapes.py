"""Awkward shapes of the course problem, as options of `clutop generate`."""

from clutopss.generators.course import generate
from clutopss.model.instance import Instance

SHAPES: dict[str, dict[str, object]] = {
    "big-fleet": dict(clusters=1000, vehicles=16, services=5, skills=2, tmax=190),
    "far-pays": dict(clusters=150, vehicles=4, skills=2, tmax=85, profits="far"),
    "heavy-tail": dict(clusters=100, vehicles=3, skills=2, tmax=90, profits="heavy-tail"),
    "long-chains": dict(clusters=60, vehicles=4, services=8, shortest=5, skills=3, tmax=75),
    "long-routes": dict(clusters=600, vehicles=2, skills=2, tmax=800),
    "loose": dict(clusters=80, vehicles=4, skills=2, tmax=115),
    "one-prize": dict(clusters=100, vehicles=3, skills=2, tmax=90, prize=100_000),
    "scattered": dict(clusters=80, vehicles=4, services=3, skills=2, tmax=80, apart=True),
    "slow-work": dict(clusters=80, vehicles=5, skills=2, tmax=200, work=5),
    "specialists": dict(clusters=70, vehicles=10, services=5, skills=1, tmax=42),
    "tight": dict(clusters=300, vehicles=8, skills=2, tmax=32),
    "towns": dict(clusters=150, vehicles=6, skills=2, tmax=150, towns=8),
}
WORK = 0.6
"""The mean service time of a node, where a shape does not say."""


def draw(shape: str, *, seed: int, **changes: object) -> Instance:
    """Tuning used the seeds 1 to 6."""
    return generate(seed=seed, **{"work": WORK, **SHAPES[shape], **changes})
