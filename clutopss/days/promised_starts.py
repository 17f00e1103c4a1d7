"""Choosing the start times that keep as many of the old plan's as the routes allow."""

from typing import TYPE_CHECKING

from clutopss.days.carryover import SAME_START
from clutopss.days.time_bounds import TimeBounds
from clutopss.model.solution import Solution, starts_of
from clutopss.model.timing import Times

if TYPE_CHECKING:
    from clutopss.days.day import Day

MOST_SACRIFICES = 10
"""How often it tries to give up one promised start in order to keep several."""


def starts_near_promises(day: "Day", bounds: TimeBounds, earliest: Solution) -> Times:
    """Return a start for each promised visit of feasible routes: its old one, or else the nearest.

    Holding every visit back until its old start keeps all those that nothing else delays.
    """
    soonest, promised = starts_of(earliest), day.carryover.promised_starts
    wanted = {n: at for n, at in promised.items() if n in soonest and at >= soonest[n] - SAME_START}
    no_end = day.origin + 2 * day.length + max(promised.values())
    ends = [min(day.shift(vehicle)[1], no_end) for vehicle in range(day.vehicles)]

    # An old start may lie in a later window than the earliest start does.
    for reference in (bounds.earliest(wanted), earliest):
        latest = bounds.latest(reference, ends, {})
        held = {n: min(at, latest[n]) for n, at in wanted.items() if at <= latest[n] + SAME_START}
        if bounds.is_in_time(timed := bounds.earliest(held)):
            break
    timed = _with_sacrifices(bounds, held, timed)

    # A visit that must start sooner than promised does so by as little as the kept ones allow.
    kept = _kept(held, timed)
    latest = bounds.latest(timed, ends, kept)
    start = starts_of(bounds.earliest({n: min(at, latest[n]) for n, at in wanted.items()} | kept))
    return {node: start[node] for node in promised if node in start}


def _kept(held: Times, timed: Solution) -> Times:
    start = starts_of(timed)
    return {node: start[node] for node, at in held.items() if start[node] <= at + SAME_START}


def _with_sacrifices(bounds: TimeBounds, held: Times, timed: Solution) -> Solution:
    """Let a visit start early where keeping its promise delays two or more behind it."""
    kept, culprits = _kept(held, timed), []
    for route in timed.routes:
        promised = [node for node in route if node in held]
        culprits += [
            node
            for node, *behind in zip(promised, promised[1:], promised[2:])
            if node in kept and kept.keys().isdisjoint(behind)
        ]
    for culprit in culprits[:MOST_SACRIFICES]:
        others = {node: at for node, at in held.items() if node != culprit}
        trial = bounds.earliest(others)
        if len(more := _kept(others, trial)) > len(kept):
            held, timed, kept = others, trial, more
    return timed
