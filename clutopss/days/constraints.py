"""The checker's rules that only a day has."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from clutopss.days.day import Day
from clutopss.days.parts import closed
from clutopss.model.instance import ROUNDING
from clutopss.model.solution import Solution

Exceeds = Callable[[float, float], bool]
"""Whether a time is later than a limit, by more than rounding explains."""


class Fault(NamedTuple):
    message: str
    node: int | None = None
    vehicle: int | None = None


def day_faults(day: Day, solution: Solution, paid: list[int], exceeds: Exceeds) -> Iterator[Fault]:
    start, driver = dict[int, float](), dict[int, int]()
    for vehicle, (route, times) in enumerate(zip(solution.routes, solution.times)):
        start.update(zip(route[1:-1], times[1:]))
        driver.update(dict.fromkeys(route[1:-1], vehicle))
        if len(route) > 2:
            yield from _wrong_breaks(day, vehicle, solution, exceeds)
            yield from _wrong_route(day, vehicle, route)
    yield from _wrong_starts(day, start, paid, exceeds)
    for c in paid:
        nodes = day.clusters[c].nodes
        if day.jobs[c].same_vehicle and len({driver[node] for node in nodes}) > 1:
            yield Fault(f"{day.names.the_cluster(c)} needs one vehicle for all visits", nodes[-1])
    for c in sorted(set(day.required) - set(paid)):
        yield Fault(f"{day.names.the_cluster(c)} is required, but not served")


def _wrong_starts(
    day: Day, start: dict[int, float], paid: list[int], exceeds: Exceeds
) -> Iterator[Fault]:
    names, windows, gaps = day.names, day.windows.tolist(), day.gaps.tolist()

    def outside(time: float, span: Sequence[float], since: float = 0.0) -> bool:
        return exceeds(since + span[0], time) or exceeds(time, since + span[1])

    for node, at in start.items():
        own = day.several_windows.get(node) or [windows[node]]
        if all(outside(at, window) for window in own):
            spans = " and ".join(_span(window, day.time_text) for window in own)
            when = f"at {day.time_text(at)}, outside its window{'s' * (len(own) > 1)} {spans}"
            yield Fault(f"{names.the_node(node)} starts {when}", node)
    for c in paid:
        for first, node in pairwise(day.clusters[c].nodes):
            # The later of the two sets the allowance, so a gap below 0 is turned round.
            gap, back = start[node] - start[first], [-end for end in reversed(gaps[node])]
            if outside(start[node], gaps[node], start[first]) and outside(
                start[first], back, start[node]
            ):
                when = f"{gap:.12g} after the one before, outside its gap {_span(gaps[node])}"
                yield Fault(f"{names.the_node(node)} starts {when}", node)


def _wrong_route(day: Day, vehicle: int, route: Sequence[int]) -> Iterator[Fault]:
    who, capacity = day.names.the_vehicle(vehicle), day.fleet[vehicle].capacity
    if capacity is not None:
        load = math.fsum(day.loads[list(route)])
        if load > capacity * (1 + ROUNDING):
            message = f"{who} has a load of {load:.12g}, above its capacity {capacity:.12g}"
            yield Fault(message, vehicle=vehicle)
    for node in day.leading.intersection(route[2:]):
        yield Fault(f"{who} is on its way to {day.names.the_node(node)}, so that is next", node)


def _wrong_breaks(day: Day, vehicle: int, solution: Solution, exceeds: Exceeds) -> Iterator[Fault]:
    taken, due = solution.breaks_of(vehicle), day.fleet[vehicle].breaks
    who, (free, ends) = day.names.the_vehicle(vehicle), day.shift(vehicle)
    if len(taken) != len(due):
        yield Fault(f"{who} takes {len(taken)} of its {len(due)} breaks", vehicle=vehicle)
        return
    for (start, end), rest in zip(taken, due):
        its, window = f"the break of {who} at {day.time_text(start)}", closed(rest.window)
        if not math.isfinite(start + end) or exceeds(window[0], start) or exceeds(start, window[1]):
            yield Fault(
                f"{its} is outside its window {_span(window, day.time_text)}", None, vehicle
            )
        elif exceeds(start + rest.duration, end):
            yield Fault(f"{its} is shorter than {rest.duration:.12g}", None, vehicle)
        elif exceeds(free, start) or exceeds(end, ends):
            yield Fault(f"{its} is outside its shift, or within another break", None, vehicle)
        for node, at in zip(solution.routes[vehicle][1:-1], solution.times[vehicle][1:]):
            if exceeds(end, at) and exceeds(at + float(day.durations[node]), start):
                yield Fault(f"{its} overlaps {day.names.the_node(node)}", node, vehicle)
        free = end


def _span(ends: Sequence[float], shown: Callable[[float], str] = "{:.12g}".format) -> str:
    return "[{}, {}]".format(*("null" if end == math.inf else shown(end) for end in ends))
