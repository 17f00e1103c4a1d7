"""The schedule file: a row for each stop of each vehicle. docs/crews.md defines it."""

import csv
import io
import re
from dataclasses import dataclass, field
from decimal import Decimal

from clutopss.formats.spreadsheet import Lookup, as_text, rows_below
from clutopss.formats.text import Text, format_time
from clutopss.model.instance import Instance
from clutopss.model.names import hint
from clutopss.model.solution import Solution
from clutopss.model.timespan import allowance
from clutopss.model.timetable import timetable
from clutopss.model.written_times import Written

COLUMNS = ("vehicle", "cluster", "visit", "service", "place", "arrive", "start", "end")
_HEADER = re.compile(
    "^" + "".join(rf'(?=(.*[,;\t])?[ "]*{name}[ "]*([,;\t]|$))' for name in COLUMNS[:3]) + ".*",
    re.IGNORECASE | re.MULTILINE,
)
HEAD_CHARACTERS = 2000


@dataclass
class Sheet:
    """The routes of a file and the starts that it gives.

    `gone` has the clusters of the rows that were passed over, by their vehicle if that is gone too.
    """

    stops: list[list[int]]
    starts: dict[int, Written] = field(default_factory=dict)
    gone: dict[str | None, list[str]] = field(default_factory=dict)


def render(instance: Instance, solution: Solution) -> str:
    text, names = io.StringIO(), instance.names
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for vehicle, stops in enumerate(timetable(instance, solution)):
        for stop in stops:
            job = ["", "", ""]
            if stop.cluster is not None:
                service = instance.services[stop.node] if instance.services else None
                job = [
                    names.cluster(stop.cluster),
                    str(stop.visit),
                    "" if service is None else str(service),
                ]
            words = [names.vehicle(vehicle), *job, names.place(stop.site)]
            times = map(format_time, (stop.arrive, stop.start, stop.end))
            writer.writerow([*map(as_text, words), *times])
    # Excel takes a file without this mark to be in the system's code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def matches(text: Text) -> bool:
    return bool(_HEADER.search(text.content, 0, HEAD_CHARACTERS))


def parse(text: Text, instance: Instance, *, lenient: bool = False) -> Sheet:
    """With `lenient`, rows of vehicles, clusters and visits that are gone are passed over."""
    header = _HEADER.search(text.content, 0, HEAD_CHARACTERS)
    assert header
    lookups = {
        "vehicle": Lookup([instance.names.vehicle(v) for v in range(instance.vehicles)]),
        "cluster": Lookup([instance.names.cluster(c) for c in range(len(instance.clusters))]),
    }
    sheet = Sheet([[] for _ in range(instance.vehicles)])
    for line, row in rows_below(text, header):
        if not row.get("cluster") and not row.get("visit"):
            continue  # leaving or coming home
        try:
            vehicle, cluster = (_find(lookups[key], key, row.get(key, "")) for key in lookups)
            visit, nodes = (
                text.number(row.get("visit", ""), "the visit", line),
                instance.clusters[cluster].nodes,
            )
            if visit not in range(len(nodes)):
                raise LookupError(f"{instance.names.the_cluster(cluster)} has no visit {visit:g}")
        except LookupError as fault:
            if lenient:
                name = row.get("vehicle", "")
                who = None if lookups["vehicle"].find(name) else name
                sheet.gone.setdefault(who, []).append(row.get("cluster", ""))
                continue
            raise text.error(f"{fault}; if the instance has changed, use --mend", line) from None
        node = nodes[int(visit)]
        sheet.stops[vehicle].append(node)
        if row.get("start") and not lenient:
            at = text.number(row["start"], "the start", line)
            written = re.sub(r"(?<=\d)\.0$", "", row["start"].replace(",", "."))  # 494.0 is whole
            last_digit = Decimal(written).as_tuple().exponent
            # A spreadsheet keeps 15 digits, whatever it shows.
            noise = allowance(at, instance.origin) + 1e-14 * abs(at) + 1e-9 * (at - instance.origin)
            sheet.starts[node] = Written(at, 0.5 * 10.0 ** min(int(last_digit), 0) + abs(noise))
    return sheet


def _find(lookup: Lookup, kind: str, cell: str) -> int:
    found = lookup.find(cell)
    if len(found) != 1:
        how_many, near = ("more than one", "") if found else ("no", hint(cell, lookup.exact))
        raise LookupError(f"the instance has {how_many} {kind} named {cell[:60]!r}{near}")
    return found[0]
