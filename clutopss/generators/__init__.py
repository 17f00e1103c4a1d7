"""Seeded instances, and instances built by the recipes of the papers."""

from collections.abc import Callable

from clutopss.generators import cop, course, day, stoptw
from clutopss.model.instance import Instance

KINDS: dict[str, Callable[..., Instance]] = {
    "course": course.generate,
    "cop": cop.generate,
    "day": day.generate,
    "stoptw": stoptw.generate,
}
