"""What a person reads when a run is over."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from clutopss.formats.text import printable
from clutopss.model.day import Day
from clutopss.model.day_parts import GivenSpan, closed
from clutopss.model.names import listed
from clutopss.model.solution import Solution
from clutopss.model.timetable import Stop, timetable
from clutopss.result import Result
from clutopss.runtime.run import Run

MOST_ROUTES, MOST_STOPS, MOST_DAY_LINES = 20, 200, 50
MOST_REASONS, MOST_NAMES = 8, 5


def summary(run: Run, result: Result, paths: list[Path]) -> str:
    instance, quality = run.instance, result.status
    if result.status != "optimal" and result.bound and run.incumbent.bounds:
        gap = 100 * (1 - result.profit / result.bound)
        quality += f"; bound {result.bound:.10g}, gap at most {gap:.1f}%"
    served = len(instance.clusters) - len(result.unserved)
    found = f", found after {result.history[-1][0]:.1f} s" if result.history else ""
    is_day = isinstance(instance, Day)
    lines = [
        f"Profit {result.profit:.15g} ({quality})"
        + (f", driving {_time(result.driving)}" if is_day else ""),
        f"{served} of {len(instance.clusters)} clusters served{found}",
        *(
            _day(instance, result.solution)
            if isinstance(instance, Day)
            else _routes(result.solution)
        ),
        *_reasons(result, named=is_day),
        *_what_ran(result),
        f"Wrote {listed(list(map(str, paths)))} after {result.seconds:.1f} s",
    ]
    return "\n".join(map(printable, lines))


def operator_table(result: Result) -> str:
    """Laid out by hand, since there is no time left to load rich."""
    rows = [("operator", "calls", "improvements", "gain", "seconds", "solver")] + [
        (
            o.name,
            str(o.calls),
            str(o.improvements),
            f"{o.gain:.10g}",
            f"{o.seconds:.2f}",
            o.solver or "",
        )
        for o in result.operators
    ]
    return "\n".join("{:<10}{:>8}{:>14}{:>14}{:>10}  {}".format(*row).rstrip() for row in rows)


def _what_ran(result: Result) -> Iterator[str]:
    calls = [
        f"{operator.name} {operator.calls}" + (f" ({operator.solver})" if operator.solver else "")
        for operator in result.operators
    ]
    if calls:
        yield f"Operator calls: {', '.join(calls)}"


def _routes(solution: Solution) -> Iterator[str]:
    for vehicle, (route, times) in enumerate(zip(solution.routes[:MOST_ROUTES], solution.times)):
        stops = " ".join(map(str, route[:MOST_STOPS]))
        if len(route) > MOST_STOPS:
            stops += " ..."
        way = f"{stops} (ends at {times[-1]:.7g})" if len(route) > 2 else "unused"
        yield f"  vehicle {vehicle}: {way}"
    if len(solution.routes) > MOST_ROUTES:
        yield f"  and {len(solution.routes) - MOST_ROUTES} more vehicles"


def _day(day: Day, solution: Solution) -> Iterator[str]:
    shown = 0
    for index, (vehicle, stops) in enumerate(zip(day.fleet, timetable(day, solution))):
        if shown >= MOST_DAY_LINES:
            yield f"  and {day.vehicles - index} more vehicles; --schedule writes them all"
            return
        way = "unused"
        if stops:
            way = f"from {vehicle.start} to {day.names.place(stops[-1].site)}, "
            way += f"done at {_time(stops[-1].end)}"
        yield f"  {vehicle.name}, shift {_span(vehicle.shift)}: {way}"
        visits = [stop for stop in stops if stop.cluster is not None]
        yield from (f"    {_visit(day, stop)}" for stop in visits[:MOST_STOPS])
        if len(visits) > MOST_STOPS:
            yield "    ..."
        shown += 1 + len(visits)


def _visit(day: Day, stop: Stop) -> str:
    assert stop.cluster is not None and stop.visit is not None
    job = day.jobs[stop.cluster]
    visit = job.visits[stop.visit]
    parts = [f"{_span((stop.start, stop.end)):<14} {job.name}"]
    if visit.service:
        parts[0] += f": {visit.service}"
    if visit.place != job.name:
        parts[0] += f" at {visit.place}"
    if stop.window:
        parts.append(f"window {_span(stop.window)}")
    if (waiting := _time(stop.start - stop.arrive)) != "0":
        parts.append(f"after waiting {waiting}")
    return ", ".join(parts)


def _reasons(result: Result, named: bool) -> Iterator[str]:
    counts = Counter(cluster.message for cluster in result.unserved)
    for message, count in counts.most_common(MOST_REASONS):
        names = [cluster.name for cluster in result.unserved if cluster.message == message]
        examples = f" ({', '.join(names[:MOST_NAMES])}{', ...' if names[MOST_NAMES:] else ''})"
        yield f"{count} not served: {message}{examples if named else ''}"
    if rest := counts.most_common()[MOST_REASONS:]:
        yield f"{sum(count for _, count in rest)} not served for other reasons, which --json lists"


def _span(span: GivenSpan) -> str:
    first, last = closed(span)
    return f"from {_time(first)}" if span[1] is None else f"{_time(first)}-{_time(last)}"


def _time(time: float) -> str:
    """Short enough to read; the files hold every digit."""
    return f"{round(time, 1 if time >= 100 else 2 if time >= 1 else 4):.15g}"
