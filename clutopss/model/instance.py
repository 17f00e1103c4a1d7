"""An instance of the course problem or of one of its relatives. docs/problems.md has the rules."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clutopss.model import arguments
from clutopss.model.constraints import Constraints
from clutopss.model.distances import FORMULAS, METRICS, Floats, Formula
from clutopss.model.errors import InputError, PartError
from clutopss.model.names import Names
from clutopss.model.solution import Solution, Spans
from clutopss.model.timing import Timing
from clutopss.model.validation import notices_about, require_amount, validate

Rule = Literal["sequence", "all", "any", "together", "day"]
"""When a cluster pays. An `Instance` takes the first four as an argument."""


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
    """Whether the shorter of two solutions with one profit is always sought."""
    origin: float = 0.0
    """The time from which sums of times count. Nothing happens before it."""
    required: tuple[int, ...] = ()
    """The clusters that every solution must serve."""
    names: Names = Names()
    date = ""
    """When the routes are driven, for the title of a printed sheet."""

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
        validate(self)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Instance is immutable: use replace()")

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: rule {self.rule}, {self.size} nodes, "
            f"{len(self.clusters)} clusters, {self.vehicles} vehicles>"
        )

    def replace(self, **changes: Any) -> "Instance":
        """Return a copy with some of the constructor's arguments changed."""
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
        """Whether one visited node is enough for its cluster to pay."""
        return self.rule == "any"

    @property
    def may_serve_in_part(self) -> bool:
        """Whether some nodes of a cluster may be visited without the others."""
        return self.rule in ("all", "any")

    @property
    def unused_vehicles_drive(self) -> bool:
        """Whether an unused vehicle drives from the start to the end, or stays at home."""
        return self.rule == "sequence"

    @property
    def has_windows(self) -> bool:
        """Whether nodes may have time windows, which takes another kind of search."""
        return self.rule in ("together", "day")

    @property
    def formula(self) -> Formula | None:
        """How travel times follow from the coordinates; None where only a table gives them."""
        return FORMULAS.get(self.metric) if self.travel is None else None

    @property
    def obeys_triangles(self) -> bool:
        """Whether the direct way is certain to be no longer than one through a third place."""
        return self.formula is not None and not self.formula.steps

    def travel_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Return the times between nodes, given as indices or as arrays that broadcast."""
        i, j = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.travel is not None:
            return self.travel[i, j]
        assert self.coordinates is not None
        return METRICS[self.metric](self.coordinates.take(i, 0), self.coordinates.take(j, 0))

    def time_text(self, time: float) -> str:
        """Return a time as a message shows it."""
        return f"{time:.12g}"

    def time_cell(self, time: float) -> float:
        """Return a time as the type of number that tells a table how to show it."""
        return time

    def shift(self, vehicle: int) -> tuple[float, float]:
        """Return when the vehicle may leave, and by when it must be at its end."""
        return 0.0, self.tmax

    def sites(self, vehicle: int, route: Sequence[int]) -> list[int]:
        """Return where the nodes of a route lie, as rows of `travel` and `coordinates`."""
        return list(route)

    def legs(self, vehicle: int, route: Sequence[int]) -> Floats:
        """Return the travel times along a route, which runs from node 0 to the last node."""
        legs = self.travel_times(route[:-1], route[1:])
        at_home = len(route) == 2 and not self.unused_vehicles_drive
        return np.zeros(1) if at_home and np.isinf(legs[0]) else legs

    def can_serve(self, vehicle: int, node: int) -> bool:
        """Say whether the vehicle may serve the node."""
        return self.has_skill(vehicle, node)

    def has_skill(self, vehicle: int, node: int) -> bool:
        """Say whether the vehicle has the skill for the node's service."""
        if self.skills is None or self.services is None:
            return True
        return self.services[node] in self.skills[vehicle]

    def vehicle_kind(self, vehicle: int) -> Hashable:
        """Return a value that is equal for vehicles which could swap their routes."""
        return self.skills and self.skills[vehicle]

    def with_fleet(self, vehicles: int) -> "Instance":
        """Return a copy in which this many vehicles share the fleet's total time."""
        if self.skills is not None:
            raise InputError("the number of vehicles is fixed where each has skills of its own")
        return self.replace(vehicles=vehicles, tmax=self.tmax * self.vehicles / max(vehicles, 1))

    # Solutions

    @property
    def timing(self) -> Timing:
        """What works out the times of routes."""
        return Timing(self)

    def constraints(self, tolerance: float) -> Constraints:
        """Return what finds the rules that a solution breaks."""
        return Constraints(self, tolerance)

    def has_whole_routes(self, solution: Solution) -> bool:
        """Say whether each vehicle has a route of known nodes, from node 0 to the last node."""
        end = self.size - 1
        return len(solution.routes) == self.vehicles and all(
            len(route) >= 2
            and (route[0], route[-1]) == (0, end)
            and 0 <= min(route) <= max(route) <= end
            for route in solution.routes
        )

    def driving_time(self, solution: Solution) -> float:
        """Return the travel time of all vehicles together."""
        return math.fsum(
            leg
            for vehicle, route in enumerate(solution.routes)
            if len(route) > 2 or self.unused_vehicles_drive
            for leg in self.legs(vehicle, route).tolist()
        )

    def broken_promises(self, solution: Solution) -> tuple[int, ...]:
        """Return the counts that decide between equal profits before the driving does: none."""
        return ()

    # What people are shown

    def notices(self) -> list[str]:
        """Return a message for each thing that is valid, but looks like a misunderstanding."""
        return list(notices_about(self))

    def node_sites(self) -> NDArray[np.intp]:
        """Return for each node its row of `travel` and `coordinates`."""
        return np.arange(self.size)

    def depot_sites(self, vehicle: int) -> tuple[int, int | None]:
        """Return the same for the vehicle's start and end; None if it may end anywhere."""
        return 0, self.size - 1

    def given_windows(self, cluster: int, position: int) -> Spans:
        """Return the time windows of one of a cluster's nodes, as the user gave them."""
        window = self.clusters[cluster].window
        return (window,) if window else ()

    def notes_at(self, vehicle: int, node: int | None, site: int | None) -> Mapping[str, str]:
        """Return what the user has noted about a vehicle, a node and a site, by heading."""
        return {}


class BenchmarkInstance(Instance):
    """An instance from a published benchmark file, whose depot may pay a profit."""

    def __init__(self, *, depot_profit: float = 0, **others: Any) -> None:
        super().__init__(**others)
        vars(self)["depot_profit"] = arguments.number(depot_profit, "depot_profit")
        require_amount(self.depot_profit, "the depot's profit", "depot_profit")

    def notices(self) -> list[str]:
        """Return no notice, since such a format leaves no doubt about its units."""
        return []


def _labels(values: object, name: str) -> tuple[Hashable, ...]:
    return tuple(
        arguments.label(value, f"each of {name}") for value in arguments.items(values, name)
    )


def _skill_sets(skills: object) -> tuple[frozenset[Hashable], ...]:
    return tuple(
        frozenset(_labels(services, f"skills[{vehicle}]"))
        for vehicle, services in enumerate(arguments.items(skills, "skills"))
    )
