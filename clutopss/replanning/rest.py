"""What is left of a day, as an ordinary `Day` that any method can solve."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from clutopss.days.breaks import BREAK
from clutopss.days.carryover import Carryover
from clutopss.days.day import Day
from clutopss.days.parts import Break, Job, Place, Vehicle, Visit, as_interval
from clutopss.model.errors import NoSolutionError
from clutopss.model.rounding import allowance
from clutopss.model.validation import MAX_NUMBER
from clutopss.plans.rows import FAILED, PlanRow
from clutopss.problems.problem import Obstacle
from clutopss.problems.travel import MOST_TABLED_SITES
from clutopss.replanning.past import Past
from clutopss.replanning.position import Position

Windows = list[tuple[float, float]]


class Rest:
    """Makes the `day` whose crews start where they are, and whose jobs hold the open visits.

    The past is a fact, so no rule is tested on it. Jobs with a locked visit are required, and so
    are those named in `promised`. A crew that is heading for a node in `held` must serve it next.
    Nodes are those of the `whole` day, unless they are said to be the rest's.

    Attributes:
        day: The rest of the day.
        whole_node: For each visit's node in the rest, its node in the whole day.
        rest_node: The way back.
        pasts: For each of today's vehicles.
        planned: The old row of each open visit that has one.
        owed: The names of the jobs that should be finished if they can: those that have begun,
            and required ones of which a visit has failed.
        hopeless: The jobs that are left out, since a visit has no time left to start.
        notices: What the user should be told about the crews' breaks.
    """

    def __init__(
        self,
        whole: Day,
        old: Sequence[PlanRow],
        pasts: Mapping[str, Past],
        now: float | None,
        promised: Collection[str] = (),
        held: Collection[int] = (),
    ) -> None:
        self.whole, self.now, self._keeps_promises = whole, now or 0.0, now is not None
        self.pasts = [pasts[vehicle.name] for vehicle in whole.fleet]
        self._done = {row.node: row for past in pasts.values() for row in past.visits if row.node}
        self._failed = {row.cluster for row in old if row.status == FAILED}
        self.planned = {
            row.node: row
            for row in old
            if row.cluster and row.node and row.node not in self._done and row.status != FAILED
        }
        self._held = {
            p.heading: v.name for v, p in zip(whole.fleet, self.pasts) if p.heading in held
        }
        self.owed, self.hopeless, self.notices = set[str](), dict[str, Obstacle](), list[str]()
        self._idle, self._earned, self.whole_node = set[str](), list[float](), dict[int, int]()
        fleet = [self._vehicle(vehicle) for vehicle in range(whole.vehicles)]
        jobs = [job for c in range(len(whole.jobs)) if (job := self._job(c, promised))]
        self.rest_node = {node: rest_node for rest_node, node in self.whole_node.items()}
        names = [whole.names.nodes[node] for node in (0, *self.whole_node.values(), -1)]
        self.day = self._with_roads(fleet, jobs).with_carryover(self._carryover(), names)

    def stops_of(self, crews: Sequence[Sequence[PlanRow]]) -> list[list[int]]:
        """Return the rest's stops for some rows of each vehicle, as far as it has their visits."""
        return [
            [
                self.rest_node.get(row.node or 0, BREAK)
                for row in rows
                if row.is_break or (row.cluster and row.node in self.rest_node)
            ]
            for rows in crews
        ]

    def _carryover(self) -> Carryover:
        whole, vehicles = self.whole, {name: v for v, name in enumerate(self.whole.names.vehicles)}
        rows = {
            self.rest_node[node]: row
            for node, row in self.planned.items()
            if node in self.rest_node and self._keeps_promises
        }
        ways_home = {
            vehicle: float(past.position.times_to(whole, end))
            for vehicle, (past, (_, end)) in enumerate(zip(self.pasts, whole.depots))
            if past.has_left and end is not None
        }
        return Carryover(
            profit=math.fsum(self._earned),
            next_visits=frozenset(self.rest_node[n] for n in self._held if n in self.rest_node),
            promised_vehicles={
                n: vehicles[r.vehicle] for n, r in rows.items() if r.vehicle in vehicles
            },
            promised_starts={node: row.start for node, row in rows.items()},
            ways_home={vehicle: way for vehicle, way in ways_home.items() if way < math.inf},
        )

    # Crews

    def _with_roads(self, fleet: list[Vehicle], jobs: list[Job]) -> Day:
        """Return the day. Each crew that is on the road starts from a place of its own."""
        whole, positions = self.whole, [past.position for past in self.pasts]
        names = {visit.place for job in jobs for visit in job.visits}
        names.update(str(place) for vehicle in fleet for place in (vehicle.start, vehicle.end))
        used = [site for site, place in enumerate(whole.places) if place.name in names]
        on_road = [v for v, position in enumerate(positions) if position.site is None]
        if len(used) > MOST_TABLED_SITES:  # their table would be too large, so these drive on
            for v in on_road:
                site, way = next(iter(positions[v].ways.items()))
                self.pasts[v] = replace(self.pasts[v], position=Position({site: way}))
                begins, ends = as_interval(fleet[v].shift)
                fleet[v] = replace(fleet[v], shift=(whole.time_cell(min(begins + way, ends)), ends))
        if not on_road or len(used) > MOST_TABLED_SITES:
            return whole.replace(vehicles=fleet, clusters=jobs)
        places = [whole.places[site] for site in used]
        travel = np.full((len(used) + len(on_road),) * 2, math.inf)
        travel[: len(used), : len(used)] = whole.place_times(np.array(used)[:, None], used)
        for row, v in enumerate(on_road, start=len(used)):
            travel[row, : len(used)] = positions[v].times_to(whole, used)
            name = f"where {fleet[v].name} is"
            while name in names:
                name += " now"
            names.add(name)
            places.append(Place(name))
            fleet[v] = replace(fleet[v], start=name)
        return Day(places=places, vehicles=fleet, clusters=jobs, travel=travel, name=whole.name)

    def _vehicle(self, index: int) -> Vehicle:
        """Return a vehicle with what is left of its shift, its breaks and its capacity."""
        whole, past, vehicle = self.whole, self.pasts[index], self.whole.fleet[index]
        begins, ends = whole.shift(index)
        begins = max(begins, past.free, self.now)
        breaks = list(self._breaks(index, begins))
        if begins > ends or None in breaks:
            begins = ends = ends if ends < math.inf else self.now
            self._idle.add(vehicle.name)
        carried = math.fsum(whole.loads[row.node] for row in past.visits if row.node)
        return replace(
            vehicle,
            start=whole.places[next(iter(past.position.ways))].name,
            shift=(whole.time_cell(begins), ends),
            breaks=[due for due in breaks if due],
            capacity=vehicle.capacity and max(vehicle.capacity - carried, 0),
        )

    def _breaks(self, index: int, free: float) -> Iterator[Break | None]:
        """Yield the breaks that are still due, and None for one that can no longer be taken."""
        whole, past = self.whole, self.pasts[index]
        rows = [row for row in past.ahead if row.is_break]
        for k, due in enumerate(whole.fleet[index].breaks[sum(r.is_break for r in past.rows) :]):
            windows = self._clipped([as_interval(due.window)], free, math.inf)
            if not windows and free < whole.shift(index)[1]:
                who, stays = (
                    whole.names.the_vehicle(index),
                    "stays at home, unless you delete that break",
                )
                what = "rests now" if past.has_left else stays
                self.notices.append(f"the window of a break of {who} has passed, so it {what}")
                windows = [(free, free)] * past.has_left
                free += due.duration
            if k < len(rows) and rows[k].locked:
                if not (windows := self._clipped(windows, rows[k].start, rows[k].start)):
                    raise self._broken_lock(rows[k], "that is outside its window")
            yield Break(windows[0], due.duration) if windows else None

    # Jobs

    def _job(self, cluster: int, promised: Collection[str]) -> Job | None:
        """Return what is left of a job, and number its visits. None if there is nothing to plan."""
        job, nodes = self.whole.jobs[cluster], self.whole.clusters[cluster].nodes
        if not (left := [node for node in nodes if node not in self._done]):
            self._earned.append(job.profit)
            return None
        # A job that has begun or has failed is reported if it cannot be finished, and is no error.
        if len(left) < len(nodes) or (job.required and job.name in self._failed):
            self.owed.add(job.name)
        required = job.required and job.name not in self.owed
        required |= any(self.planned[node].locked for node in left if node in self.planned)
        visits = [visit for node in left if (visit := self._visit(cluster, node))]
        if len(visits) < len(left):
            why = "a visit's window has passed, or its gap from a visit that is done"
            if required:
                raise NoSolutionError(f"impossible: the required cluster {job.name!r}: {why}")
            self.hopeless[job.name] = Obstacle("timing", why)
            return None
        visits[0] = replace(visits[0], gap=None)
        for position, (before, node) in enumerate(pairwise(left), start=1):
            if before != node - 1:  # the visit between them is done, and has set their windows
                visits[position] = replace(visits[position], gap=(-MAX_NUMBER, None))
        self.whole_node.update(enumerate(left, start=len(self.whole_node) + 1))
        is_promised = job.name in promised or not self._held.keys().isdisjoint(left)
        return replace(job, visits=visits, required=required or is_promised)

    def _visit(self, cluster: int, node: int) -> Visit | None:
        """Return a visit, narrowed to what the past and a lock leave; None if no time is left."""
        whole, visit, nodes = (
            self.whole,
            self.whole.visits[node - 1],
            self.whole.clusters[cluster].nodes,
        )
        windows = self._clipped(list(whole.windows_at(node)), *self._times_left(node, nodes))
        crews = set(whole.names.vehicles if visit.vehicles is None else visit.vehicles)
        if not visit.duration:  # it would fit even into a shift of no length
            crews -= self._idle
        for other in nodes if whole.jobs[cluster].same_vehicle else ():
            if other in self._done:
                crews &= {self._done[other].vehicle}
        if node in self._held:
            crews &= {self._held[node]}
        if (row := self.planned.get(node)) and row.locked:
            if not (windows := self._clipped(windows, row.start, row.start)):
                why = (
                    "that time has passed"
                    if row.start < self.now
                    else "that is outside its windows or gaps"
                )
                raise self._broken_lock(row, why)
            if row.vehicle not in crews:
                raise self._broken_lock(row, "that vehicle is gone, or may not serve it")
            crews = {row.vehicle}
        vehicles = None if len(crews) == whole.vehicles else crews
        return replace(visit, window=None, windows=windows, vehicles=vehicles) if windows else None

    def _times_left(self, node: int, nodes: Sequence[int]) -> tuple[float, float]:
        """Return a visit's first and last start, by now and by its neighbours that are done."""
        first, last, gaps = self.now, math.inf, self.whole.gaps
        if node - 1 in nodes and (before := self._done.get(node - 1)):
            least, most = gaps[node].tolist()
            ready = before.end if self.whole.visits[node - 1].gap is None else before.start + least
            first, last = max(first, ready), before.start + most
        if node + 1 in nodes and (behind := self._done.get(node + 1)):
            least, most = gaps[node + 1].tolist()
            first, last = max(first, behind.start - most), min(last, behind.start - least)
        return first, last

    def _clipped(self, windows: Windows, first: float, last: float) -> Windows:
        """Return the parts of the windows that lie from `first` to `last`."""
        spans = [(max(opens, first), min(closes, last)) for opens, closes in windows]
        return [
            (min(opens, closes), closes)
            for opens, closes in spans
            if opens <= closes + allowance(opens, self.whole.origin) / 4
        ]

    def _broken_lock(self, row: PlanRow, why: str) -> NoSolutionError:
        return NoSolutionError(
            f"impossible: {row.title} is locked to vehicle {row.vehicle!r} at "
            f"{self.whole.time_text(row.start)}, but {why}; change or unlock that row"
        )
