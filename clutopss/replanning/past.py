"""Where a crew stands at some moment, going by the plan that it has followed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from clutopss.days.breaks import Spans, departure
from clutopss.days.day import Day
from clutopss.model.timespan import allowance
from clutopss.plans.rows import Key, Row


@dataclass(frozen=True)
class Past:
    """`rows` are the visits and breaks that have begun, and the leaving of home before them.

    The crew was last at the place `site`, and is `free` from then on. It is `heading` for a visit
    if it has `set_off`. That time is put off by the breaks that it has begun on the way.
    """

    rows: tuple[Row, ...]
    site: int
    free: float
    heading: Row | None = None
    set_off: float = 0.0

    @property
    def visits(self) -> list[Row]:
        return [row for row in self.rows if row.cluster]

    @property
    def breaks(self) -> Spans:
        return _breaks(self.rows)


def has_begun(day: Day, start: float, now: float) -> bool:
    return start < now - allowance(now, day.origin)


def nodes_by_key(day: Day) -> dict[Key, int]:
    return {
        (job.name, k): node
        for job, cluster in zip(day.jobs, day.clusters)
        for k, node in enumerate(cluster.nodes)
    }


def past_of(
    day: Day, vehicle: int, rows: Sequence[Row], now: float, nodes: Mapping[Key, int]
) -> Past:
    """`rows` are the vehicle's. Where the day no longer has a place, the one before counts."""
    begun = [row for row in rows if has_begun(day, row.start, now)]
    site, left = day.depots[vehicle][0], day.shift(vehicle)[0]
    for row in begun:
        left = row.end if row.cluster else left
        if row.key in nodes:
            site = int(day.site[nodes[row.key]])
        elif row.cluster and row.place in day.names.places:
            site = day.names.places.index(row.place)
    work = [row for row in begun if row.cluster or row.is_break]
    leaving_home = next((row for row in rows if not row.is_break), None)
    kept = tuple(row for row in begun if row.cluster or row.is_break or row is leaving_home)
    past = Past(kept, site, max([left, *(row.end for row in work)]))

    ahead = next((row for row in rows if row.cluster and not has_begun(day, row.start, now)), None)
    if not ahead or ahead.key not in nodes:
        return past
    leg = float(day.place_times(site, day.site[nodes[ahead.key]]))
    leaving = max(left, departure(ahead.arrive, leg, _breaks(rows)))
    for start, end in _breaks(rows):  # one that it takes before it drives on holds it there
        if leaving < end and not has_begun(day, leaving, start):
            leaving = end
    if not has_begun(day, leaving, now):
        return past
    rested = sum(end - start for start, end in past.breaks if (start + end) / 2 > leaving)
    return replace(past, heading=ahead, set_off=leaving + rested)


def _breaks(rows: Sequence[Row]) -> Spans:
    return tuple((row.start, row.end) for row in rows if row.is_break)
