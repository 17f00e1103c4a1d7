"""Putting the past in front of a solution of the rest, which gives the plan of the whole day."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from clutopss.days.breaks import arrival
from clutopss.days.day import Day
from clutopss.days.parts import as_interval
from clutopss.model.solution import Solution
from clutopss.plans.rows import FAILED, PlanRow, break_row, by_vehicle, timetable
from clutopss.plans.unserved import Unserved
from clutopss.replanning.past import Past, via_row
from clutopss.replanning.rest import Rest


def joined_rows(rest: Rest, pasts: Mapping[str, Past], solution: Solution) -> list[PlanRow]:
    """Return the rows of the whole day. Those of crews that are gone come last."""
    rows = [
        row
        for vehicle, planned in enumerate(timetable(rest.day, solution))
        for row in _CrewJoiner(rest, vehicle).rows(planned)
    ]
    names = set(rest.whole.names.vehicles)
    return rows + [row for name, past in pasts.items() if name not in names for row in past.rows]


def solution_of_joined_rows(day: Day, rows: Sequence[PlanRow]) -> Solution:
    """Return the visits that count: not those that failed, or that the day has lost."""
    crews, routes, times, breaks = by_vehicle(rows), [], [], []
    for v, vehicle in enumerate(day.fleet):
        crew = crews.get(vehicle.name, [])
        visits = [row for row in crew if row.cluster and row.node and row.status != FAILED]
        routes.append((0, *(row.node or 0 for row in visits), day.size - 1))
        breaks.append(tuple((row.start, row.end) for row in crew if row.is_break and visits))
        starts = [day.shift(v)[0], *(row.start for row in visits)]
        left = starts[-1] + float(day.durations[routes[-1][-2]])
        times.append((*starts, arrival(left, float(day.legs(v, routes[-1])[-1]), breaks[-1])))
    solution = Solution(tuple(routes), tuple(times), tuple(breaks) if any(breaks) else ())
    return day.timing.with_departures(solution)


def joined_unserved(rest: Rest, unserved: Sequence[Unserved]) -> tuple[Unserved, ...]:
    """Return the jobs of the whole day that are not served, from those of the rest."""
    left_out, listed = {job.name: job for job in unserved}, []
    for c, job in enumerate(rest.whole.jobs):
        found = left_out.get(job.name)
        if obstacle := rest.hopeless.get(job.name):
            found = Unserved(c, job.name, obstacle.kind, True, obstacle.message)
        if found:
            begun = "begun, but not finished: " * (job.name in rest.owed)
            listed.append(replace(found, cluster=c, message=begun + found.message))
    return tuple(listed)


class _CrewJoiner:
    """Joins one crew's past to its rows in the rest of the day."""

    def __init__(self, rest: Rest, vehicle: int) -> None:
        self.rest, self.day, self.vehicle, self.past = (
            rest,
            rest.whole,
            vehicle,
            rest.pasts[vehicle],
        )
        self.name = rest.whole.fleet[vehicle].name

    def rows(self, planned: Sequence[PlanRow]) -> list[PlanRow]:
        """Return the crew's rows for the whole day."""
        ahead = list(map(self._in_whole_day, planned)) or list(self._going_home())
        if self.past.has_left:
            ahead = self._from_its_position(ahead, has_departure=bool(planned))
        return [self._with_todays_notes(row) for row in (*self.past.rows, *ahead)]

    def _in_whole_day(self, row: PlanRow) -> PlanRow:
        """Give a row of the rest the whole day's numbers, and its old lock and notes."""
        if row.is_break:
            locks = (old.start for old in self.past.ahead if old.is_break and old.locked)
            return replace(row, locked=any(math.isclose(row.start, start) for start in locks))
        if not row.cluster or not row.node:
            return replace(row, node=None)
        node = self.rest.whole_node[row.node]
        row = replace(row, node=node, visit=self.day.position_in_job[node])
        old = self.rest.planned.get(node)
        return replace(row, locked=old.locked, notes=old.notes) if old else row

    def _going_home(self) -> Iterator[PlanRow]:
        """Yield the breaks and the way home of a crew that is out and has nothing left."""
        day, past, end = self.day, self.past, self.day.depots[self.vehicle][1]
        if not past.has_left:
            return
        free, breaks = max(past.free, self.rest.now), []
        for due in self.rest.day.fleet[self.vehicle].breaks if past.visits else ():
            start = max(free, as_interval(due.window)[0])
            if (free := start + due.duration) <= day.shift(self.vehicle)[1]:
                breaks.append((start, free))
                yield break_row(self.name, start, free, {})
        if end is not None and (way := float(past.position.times_to(day, end))) < math.inf:
            if way or not self._is_at_waypoint():
                home = arrival(past.free, way, tuple(breaks))
                if past.drive and not way:
                    home = past.drive.arrive
                yield PlanRow(self.name, "", 0, "", day.places[end].name, home, home, home)

    def _is_at_waypoint(self) -> bool:
        last = [row for row in self.past.rows if not row.is_break][-1:]
        return not self.past.drive and all(row.is_waypoint and not row.service for row in last)

    def _from_its_position(self, ahead: list[PlanRow], has_departure: bool) -> list[PlanRow]:
        """Let the rows begin where the crew is.

        A crew that gives up a drive gets a row for the place that it comes to first. That tells
        the crew its way, and tells a later plan where the crew is.
        """
        day, past, drive = self.day, self.past, self.past.drive
        breaks = [row for row in ahead if row.is_break]
        stops = [row for row in ahead if not row.is_break]
        if has_departure and not self._is_at_waypoint():
            del stops[0]  # only a crew that is at home has a row for leaving
        if drive or past.position.site is None:
            goal = day.site_named[stops[0].place] if stops else None
            site, way = past.position.way_to(day, goal)
            spans = tuple((row.start, row.end) for row in breaks)
            reached = drive.arrive if drive and not way else arrival(past.free, way, spans)
            if drive and site == goal == drive.target and not drive.is_detour:
                stops[0] = replace(stops[0], arrive=min(reached, stops[0].start))
            elif way or (drive and drive.leg):
                leaving = max(reached, past.free)
                if goal is not None:
                    there = arrival(leaving, float(day.place_times(site, goal)), spans)
                    stops[0] = replace(stops[0], arrive=min(there, stops[0].start))
                stops[:0] = filter(None, [via_row(day, self.name, site, reached, leaving)])
        return sorted([*stops, *breaks], key=lambda row: (row.start, row.end))

    def _with_todays_notes(self, row: PlanRow) -> PlanRow:
        site = self.day.site_named.get(row.place)
        notes = self.day.notes_at(self.vehicle, row.node if row.cluster else None, site)
        return replace(row, notes={**row.notes, **notes}) if notes else row
