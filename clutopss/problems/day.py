"""A `Day` as arrays."""

import math
from collections.abc import Hashable
from functools import cached_property

import numpy as np

from clutopss.days.carryover import Carryover
from clutopss.days.day import Day
from clutopss.days.notices import unusable_vehicles
from clutopss.model.names import listed
from clutopss.model.rounding import ROUNDING
from clutopss.model.solution import Stops
from clutopss.problems.problem import Obstacle
from clutopss.problems.schedule import ScheduleProblem


class DayProblem(ScheduleProblem):
    """A schedule problem with all of a day's rules."""

    def __init__(self, day: Day) -> None:
        self.day = day
        # For each node that has a skilled vehicle but no able one: the rule that took the last.
        self._unfit: dict[int, Obstacle] = {}
        super().__init__(day, day.length)

    def with_all_markers(self, stops: Stops) -> Stops:
        """Return the stops with a marker for each break, as the kernels need them."""
        return self.day.timing.with_all_markers(stops)

    def _read_rules(self) -> None:
        self._read_times()
        self._read_crews()
        self._read_carryover()

    def _read_times(self) -> None:
        day = self.day
        depots = [place for pair in day.depots for place in pair if place is not None]
        sites = self._map(np.r_[day.site, depots], day.place_times)
        self.site = sites[: self.size]
        site_of: dict[int | None, int] = dict(zip(depots, sites[self.size :].tolist()))
        site_of[None] = self.travel.nowhere
        self.starts, self.ends = ([site_of[pair[k]] for pair in day.depots] for k in (0, 1))
        self.opens, self.closes = self._since_origin(day.windows.T)
        self.opens = self.opens.clip(0)
        self.least_gap, self.most_gap = self.ticks(day.gaps.T.copy())
        for node, windows in day.several_windows.items():
            self.several_windows[node] = self._since_origin(windows)
        for vehicle, breaks in enumerate(day.due_breaks):
            if breaks:
                spans = self._since_origin([(due.opens, due.closes) for due in breaks])
                self.breaks[vehicle] = np.c_[spans, self.ticks([due.duration for due in breaks])]

    def _read_crews(self) -> None:
        """Narrow `can` rule by rule, and note which rule leaves a node without a vehicle."""
        day = self.day
        self.load = day.loads.copy()
        self.capacity[:] = [math.inf if v.capacity is None else v.capacity for v in day.fleet]

        def note(obstacle: Obstacle) -> None:
            for node in np.flatnonzero(self.skilled & ~self.can.any(axis=1)).tolist():
                self._unfit.setdefault(node, obstacle)

        for node, vehicles in day.allowed.items():
            self.can[node] &= np.isin(np.arange(self.vehicles), list(vehicles))
        note(Obstacle("skill", "none of the vehicles that it allows has the skill"))
        for job, (first, *others) in zip(day.jobs, self.clusters):
            if job.same_vehicle:
                self.keeps_vehicle[others] = True
                self.can[[first, *others]] = self.can[[first, *others]].all(axis=0)
                self.load[first] += self.load[others].sum()
                self.load[others] = 0
        note(Obstacle("crews", "no one vehicle may serve all its visits"))
        self.can &= self.load[:, None] <= self.capacity * (1 + 2 * ROUNDING)
        note(Obstacle("load", "its load is above the capacity of every able vehicle"))
        self._suited = self.can.copy()
        self.can &= [day.breaks_fit(vehicle) for vehicle in range(self.vehicles)]

    def _read_carryover(self) -> None:
        carryover = self.day.carryover
        self.comes_first[list(carryover.next_visits)] = True
        vehicles, starts = carryover.promised_vehicles, carryover.promised_starts
        self.promised_vehicle[list(vehicles)] = list(vehicles.values())
        self.promised_start[list(starts)] = self._since_origin(list(starts.values())).clip(-1)
        self.ways_home[list(carryover.ways_home)] = self.ticks(list(carryover.ways_home.values()))

    @cached_property
    def _known_skills(self) -> set[Hashable]:
        return {skill for vehicle in self.day.fleet for skill in vehicle.skills or ()}

    @cached_property
    def _unusable(self) -> dict[int, str]:
        return unusable_vehicles(self.day)

    def _obstacle(self, cluster: int) -> Obstacle:
        """Return why a job is ruled out. A crew that would suit it but is unusable is named."""
        nodes = list(self.clusters[cluster])
        unfit = (self._unfit[node] for node in nodes if node in self._unfit)
        if obstacle := next(unfit, None):
            return obstacle
        obstacle, suited = super()._obstacle(cluster), self._suited[nodes]
        unusable = [vehicle for vehicle in self._unusable if suited[:, vehicle].any()]
        if obstacle.kind == "skill" or not unusable:
            return obstacle
        who = listed([self.day.names.the_vehicle(vehicle) for vehicle in unusable])
        when = "can never be" if self.day.carryover == Carryover() else "can no longer be"
        message = f"{who} could serve it, but {when} used"
        if np.delete(suited, unusable, axis=1).any(axis=1).all():
            message += f"; for the others: {obstacle.message}"
        return Obstacle("shifts", message)
