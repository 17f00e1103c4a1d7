"""The parts of the summary that only a day has: what was read, and each crew's visits."""

from collections.abc import Iterator, Sequence

from clutopss.days.clock import ClockTime, clock_text
from clutopss.days.day import Day
from clutopss.days.parts import GivenSpan, Place, Vehicle, Visit, as_interval, windows_of
from clutopss.model.instance import Instance
from clutopss.model.names import counted, listed
from clutopss.plans.rows import FAILED, PlanRow, by_vehicle

MOST_LINES, MOST_STOPS = 50, 200


def what_was_read(day: Day) -> str:
    """Return one line on the counts, the rules in use, the travel times and the own columns."""
    fleet, visits = day.fleet, day.visits
    in_use = {
        "durations": any(visit.duration for visit in visits),
        "windows": any(map(windows_of, visits)),
        "shift ends": any(vehicle.shift[1] is not None for vehicle in fleet),
        "skills": any(v.skills is not None for v in fleet) and any(v.service for v in visits),
        "breaks": any(vehicle.breaks for vehicle in fleet),
        "gaps": any(visit.gap for visit in visits),
        "capacities": any(v.capacity is not None for v in fleet) and any(v.load for v in visits),
        "allowed vehicles": bool(day.allowed),
        "same vehicle": any(job.same_vehicle for job in day.jobs),
        "required jobs": bool(day.required),
    }
    travel = "from the table"
    if day.travel is None:
        speed = f"{day.speed_kmh:g} km/h" if day.speed_kmh else f"speed {day.speed or 1:g}"
        travel = f"by straight lines at {speed}"
    parts: Sequence[Place | Vehicle | Visit] = (*visits, *day.places, *fleet)
    notes = list(dict.fromkeys(heading for part in parts for heading in part.notes))
    sizes = zip(
        (len(day.jobs), len(visits), len(fleet), len(day.places)),
        ("job", "visit", "vehicle", "place"),
    )
    return "; ".join(
        [
            f"Read {listed([counted(*size) for size in sizes])}",
            *[counted(day.hidden_rows, "hidden row")] * bool(day.hidden_rows),
            f"rules: {', '.join(rule for rule, is_used in in_use.items() if is_used) or 'none'}",
            f"travel times {travel}",
            f"your own columns: {', '.join(notes) or 'none'}",
        ]
    )


def crew_lines(day: Day, rows: Sequence[PlanRow]) -> Iterator[str]:
    """Yield a line for each crew, and below it one for each of its visits and breaks."""
    crews, shown = by_vehicle(rows), 0
    for index, vehicle in enumerate(day.fleet):
        if shown >= MOST_LINES:
            yield f"  and {day.vehicles - index} more vehicles; --schedule writes them all"
            return
        stops = crews.get(vehicle.name, [])
        way, places = "unused", [row for row in stops if not row.is_break]
        if places:
            done = short_time(day, places[-1].end)
            way = f"from {vehicle.start} to {places[-1].place}, done at {done}"
        yield f"  {vehicle.name}, shift {_span(day, vehicle.shift)}: {way}"
        work = [row for row in stops if not row.is_waypoint]
        yield from (f"    {_visit_line(day, row)}" for row in work[:MOST_STOPS])
        if len(work) > MOST_STOPS:
            yield "    ..."
        shown += 1 + len(work)


def _visit_line(day: Day, row: PlanRow) -> str:
    what = ": ".join(filter(None, (row.cluster, row.service)))
    where = f" at {row.place}" * (row.place != row.cluster)
    parts = [f"{_span(day, (row.start, row.end)):<14} {what}{where}"]
    if row.cluster and row.node and (windows := windows_of(day.visits[row.node - 1])):
        parts.append(f"window {' or '.join(_span(day, window) for window in windows)}")
    waiting = row.start - row.arrive
    if (wait := short_number(round(waiting) if day.has_clock_times else waiting)) != "0":
        parts.append(f"after waiting {wait}")
    return ", ".join(parts + ["locked"] * row.locked + [FAILED] * (row.status == FAILED))


def _span(day: Day, span: GivenSpan) -> str:
    first, last = as_interval(span)
    if span[1] is None:
        return f"from {short_time(day, first)}"
    return f"{short_time(day, first)}-{short_time(day, last)}"


def short_time(instance: Instance, time: float) -> str:
    """Return a time that is short enough to read; the files hold every digit."""
    is_clock = isinstance(instance.time_cell(time), ClockTime)
    return clock_text(round(time)) if is_clock else short_number(time)


def short_number(number: float) -> str:
    """Return a number with three or four digits that matter."""
    return f"{round(number, 1 if number >= 100 else 2 if number >= 1 else 4):.15g}"
