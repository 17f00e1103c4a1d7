"""A .sol file of somebody else's model, of which only the arc variables are read."""

import re

from clutopss.formats.io.text import Text
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance

EXAMPLE = "--arc-names 'x[{i},{j},{v}]'"
Arcs = dict[tuple[int, int, int], float]
"""The values that are not 0, by vehicle, origin and destination."""


def compile_names(names: str) -> re.Pattern[str]:
    """Return the pattern of a line with a variable of these names and its value."""
    parts = re.split(r"\{([ijv])\}", names.strip())
    if sorted(parts[1::2]) not in (["i", "j", "v"], ["i", "j"]):
        raise InputError(
            f"the arc names {names!r} need {{i}}, {{j}} and {{v}} once each, as in {EXAMPLE}"
        )
    pattern = "".join(
        rf"(?P<{part}>\d{{1,9}})" if k % 2 else re.escape(part).replace(",", ", ?")
        for k, part in enumerate(parts)
    )
    return re.compile(rf'^[ \t"]*{pattern}[ \t\xa0;:=,"]+(?P<value>[^\s;"#]+)', re.I | re.M)


def parse(
    text: Text,
    instance: Instance,
    pattern: re.Pattern[str],
    *,
    lenient: bool = False,
    first_vehicle: int = 0,
) -> Arcs:
    """Return the arcs of the lines that match the pattern.

    Without {v}, the routes go to the vehicles in the order of their first arcs.
    """
    arcs: Arcs = {}
    end = instance.size - 1
    for number, line in text.lines():
        if not (found := pattern.match(line)) or found["value"] == "0":
            continue
        value = text.number(found["value"], "the value", number)
        vehicle = int(found.groupdict().get("v", first_vehicle)) - first_vehicle
        i, j = int(found["i"]), int(found["j"])
        if not lenient and (vehicle not in range(instance.vehicles) or max(i, j) > end):
            raise text.error(
                f"the instance has no such arc as {line.split()[0][:40]}: vehicles go from 0 to "
                f"{instance.vehicles - 1}, and nodes from 0 to {end}",
                number,
            )
        arc = vehicle, i, j or end  # a closed tour returns to node 0
        if arc in arcs:
            raise text.error(f"{line.split()[0][:40]} is given twice", number)
        arcs[arc] = value
    if "v" in pattern.groupindex or instance.vehicles == 1:
        return arcs
    if instance.skills is not None and len(set(instance.skills)) > 1:
        raise text.error("the vehicles differ in their skills, so the arc names need {v}")
    return _shared_out(arcs, instance.vehicles, end)


def _shared_out(arcs: Arcs, vehicles: int, end: int) -> Arcs:
    driven = [(i, j) for (_, i, j), value in arcs.items() if value > 0.5]
    follows, driver = dict(driven), {}
    firsts = [j for i, j in driven if i == 0 and j != end]
    for vehicle, node in enumerate(firsts):
        while node not in driver and node in follows:
            driver[node], node = min(vehicle, vehicles - 1), follows[node]
    return {
        (driver.get(i or j, 0), i, j): value
        for (_, i, j), value in arcs.items()
        if (i, j) != (0, end)
    }
