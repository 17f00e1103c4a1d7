"""The schedule file: a row for each stop of each vehicle. docs/days.md defines it."""

import csv
import io
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from clutopss.days.breaks import BREAK
from clutopss.days.clock import CLOCK, clock_text, minutes_of
from clutopss.days.day import Day
from clutopss.formats.io.sheets import flag_of
from clutopss.formats.io.spreadsheet import Lookup, as_text, from_text, rows_below
from clutopss.formats.io.text import Text, format_time
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.names import hint
from clutopss.model.timespan import allowance
from clutopss.plans.rows import BREAK_SERVICE, Row
from clutopss.plans.written_times import Written

COLUMNS = ("vehicle", "cluster", "visit", "service", "place", "arrive", "start", "end")
LOCKED = "locked"
_HEADER = re.compile(
    "^" + "".join(rf'(?=(.*[,;\t])?[ "]*{name}[ "]*([,;\t]|$))' for name in COLUMNS[:3]) + ".*",
    re.IGNORECASE | re.MULTILINE,
)
HEAD_CHARACTERS = 2000
SECOND_DIGITS = 6


@dataclass
class Schedule:
    """The routes of a file, and the starts that it gives to visits and to each vehicle's breaks.

    `gone` has the clusters of the rows that were passed over, by their vehicle if that is gone too.
    `rows` has them all. A start that one lacks is NaN, and `untimed` is the error to raise for it.
    """

    stops: list[list[int]]
    breaks: list[list[Written | None]]
    starts: dict[int, Written] = field(default_factory=dict)
    gone: dict[str | None, list[str]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    untimed: list[tuple[Row, InputError]] = field(default_factory=list)


def own_headings(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row.own))


def render(rows: Sequence[Row], clock: bool) -> str:
    shown: Callable[[float], str] = exact_clock if clock else format_time
    text, own, locks = io.StringIO(), own_headings(rows), any(row.locked for row in rows)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*COLUMNS, *[LOCKED] * locks, *map(as_text, own)])
    for row in rows:
        visit = str(row.visit) if row.cluster else ""
        words = [row.vehicle, row.cluster, visit, row.service, row.place]
        more = [*["yes" if row.locked else ""] * locks, *(row.own.get(name, "") for name in own)]
        times = map(shown, (row.arrive, row.start, row.end))
        writer.writerow([*map(as_text, words), *times, *map(as_text, more)])
    # Excel takes a file without this mark to be in the system's code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def exact_clock(minutes: float) -> str:
    return clock_text(minutes, SECOND_DIGITS)


def matches(text: Text) -> bool:
    return bool(_HEADER.search(text.content, 0, HEAD_CHARACTERS))


def parse(text: Text, instance: Instance, *, lenient: bool = False) -> Schedule:
    """With `lenient`, rows of vehicles, clusters and visits that are gone are passed over."""
    header = _HEADER.search(text.content, 0, HEAD_CHARACTERS)
    assert header
    reader = _Reader(text, instance, lenient)
    for line, cells in rows_below(text, header, (*COLUMNS, LOCKED)):
        reader.read(line, cells)
    return reader.schedule


class _Reader:
    def __init__(self, text: Text, instance: Instance, lenient: bool) -> None:
        self.text, self.instance, self.lenient, names = text, instance, lenient, instance.names
        self.names = {
            "vehicle": [names.vehicle(v) for v in range(instance.vehicles)],
            "cluster": [names.cluster(c) for c in range(len(instance.clusters))],
            "place": names.places,
        }
        self.lookups = {key: Lookup(own) for key, own in self.names.items()}
        fleet = range(instance.vehicles)
        self.schedule = Schedule([[] for _ in fleet], [[] for _ in fleet])

    def read(self, line: int, cells: Mapping[str, str]) -> None:
        row = self._row(line, cells)
        self.schedule.rows.append(row)
        is_break = row.is_break and isinstance(self.instance, Day)
        if not (is_break or cells.get("cluster") or cells.get("visit")):
            return  # leaving or coming home
        try:
            start = self._time(line, cells, "start")
        except InputError as error:
            if not self.lenient:
                raise
            start, missing = None, error
        else:
            missing = self.text.error("the start is empty, so the row cannot be kept", line)
        if start is None:
            self.schedule.untimed.append((row, missing))
        try:
            vehicle = self._find("vehicle", cells)
            node = BREAK if is_break else self._node(line, cells)
        except LookupError as fault:
            if not self.lenient:
                advice = "if the instance has changed, use --mend"
                raise self.text.error(f"{fault}; {advice}", line) from None
            if not is_break:
                name = cells.get("vehicle", "")
                who = None if self.lookups["vehicle"].find(name) else name
                self.schedule.gone.setdefault(who, []).append(cells.get("cluster", ""))
            return
        self.schedule.stops[vehicle].append(node)
        if is_break:
            self.schedule.breaks[vehicle].append(start)
        elif start:
            self.schedule.starts[node] = start

    def _row(self, line: int, cells: Mapping[str, str]) -> Row:
        try:
            locked = flag_of(cells.get(LOCKED, ""))
        except ValueError as fault:
            raise self.text.error(f"in the column {LOCKED}, {fault}", line) from None
        start = self._time_or(math.nan, line, cells, "start")
        service, cluster = from_text(cells.get("service", "")), self._name("cluster", cells)
        return Row(
            vehicle=self._name("vehicle", cells),
            cluster=cluster,
            visit=int(self._visit(line, cells)) if cluster else 0,
            service=BREAK_SERVICE if not cluster and service.lower() == BREAK_SERVICE else service,
            place=self._name("place", cells),
            arrive=min(start, self._time_or(start, line, cells, "arrive")),
            start=start,
            end=max(start, self._time_or(start, line, cells, "end")),
            locked=locked,
            own={
                name: from_text(cell)
                for name, cell in cells.items()
                if name and cell and name not in (*COLUMNS, LOCKED)
            },
        )

    def _name(self, kind: str, cells: Mapping[str, str]) -> str:
        """As the instance spells it, if it has it."""
        found = self.lookups[kind].find(cell := cells.get(kind, ""))
        return self.names[kind][found[0]] if len(found) == 1 else from_text(cell)

    def _find(self, kind: str, cells: Mapping[str, str]) -> int:
        lookup, cell = self.lookups[kind], cells.get(kind, "")
        if len(found := lookup.find(cell)) != 1:
            how_many, near = ("more than one", "") if found else ("no", hint(cell, lookup.exact))
            raise LookupError(f"the instance has {how_many} {kind} named {cell[:60]!r}{near}")
        return found[0]

    def _visit(self, line: int, cells: Mapping[str, str]) -> float:
        return self.text.number(cells.get("visit", ""), "the visit", line)

    def _node(self, line: int, cells: Mapping[str, str]) -> int:
        cluster, visit = self._find("cluster", cells), self._visit(line, cells)
        nodes = self.instance.clusters[cluster].nodes
        if visit not in range(len(nodes)):
            raise LookupError(f"{self.instance.names.the_cluster(cluster)} has no visit {visit:g}")
        return nodes[int(visit)]

    def _time_or(self, default: float, line: int, cells: Mapping[str, str], column: str) -> float:
        try:
            return time.at if (time := self._time(line, cells, column)) else default
        except InputError:
            return default

    def _time(self, line: int, cells: Mapping[str, str], column: str) -> Written | None:
        if not (cell := cells.get(column)):
            return None
        origin, written = self.instance.origin, re.sub(r"(?<=\d)\.0$", "", cell.replace(",", "."))
        at: float | None = minutes_of(written)
        if at is not None and (clock := CLOCK.fullmatch(written)):
            unit, digits = (1 / 60, clock[3]) if clock[3] else (1, "0")
        else:
            at, unit, digits = self.text.number(cell, f"the {column}", line), 1, written
        # A spreadsheet keeps 15 digits, whatever it shows.
        noise = allowance(at, origin) + 1e-14 * abs(at) + 1e-9 * (at - origin)
        last_digit = min(int(Decimal(digits).as_tuple().exponent), 0)
        return Written(float(at), unit * 0.5 * 10.0**last_digit + abs(noise))
