"""Driving the crews through their old rows, under what was told and under today's day.

A crew follows its rows in turn, and leaves for the next as soon as it is free, unless the plan had
it wait. A visit starts at its planned time, or as soon after as today's durations and roads allow.
It is made only if that is within one of today's windows and within the crew's shift.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from clutopss.days.breaks import arrival, departure, time_on_break
from clutopss.days.carryover import SAME_START
from clutopss.days.day import Day
from clutopss.model.solution import Spans
from clutopss.plans.rows import DONE, FAILED, STARTED, VIA_SERVICE, PlanRow, by_vehicle
from clutopss.replanning.position import Position

MOST_ROUNDS = 50
"""How often a delay may pass from one crew to another."""
LEAST_SHARE = 0.5
"""A visit before a told one counts as made if at least this share of it fits in before that."""


@dataclass(frozen=True)
class Step:
    """A crew's drive to one of its rows, and its stay there.

    Attributes:
        row: The visit or the waypoint, as it was planned.
        origin: Where the drive begins, at the time `leaving`. It takes `leg`, plus any breaks.
        target: The row's place, or None if the day no longer has it.
        is_made: Whether a visit takes place. If not, the crew drives on at `start`.
        is_detour: Whether the drive is longer than the road, since an earlier plan turned it round.
    """

    row: PlanRow
    origin: Position
    target: int | None
    leaving: float
    leg: float
    arrive: float
    start: float
    end: float
    is_made: bool = False
    is_detour: bool = False


@dataclass
class Timeline:
    """What one crew does if it follows its old rows to the end.

    Each break has its start and end.
    """

    home: Position
    steps: list[Step] = field(default_factory=list)
    breaks: list[tuple[PlanRow, float, float]] = field(default_factory=list)

    @property
    def break_spans(self) -> Spans:
        """The start and the end of each break."""
        return tuple((start, end) for _, start, end in self.breaks)


def replay(day: Day, rows: Sequence[PlanRow], now: float) -> dict[str, Timeline]:
    """Return the timeline of each crew that has rows, which must be in order and have nodes."""
    replaying = _Replay(day, rows, now)
    for _ in range(MOST_ROUNDS):
        timelines = {
            name: _Crew(replaying, crew).follow() for name, crew in by_vehicle(rows).items()
        }
        if not replaying.pass_on_delays(timelines):
            break
    return timelines


class _Replay:
    """What the crews share: the day, and the visits that must wait for others or are given up."""

    def __init__(self, day: Day, rows: Sequence[PlanRow], now: float) -> None:
        self.day, self.now = day, now
        self.planned = {row.node for row in rows if row.cluster and row.node}
        self.not_before: dict[int, float] = {}
        self.given_up: set[int] = set()
        self.vehicles = {vehicle.name: v for v, vehicle in enumerate(day.fleet)}
        self.road = cache(lambda origin, target: float(day.place_times(origin, target)))

    def site_of(self, row: PlanRow) -> int | None:
        """Return a row's place, if the day still has it."""
        return (
            int(self.day.site[row.node])
            if row.cluster and row.node
            else self.day.site_named.get(row.place)
        )

    def pass_on_delays(self, timelines: dict[str, Timeline]) -> bool:
        """Make each visit wait for those of its job that it needs; say whether the past changes."""
        day, before = self.day, (dict(self.not_before), set(self.given_up))
        made = {
            s.row.node: s for t in timelines.values() for s in t.steps if s.is_made and s.row.node
        }
        for first, second in (pair for cluster in day.clusters for pair in pairwise(cluster.nodes)):
            if first not in self.planned or second not in self.planned:
                continue
            (least, most), one, other = day.gaps[second].tolist(), made.get(first), made.get(second)
            if other and least >= 0:
                has_gap = day.visits[second - 1].gap is not None
                self._hold(other, (one.start + least if has_gap else one.end) if one else None)
            if one and (most <= 0 or most < day.durations[first]):  # the two work side by side
                self._hold(one, other.start - most if other else None)
        return before != (self.not_before, self.given_up)

    def _hold(self, step: Step, ready: float | None) -> None:
        """Let a visit wait until `ready`. None means that the one which it needs is not made."""
        if step.row.is_told or step.start >= self.now or not step.row.node:
            return
        if ready is None:
            self.given_up.add(step.row.node)
        elif ready > step.start + SAME_START:
            self.not_before[step.row.node] = ready


class _Crew:
    """Follows one crew's rows. It is at `position`, and is `free` from then on."""

    def __init__(self, replaying: _Replay, rows: list[PlanRow]) -> None:
        self.replay, self.day, self.now, self.rows = replaying, replaying.day, replaying.now, rows
        self.vehicle = replaying.vehicles.get(rows[0].vehicle)
        if self.vehicle is None:  # it is gone from the day, but what it did still counts
            sites = (site for row in rows if (site := replaying.site_of(row)) is not None)
            home, (self.free, self.shift_end) = next(sites, 0), (0.0, math.inf)
        else:
            home, (self.free, self.shift_end) = (
                self.day.depots[self.vehicle][0],
                self.day.shift(self.vehicle),
            )
        self.position = Position.at(home)
        self.timeline, self.planned_end = Timeline(self.position), -math.inf
        self.planned_breaks = tuple((row.start, row.end) for row in rows if row.is_break)
        self.told = [row for row in reversed(rows) if row.cluster and row.is_told]

    def follow(self) -> Timeline:
        """Return the crew's timeline."""
        for row in self.rows:
            if self.told and row is self.told[-1]:
                self.told.pop()
            if row.is_break:
                self._take_break(row)
                continue
            if step := self._step(row):
                self.timeline.steps.append(step)
                self.position = step.origin.after_driving(self.day, step.target, step.leg, step.leg)
                self.free = step.end
            self.planned_end = row.end
        return self.timeline

    def _take_break(self, row: PlanRow) -> None:
        due = () if self.vehicle is None else self.day.due_breaks[self.vehicle]
        count, free = len(self.timeline.breaks), max(self.free, self._rested)
        duration = due[count].duration if count < len(due) else row.end - row.start
        start = _not_sooner(row.start, free)
        if row.is_told:
            start, end = self._told_times(row, free, start, duration)
        elif (end := start + duration) > self._next_told_time() + SAME_START:
            return  # the crew was somewhere else by then
        self.timeline.breaks.append((row, start, end))

    @property
    def _rested(self) -> float:
        return self.timeline.breaks[-1][2] if self.timeline.breaks else 0.0

    def _step(self, row: PlanRow) -> Step | None:
        """Return the step to a visit or a waypoint, or None if the crew cannot have gone there."""
        steps, is_via = self.timeline.steps, row.is_waypoint and row.service == VIA_SERVICE
        is_first = row.is_waypoint and not is_via and not steps
        target = self.position.site if is_first else self.replay.site_of(row)
        leg, leaving, breaks = self._leg(row, target), self.free, self.timeline.break_spans
        if leg == math.inf:
            return None
        planned_leaving = departure(row.arrive, leg, self.planned_breaks)
        detour = row.arrive - leaving - time_on_break(breaks, leaving, row.arrive)
        is_detour = is_via and detour > leg + SAME_START
        if is_detour:
            leg = detour
        elif planned_leaving > self.planned_end + SAME_START and leg:
            leaving = max(leaving, planned_leaving)
        arrive = arrival(leaving, leg, breaks)
        there = self.position.after_driving(self.day, target, leg, leg)
        if row.cluster:
            stay = self._visit(row, arrive, self._latest_leaving(there))
        else:
            goes_on = row is not self.rows[-1] or (steps[-1:] and steps[-1].row.is_waypoint)
            sets_off = is_via or is_first or bool(goes_on and not leg)
            stay = self._waypoint(row, arrive, self._latest_leaving(there), sets_off, leg)
        if not stay:
            return None
        start, end, is_made = stay
        leaving, arrive = min(leaving, start), min(arrive, start)
        return Step(
            row, self.position, target, leaving, leg, arrive, start, end, is_made, is_detour
        )

    def _leg(self, row: PlanRow, target: int | None) -> float:
        """Return today's drive.

        Where the day cannot tell it, or has closed the road, the old one.
        """
        leg = math.inf if target is None else self._drive(self.position, target)
        is_past = row.is_told or row.arrive < self.now
        if self.position.site is None or target is None or (leg == math.inf and is_past):
            since = max(self.planned_end, 0) if self.timeline.steps else row.arrive
            planned = row.arrive - since - time_on_break(self.planned_breaks, since, row.arrive)
            return min(leg, max(planned, 0.0))
        return leg

    def _drive(self, position: Position, target: int) -> float:
        return min(way + self.replay.road(site, target) for site, way in position.ways.items())

    def _next_told_time(self) -> float:
        """Return by when the crew must be at the next visit that was told of."""
        if not self.told:
            return math.inf
        times = self.told[-1].actual_start, self.told[-1].actual_end, self.now
        return min(at for at in times if at is not None)

    def _latest_leaving(self, position: Position) -> float:
        """Return when the crew must leave a position to be there by then."""
        site = self.replay.site_of(self.told[-1]) if self.told else None
        leg = 0.0 if site is None else self._drive(position, site)
        return self._next_told_time() - (leg if leg < math.inf else 0)

    def _waypoint(
        self, row: PlanRow, arrive: float, latest: float, sets_off: bool, leg: float
    ) -> tuple[float, float, bool] | None:
        """A crew stays until the row's time where it `sets_off`, and not where it comes home."""
        if leg and arrive > latest + SAME_START:
            return None
        told = [at for at in (row.actual_start, row.actual_end) if at is not None]
        start = max([arrive, *(told or [row.start] * sets_off)])
        if start > latest:  # it has set off sooner than planned, perhaps even before its shift
            start = max(latest, arrive if self.timeline.steps else 0)
        return start, start, False

    def _visit(
        self, row: PlanRow, arrive: float, latest: float
    ) -> tuple[float, float, bool] | None:
        """Return a visit's start and end, and whether it is made; None if the crew never came."""
        duration = float(self.day.durations[row.node]) if row.node else row.end - row.start
        waits_until = max(arrive, self._rested, self.replay.not_before.get(row.node or 0, 0))
        start = _not_sooner(row.start, waits_until)
        if row.is_told:
            start, end = self._told_times(row, max(arrive, self._rested), start, duration)
            self._require_one_place(row, start)
            if row.actual_end is None:
                end = max(start, min(end, latest))
            return start, end, row.status != FAILED
        is_made = self._may_start(row, start, duration)
        if start + LEAST_SHARE * duration * is_made > latest + SAME_START:
            return None
        return start, max(start, min(start + duration * is_made, latest)), is_made

    def _may_start(self, row: PlanRow, start: float, duration: float) -> bool:
        if start > self.shift_end + (-SAME_START if duration else SAME_START):
            return False
        if not row.node:  # the day has lost the visit, and with it any rule against it
            return True
        windows = self.day.windows_at(row.node)
        is_open = any(first - SAME_START <= start <= last + SAME_START for first, last in windows)
        return is_open and row.node not in self.replay.given_up

    def _told_times(
        self, row: PlanRow, ready: float, replayed: float, duration: float
    ) -> tuple[float, float]:
        """Return the start and the end of a row that was told of, filling in what was not."""
        start, end, now = row.actual_start, row.actual_end, self.now
        if start is None:
            latest = now if end is None else min(end, now)
            work = 0 if row.status in (STARTED, FAILED) else duration
            start = min(replayed, max(ready, latest - work), latest)
        if end is not None:
            return start, end
        if row.status == STARTED:
            return start, max(start + duration, now)
        if row.status == DONE:  # an earlier plan may have known that it took longer
            known = row.end if abs(row.start - start) <= SAME_START else start
            return start, min(max(start + duration, known), now)
        return start, start + duration * (row.status != FAILED)

    def _require_one_place(self, row: PlanRow, start: float) -> None:
        for step in self.timeline.steps[-1:]:
            if step.row.cluster and start < step.end - SAME_START:
                text = self.day.time_text
                raise row.error(
                    f"{row.title} began by {text(start)}, but vehicle {row.vehicle!r} was at "
                    f"{step.row.title} until {text(step.end)}; correct one of those times"
                )


def _not_sooner(planned: float, ready: float) -> float:
    """Return the planned time, unless the crew is ready later by more than a file's rounding."""
    return ready if ready > planned + SAME_START / 10 else planned
