"""What makes an instance valid, and the limits on its size."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from clutopss.model.distances import METRICS, Floats
from clutopss.model.errors import PartError
from clutopss.model.names import Names

if TYPE_CHECKING:
    from clutopss.model.instance import Instance

RULES = ("sequence", "all", "any", "together")
MAX_NODES = 10_000
MAX_CLUSTERS = 10_000
MAX_VEHICLES = 1_000
MAX_NUMBER = 1e15


def validate(instance: "Instance") -> None:
    """Raise a PartError for the first thing that is wrong with the instance."""
    _validate_settings(instance)
    _validate_nodes(instance)
    _validate_clusters(instance)


def notices_about(instance: "Instance") -> Iterator[str]:
    """Yield a notice if coordinates look like decimal degrees, which `geographic` misreads."""
    measured = instance.travel is None and instance.metric == "geographic"
    if not measured or instance.coordinates is None:
        return
    minutes = np.round(100 * (np.abs(instance.coordinates) % 1), 6)
    for node, axis in np.argwhere(minutes >= 60)[:1]:
        yield (
            f"the metric 'geographic' reads degrees.minutes, but node {node} has "
            f"{instance.coordinates[node, axis]:g}, with 60 minutes or more; for decimal degrees, "
            "use 'lat' and 'lon' (JSON version 2, or clutopss.Day), or give a 'travel' matrix"
        )


def require_amount(value: float, what: str, part: str, index: int | None = None) -> None:
    """Raise a PartError about that part unless the value is a number from 0 to the limit."""
    if not 0 <= value <= MAX_NUMBER:
        raise PartError(f"{what} must be from 0 to {MAX_NUMBER:g}, not {value}", part, index)


def require_roads(travel: Floats, names: Names) -> None:
    """Raise a PartError unless each travel time is from 0 to the limit, or infinite."""
    for site, row in enumerate(travel):
        if not (row.min() >= 0 and row.max() <= MAX_NUMBER):
            wrong = row[~((row >= 0) & (row <= MAX_NUMBER)) & (row != np.inf)]
            if len(wrong):
                raise PartError(
                    f"travel must be from 0 to {MAX_NUMBER:g}, or null or infinity for no road, "
                    f"but {names.the_place(site)} has {wrong[0]:g}",
                    "travel",
                    site,
                )


def _validate_settings(instance: "Instance") -> None:
    if instance.rule not in RULES:
        raise PartError(f"rule must be one of {', '.join(RULES)}", "rule")
    if instance.metric not in METRICS:
        raise PartError(f"metric must be one of {', '.join(METRICS)}", "metric")
    require_amount(instance.tmax, "tmax", "tmax")
    if not 1 <= instance.vehicles <= MAX_VEHICLES:
        raise PartError(f"there must be 1 to {MAX_VEHICLES:,} vehicles", "vehicles")
    if not 2 <= instance.size <= MAX_NODES:
        raise PartError(f"there must be 2 to {MAX_NODES:,} nodes, both depots included", "nodes")
    if len(instance.clusters) > MAX_CLUSTERS:
        raise PartError(f"there may be {MAX_CLUSTERS:,} clusters at most", "clusters")
    if (instance.skills is None) != (instance.services is None):
        raise PartError("services and skills go together: give both or neither", "skills")
    if instance.skills is not None and len(instance.skills) != instance.vehicles:
        raise PartError("skills must have one entry for each vehicle", "skills")


def _validate_nodes(instance: "Instance") -> None:
    size = instance.size
    if instance.travel is not None:
        if instance.travel.shape != (size, size):
            shape = instance.travel.shape
            raise PartError(f"travel must have the shape {size, size}, not {shape}", "travel")
        require_roads(instance.travel, instance.names)
    for what, values, wanted, lowest in (
        ("coordinates", instance.coordinates, (size, 2), -MAX_NUMBER),
        ("durations", instance.durations, (size,), 0),
    ):
        if values is None:
            continue
        if values.shape != wanted:
            raise PartError(f"{what} must have the shape {wanted}, not {values.shape}", what)
        if not (values.min() >= lowest and values.max() <= MAX_NUMBER):
            wrong = tuple(np.argwhere(~((values >= lowest) & (values <= MAX_NUMBER)))[0])
            raise PartError(
                f"{what} must be from {lowest:g} to {MAX_NUMBER:g}, "
                f"but node {wrong[0]} has {values[wrong]:g}",
                what,
                int(wrong[0]),
            )
    if instance.durations[0] or instance.durations[-1]:
        raise PartError("the start and the end take no service time", "durations")
    if instance.services is not None and len(instance.services) != size:
        raise PartError("services must have one entry for each node", "services")


def _validate_clusters(instance: "Instance") -> None:
    owner: dict[int, int] = {}
    for index, cluster in enumerate(instance.clusters):
        require_amount(cluster.profit, f"the profit of cluster {index}", "clusters", index)
        if fault := _cluster_fault(instance, index, owner):
            raise PartError(f"cluster {index} {fault}", "clusters", index)


def _cluster_fault(instance: "Instance", index: int, owner: dict[int, int]) -> str | None:
    cluster, end = instance.clusters[index], instance.size - 1
    if not cluster.nodes:
        return "has no nodes"
    for node in cluster.nodes:
        if not 0 <= node <= end:
            return f"names the unknown node {node} (nodes go from 0 to {end})"
        if node in (0, end):
            return f"holds the depot, node {node}"
        if owner.get(node) == index:
            return f"lists node {node} twice"
        if node in owner and instance.rule != "all":
            return f"overlaps cluster {owner[node]}: both hold node {node}"
        owner[node] = index
    if cluster.window is None:
        return None
    if not instance.in_teams:
        return "has a time window, which only the rule 'together' takes"
    if len(cluster.window) != 2 or not 0 <= cluster.window[0] <= cluster.window[1] <= MAX_NUMBER:
        return f"has the impossible time window {list(cluster.window)}"
    return None
