"""The one problem model. docs/problems.md gives its rules."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from clutopss.model import arguments
from clutopss.model.distances import FORMULAS, METRICS, Floats, Formula
from clutopss.model.errors import PartError
from clutopss.model.names import Names

Rule = Literal["sequence", "all", "any", "together", "day"]
RULES: tuple[Rule, ...] = ("sequence", "all", "any", "together")
"""Those that an `Instance` takes as an argument; a `Day` has the rule "day"."""

MAX_NODES = 10_000
MAX_CLUSTERS = 10_000
MAX_VEHICLES = 1_000
MAX_NUMBER = 1e15
ROUNDING = 1e-11
"""What summing thousands of doubles can lose, as a share of the sum."""


@dataclass(frozen=True)
class Cluster:
    """Nodes that pay as a group.

    Attributes:
        profit: What the cluster pays, 0 or more.
        nodes: Their numbers; under the rule "sequence", in the order of service. No depots.
        window: The first and the last time at which they may start; for the rule "together" only.
    """

    profit: float
    nodes: tuple[int, ...]
    window: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        nodes = arguments.items(self.nodes, "nodes")
        vars(self).update(
            profit=arguments.number(self.profit, "profit"),
            nodes=tuple(arguments.whole(node, "each of nodes") for node in nodes),
        )
        if self.window is not None:
            ends = arguments.items(self.window, "window")
            vars(self)["window"] = tuple(
                arguments.number(end, "each end of window") for end in ends
            )


class Instance:
    """An immutable, validated problem. Node 0 is the start and the last node the end.

    Lists may be numpy arrays or pandas objects. All times are plain numbers in one unit.

    Args:
        clusters: The `Cluster`s.
        tmax: The time by which every vehicle must reach the end.
        vehicles: How many there are.
        travel: A square matrix of travel times, which may be asymmetric. None or infinity in it
            means that there is no road.
        coordinates: An (x, y) for each node. Beside `travel` they serve only for pictures.
        metric: How coordinates give times: "truncated" (Euclidean, to three decimals, as in the
            course), "euclidean", "rounded", "ceiling", "att", or "geographic" (TSPLIB's GEO, in
            degrees.minutes and not decimal degrees).
        durations: The service time of each node, 0 at the depots; by default all 0.
        services: The service that each node needs, a number or a word; the depots' are ignored.
        skills: A set of services for each vehicle. Without them any vehicle serves any node.
        rule: When a cluster pays: "sequence" (all its nodes, in order), "all" (in any order),
            "any" (one of them) or "together" (all at one instant, a vehicle each).
        allow_waiting: Whether a vehicle may wait before a service; always so under "together".
        name: For messages and pictures.

    Raises:
        InputError: An argument is wrong; the message names it.
    """

    clusters: tuple[Cluster, ...]
    tmax: float
    vehicles: int
    travel: Floats | None
    coordinates: Floats | None
    metric: str
    durations: Floats
    services: tuple[Hashable, ...] | None
    skills: tuple[frozenset[Hashable], ...] | None
    rule: Rule
    allow_waiting: bool
    name: str
    depot_profit: float = 0
    """What every solution collects beside its clusters. Only some benchmark files have any."""
    driving_matters = False
    """Whether the shorter of two solutions with one profit is always sought, as for a `Day`."""
    origin: float = 0.0
    """The time from which sums of times count. Only that of a `Day` can be later than 0."""
    required: tuple[int, ...] = ()
    """The clusters that every solution serves. Only a `Day` has any."""
    names: Names = Names()

    def __init__(
        self,
        *,
        clusters: Sequence[Cluster],
        tmax: float,
        vehicles: int,
        travel: ArrayLike | None = None,
        coordinates: ArrayLike | None = None,
        metric: str = "truncated",
        durations: ArrayLike | None = None,
        services: Sequence[Hashable] | None = None,
        skills: Sequence[Collection[Hashable]] | None = None,
        rule: Rule = "sequence",
        allow_waiting: bool = False,
        name: str = "",
    ) -> None:
        if travel is None and coordinates is None:
            raise PartError("an instance needs travel times or coordinates")
        rule_name = arguments.of_type(rule, str, "rule")
        vars(self).update(
            clusters=tuple(
                arguments.of_type(cluster, Cluster, "each of clusters")
                for cluster in arguments.items(clusters, "clusters")
            ),
            tmax=arguments.number(tmax, "tmax"),
            vehicles=arguments.whole(vehicles, "vehicles"),
            travel=None if travel is None else arguments.roads(travel),
            coordinates=None
            if coordinates is None
            else arguments.array(coordinates, "coordinates", 2),
            metric=arguments.of_type(metric, str, "metric"),
            services=None if services is None else _labels(services, "services"),
            skills=None if skills is None else _skill_sets(skills),
            rule=rule_name,
            allow_waiting=arguments.flag(allow_waiting, "allow_waiting") or rule_name == "together",
            name=str(name),
        )
        durations = np.zeros(self.size) if durations is None else durations
        vars(self)["durations"] = arguments.array(durations, "durations", 1)
        _validate_settings(self)
        _validate_nodes(self)
        _validate_clusters(self)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Instance is immutable: use replace()")

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: rule {self.rule}, {self.size} nodes, "
            f"{len(self.clusters)} clusters, {self.vehicles} vehicles>"
        )

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        return type(self)(**{**vars(self), **changes})

    @property
    def size(self) -> int:
        """The number of nodes, both depots included."""
        rows = self.coordinates if self.travel is None else self.travel
        assert rows is not None
        return len(rows)

    @property
    def in_order(self) -> bool:
        """Whether each node of a cluster waits for the end of the one before it."""
        return self.rule == "sequence"

    @property
    def in_teams(self) -> bool:
        """Whether a cluster's nodes start at one instant, each on a vehicle of its own."""
        return self.rule == "together"

    @property
    def any_node_pays(self) -> bool:
        return self.rule == "any"

    @property
    def may_serve_in_part(self) -> bool:
        return self.rule in ("all", "any")

    @property
    def unused_vehicles_drive(self) -> bool:
        """From the start to the end, as in the course problem. Elsewhere they stay at home."""
        return self.rule == "sequence"

    @property
    def has_windows(self) -> bool:
        return self.rule in ("together", "day")

    @property
    def formula(self) -> Formula | None:
        """None where only a table gives the travel times."""
        return FORMULAS.get(self.metric) if self.travel is None else None

    @property
    def obeys_triangles(self) -> bool:
        """Whether the direct way is certain to be no longer than one through a third place."""
        return self.formula is not None and not self.formula.steps

    def travel_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The times between nodes, given as indices or as arrays of them that broadcast."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.travel is not None:
            return self.travel[i, j]
        assert self.coordinates is not None
        return METRICS[self.metric](self.coordinates.take(i, 0), self.coordinates.take(j, 0))

    def time_text(self, time: float) -> str:
        """A time of day, for a message."""
        return f"{time:.12g}"

    def shift(self, vehicle: int) -> tuple[float, float]:
        """When the vehicle leaves, and by when it must be at its end."""
        return 0.0, self.tmax

    def sites(self, vehicle: int, route: Sequence[int]) -> list[int]:
        """Where the nodes of the vehicle's route lie, as rows of `travel` and `coordinates`."""
        return list(route)

    def legs(self, vehicle: int, route: Sequence[int]) -> Floats:
        """The travel times along the vehicle's route, which runs from node 0 to the last node."""
        legs = self.travel_times(route[:-1], route[1:])
        at_home = len(route) == 2 and not self.unused_vehicles_drive
        return np.zeros(1) if at_home and np.isinf(legs[0]) else legs

    def can_serve(self, vehicle: int, node: int) -> bool:
        """Whether the vehicle may serve the node."""
        return self.has_skill(vehicle, node)

    def has_skill(self, vehicle: int, node: int) -> bool:
        """Whether the vehicle has the skill for the node's service."""
        if self.skills is None or self.services is None:
            return True
        return self.services[node] in self.skills[vehicle]


class BenchmarkInstance(Instance):
    """From a file whose depot may pay, and whose `geographic` is degrees.minutes by definition."""

    def __init__(self, *, depot_profit: float = 0, **others: Any) -> None:
        super().__init__(**others)
        vars(self)["depot_profit"] = arguments.number(depot_profit, "depot_profit")
        require_amount(self.depot_profit, "the depot's profit", "depot_profit")


def _labels(values: object, name: str) -> tuple[Hashable, ...]:
    return tuple(
        arguments.label(value, f"each of {name}") for value in arguments.items(values, name)
    )


def _skill_sets(skills: object) -> tuple[frozenset[Hashable], ...]:
    return tuple(
        frozenset(_labels(own, f"skills[{vehicle}]"))
        for vehicle, own in enumerate(arguments.items(skills, "skills"))
    )


def require_amount(value: float, what: str, part: str, index: int = 0) -> None:
    if not 0 <= value <= MAX_NUMBER:
        raise PartError(f"{what} must be from 0 to {MAX_NUMBER:g}, not {value}", part, index)


def require_roads(travel: Floats, names: Names) -> None:
    for site, row in enumerate(travel):
        if not (row.min() >= 0 and row.max() <= MAX_NUMBER):
            wrong = row[~((row >= 0) & (row <= MAX_NUMBER)) & (row != np.inf)]
            if len(wrong):
                raise PartError(
                    f"travel must be from 0 to {MAX_NUMBER:g}, or null or infinity for no road, "
                    f"but {names.the_place(site)} has {wrong[0]:g}",
                    "node",
                    site,
                )


def _validate_settings(instance: Instance) -> None:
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


def _validate_nodes(instance: Instance) -> None:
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
                "node",
                int(wrong[0]),
            )
    if instance.durations[0] or instance.durations[-1]:
        raise PartError("the start and the end take no service time", "durations")
    if instance.services is not None and len(instance.services) != size:
        raise PartError("services must have one entry for each node", "services")


def _validate_clusters(instance: Instance) -> None:
    owner: dict[int, int] = {}
    for index, cluster in enumerate(instance.clusters):
        require_amount(cluster.profit, f"the profit of cluster {index}", "cluster", index)
        if fault := _cluster_fault(instance, index, owner):
            raise PartError(f"cluster {index} {fault}", "cluster", index)


def _cluster_fault(instance: Instance, index: int, owner: dict[int, int]) -> str | None:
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
