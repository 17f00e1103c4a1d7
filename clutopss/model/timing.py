"""Working out the times of routes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from clutopss.days.breaks import BREAK, arrival, breaks_by_leg, departure, take_breaks, visits_of
from clutopss.days.day import Day
from clutopss.model.instance import ROUNDING, Instance
from clutopss.model.solution import Solution, Stops, stops_of
from clutopss.model.timespan import allowance

MOST_TRIES = 400
"""Of legs for the breaks, where routes come without them."""


def schedule(
    instance: Instance, stops: Stops, not_before: Mapping[int, float] | None = None
) -> Solution:
    """Start every visit as early as the rules allow. Only `check` says if that is feasible.

    Where vehicles may wait, `not_before` holds some nodes back.
    """
    if len(stops) > instance.vehicles:
        routes = _whole(instance, stops)
        return Solution(routes, tuple((0.0,) * len(route) for route in routes))
    if isinstance(instance, Day) and any(instance.rests):
        stops = with_marks(instance, stops, not_before)
    return with_breaks(instance, _earliest(instance, stops, not_before or {}))


def with_breaks(instance: Instance, solution: Solution, tolerance: float = 0.0) -> Solution:
    """For times without breaks. Those of leaving and of coming home follow the breaks."""
    if not isinstance(instance, Day) or not any(instance.rests) or solution.breaks:
        return solution
    times, breaks = [], []
    for vehicle, (route, own) in enumerate(zip(solution.routes, solution.times)):
        breaks.append(take_breaks(instance, vehicle, route, own, tolerance))
        if breaks[-1]:
            left = own[-2] + float(instance.durations[route[-2]])
            home = arrival(left, float(instance.legs(vehicle, route)[-1]), breaks[-1])
            own = (float(instance.shift(vehicle)[0]), *own[1:-1], home)
        times.append(own)
    return Solution(solution.routes, tuple(times), tuple(breaks))


def with_marks(day: Day, stops: Stops, not_before: Mapping[int, float] | None = None) -> Stops:
    """Each vehicle in use gets a mark for each break that lacks one, by a search for their legs."""
    lacking = [
        (vehicle, rest)
        for vehicle, route in enumerate(stops)
        for rest in day.rests[vehicle][list(route).count(BREAK) :]
        if visits_of(route)
    ]
    if not lacking:
        return stops

    def options(routes: Stops, timed: Solution, k: int) -> Iterator[Stops]:
        """The last leg that it can begin on comes first, as it holds up the fewest visits."""
        vehicle, rest = lacking[k]
        route, start = routes[vehicle], dict(zip(timed.routes[vehicle], timed.times[vehicle]))
        for position in reversed(range(len(route) + 1)):
            last = route[position - 1] if position else BREAK
            if last == BREAK or not _after(day, start[last] + day.durations[last], rest.closes):
                longer = [*route[:position], BREAK, *route[position:]]
                yield [*routes[:vehicle], longer, *routes[vehicle + 1 :]]
            if last == BREAK:
                return

    bare = _earliest(day, stops, not_before or {})
    guess = stops
    for k in range(len(lacking)):
        guess = next(options(guess, bare, k))
    if _in_time(day, guess, _earliest(day, guess, not_before or {})):
        return guess
    choices = [options(stops, bare, 0)] if _in_time(day, stops, bare) else []
    for _ in range(MOST_TRIES):
        while choices and not (routes := next(choices[-1], None)):
            choices.pop()
        if not choices or not routes:
            break
        if _in_time(day, routes, timed := _earliest(day, routes, not_before or {})):
            if len(choices) == len(lacking):
                return routes
            choices.append(options(routes, timed, len(choices)))
    return guess


def leaving_late(instance: Instance, earliest: Solution) -> Solution:
    """A day's feasible routes, with each vehicle leaving as late as it can without ending later."""
    if not isinstance(instance, Day):
        return earliest
    routes, stops, origin = earliest.routes, stops_of(earliest), instance.origin
    # The latest times are the earliest ones of the day run backwards, with all times negated.
    release = {node: origin - at for node, at in _deadlines(instance, stops, earliest).items()}
    backwards = [
        (route[::-1], own[::-1], origin - times[-2] - own[-1])
        for route, own, times in zip(routes, _steps(instance, stops), earliest.times)
    ]
    for _ in range(sum(map(len, routes)) + 1):
        start = {node: at for way in backwards for node, at in zip(way[0], _drive(*way, release))}
        if not _keep_gaps(instance, start, release, backwards=True):
            break
    firsts = {
        route[1]: latest
        for route, times in zip(routes, earliest.times)
        if len(route) > 2
        and (latest := origin - start[route[1]]) > times[1] + allowance(times[-1], origin)
    }
    return just_in_time(instance, schedule(instance, stops, firsts) if firsts else earliest)


def just_in_time(instance: Instance, solution: Solution) -> Solution:
    """A day's vehicles wait at home, and not at their first door."""
    if not isinstance(instance, Day):
        return solution
    times: list[tuple[float, ...]] = []
    for vehicle, (route, own) in enumerate(zip(solution.routes, solution.times)):
        begins = float(instance.shift(vehicle)[0])
        if len(route) == 2:
            times.append((begins, begins))
            continue
        leg = float(instance.legs(vehicle, route)[0])
        leaving = departure(own[1], leg, solution.breaks_of(vehicle))
        waits = leaving > begins + allowance(own[1], instance.origin)
        times.append((leaving if waits else begins, *own[1:]))
    return Solution(solution.routes, tuple(times), solution.breaks)


def _earliest(instance: Instance, stops: Stops, not_before: Mapping[int, float]) -> Solution:
    routes, steps, origin = _whole(instance, stops), _steps(instance, stops), instance.origin
    # Times count from the origin here, so that their sums keep their small digits.
    leaving = [max(float(instance.shift(v)[0]) - origin, 0.0) for v in range(len(routes))]
    release = _releases(instance, stops) if isinstance(instance, Day) else {}
    for node, at in not_before.items() if instance.allow_waiting else ():
        release[node] = max(at - origin, release.get(node, 0.0))
    held = max([origin, *not_before.values()]) - origin
    # A longest path settles within one round for each node; more means a deadlock.
    rounds = most_rounds = sum(map(len, routes)) + 1
    while rounds:
        rounds -= 1
        times = tuple(_drive(*vehicle, release) for vehicle in zip(routes, steps, leaving))
        start = {node: at for route, ats in zip(routes, times) for node, at in zip(route, ats)}
        if not isinstance(instance, Day):
            if not instance.allow_waiting or not _delay(instance, start, release):
                break
        elif max(start.values(), default=0) > 2 * instance.length + held:
            break
        elif _wait_for_windows(instance, start, release):
            rounds = most_rounds
        elif not _keep_gaps(instance, start, release):
            break
    if origin:
        times = tuple(tuple(origin + at for at in ats) for ats in times)
    return Solution(routes, times)


def _whole(instance: Instance, stops: Stops) -> tuple[tuple[int, ...], ...]:
    return tuple((0, *visits_of(route), instance.size - 1) for route in stops)


def _steps(instance: Instance, stops: Stops) -> list[list[float]]:
    """From the start of each visit to the arrival at the next."""
    steps = [
        (instance.durations[list(route[:-1])] + instance.legs(vehicle, route)).tolist()
        for vehicle, route in enumerate(_whole(instance, stops))
    ]
    for vehicle, own in enumerate(steps):
        if isinstance(instance, Day) and instance.rests[vehicle] and len(own) > 1:
            for leg, rest in breaks_by_leg(instance, vehicle, stops[vehicle]):
                own[leg] += rest.duration
    return steps


def _releases(day: Day, stops: Stops) -> dict[int, float]:
    release = dict(enumerate((day.windows[:, 0] - day.origin).tolist()))
    for vehicle, route in enumerate(stops) if any(day.rests) else ():
        for leg, rest in breaks_by_leg(day, vehicle, route):
            for node in visits_of(route)[leg : leg + 1]:
                release[node] = max(release[node], rest.opens - day.origin + rest.duration)
    return release


def _deadlines(day: Day, stops: Stops, timed: Solution) -> dict[int, float]:
    """By when each node must start, to keep the window that it is in and the break behind it."""
    deadline = dict(enumerate(day.windows[:, 1].tolist()))
    for vehicle, (route, times) in enumerate(zip(timed.routes, timed.times)):
        for node, at in zip(route, times) if day.several_windows else ():
            ends = (closes for _, closes in day.windows_at(node) if not _after(day, at, closes))
            deadline[node] = next(ends, deadline[node])
        for leg, rest in breaks_by_leg(day, vehicle, stops[vehicle]):
            if leg:
                node = route[leg]
                deadline[node] = min(deadline[node], rest.closes - float(day.durations[node]))
    return deadline


def _in_time(day: Day, stops: Stops, timed: Solution) -> bool:
    deadline = _deadlines(day, stops, timed)
    return not any(
        _after(day, at, min(deadline[node], day.shift(vehicle)[1]))
        for vehicle, (route, times) in enumerate(zip(timed.routes, timed.times))
        for node, at in zip(route, times)
        if len(route) > 2
    )


def _after(day: Day, time: float, limit: float) -> bool:
    return time > limit + allowance(time, day.origin)


def _wait_for_windows(day: Day, start: dict[int, float], release: dict[int, float]) -> bool:
    """Hold back the visits that fall between two windows; say whether there were any."""
    delayed = False
    for node, windows in day.several_windows.items():
        for (_, closes), (opens, _) in pairwise(windows) if node in start else ():
            if start[node] < opens - day.origin and _after(day, start[node] + day.origin, closes):
                release[node], delayed = opens - day.origin, True
    return delayed


def _drive(
    route: Sequence[int], steps: list[float], leaving: float, release: dict[int, float]
) -> tuple[float, ...]:
    times = [leaving]
    for node, step in zip(route[1:], steps):
        times.append(max(times[-1] + step, release.get(node, 0.0)))
    return tuple(times)


def _keep_gaps(
    day: Day, start: dict[int, float], release: dict[int, float], backwards: bool = False
) -> bool:
    """Hold back either visit of a broken gap; say whether there were any."""
    delayed = False
    for cluster in day.clusters:
        for first, second in pairwise(cluster.nodes):
            if first in start and second in start:
                least, most = day.gaps[second].tolist()
                if backwards:
                    first, second = second, first
                noise = ROUNDING / 2 * max(abs(start[first]), abs(start[second]))
                for node, ready in ((second, start[first] + least), (first, start[second] - most)):
                    if ready > start[node] + noise:
                        start[node] = release[node] = ready
                        delayed = True
    return delayed


def _delay(instance: Instance, start: dict[int, float], release: dict[int, float]) -> bool:
    """Hold back the visits that start too early for their cluster; say whether there were any."""
    delayed = False
    for cluster in instance.clusters:
        if not all(node in start for node in cluster.nodes):
            continue
        if instance.in_order:
            for first, node in pairwise(cluster.nodes):
                ready = start[first] + float(instance.durations[first])
                if ready > start[node]:
                    start[node] = release[node] = ready
                    delayed = True
        elif instance.in_teams:
            opens = cluster.window[0] if cluster.window else 0.0
            ready = max(opens, *(start[node] for node in cluster.nodes))
            for node in cluster.nodes:
                delayed |= ready > start[node]
                release[node] = ready
    return delayed
