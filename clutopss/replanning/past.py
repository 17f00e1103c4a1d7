"""What each crew has done by now, and where that leaves it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from clutopss.days.breaks import time_on_break
from clutopss.days.carryover import SAME_START
from clutopss.days.day import Day
from clutopss.model.names import listed
from clutopss.model.rounding import allowance
from clutopss.plans.rows import DONE, FAILED, STARTED, VIA_SERVICE, PlanRow, by_vehicle
from clutopss.replanning.position import Position
from clutopss.replanning.replay import Step, Timeline, replay


@dataclass(frozen=True)
class Past:
    """One crew's day up to now.

    Attributes:
        rows: What has begun, with the times that it really had.
        ahead: The old rows that the crew has not yet come to.
        position: Where it is, and `free` from when it can drive on.
        drive: The step that it has set off for, if it is on that way or waits at its end.
    """

    rows: Sequence[PlanRow]
    ahead: Sequence[PlanRow]
    position: Position
    free: float
    drive: Step | None = None

    @property
    def visits(self) -> list[PlanRow]:
        """The visits that it has made, or is making."""
        return [row for row in self.rows if row.cluster and row.status != FAILED]

    @property
    def has_left(self) -> bool:
        """Whether it has ever set off."""
        return self.drive is not None or any(not row.is_break for row in self.rows)

    @property
    def heading(self) -> int | None:
        """The node of the visit that it is on its way to, if that can still be made."""
        return self.drive.row.node if self.drive and self.drive.is_made else None


def pasts_of(day: Day, rows: Sequence[PlanRow], now: float | None) -> dict[str, Past]:
    """Return each crew's past by its name: first today's crews, then any that are gone."""
    crews, timelines = by_vehicle(rows), {} if now is None or not rows else replay(day, rows, now)
    pasts, shift_ends = {}, {}
    for v, vehicle in enumerate(day.fleet):
        home, shift_ends[vehicle.name] = Position.at(day.depots[v][0]), day.shift(v)[1]
        pasts[vehicle.name] = Past((), crews.get(vehicle.name, ()), home, now or 0.0)
    for name, timeline in timelines.items():
        # A crew that has gone off duty has stopped following its rows, whatever they say.
        until = min(now or 0.0, shift_ends.get(name, math.inf) + SAME_START / 2)
        pasts[name] = _cut(day, timeline, crews[name], until)
    return pasts


def _cut(day: Day, timeline: Timeline, old: Sequence[PlanRow], now: float) -> Past:
    def has_begun(row: PlanRow, start: float) -> bool:
        is_told = row.is_told and not row.is_waypoint
        return is_told or start < now - allowance(now, day.origin)

    count = max(
        (k + 1 for k, s in enumerate(timeline.steps) if has_begun(s.row, s.start)), default=0
    )
    begun, coming = timeline.steps[:count], timeline.steps[count:]
    rows = [row for step in begun if (row := _row_of(day, step, now))]
    ahead = {id(step.row) for step in coming}
    for row, start, end in timeline.breaks:
        if has_begun(row, start):
            rows.append(replace(row, arrive=start, start=start, end=end))
        else:
            ahead.add(id(row))
    rows.sort(key=lambda row: (row.start, row.end))
    position, drive = timeline.home, None
    for step in begun[-1:]:
        position = step.origin.after_driving(day, step.target, step.leg, step.leg)
    for step in coming[:1]:
        driven = now - step.leaving - time_on_break(timeline.break_spans, step.leaving, now)
        waits_at_door = begun and step.row.cluster and not step.leg and step.leaving < now
        if (step.leg and driven > allowance(now, day.origin)) or waits_at_door:
            drive, position = step, _on_the_way(day, step, min(max(driven, 0), step.leg))
    free = max([now, *(row.end for row in rows)])
    return Past(rows, [row for row in old if id(row) in ahead], position, free, drive)


def _on_the_way(day: Day, step: Step, driven: float) -> Position:
    if step.is_detour and step.target is not None:  # nothing tells what lies behind it
        return Position({step.target: step.leg - driven})
    return step.origin.after_driving(day, step.target, step.leg, driven)


def _row_of(day: Day, step: Step, now: float) -> PlanRow | None:
    """Return the row that records a step. A visit that was not made leaves only its drive."""
    row = replace(step.row, arrive=step.arrive, start=step.start, end=step.end)
    if row.status == DONE and row.actual_end is None and row.cluster and step.end == now:
        return replace(row, actual_end=now)  # or a later plan would let it take its full time
    if row.is_waypoint:
        return row if row.service == VIA_SERVICE else replace(row, arrive=step.start)
    if step.is_made or row.is_told:
        return row
    return via_row(day, row.vehicle, step.target, step.arrive, step.start) if step.leg else None


def via_row(
    day: Day, vehicle: str, site: int | None, arrive: float, leave: float
) -> PlanRow | None:
    """Return the row of a place that a crew comes to for nothing, if the day still has it."""
    if site is None:
        return None
    return PlanRow(vehicle, "", 0, VIA_SERVICE, day.places[site].name, arrive, leave, leave)


def describe(day: Day, name: str, past: Past, now: float) -> str:
    """Return a line on what a crew is taken to have done, and where it is."""

    def time(at: float) -> str:
        return day.time_text(round(at) if day.has_clock_times else round(at, 2))

    groups: dict[str, list[str]] = {"done": [], "failed": [], "working on": []}
    for row in (row for row in past.rows if row.cluster):
        is_over = row.end <= now and (row.status != STARTED or row.end < now)
        group = "failed" if row.status == FAILED else "done" if is_over else "working on"
        groups[group].append(f"{row.cluster} ({time(row.start)}-{time(row.end)})")
    parts = [f"{group} {listed(rows)}" for group, rows in groups.items() if rows] or [
        "nothing done"
    ]
    if (site := past.position.site) is not None:
        where = f"at {day.places[site].name}"
    elif past.drive:
        ways = (
            f"{way:.3g} from {day.places[site].name}" for site, way in past.position.ways.items()
        )
        where = f"on the road, {listed(list(ways))}"
    else:
        where = f"at {next(row.place for row in reversed(past.rows) if row.place)}"
    until = f" until {time(past.free)}" * (past.free > now)
    return f"{name}: {'; '.join(parts)}; {where}{until}"
