"""Start times as people write them: each rounded to its own last digit, and some set by hand."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from clutopss.days.breaks import arrival
from clutopss.days.day import Day
from clutopss.model.checker import check, timed_and_checked
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops
from clutopss.model.timing import just_in_time, schedule, with_breaks


class Written(NamedTuple):
    at: float
    error: float

    def admits(self, time: float) -> bool:
        return abs(time - self.at) <= self.error


def solution_near(instance: Instance, stops: Stops, starts: Mapping[int, Written]) -> Solution:
    """Times that round to the written ones and keep the rules, if there are any.

    Otherwise the written times that clash stay as they are, for the checker to name.
    """

    def fits(solution: Solution) -> bool:
        return all(starts[node].admits(at) for node, at in _starts(solution) if node in starts)

    if fits(usual := timed_and_checked(instance, stops)[0]):
        return usual
    soonest = {node: start.at - start.error * (1 - 1e-6) for node, start in starts.items()}
    lowest = schedule(instance, stops, soonest)
    # A visit that waits for nothing but its own written time was set by hand.
    by_hand = {
        node: starts[node].at
        for node, at in _starts(lowest)
        if node in starts and at <= soonest[node] + starts[node].error / 100
    }
    pinned = just_in_time(instance, schedule(instance, stops, by_hand))
    for solution in (pinned, just_in_time(instance, lowest)):
        if fits(solution) and check(instance, solution).feasible:
            return solution
    return _as_written(instance, pinned, starts)


def with_written_breaks(
    day: Day, timed: Solution, written: Sequence[Sequence[Written | None]]
) -> Solution:
    """Each vehicle takes those and no others. One with no start is taken as soon as it fits."""
    timed, times, breaks = with_breaks(day, timed), [], []
    for vehicle, (route, own) in enumerate(zip(timed.routes, timed.times)):
        ends, spans = (day.durations[list(route[:-1])] + own[:-1]).tolist(), []
        soonest, due = timed.breaks_of(vehicle), day.rests[vehicle]
        for k, start in enumerate(written[vehicle] if len(route) > 2 else ()):
            if k >= len(due):
                spans.append((start.at, start.at) if start else (0.0, 0.0))
                continue
            exact = [soonest[k][0], *(max(end, due[k].opens) for end in ends)]
            at = next(filter(start.admits, exact), start.at) if start else exact[0]
            spans.append((at, at + due[k].duration))
        if spans:
            own = (*own[:-1], arrival(ends[-1], float(day.legs(vehicle, route)[-1]), tuple(spans)))
        times.append(own)
        breaks.append(tuple(spans))
    return just_in_time(day, Solution(timed.routes, tuple(times), tuple(breaks)))


def _starts(solution: Solution) -> list[tuple[int, float]]:
    return [visit for route in zip(solution.routes, solution.times) for visit in zip(*route)]


def _as_written(instance: Instance, timed: Solution, starts: Mapping[int, Written]) -> Solution:
    times = []
    for vehicle, (route, worked_out) in enumerate(zip(timed.routes, timed.times)):
        own = [float(instance.shift(vehicle)[0])]
        for k, leg in enumerate(instance.legs(vehicle, route).tolist(), start=1):
            reached = own[-1] + float(instance.durations[route[k - 1]]) + leg
            if start := starts.get(route[k]):
                own.append(next(filter(start.admits, (worked_out[k], reached)), start.at))
            else:
                own.append(max(reached, worked_out[k]) if k < len(route) - 1 else reached)
        times.append(tuple(own))
    return Solution(timed.routes, tuple(times))
