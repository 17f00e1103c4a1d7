"""What a person reads when a run is over."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from clutopss.cli.solve.day_summary import crew_lines, short_number, short_time, what_was_read
from clutopss.days.day import Day
from clutopss.formats.io.text import printable
from clutopss.model.instance import Instance
from clutopss.model.names import listed
from clutopss.model.solution import Solution
from clutopss.plans.changes import Change, changes
from clutopss.plans.rows import PlanRow
from clutopss.runtime.incumbent import Best
from clutopss.solving.result import Result
from clutopss.solving.session import Session

MOST_ROUTES, MOST_STOPS = 20, 200
MOST_REASONS, MOST_NAMES, MOST_CHANGES = 8, 5, 40
CHANGES = ("dropped", "added", "moved", "shifted")


def summary(session: Session, saved: Best, result: Result, paths: list[Path]) -> str:
    """Return the summary of the saved solution, which ends with the files that were written."""
    instance, quality = session.instance, result.status
    if result.status != "optimal" and result.bound and session.run.incumbent.bounds:
        gap = 100 * (1 - result.profit / result.bound)
        quality += f"; bound {result.bound:.10g}, gap at most {gap:.1f}%"
    served = len(instance.clusters) - len(result.unserved)
    found = f", found after {result.history[-1][0]:.1f} s" if result.history else ""
    profit = f"Profit {result.profit:.15g} ({quality})"
    count = f"{served} of {len(instance.clusters)} clusters served{found}"
    if isinstance(instance, Day):
        lines = [what_was_read(instance), *_past(session, result)]
        lines += [f"{profit}, driving {short_number(result.driving)}", count]
        lines += crew_lines(instance, session.plan(saved).rows)
    else:
        lines = [profit, count, *_routes(result.solution)]
    lines += _reasons(result, named=bool(instance.names.clusters))
    if session.old_rows is not None:
        lines += _changes(instance, changes(session.old_rows, session.plan(saved).rows))
    lines += _what_ran(result)
    lines.append(f"Wrote {listed(list(map(str, paths)))} after {result.seconds:.1f} s")
    return "\n".join(map(printable, lines))


def _past(session: Session, result: Result) -> Iterator[str]:
    if session.replanning and session.replanning.now is not None:
        yield f"Taken as fact at {short_time(session.instance, session.replanning.now)}:"
        yield from (f"  {line}" for line in result.past)


def operator_table(result: Result) -> str:
    """Return the table of --stats.

    It is laid out by hand, since there is no time left to load rich.
    """
    rows = [("operator", "calls", "improvements", "gain", "seconds", "solver", "")] + [
        (
            o.name,
            str(o.calls),
            str(o.improvements),
            f"{o.gain:.10g}",
            f"{o.seconds:.2f}",
            o.solver or "",
            f"{o.refused} refused" if o.refused else "",
        )
        for o in result.operators
    ]
    width = max(10, *(len(row[0]) for row in rows))
    layout = "{:<{width}}{:>8}{:>14}{:>14}{:>10}  {}{}"
    return "\n".join(layout.format(*row, width=width).rstrip() for row in rows)


def _what_ran(result: Result) -> Iterator[str]:
    calls = [
        f"{operator.name} {operator.calls}"
        + f" ({operator.solver})" * bool(operator.solver)
        + f" ({operator.refused} refused)" * bool(operator.refused)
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


def _changes(instance: Instance, changed: list[Change]) -> Iterator[str]:
    def where(row: PlanRow) -> str:
        return row.vehicle + (
            "" if math.isnan(row.start) else f" at {short_time(instance, row.start)}"
        )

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
