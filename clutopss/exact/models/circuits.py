"""The direct CP-SAT model of routes: a circuit for each vehicle, and a start for each node.

Variables: `chosen[cluster]` says that it pays, `serves[node][vehicle]` who serves a node,
`arcs[vehicle, a, b]` that the vehicle drives from `nodes[a]` to `nodes[b]`, and `start[node]` when
the service begins. Rules without precedence need no `start`.

Rows: each vehicle's arcs form one circuit through the nodes that it serves, within tmax; a chosen
cluster's nodes are served as its rule asks; an arc in use sets the start at its head, or bounds it
where vehicles may wait; and a chosen cluster's starts are in order.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import combinations, pairwise

import numpy as np
from ortools.sat.python import cp_model

from clutopss.exact.models.time_windows import MOST_ARCS, Mask, TimeWindows, TooLarge
from clutopss.model.solution import Stops


class Circuits:
    """The model, over all candidates or only over the given clusters.

    `relaxed` leaves out the arcs of a timed problem: vehicles may wait and drive shortest paths.
    Then, unlike in the problem itself, a set that does not fit has no superset that does.
    """

    def __init__(
        self, windows: TimeWindows, clusters: Collection[int] | None = None, relaxed: bool = False
    ) -> None:
        self.windows, self.model = windows, cp_model.CpModel()
        self.problem = problem = windows.problem
        self.unit, exact = windows.grid
        self.relaxed = relaxed
        self.waiting = relaxed or problem.instance.allow_waiting
        chosen = problem.candidates if clusters is None else sorted(clusters)
        self.chosen = {cluster: self.model.new_bool_var("") for cluster in chosen}
        members = sorted({node for cluster in chosen for node in problem.clusters[cluster]})
        self.nodes = nodes = [0, *(windows.nodes if clusters is None else members), problem.end]
        if problem.vehicles * len(nodes) ** 2 > MOST_ARCS:
            raise TooLarge
        legs = windows.shortest(nodes, nodes) if relaxed else problem.legs(nodes, nodes)
        self.start: dict[int, cp_model.IntVar | int] = {}
        self.usable = windows.in_time(nodes, legs) & self._allowed_arcs()
        self.steps = (legs + problem.duration[nodes][:, None]) // self.unit
        self.arcs: dict[tuple[int, int, int], cp_model.IntVar] = {}
        self.serves: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
        for vehicle in range(problem.vehicles):
            for node in nodes[1:-1]:
                if problem.can[node, vehicle]:
                    self.serves[node][vehicle] = self.model.new_bool_var("")
            if not (relaxed and problem.ordered):
                self._circuit(vehicle)
        self._link_clusters()
        if problem.ordered:
            # Rounding down makes a vehicle that cannot wait arrive up to a unit a leg too soon.
            slack = 0 if exact or self.waiting else len(nodes) + 1 + problem.slack // self.unit
            self._add_times(slack)
            if clusters is not None:
                self._add_disjunctions(slack)

    @property
    def choices(self) -> list[cp_model.IntVar]:
        """The variables that settle the routes."""
        return list(self.arcs.values())

    def stops(self, value: Callable[[cp_model.IntVar], int]) -> Stops:
        """Return the routes that the variables' values describe."""
        follows = {(v, a): b for (v, a, b), arc in self.arcs.items() if value(arc)}
        routes: list[list[int]] = [[] for _ in range(self.problem.vehicles)]
        for vehicle, route in enumerate(routes):
            at = 0
            while (at := follows.get((vehicle, at), -1)) not in (-1, len(self.nodes) - 1):
                route.append(self.nodes[at])
        return routes

    def _allowed_arcs(self) -> Mask:
        problem, position = self.problem, {node: k for k, node in enumerate(self.nodes)}
        allowed = np.ones((len(self.nodes), len(self.nodes)), bool)
        allowed[-1, :] = allowed[:, 0] = allowed[0, -1] = False
        for cluster in self.chosen:
            nodes = problem.clusters[cluster]
            inside = [position[node] for node in nodes]
            if problem.any_node_pays and self.windows.metric:
                allowed[np.ix_(inside, inside)] = False
            elif problem.ordered:
                for k, node in enumerate(nodes):
                    allowed[inside[k + 1 :], inside[k]] = problem.duration[node] <= problem.slack
        return allowed

    def _circuit(self, vehicle: int) -> None:
        model, last = self.model, len(self.nodes) - 1
        able = self.problem.can[self.nodes, vehicle]
        able[[0, last]] = True
        origins, destinations = np.nonzero(self.usable & able & able[:, None])
        arcs = {
            (a, b): model.new_bool_var("") for a, b in zip(origins.tolist(), destinations.tolist())
        }
        self.arcs.update({(vehicle, *arc): driven for arc, driven in arcs.items()})
        circuit: list[cp_model.ArcT] = [(a, b % last, driven) for (a, b), driven in arcs.items()]
        idle = model.new_bool_var("")
        if self.problem.must_drive and not self.relaxed:
            model.add(idle == 0)
        for k in np.flatnonzero(able)[1:-1].tolist():
            serves = self.serves[self.nodes[k]][vehicle]
            model.add_implication(idle, ~serves)
            circuit.append((k, k, ~serves))
        model.add_circuit([*circuit, (0, 0, idle)])
        length = cp_model.LinearExpr.weighted_sum(
            list(arcs.values()), self.steps[origins, destinations].tolist()
        )
        model.add(length <= self.windows.horizon // self.unit)

    def _link_clusters(self) -> None:
        model, problem = self.model, self.problem
        served = {node: sum(self.serves[node].values()) for node in self.nodes[1:-1]}
        owners = defaultdict(list)
        for cluster, chosen in self.chosen.items():
            nodes = problem.clusters[cluster]
            if problem.any_node_pays:
                visits = sum(served[node] for node in nodes)
                model.add(visits == chosen if self.windows.metric else visits >= chosen)
                continue
            for node in nodes:
                model.add(served[node] >= chosen)
                owners[node].append(chosen)
        for node, visits in served.items():
            model.add(visits <= 1)
            if owners[node] and (self.windows.metric or not problem.instance.may_serve_in_part):
                model.add(visits <= sum(owners[node]))

    def _add_times(self, slack: int) -> None:
        model, problem, windows, unit = self.model, self.problem, self.windows, self.unit
        start = self.start = {
            node: model.new_int_var(
                max(int(windows.opens[node]) // unit - slack, 0),
                int(windows.closes[node]) // unit,
                "",
            )
            for node in self.nodes[1:-1]
        }
        start[0] = 0
        for (_, a, b), driven in self.arcs.items():
            arrival = start[self.nodes[a]] + int(self.steps[a, b])
            if self.nodes[b] == problem.end:
                model.add(arrival <= windows.horizon // unit).only_enforce_if(driven)
            else:
                begins = start[self.nodes[b]]
                model.add(begins >= arrival if self.waiting else begins == arrival).only_enforce_if(
                    driven
                )
        for cluster, chosen in self.chosen.items():
            for first, second in pairwise(problem.clusters[cluster]):
                ready = start[first] + int(problem.duration[first]) // unit - slack
                model.add(start[second] >= ready).only_enforce_if(chosen)

    def _add_disjunctions(self, slack: int) -> None:
        """Keep two nodes of one vehicle a shortest path apart, which prunes more than arcs do."""
        model, start, nodes = self.model, self.start, self.nodes[1:-1]
        gaps = self.windows.shortest(nodes, nodes) + self.problem.duration[nodes][:, None]
        gaps = (gaps // self.unit - slack).tolist()
        for (a, i), (b, j) in combinations(enumerate(nodes), 2):
            if shared := self.serves[i].keys() & self.serves[j].keys():
                ahead, behind = model.new_bool_var(""), model.new_bool_var("")
                model.add(start[j] >= start[i] + gaps[a][b]).only_enforce_if(ahead)
                model.add(start[i] >= start[j] + gaps[b][a]).only_enforce_if(behind)
                for v in shared:
                    model.add_bool_or([~self.serves[i][v], ~self.serves[j][v], ahead, behind])
