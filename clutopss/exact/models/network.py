"""The routing formulation that all branch-and-cut methods share.

Vehicles drive between places: a place is one node, or under the rule `sequence` the nodes of a
cluster that lie at one point. Subtours are left to `subtours`, and the timing of that rule to
`cluster_sets`.

Variables: `chosen[cluster]` says that it pays. Each `Fleet`, which is one vehicle or several alike,
has `edges[k]`, how often it drives an edge; `visits[place]`, how often it stops there; and
`serves[node]`. A fleet of several vehicles also has a delay on each arc, beyond the earliest
arrival over it.

Rows: a place's edges match its visits, and the depots' edges the vehicles; driving and service fit
into the fleet's time; delays flow along the routes, which holds each vehicle of a fleet to tmax;
and a chosen cluster's nodes are served as its rule asks.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, groupby

import numpy as np

from clutopss.exact.models.time_windows import MOST_ARCS, TimeWindows, TooLarge
from clutopss.model.distances import Floats
from clutopss.problems.gains import Gains
from clutopss.solvers.linear import Model, Row, at_least, at_most, equal, ones

SPAN = 1000.0  # tmax, in the model's units
ROOM = 1e-3
"""Rows on time allow this much more, so that a route of exactly tmax is no borderline case."""
START = 0
NEAR_PLACES = 6
Demand = list[tuple[int, int]]
"""Pairs of a place and a column, of which at most one is 1: the place must then be reached."""


@dataclass
class Fleet:
    """The columns of one vehicle, or of several alike. Edge k joins `tails[k]` and `heads[k]`."""

    vehicles: list[int]
    tails: np.ndarray
    heads: np.ndarray
    edges: np.ndarray
    visits: dict[int, int] = field(default_factory=dict)
    serves: dict[int, int] = field(default_factory=dict)
    demands: list[Demand] = field(default_factory=list)


class Network:
    """The formulation, as a `model` with the columns that the cuts need.

    `groups` lists the vehicles of each fleet. Vehicles that share one carry time as a flow.
    """

    def __init__(
        self, windows: TimeWindows, gains: Gains, groups: list[list[int]], directed: bool = False
    ) -> None:
        self.windows, self.model = windows, Model()
        self.problem = problem = windows.problem
        self.unit = SPAN / windows.horizon
        self.directed = (
            directed or not problem.travel.symmetric or any(len(group) > 1 for group in groups)
        )
        # One depot for a closed tour, or the solver would look at every tour in both directions.
        closed = not self.directed and problem.site[0] == problem.site[problem.end]
        self.end = START if closed else 1
        self.places = [[0], [problem.end], *self._places()]
        if len(groups) * len(self.places) ** 2 > MOST_ARCS:
            raise TooLarge
        self.place_of = {node: p for p, nodes in enumerate(self.places) for node in nodes}
        firsts = [nodes[0] for nodes in self.places]
        self.legs = problem.legs(firsts, firsts) * self.unit
        self.legs[START, 1] = 0  # an unused vehicle is never late
        # The least time until a vehicle can leave a place, and from its arrival there to the end.
        self.there = (
            np.array([min(windows.opens[p] + problem.duration[p]) for p in self.places]) * self.unit
        )
        self.home = (
            np.array([windows.horizon - max(windows.closes[p]) for p in self.places]) * self.unit
        )
        self.chosen = {cluster: self.model.column() for cluster in problem.candidates}
        self.model.objective = {z: gains.of[cluster] for cluster, z in self.chosen.items()}
        self.fleets = [self._fleet(group) for group in groups]
        self._link_clusters()

    def served(self, node: int) -> list[int]:
        """Return the columns whose sum says whether any vehicle serves the node."""
        return [fleet.serves[node] for fleet in self.fleets if node in fleet.serves]

    def clusters(self, values: Floats) -> frozenset[int]:
        """Return the clusters that an integer point serves."""
        return frozenset(cluster for cluster, z in self.chosen.items() if values[z] > 0.5)

    def long_edges(self) -> list[int]:
        """Return the columns of edges that are not short for either end, nor at a depot."""
        columns = []
        for fleet in (fleet for fleet in self.fleets if len(fleet.vehicles) == 1):
            legs = np.full_like(self.legs, np.inf)
            legs[fleet.tails, fleet.heads] = lengths = self.legs[fleet.tails, fleet.heads]
            near = np.sort(np.minimum(legs, legs.T))[:, :NEAR_PLACES][:, -1]
            near[:2] = np.inf
            long = lengths > np.maximum(near[fleet.tails], near[fleet.heads])
            columns += fleet.edges[long].tolist()
        return columns

    def routes(self, values: Floats) -> list[tuple[list[int], list[int]]]:
        """Return each vehicle's nodes and edge columns, without subtours.

        Each place must be one node.
        """
        routes: list[tuple[list[int], list[int]]] = [([], []) for _ in range(self.problem.vehicles)]
        for fleet in self.fleets:
            ways = defaultdict(list)
            for k in np.flatnonzero(values[fleet.edges] > 0.5):
                a, b, column = int(fleet.tails[k]), int(fleet.heads[k]), int(fleet.edges[k])
                for _ in range(round(values[column])):
                    ways[a].append((b, column))
                    if not self.directed:
                        ways[b].append((a, column))
            for vehicle in fleet.vehicles:
                (nodes, columns), place = routes[vehicle], START
                while not columns or place != self.end:
                    following, column = ways[place].pop()
                    if not self.directed:
                        ways[following].remove((place, column))
                    place = following
                    columns.append(column)
                    nodes += self.places[place] if place != self.end else []
        return routes

    def _places(self) -> list[list[int]]:
        if not self.problem.ordered:
            return [[node] for node in self.windows.nodes]
        site = self.problem.site.item
        return [
            list(nodes)
            for cluster in self.problem.candidates
            for _, nodes in groupby(sorted(self.problem.clusters[cluster], key=site), site)
        ]

    def _fleet(self, group: list[int]) -> Fleet:
        problem, model = self.problem, self.model
        servable = [[i for i in nodes if problem.can[i, group[0]]] for nodes in self.places]
        servable[START], servable[1] = self.places[:2]
        tails, heads = self._edges(servable)
        edges = []
        for a, b in zip(tails, heads):
            most = min(len(servable[a]), len(servable[b]))
            if not self.directed and (a == self.end or max(len(servable[a]), len(servable[b])) > 1):
                most *= 2  # there and back
            if (a, b) == (START, self.end):
                most = 0 if problem.must_drive else len(group)
            edges.append(model.column(most))
        fleet = Fleet(group, tails, heads, np.array(edges))
        for place, nodes in enumerate(servable):
            if place > 1 and nodes:
                self._visit(fleet, place, nodes)
        self._degrees(fleet)
        work = [(u, problem.duration[node] * self.unit) for node, u in fleet.serves.items()]
        model.add(at_most([*zip(edges, self.legs[tails, heads]), *work], len(group) * SPAN + ROOM))
        if len(group) > 1:
            self._carry_time(fleet)
        fleet.demands = self._demands(fleet)
        return fleet

    def _edges(self, servable: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
        nodes = [node for nodes in servable for node in nodes]
        place = np.array([self.place_of[node] for node in nodes])
        origins, destinations = np.nonzero(
            self.windows.in_time(nodes, self.problem.legs(nodes, nodes))
        )
        usable = np.zeros((len(servable), len(servable)), bool)
        usable[place[origins], place[destinations]] = True
        usable[1, :] = usable[:, START] = False
        if self.problem.any_node_pays and self.windows.metric:
            owner = self.problem.membership[2][nodes]
            usable[np.ix_(place, place)] &= owner[:, None] != owner
        if self.end == START:
            usable[START] |= usable[:, 1]
            usable[:, 1] = False
        np.fill_diagonal(usable, False)
        usable[START, self.end] = True
        tails, heads = np.nonzero(usable if self.directed else np.triu(usable | usable.T))
        return tails, heads

    def _visit(self, fleet: Fleet, place: int, nodes: list[int]) -> None:
        model, serves = self.model, fleet.serves
        visits = fleet.visits[place] = model.column(len(nodes))
        serves.update({node: model.column() if nodes[1:] else visits for node in nodes})
        if len(nodes) == 1:
            return
        model.add(at_most([(visits, 1), *ones((serves[node] for node in nodes), -1)], 0))
        model.add(*(at_least([(visits, 1), (serves[node], -1)], 0) for node in nodes))
        if self.problem.instance.allow_waiting:
            return
        # A vehicle that leaves a service in between to another must go away and come back.
        lasting = self.problem.duration > self.problem.slack
        for first, middle, last in combinations(self.places[place][:8], 3):
            if first in serves and last in serves and lasting[middle]:
                both = [(visits, 1.0), (serves[first], -1), (serves[last], -1)]
                model.add(at_least(both + ones([serves[middle]] if middle in serves else []), 0))

    def _degrees(self, fleet: Fleet) -> None:
        def at(ends: np.ndarray, place: int) -> list[tuple[int, float]]:
            return ones(fleet.edges[ends == place].tolist())

        for place, visits in fleet.visits.items():
            leaving, entering = at(fleet.tails, place), at(fleet.heads, place)
            if self.directed:
                self.model.add(*(equal([*way, (visits, -1)], 0) for way in (leaving, entering)))
            else:
                self.model.add(equal([*leaving, *entering, (visits, -2)], 0))
        for depot in {START, self.end}:
            passes = len(fleet.vehicles) * (2 if self.end == START else 1)
            self.model.add(equal(at(fleet.tails, depot) + at(fleet.heads, depot), passes))

    def _carry_time(self, fleet: Fleet) -> None:
        """Add the flow of time: the arrival over an arc is its earliest one, plus a delay."""
        balance: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for a, b, x in zip(fleet.tails.tolist(), fleet.heads.tolist(), fleet.edges.tolist()):
            i, j = self.places[a][0], self.places[b][0]
            opens = float(self.windows.opens[i] * self.unit)
            arrival = float(opens + self.problem.duration[i] * self.unit + self.legs[a, b])
            balance[a].append((x, opens))
            balance[b].append((x, -arrival))
            if a != START:
                delay = self.model.column(SPAN + ROOM, integer=False)
                room = float(self.windows.closes[j] * self.unit) - arrival + ROOM
                self.model.add(at_most([(delay, 1), (x, -room)], 0))
                balance[a].append((delay, 1))
                balance[b].append((delay, -1))
        self.model.add(*(at_least(balance[place], 0) for place in fleet.visits))

    def _demands(self, fleet: Fleet) -> list[Demand]:
        sets: list[tuple[int, ...]] = [(node,) for node in fleet.serves]
        if self.problem.any_node_pays and self.windows.metric:
            sets = [self.problem.clusters[cluster] for cluster in self.chosen]
        pairs = [
            [(self.place_of[i], fleet.serves[i]) for i in nodes if i in fleet.serves]
            for nodes in sets
        ]
        return [demand for demand in pairs if demand]

    def _link_clusters(self) -> None:
        problem, rows = self.problem, list[Row]()
        owners = defaultdict(list)
        for cluster, z in self.chosen.items():
            for node in problem.clusters[cluster]:
                owners[node].append(z)
        # Where no detour is a short cut, nothing is gained by a visit that does not pay.
        tight = self.windows.metric or problem.instance.in_order
        if problem.any_node_pays:
            for cluster, z in self.chosen.items():
                visits = [u for node in problem.clusters[cluster] for u in self.served(node)]
                rows.append((equal if tight else at_least)([*ones(visits), (z, -1)], 0))
        for node in self.windows.nodes:
            served, paying = ones(self.served(node)), [] if problem.any_node_pays else owners[node]
            if tight and len(paying) == 1:
                rows.append(equal([*served, (paying[0], -1)], 0))
                continue
            rows += [at_least([*served, (z, -1)], 0) for z in paying]
            if tight and paying:
                rows.append(at_most(served + ones(paying, -1), 0))
            if len(served) > 1:
                rows.append(at_most(served, 1))
        self.model.add(*rows)
