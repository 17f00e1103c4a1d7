"""The two MIP formulations of STOPTW (Yahiaoui 2018, sections 4.2 and 4.3).

Both have `chosen[asset]` (y) and `start[asset]` (s). In the first, the vehicles of a type flow
between assets. In the second, each vehicle that an asset needs is a vertex, and arcs are binary.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from itertools import product

from clutopss.exact.models.asset_flows import END, START, holds_every_solution
from clutopss.exact.models.assets import Assets, assets_of
from clutopss.exact.models.network import ROOM, SPAN
from clutopss.exact.models.time_windows import MOST_ARCS, TimeWindows, TooLarge, time_windows
from clutopss.model.distances import Floats
from clutopss.model.solution import Stops
from clutopss.runtime.run import Run
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Limits, Model, at_least, at_most, equal, ones

Arc = tuple[int, int, int]
"""A type of vehicle, and the two vertices between which it drives."""


class Formulation(ABC):
    """What both formulations have: the objective, the windows, and the flow through the vertices.

    Attributes:
        steps: For two assets or depots, the service and the drive from one start to the next.
            Pairs that the windows rule out are missing.
        arcs: The column of each arc, which counts the vehicles on it.
        switches: The binary columns that put a step between two starts.
    """

    def __init__(self, windows: TimeWindows, assets: Assets) -> None:
        problem, unit = windows.problem, SPAN / max(windows.horizon, 1)
        if len(problem.nodes) ** 2 > MOST_ARCS * len(assets.fleets):
            raise TooLarge
        self.windows, self.assets, self.model = windows, assets, Model()
        self.chosen = {asset: self.model.column() for asset in assets.needs}
        self.model.objective = {y: problem.gains.of[a] for a, y in self.chosen.items()}  # (4.1)
        heads = {START: 0, END: problem.end, **{a: assets.head(a) for a in assets.needs}}
        spans = {a: (windows.opens[i] * unit, windows.closes[i] * unit) for a, i in heads.items()}
        spans |= {START: (0, 0), END: (SPAN, SPAN)}
        self.start = {  # (4.8), (4.18)
            asset: self.model.column(max(opens, closes) + ROOM, lower=opens, integer=False)
            for asset, (opens, closes) in spans.items()
        }
        names, nodes = list(heads), list(heads.values())
        legs = problem.legs(nodes, nodes)
        self.steps = {
            (names[i], names[j]): float(problem.duration[nodes[i]] + legs[i, j]) * unit
            for i, j in zip(*windows.in_time(nodes, legs).nonzero())
            if names[i] != END and names[j] != START and (names[i], names[j]) != (START, END)
        }
        self.arcs: dict[Arc, int] = {}
        self.switches: list[int] = []
        for kind, fleet in enumerate(assets.fleets):
            self._add_type(kind, len(fleet))

    @abstractmethod
    def _add_type(self, kind: int, vehicles: int) -> None:
        """Add the arcs and the rows of one type of vehicle."""

    @abstractmethod
    def stops(self, values: Floats) -> Stops:
        """Return the routes that the variables' values describe."""

    @property
    def switches_settle_routes(self) -> bool:
        """Whether all solutions with the same switches on are feasible, or none."""
        return True

    def _add_step(self, a: int, b: int) -> int:
        """Return a new switch, which puts the step between two starts: (4.7), (4.17)."""
        model, step, switch = self.model, self.steps[a, b] - ROOM, self.model.column()
        first, second = self.start[a], self.start[b]
        if (excess := model.upper[first] + step - model.lower[second]) > 0:  # the least big M
            model.add(at_most([(first, 1), (second, -1), (switch, excess)], excess - step))
        self.switches.append(switch)
        return switch

    def _conserve(self, kind: int, vehicles: int, needs: dict[int, tuple[int, int]]) -> None:
        """Let a type's vehicles pass its vertices. Each has its asset and its count in `needs`."""
        self.arcs[kind, START, END] = self.model.column(vehicles)  # those that are not used
        leaving, entering = defaultdict(list), defaultdict(list)
        for (other, a, b), column in self.arcs.items():
            if other == kind:
                leaving[a].append(column)
                entering[b].append(column)
        add = self.model.add
        add(*(equal(ones(depot), vehicles) for depot in (leaving[START], entering[END])))
        for vertex, (asset, count) in needs.items():
            add(equal(ones(entering[vertex]) + ones(leaving[vertex], -1), 0))
            add(equal([*ones(entering[vertex]), (self.chosen[asset], -count)], 0))

    def _tours(self, values: Floats) -> dict[int, list[list[int]]]:
        """Return each type's paths from the start to the end, without those two."""
        ways, tours = defaultdict[tuple[int, int], list[int]](list), defaultdict(list)
        for (kind, a, b), column in self.arcs.items():
            ways[kind, a] += [b] * round(values[column])
        for kind in range(len(self.assets.fleets)):
            while ways[kind, START]:
                tour = [START]
                while tour[-1] != END:
                    tour.append(ways[kind, tour[-1]].pop())
                tours[kind].append(tour[1:-1])
        return tours


class FlowFormulation(Formulation):
    """Model (4.1) to (4.11), of van der Merwe et al. Its vertices are the assets."""

    @property
    def switches_settle_routes(self) -> bool:
        """Whether no closed loop of length 0 can hide among the flows."""
        return holds_every_solution(self.windows)

    def _add_type(self, kind: int, vehicles: int) -> None:
        needs = {a: (a, len(need[kind])) for a, need in self.assets.needs.items() if kind in need}
        for a, b in product((START, *needs), (*needs, END)):
            if (a, b) in self.steps:
                flow = self.arcs[kind, a, b] = self.model.column(vehicles)
                used = self._add_step(a, b)
                self.model.add(at_most([(flow, 1), (used, -vehicles)], 0))  # (4.5)
                self.model.add(at_most([(used, 1), (flow, -1)], 0))  # (4.6)
        self._conserve(kind, vehicles, needs)  # (4.2) to (4.4)

    def stops(self, values: Floats) -> Stops:
        """Return the routes that the variables' values describe."""
        return self.assets.stops(self._tours(values))


class VertexFormulation(Formulation):
    """Model (4.12) to (4.21). Its vertices are the instance's nodes, and (4.16) is substituted."""

    def _add_type(self, kind: int, vehicles: int) -> None:
        needs = {i: (a, 1) for a, need in self.assets.needs.items() for i in need.get(kind, ())}
        asset = {START: START, END: END, **{node: a for node, (a, _) in needs.items()}}
        for i, j in product((START, *needs), (*needs, END)):
            if (asset[i], asset[j]) in self.steps:
                self.arcs[kind, i, j] = self._add_step(asset[i], asset[j])
        self._conserve(kind, vehicles, needs)  # (4.13) to (4.15)

    def stops(self, values: Floats) -> Stops:
        """Return the routes that the variables' values describe."""
        routes: list[list[int]] = [[] for _ in range(self.windows.problem.vehicles)]
        for kind, tours in self._tours(values).items():
            for vehicle, tour in zip(self.assets.fleets[kind], tours):
                routes[vehicle] = tour
        return routes


def by_flows(run: Run) -> None:
    """Solve the formulation of section 4.2."""
    _prove(run, FlowFormulation)


def by_vertices(run: Run) -> None:
    """Solve the formulation of section 4.3."""
    _prove(run, VertexFormulation)


def _prove(run: Run, build: type[Formulation]) -> None:
    """Solve a formulation, and again for as long as the checker refuses its optimum."""
    if not (assets := assets_of(run.problem)):
        run.notify(
            "the thesis's models need vehicles that fall into types, and assets at one place with "
            "one service time each, so the bound is the cheap one"
        )
        return
    formulation = build(time_windows(run.problem), assets)
    model, chosen = formulation.model, formulation.chosen
    while not run.finished:
        model.cutoff = run.cutoff
        answer = solver_for(run).solve(model, Limits(run.seconds_left, threads=run.options.threads))
        if (values := answer.values) is not None:
            run.offer(formulation.stops(values))
        run.offer_gain_bound(answer.bound)
        if values is None or not answer.complete:
            return
        served = [asset for asset, y in chosen.items() if values[y] > 0.5]
        if not run.improves(served):  # its rounded gain may hide a better solution
            model.add(at_least(ones(y for asset, y in chosen.items() if asset not in served), 1))
        elif formulation.switches_settle_routes:  # it is late by less than the model's room
            on = [switch for switch in formulation.switches if values[switch] > 0.5]
            model.add(at_most(ones(on), len(on) - 1))
        else:
            return
