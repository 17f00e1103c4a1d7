"""What is left of a day that has begun, or has locked rows, as a day of its own."""

import copy
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from clutopss.days.breaks import BREAK
from clutopss.days.day import Day
from clutopss.days.parts import Break, Job, Vehicle, Visit, closed, windows_of
from clutopss.model.errors import NoSolutionError
from clutopss.model.instance import MAX_NUMBER, Cluster
from clutopss.model.timespan import allowance
from clutopss.plans.rows import Key, Row, by_vehicle
from clutopss.problems.problem import Obstacle
from clutopss.replanning.past import Past, has_begun, nodes_by_key, past_of


class RestOfDay(Day):
    """Its vehicles start where they stand, and its jobs hold the visits that have not begun.

    The past is a fact, so no rule is tested on it. Jobs that lie wholly in it pay as the
    `depot_profit`. Locked visits are required, and so are the jobs named in `promised`. A vehicle
    that is heading for a visit in `held` must serve it next; the others set off anew, at `now`.

    Attributes:
        whole: The day as the user gave it.
        old: The rows of the plan that was followed.
        pasts: For each vehicle.
        headings: The visits that vehicles are on their way to, whether held or not.
        keys: For each visit's node, what the whole day calls it; `nodes` is the way back.
        begun: The names of the jobs of which a part is done.
        hopeless: The jobs that are left out, since a visit has no time left to start.
    """

    whole: Day
    old: Sequence[Row]
    now: float
    pasts: Sequence[Past]
    headings: Sequence[Row]
    keys: dict[int, Key]
    nodes: dict[Key, int]
    begun: frozenset[str]
    hopeless: dict[str, Obstacle]
    doubts: list[str]
    _idle: set[str]

    def __init__(
        self,
        whole: Day,
        old: Sequence[Row],
        now: float | None,
        promised: Collection[str] = (),
        held: Collection[Key] = (),
    ) -> None:
        moment, nodes = now or 0.0, nodes_by_key(whole)
        old = [_with_todays_end(whole, row, nodes.get(row.key)) for row in old]
        crews = by_vehicle(old)
        pasts = [
            past_of(whole, v, crews.get(vehicle.name, ()), moment, nodes)
            for v, vehicle in enumerate(whole.fleet)
        ]
        vars(self)["headings"] = [past.heading for past in pasts if past.heading]
        pasts = [
            past if past.heading and past.heading.key in held else replace(past, heading=None)
            for past in pasts
        ]
        vars(self).update(
            whole=whole, old=old, now=moment, pasts=pasts, hopeless={}, doubts=[], _idle=set()
        )
        done = {row.key: row for row in old if row.cluster and has_begun(whole, row.start, moment)}
        fleet = [
            self._vehicle(v, crews.get(vehicle.name, ()), nodes)
            for v, vehicle in enumerate(whole.fleet)
        ]
        jobs, keys = self._jobs(done, {*promised, *(job for job, _ in held)})
        super().__init__(
            places=whole.places,
            vehicles=fleet,
            clusters=jobs,
            travel=whole.travel,
            speed=whole.speed,
            speed_kmh=whole.speed_kmh,
            name=whole.name,
        )
        own = {key: node for node, key in enumerate(keys, start=1)}
        number_of = {vehicle.name: v for v, vehicle in enumerate(whole.fleet)}
        labels = [whole.names.nodes[node] for node in (0, *map(nodes.__getitem__, keys), -1)]
        vars(self).update(
            keys=dict(enumerate(keys, start=1)),
            nodes=own,
            names=replace(self.names, nodes=labels),
            has_clock_times=whole.has_clock_times,
            depot_profit=math.fsum(job.profit for job in whole.jobs if not _left(job, done)),
            begun=frozenset(
                job.name for job in whole.jobs if 0 < len(_left(job, done)) < len(job.visits)
            ),
            leading=frozenset(
                own[p.heading.key] for p in pasts if p.heading and p.heading.key in own
            ),
            usual={
                own[row.key]: number_of[row.vehicle]
                for row in old
                if now is not None and row.key in own and row.vehicle in number_of
            },
            ways_home={
                v: way
                for v, (past, (_, end)) in enumerate(zip(pasts, whole.depots))
                if past.visits and end is not None
                if (way := float(whole.place_times(past.site, end))) < math.inf
            },
        )

    def with_profits(self, profits: Mapping[str, float], required: Collection[str]) -> "RestOfDay":
        """The same nodes and rules. The jobs that are not named pay nothing."""
        jobs = tuple(
            replace(job, profit=profits.get(job.name, 0), required=job.name in required)
            for job in self.jobs
        )
        vars(other := copy.copy(self)).update(
            jobs=jobs,
            clusters=tuple(Cluster(job.profit, c.nodes) for job, c in zip(jobs, self.clusters)),
            required=tuple(c for c, job in enumerate(jobs) if job.required),
            depot_profit=0,
            usual={},
        )
        return other

    def old_stops(self) -> list[list[int]]:
        """The routes of the old plan, as far as they lie ahead and the day still has them."""
        crews = by_vehicle(row for row in self.old if not has_begun(self, row.start, self.now))
        return [
            [
                BREAK if row.is_break else self.nodes[row.key]
                for row in crews.get(vehicle.name, ())
                if row.is_break or row.key in self.nodes
            ]
            for vehicle in self.fleet
        ]

    def _vehicle(self, index: int, rows: Sequence[Row], nodes: dict[Key, int]) -> Vehicle:
        whole, past = self.whole, self.pasts[index]
        vehicle, free = whole.fleet[index], max(past.free, self.now)
        begins, ends = whole.shift(index)
        begins = max(begins, past.set_off if past.heading else free)
        breaks = list(self._breaks(index, [row for row in rows if row.is_break], free))
        carried = math.fsum(whole.loads[nodes[row.key]] for row in past.visits if row.key in nodes)
        if begins > ends or None in breaks:
            begins = ends = ends if ends < math.inf else self.now
            self._idle.add(vehicle.name)
        return replace(
            vehicle,
            start=whole.places[past.site].name,
            shift=(begins, ends),
            breaks=[rest for rest in breaks if rest],
            capacity=vehicle.capacity and max(vehicle.capacity - carried, 0),
        )

    def _breaks(self, index: int, rows: Sequence[Row], free: float) -> Iterator[Break | None]:
        """Those that are still due; None for one that can no longer be taken in time."""
        due, past = self.whole.fleet[index].breaks, self.pasts[index]
        who = self.whole.names.the_vehicle(index)
        for k in range(len(past.breaks), len(due)):
            windows = _clipped(self.whole, [closed(due[k].window)], free, math.inf)
            if not windows and free < self.whole.shift(index)[1]:
                what = (
                    "so it rests now"
                    if past.visits
                    else "so it stays at home, unless you delete that break"
                )
                self.doubts.append(f"the window of a break of {who} has passed, {what}")
                windows = [(free, free)] if past.visits else []
                free += due[k].duration
            if k < len(rows) and rows[k].locked:
                windows = _clipped(self.whole, windows, rows[k].start, rows[k].start)
                if not windows:
                    raise _broken_lock(self.whole, rows[k], "that is outside its window")
            yield Break(windows[0], due[k].duration) if windows else None

    def _jobs(self, done: dict[Key, Row], promised: Collection[str]) -> tuple[list[Job], list[Key]]:
        jobs, keys = [], []
        locks = {row.key: row for row in self.old if row.locked and row.key not in done}
        headings = {past.heading.key: past for past in self.pasts if past.heading}
        for job in self.whole.jobs:
            left = _left(job, done)
            visits = [
                self._visit(job, k, done, locks.get((job.name, k)), headings.get((job.name, k)))
                for k in left
            ]
            # A job that has begun is reported if it cannot be finished, and is no error.
            required = job.required and len(left) == len(job.visits)
            required |= any((job.name, k) in locks for k in left)
            if None in visits:
                why = "a visit's window has passed, or its gap from a visit that is done"
                if required:
                    raise NoSolutionError(f"impossible: the required cluster {job.name!r}: {why}")
                self.hopeless[job.name] = Obstacle("timing", why)
            elif left:
                kept = [visit for visit in visits if visit]
                kept[0] = replace(kept[0], gap=None)
                for position, (before, k) in enumerate(pairwise(left), start=1):
                    if before != k - 1:
                        kept[position] = replace(kept[position], gap=(-MAX_NUMBER, None))
                jobs.append(replace(job, visits=kept, required=required or job.name in promised))
                keys += [(job.name, k) for k in left]
        return jobs, keys

    def _visit(
        self, job: Job, k: int, done: dict[Key, Row], lock: Row | None, heading: Past | None
    ) -> Visit | None:
        """Narrowed to what the past and a lock leave of it; None if it has no time left."""
        visit, first, last = job.visits[k], self.now, math.inf
        if before := done.get((job.name, k - 1)):
            least, most = _gap(job, k)
            first, last = max(first, before.start + least), before.start + most
        if k + 1 < len(job.visits) and (behind := done.get((job.name, k + 1))):
            least, most = _gap(job, k + 1)
            first, last = max(first, behind.start - most), min(last, behind.start - least)
        crews = set(self.whole.names.vehicles if visit.vehicles is None else visit.vehicles)
        if not visit.duration:  # it would fit even into a shift of no length
            crews -= self._idle
        for other in range(len(job.visits)) if job.same_vehicle else ():
            if row := done.get((job.name, other)):
                crews &= {row.vehicle}
        if heading and heading.heading:
            first, crews = max(first, heading.free), crews & {heading.heading.vehicle}
        windows = _clipped(
            self.whole, list(map(closed, windows_of(visit) or [(0, None)])), first, last
        )
        if lock:
            windows = _clipped(self.whole, windows, lock.start, lock.start)
            if not windows:
                raise _broken_lock(self.whole, lock, "that is outside its windows or gaps")
            if lock.vehicle not in crews:
                raise _broken_lock(self.whole, lock, "that vehicle is gone, or may not serve it")
            crews = {lock.vehicle}
        if not windows:
            return None
        vehicles = None if len(crews) == len(self.whole.fleet) else crews
        return replace(visit, window=None, windows=windows, vehicles=vehicles)


def _left(job: Job, done: Collection[Key]) -> list[int]:
    return [k for k in range(len(job.visits)) if (job.name, k) not in done]


def _gap(job: Job, k: int) -> tuple[float, float]:
    return closed(job.visits[k].gap or (job.visits[k - 1].duration, None))


def _with_todays_end(day: Day, row: Row, node: int | None) -> Row:
    """A visit may have turned out longer or shorter than it was planned."""
    return row if node is None else replace(row, end=row.start + float(day.durations[node]))


def _clipped(
    day: Day, windows: Sequence[tuple[float, float]], first: float, last: float
) -> list[tuple[float, float]]:
    spans = [(max(opens, first), min(closes, last)) for opens, closes in windows]
    return [
        (min(opens, closes), closes)
        for opens, closes in spans
        if opens <= closes + allowance(opens, day.origin) / 4
    ]


def _broken_lock(day: Day, row: Row, why: str) -> NoSolutionError:
    what = f"visit {row.visit} of cluster {row.cluster!r}" if row.cluster else "a break"
    return NoSolutionError(
        f"impossible: {what} is locked to vehicle {row.vehicle!r} at {day.time_text(row.start)}, "
        f"but {why}; change or unlock that row"
    )
