"""The schedule file: a row for each stop of each vehicle. docs/crews.md defines it."""

import csv
import io
import re
from dataclasses import dataclass

from clutopss.formats.spreadsheet import Lookup, as_text, rows_below
from clutopss.formats.text import Text, format_number
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, schedule
from clutopss.model.timetable import timetable

COLUMNS = ("vehicle", "cluster", "visit", "service", "place", "arrive", "start", "end")
_HEADER = re.compile(
    "^" + "".join(rf'(?=(.*[,;\t])?[ "]*{name}[ "]*([,;\t]|$))' for name in COLUMNS[:3]) + ".*",
    re.IGNORECASE | re.MULTILINE,
)
HEAD_CHARACTERS = 2000


@dataclass
class Sheet:
    """The routes of a file, and for each start that it gives, the time and how exact that is."""

    stops: list[list[int]]
    starts: dict[int, tuple[float, float]]

    def solution(self, instance: Instance) -> Solution:
        """Starts that are blank, or the earliest ones rounded, give way to the earliest ones."""
        earliest = schedule(instance, self.stops)
        pairs = list(zip(earliest.routes, earliest.times))
        true = {node: at for route, times in pairs for node, at in zip(route, times)}
        if all(abs(at - true[node]) <= error for node, (at, error) in self.starts.items()):
            return earliest
        times = []
        for vehicle, (route, early) in enumerate(pairs):
            given = [early[0]]
            for k, leg in enumerate(instance.legs(vehicle, route).tolist()):
                node, arrival = route[k + 1], given[k] + float(instance.durations[route[k]]) + leg
                given.append(self.starts.get(node, [max(arrival, early[k + 1])])[0])
            times.append(tuple(given))
        return Solution(earliest.routes, tuple(times))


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
            times = [
                format_number(float(f"{at:.15g}")) for at in (stop.arrive, stop.start, stop.end)
            ]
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
    sheet, digits = Sheet([[] for _ in range(instance.vehicles)], {}), {}
    for line, row in rows_below(text, header):
        if not row.get("cluster"):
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
                continue
            raise text.error(f"{fault}; if the instance has changed, use --mend", line) from None
        node = nodes[int(visit)]
        sheet.stops[vehicle].append(node)
        if row.get("start") and not lenient:
            digits[node] = len(re.sub(r"^[^.,]*.?", "", row["start"]))
            sheet.starts[node] = text.number(row["start"], "the start", line), 0.0
    # Whole numbers alone show no rounding, but a column of two decimals does.
    decimals = max(digits.values(), default=0)
    for node, (at, _) in sheet.starts.items():
        sheet.starts[node] = at, max(0.51 * 10.0**-decimals if decimals else 0, 1e-9 * at)
    return sheet


def _find(lookup: Lookup, kind: str, cell: str) -> int:
    found = lookup.find(cell)
    if len(found) != 1:
        how_many = "more than one" if found else "no"
        raise LookupError(f"the instance has {how_many} {kind} named {cell[:60]!r}")
    return found[0]
