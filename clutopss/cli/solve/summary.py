"""What a person reads when a run is over."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from clutopss.days.clock import clock_text
from clutopss.days.day import Day
from clutopss.days.parts import GivenSpan, Job, closed, windows_of
from clutopss.formats.io.text import printable
from clutopss.model.names import listed
from clutopss.model.solution import Solution
from clutopss.plans.rows import Change, Row, by_vehicle
from clutopss.replanning.whole_day import as_given, whole_rows
from clutopss.runtime.run import Run
from clutopss.solving.result import Result

MOST_ROUTES, MOST_STOPS, MOST_DAY_LINES = 20, 200, 50
MOST_REASONS, MOST_NAMES, MOST_CHANGES = 8, 5, 40
CHANGES = ("dropped", "added", "moved", "shifted")
Shown = Callable[[float], str]


def summary(
    run: Run, result: Result, solution: Solution, changed: list[Change] | None, paths: list[Path]
) -> str:
    """`solution` is that of the run's own instance, which may be the rest of a day."""
    instance, quality = as_given(run.instance), result.status
    time = _clock if isinstance(run.instance, Day) and run.instance.has_clock_times else _time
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
            _day(instance, whole_rows(run.instance, solution), time)
            if isinstance(instance, Day)
            else _routes(result.solution)
        ),
        *_reasons(result, named=is_day),
        *(() if changed is None else _changes(changed, time)),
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


def _day(day: Day, rows: list[Row], time: Shown) -> Iterator[str]:
    crews, jobs, shown = by_vehicle(rows), {job.name: job for job in day.jobs}, 0
    for index, vehicle in enumerate(day.fleet):
        if shown >= MOST_DAY_LINES:
            yield f"  and {day.vehicles - index} more vehicles; --schedule writes them all"
            return
        stops = crews.get(vehicle.name, [])
        way, places = "unused", [row for row in stops if not row.is_break]
        if places:
            way = f"from {vehicle.start} to {places[-1].place}, done at {time(places[-1].end)}"
        yield f"  {vehicle.name}, shift {_span(vehicle.shift, time)}: {way}"
        work = [row for row in stops if row.cluster or row.is_break]
        yield from (f"    {_visit(row, jobs.get(row.cluster), time)}" for row in work[:MOST_STOPS])
        if len(work) > MOST_STOPS:
            yield "    ..."
        shown += 1 + len(work)


def _visit(row: Row, job: Job | None, time: Shown) -> str:
    what = ": ".join(filter(None, (row.cluster, row.service)))
    where = f" at {row.place}" * (row.place != row.cluster)
    parts = [f"{_span((row.start, row.end), time):<14} {what}{where}"]
    for visit in job.visits[row.visit :][:1] if job else ():
        if windows := windows_of(visit):
            parts.append(f"window {' or '.join(_span(window, time) for window in windows)}")
    waiting = row.start - row.arrive
    if (wait := _time(waiting if time is _time else round(waiting))) != "0":
        parts.append(f"after waiting {wait}")
    return ", ".join(parts + ["locked"] * row.locked)


def _changes(changed: list[Change], time: Shown) -> Iterator[str]:
    def where(row: Row) -> str:
        return row.vehicle + ("" if math.isnan(row.start) else f" at {time(row.start)}")

    counts = Counter(change.kind for change in changed)
    kinds = ", ".join(f"{counts[kind]} {kind}" for kind in CHANGES if counts[kind])
    yield f"Changed visits: {kinds or 'none'}"
    for change in sorted(changed, key=lambda change: CHANGES.index(change.kind))[:MOST_CHANGES]:
        sides = " -> ".join(where(row) for row in (change.before, change.after) if row)
        yield f"  {change.kind:<8}{change.row.cluster}, visit {change.row.visit}: {sides}"
    if len(changed) > MOST_CHANGES:
        yield f"  and {len(changed) - MOST_CHANGES} more, which --json lists"


def _reasons(result: Result, named: bool) -> Iterator[str]:
    counts = Counter(cluster.message for cluster in result.unserved)
    for message, count in counts.most_common(MOST_REASONS):
        names = [cluster.name for cluster in result.unserved if cluster.message == message]
        examples = f" ({', '.join(names[:MOST_NAMES])}{', ...' if names[MOST_NAMES:] else ''})"
        yield f"{count} not served: {message}{examples if named else ''}"
    if rest := counts.most_common()[MOST_REASONS:]:
        yield f"{sum(count for _, count in rest)} not served for other reasons, which --json lists"


def _span(span: GivenSpan, time: Shown) -> str:
    first, last = closed(span)
    return f"from {time(first)}" if span[1] is None else f"{time(first)}-{time(last)}"


def _clock(minutes: float) -> str:
    return clock_text(round(minutes))


def _time(time: float) -> str:
    """Short enough to read; the files hold every digit."""
    return f"{round(time, 1 if time >= 100 else 2 if time >= 1 else 4):.15g}"
