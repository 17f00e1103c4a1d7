"""The routing formulation that all branch-and-cut methods share.

Vehicles drive between places: a place is one node, or under the rule `sequence` the nodes of a
cluster that lie at one point. Subtours are left to `subtours`, and the timing of that rule to
`cluster_sets`.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, groupby
from typing import Any

import numpy as np

from clutopss.exact.gains import Gains
from clutopss.exact.linear import Model, Row, at_least, at_most, equal, ones
from clutopss.exact.reach import MOST_ARCS, Reach, TooLarge
from clutopss.model.distances import Floats

SPAN = 1000.0  # tmax, in the model's units
ROOM = 1e-3
"""Rows on time allow this much more, so that a route of exactly tmax is no borderline case."""
START = 0
Demand = list[tuple[int, int]]
"""Pairs of a place and a column, of which at most one is 1: the place must then be reached."""


@dataclass
class Lane:
    """The columns of one vehicle, or of several alike. Edge k joins `tails[k]` and `heads[k]`."""

    vehicles: list[int]
    tails: np.ndarray
    heads: np.ndarray
    edges: np.ndarray
    visits: dict[int, int] = field(default_factory=dict)
    serves: dict[int, int] = field(default_factory=dict)
    demands: list[Demand] = field(default_factory=list)


class Network:
    """`crews` lists the vehicles of each lane. Vehicles that share one carry time as a flow."""

    def __init__(
        self, reach: Reach, gains: Gains, crews: list[list[int]], directed: bool = False
    ) -> None:
        self.reach, self.model = reach, Model()
        self.problem = problem = reach.problem
        self.unit = SPAN / reach.horizon
        self.directed = directed or not problem.symmetric or any(len(crew) > 1 for crew in crews)
        # One depot for a closed tour, or the solver would look at every tour in both directions.
        closed = not self.directed and problem.site[0] == problem.site[problem.end]
        self.end = START if closed else 1
        self.places = [[0], [problem.end], *self._places()]
        if len(crews) * len(self.places) ** 2 > MOST_ARCS:
            raise TooLarge
        self.place_of = {node: p for p, nodes in enumerate(self.places) for node in nodes}
        firsts = [nodes[0] for nodes in self.places]
        self.legs = problem.legs(firsts, firsts) * self.unit
        self.legs[START, 1] = 0  # an unused vehicle is never late
        # The least time until a vehicle can leave a place, and from its arrival there to the end.
        self.there = (
            np.array([min(reach.opens[p] + problem.duration[p]) for p in self.places]) * self.unit
        )
        self.home = (
            np.array([reach.horizon - max(reach.closes[p]) for p in self.places]) * self.unit
        )
        self.chosen = {cluster: self.model.column() for cluster in problem.candidates}
        self.model.gain = {z: gains.of[cluster] for cluster, z in self.chosen.items()}
        self.lanes = [self._lane(crew) for crew in crews]
        self._pay()

    def served(self, node: int) -> list[int]:
        """The columns whose sum says whether any vehicle serves the node."""
        return [lane.serves[node] for lane in self.lanes if node in lane.serves]

    def clusters(self, values: Floats) -> frozenset[int]:
        return frozenset(cluster for cluster, z in self.chosen.items() if values[z] > 0.5)

    def routes(self, values: Floats) -> list[tuple[list[int], list[int]]]:
        """Each vehicle's nodes and edge columns, without subtours. A place must be one node."""
        routes: list[tuple[list[int], list[int]]] = [([], []) for _ in range(self.problem.vehicles)]
        for lane in self.lanes:
            ways = defaultdict(list)
            for k in np.flatnonzero(values[lane.edges] > 0.5):
                a, b, column = int(lane.tails[k]), int(lane.heads[k]), int(lane.edges[k])
                for _ in range(round(values[column])):
                    ways[a].append((b, column))
                    if not self.directed:
                        ways[b].append((a, column))
            for vehicle in lane.vehicles:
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
            return [[node] for node in self.reach.nodes]
        site = self.problem.site.item
        return [
            list(nodes)
            for cluster in self.problem.candidates
            for _, nodes in groupby(sorted(self.problem.clusters[cluster], key=site), site)
        ]

    def _lane(self, crew: list[int]) -> Lane:
        problem, model = self.problem, self.model
        own = [[i for i in nodes if problem.can[i, crew[0]]] for nodes in self.places]
        own[START], own[1] = self.places[:2]
        tails, heads = self._edges(own)
        edges = []
        for a, b in zip(tails, heads):
            most = min(len(own[a]), len(own[b]))
            if not self.directed and (a == self.end or max(len(own[a]), len(own[b])) > 1):
                most *= 2  # there and back
            if (a, b) == (START, self.end):
                most = 0 if problem.must_drive else len(crew)
            edges.append(model.column(most))
        lane = Lane(crew, tails, heads, np.array(edges))
        for place, nodes in enumerate(own):
            if place > 1 and nodes:
                self._visit(lane, place, nodes)
        self._degrees(lane)
        work = [(u, problem.duration[node] * self.unit) for node, u in lane.serves.items()]
        model.add(at_most([*zip(edges, self.legs[tails, heads]), *work], len(crew) * SPAN + ROOM))
        if len(crew) > 1:
            self._carry_time(lane)
        lane.demands = self._demands(lane)
        return lane

    def _edges(self, own: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
        nodes = [node for nodes in own for node in nodes]
        place = np.array([self.place_of[node] for node in nodes])
        origins, destinations = np.nonzero(
            self.reach.in_time(nodes, self.problem.legs(nodes, nodes))
        )
        usable = np.zeros((len(own), len(own)), bool)
        usable[place[origins], place[destinations]] = True
        usable[1, :] = usable[:, START] = False
        if self.problem.rule == "any" and self.reach.metric:
            owner = self.problem.membership[2][nodes]
            usable[np.ix_(place, place)] &= owner[:, None] != owner
        if self.end == START:
            usable[START] |= usable[:, 1]
            usable[:, 1] = False
        np.fill_diagonal(usable, False)
        usable[START, self.end] = True
        tails, heads = np.nonzero(usable if self.directed else np.triu(usable | usable.T))
        return tails, heads

    def _visit(self, lane: Lane, place: int, nodes: list[int]) -> None:
        model, serves = self.model, lane.serves
        visits = lane.visits[place] = model.column(len(nodes))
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

    def _degrees(self, lane: Lane) -> None:
        def at(ends: np.ndarray, place: int) -> list[tuple[int, float]]:
            return ones(lane.edges[ends == place].tolist())

        for place, visits in lane.visits.items():
            leaving, entering = at(lane.tails, place), at(lane.heads, place)
            if self.directed:
                self.model.add(*(equal([*way, (visits, -1)], 0) for way in (leaving, entering)))
            else:
                self.model.add(equal([*leaving, *entering, (visits, -2)], 0))
        for depot in {START, self.end}:
            passes = len(lane.vehicles) * (2 if self.end == START else 1)
            self.model.add(equal(at(lane.tails, depot) + at(lane.heads, depot), passes))

    def _carry_time(self, lane: Lane) -> None:
        """The arrival over an arc is its earliest possible one, plus a delay."""
        balance: dict[int, list[tuple[int, Any]]] = defaultdict(list)
        for a, b, x in zip(lane.tails.tolist(), lane.heads.tolist(), lane.edges.tolist()):
            i, j = self.places[a][0], self.places[b][0]
            opens = self.reach.opens[i] * self.unit
            arrival = opens + self.problem.duration[i] * self.unit + self.legs[a, b]
            balance[a].append((x, opens))
            balance[b].append((x, -arrival))
            if a != START:
                delay = self.model.column(SPAN + ROOM, whole=False)
                room = self.reach.closes[j] * self.unit - arrival + ROOM
                self.model.add(at_most([(delay, 1), (x, -room)], 0))
                balance[a].append((delay, 1))
                balance[b].append((delay, -1))
        self.model.add(*(at_least(balance[place], 0) for place in lane.visits))

    def _demands(self, lane: Lane) -> list[Demand]:
        groups = [(node,) for node in lane.serves]
        if self.problem.rule == "any" and self.reach.metric:
            groups = [self.problem.clusters[cluster] for cluster in self.chosen]  # type: ignore[misc]
        pairs = [
            [(self.place_of[i], lane.serves[i]) for i in nodes if i in lane.serves]
            for nodes in groups
        ]
        return [demand for demand in pairs if demand]

    def _pay(self) -> None:
        problem, rows = self.problem, list[Row]()
        owners = defaultdict(list)
        for cluster, z in self.chosen.items():
            for node in problem.clusters[cluster]:
                owners[node].append(z)
        # Where no detour is a short cut, nothing is gained by a visit that does not pay.
        tight = self.reach.metric or problem.rule == "sequence"
        if problem.rule == "any":
            for cluster, z in self.chosen.items():
                visits = [u for node in problem.clusters[cluster] for u in self.served(node)]
                rows.append((equal if tight else at_least)([*ones(visits), (z, -1)], 0))
        for node in self.reach.nodes:
            served, paying = ones(self.served(node)), owners[node] * (problem.rule != "any")
            if tight and len(paying) == 1:
                rows.append(equal([*served, (paying[0], -1)], 0))
                continue
            rows += [at_least([*served, (z, -1)], 0) for z in paying]
            if tight and paying:
                rows.append(at_most(served + ones(paying, -1), 0))
            if len(served) > 1:
                rows.append(at_most(served, 1))
        self.model.add(*rows)
