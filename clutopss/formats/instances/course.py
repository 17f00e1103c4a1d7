"""The instance format of the Brescia course."""

from clutopss.formats.instances.build import build, expect_end, named_header, split_header, take
from clutopss.formats.instances.keywords import refuse_unknown
from clutopss.formats.io.text import Line, Text, format_number
from clutopss.model import arguments
from clutopss.model.errors import InputError
from clutopss.model.instance import Cluster, Instance
from clutopss.model.validation import MAX_CLUSTERS, MAX_NODES, MAX_VEHICLES

HEADER = ("c", "v", "s", "n", "tmax")


def parse(text: Text, name: str) -> Instance:
    """Return the instance of a course file: a header, then nodes, clusters and vehicles."""
    above, rows = split_header(text)
    header = _header(text, above)
    cluster_count = header["c"].whole(1, "the number of clusters", 0, MAX_CLUSTERS)
    vehicles = header["v"].whole(1, "the number of vehicles", 1, MAX_VEHICLES)
    last_service = header["s"].whole(1, "the number of services") - 1
    size = header["n"].whole(1, "the number of nodes", 2, MAX_NODES)
    tmax = header["tmax"].number(1, "tmax")
    lines = {("tmax", 0): header["tmax"].line}

    coordinates, services, durations = [], [], []
    for node, row in take(text, rows, size, "node"):
        lines["node", node] = row.line
        if node in (0, size - 1):
            row.expect(f"'x y' for the depot, node {node} (the header has n = {size})", 2)
            services.append(0)
            durations.append(0.0)
        else:
            row.expect(f"'x y service duration' for node {node} (the header has n = {size})", 4)
            services.append(row.whole(2, "the service", 0, last_service))
            durations.append(row.number(3, "the duration"))
        coordinates.append((row.number(0, "x"), row.number(1, "y")))

    clusters = []
    for index, row in take(text, rows, cluster_count, "cluster"):
        lines["cluster", index] = row.line
        what = f"a node of cluster {index} (the header has c = {cluster_count})"
        nodes = tuple(row.whole(k, what, 0, size - 1) for k in range(1, len(row.words)))
        clusters.append(Cluster(row.number(0, "the profit"), nodes))

    skills = []
    for vehicle, row in take(text, rows, vehicles, "vehicle"):
        what = f"a service of vehicle {vehicle} (the header has c = {cluster_count})"
        skills.append([row.whole(k, what, 0, last_service) for k in range(len(row.words))])
    expect_end(rows, f"{size} nodes, {cluster_count} clusters and {vehicles} vehicles")
    return build(
        text,
        lines,
        name=name,
        clusters=clusters,
        tmax=tmax,
        vehicles=vehicles,
        coordinates=coordinates,
        durations=durations,
        services=services,
        skills=skills,
    )


def _header(text: Text, above: list[Line]) -> dict[str, Line]:
    if {row.key for row in above} >= set(HEADER):
        return named_header(above, HEADER)
    # The course's own reader ignores the words and goes by position.
    rows = above[-len(HEADER) :]
    refuse_unknown(above[: -len(HEADER)], ())
    for row in above[: -len(HEADER)]:
        if row.key in HEADER:
            raise row.error(f"the header has more than the five lines {', '.join(HEADER)}")
    if len(rows) < len(HEADER):
        line = rows[-1].line if rows else 1
        raise text.error(f"the header needs the five lines {', '.join(HEADER)}", line)
    for key, row in zip(HEADER, rows):
        row.expect(f"the header line '{key} NUMBER'", 2)
    return dict(zip(HEADER, rows))


def render(instance: Instance) -> str:
    """Return an instance as a course file, or raise InputError if the format cannot hold it."""
    points, services, skills = instance.coordinates, instance.services, instance.skills
    truncated = instance.travel is None and instance.metric == "truncated"
    if not instance.in_order or not truncated or instance.allow_waiting or instance.depot_profit:
        raise InputError("the course format cannot hold this instance: name a .json file")
    if points is None or services is None or skills is None or not all(skills):
        raise InputError("the course format needs a skill for every vehicle: name a .json file")
    numbers = [arguments.whole(service, "a service") for service in services]
    fleet = [
        sorted(arguments.whole(skill, "a skill") for skill in skill_set) for skill_set in skills
    ]
    service_count = 1 + max(*numbers, *map(max, fleet))
    values = (
        len(instance.clusters),
        instance.vehicles,
        service_count,
        instance.size,
        instance.tmax,
    )
    lines = [f"{key} {format_number(value)}" for key, value in zip(HEADER, values)]
    for node, (x, y) in enumerate(points):
        work = () if node in (0, instance.size - 1) else (numbers[node], instance.durations[node])
        lines.append(" ".join(map(format_number, (x, y, *work))))
    lines += [" ".join(map(format_number, (c.profit, *c.nodes))) for c in instance.clusters]
    lines += [" ".join(map(str, skill_set)) for skill_set in fleet]
    return "\n".join(lines) + "\n"
