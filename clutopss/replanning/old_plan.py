"""The plan that the crews have followed so far, and the moment from which it is made anew."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from clutopss.days.clock import (
    MINUTES_A_DAY,
    ClockTime,
    advice_on_bare_time,
    minutes_of,
    time_of_day,
)
from clutopss.days.day import Day
from clutopss.formats.io.sheets import Sheet
from clutopss.formats.solutions.any_format import Source, read_and_check
from clutopss.formats.solutions.schedule_reader import read_rows, refuse_unknown_facts
from clutopss.model.checker import with_times
from clutopss.model.errors import InputError, InputErrors
from clutopss.model.instance import Instance
from clutopss.model.rounding import SOLVER_NOISE
from clutopss.model.solution import Solution
from clutopss.model.validation import MAX_NUMBER
from clutopss.plans.identity import identify
from clutopss.plans.rows import FAILED, STARTED, PlanRow, by_vehicle, remembered_rows, rows_of
from clutopss.plans.written_times import with_exact_starts


def require_day(instance: Instance, what: str) -> Day:
    """Return the instance as a day, or say that `what` is only for one."""
    if not isinstance(instance, Day):
        raise InputError(f"{what} only for a day: a workbook, CSV files or JSON version 2")
    return instance


def moment_of(day: Day, given: object) -> float:
    """Return the time that a user gives as now. Among clock times, a number as text is unclear."""
    if isinstance(given, str) and minutes_of(given) is None:
        try:
            number = float(given)
        except ValueError:
            number = math.nan
        if not 0 <= number <= MAX_NUMBER:
            raise InputError(
                f"--now must be a clock time such as 11:00, or a number, not {given[:40]!r}"
            )
        if number and day.has_clock_times:
            raise InputError(f"--now: {advice_on_bare_time(number)}")
        return number
    now = time_of_day(given.time() if isinstance(given, datetime.datetime) else given, "now")
    if not 0 <= now <= MAX_NUMBER:
        raise InputError(f"now must be from 0 to {MAX_NUMBER:g}, not {now}")
    return ClockTime(_past_midnight(day, now)) if isinstance(now, ClockTime) else now


def read_old_rows(day: Day, initial: Source | Solution, namings: Sequence[str]) -> list[PlanRow]:
    """Return the rows of a plan in any form.

    Only a schedule's outlive changes to the day's jobs.
    """
    if isinstance(initial, Sheet):
        refuse_unknown_facts(initial, day)
        return read_rows(initial, day)
    if isinstance(initial, Solution) and (known := remembered_rows(initial)):
        return list(known.rows)
    solution = (
        initial if isinstance(initial, Solution) else read_and_check(day, initial, namings)[0]
    )
    solution = with_times(day, solution)
    is_timed = list(map(len, solution.routes)) == list(map(len, solution.times))
    if not (day.has_whole_routes(solution) and is_timed):
        where = "initial" if isinstance(initial, Solution) else initial.source
        raise InputError(f"{where}: not a plan of this day as it is now; use the plan's schedule")
    return rows_of(day, day.timing.completed(solution, SOLVER_NOISE))


def prepare_rows(day: Day, rows: Sequence[PlanRow], now: float | None) -> list[PlanRow]:
    """Check the rows, give them today's nodes, and put each crew's in the order of their times."""
    rows = [
        _with_told_times(day, row)
        for row in rows
        if not math.isnan(row.start) or not row.is_waypoint
    ]
    if errors := [str(row.error(fault)) for row in rows if (fault := _fault(day, row, now))]:
        raise InputErrors(errors)

    def has_begun(row: PlanRow) -> bool:
        return row.is_told or (now is not None and row.start < now)

    ahead = [row for row in rows if row.cluster and not has_begun(row)]
    counts = Counter((row.cluster, row.visit, row.place, row.service) for row in ahead)
    for row in ahead:
        if counts[row.cluster, row.visit, row.place, row.service] > 1:
            raise row.error(f"{row.title} has two rows")
    ordered = []
    for crew in by_vehicle(identify(day, rows, lambda row: row.locked or has_begun(row))).values():
        ordered += crew if any(math.isnan(row.start) for row in crew) else _in_order(crew)
    return with_exact_starts(day, ordered)


def _in_order(rows: Sequence[PlanRow]) -> list[PlanRow]:
    """Return one crew's rows in the order in which it comes to them.

    That is the planned order, so a late start delays all that follows. But a row moves up if it
    began sooner, and the rows with actual times are in the order of those among themselves.
    """

    def actual(row: PlanRow) -> tuple[float, float]:
        times = [at for at in (row.actual_start, row.actual_end) if at is not None]
        return (times[0], times[-1]) if times else (math.inf, math.inf)

    ordered = sorted(rows, key=lambda row: min((row.start, row.end), actual(row)))
    timed = iter(sorted((row for row in ordered if actual(row)[0] < math.inf), key=actual))
    return [next(timed) if actual(row)[0] < math.inf else row for row in ordered]


def _with_told_times(day: Day, row: PlanRow) -> PlanRow:
    start, end = (at and _past_midnight(day, at) for at in (row.actual_start, row.actual_end))
    return replace(row, actual_start=start, actual_end=end) if row.is_told else row


def _fault(day: Day, row: PlanRow, now: float | None) -> str | None:
    """Return what keeps a row from being taken at its word."""
    if math.isnan(row.start) and (row.locked or now is not None):
        return "the start is empty, so the row cannot be kept"
    if not row.is_told:
        return None
    if now is None:
        return "the row says what has happened, so say with --now what time it is"
    start, end, text = row.actual_start, row.actual_end, day.time_text
    if row.status == FAILED and not row.cluster:
        return "only a visit can have failed"
    if start is not None and start > now:
        return f"its actual start {text(start)} is after now, which is {text(now)}"
    if start is not None and end is not None and end < start:
        return f"its actual end {text(end)} is before its actual start {text(start)}"
    if end is not None and end > now and row.status != STARTED:
        return (
            f"its actual end {text(end)} is after now, which is {text(now)}; "
            "if it is expected to end then, type started as its status"
        )
    return None


def _past_midnight(day: Day, time: float) -> float:
    """On a day that runs past midnight, a time before every shift is one of the next morning.

    A time that is nearer to the first shift's start than to the day's end stays as it is.
    """
    first = min(day.shift(vehicle)[0] for vehicle in range(day.vehicles))
    if not day.has_clock_times or time >= first:
        return time
    limits = [*(day.shift(v)[1] for v in range(day.vehicles)), *day.windows[1:-1].flat]
    last = max((float(at) for at in limits if at < math.inf), default=0)
    is_next_morning = last > MINUTES_A_DAY and time + MINUTES_A_DAY - last < first - time
    return time + MINUTES_A_DAY * is_next_morning
