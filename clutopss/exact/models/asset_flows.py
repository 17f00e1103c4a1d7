"""The CP-SAT model of synchronised visits (Yahiaoui 2018, 4.4 and 4.5.3).

Each asset is an optional interval. CP-SAT has no sequence variable with travel times, so the
vehicles of a type are one flow through the assets, which also spares it their symmetry.

Variables: `chosen[asset]` says that it is served, `start[asset]` when, and `arcs[type, a, b]` how
many vehicles of a type drive from a to b.

Rows: as many vehicles of each type enter and leave a chosen asset as it needs; no more leave the
start than there are; an arc in use puts the service and the travel between its two starts; and,
to propagate sooner, the assets in service never need more vehicles than there are.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise

from ortools.sat.python import cp_model

from clutopss.exact.models.assets import Assets
from clutopss.exact.models.time_windows import MOST_ARCS, TimeWindows, TooLarge
from clutopss.model.solution import Stops

START, END = -1, -2


def holds_every_solution(windows: TimeWindows) -> bool:
    """Say whether the model is exact, which takes service times above 0.

    Flows cannot tell a closed loop from vehicles that cross an arc of length 0 both ways.
    """
    return bool(windows.problem.duration[windows.nodes].min() >= windows.grid[0])


class AssetFlows:
    """The model.

    With `kept`, those routes' assets stay served and in order, and others are added.
    """

    def __init__(self, windows: TimeWindows, assets: Assets, kept: Stops = ()) -> None:
        self.windows, self.assets, self.model = windows, assets, cp_model.CpModel()
        self.unit = unit = windows.grid[0]
        problem, model = windows.problem, self.model
        if len(assets.needs) ** 2 > MOST_ARCS:
            raise TooLarge
        self.chosen = {asset: model.new_bool_var("") for asset in assets.needs}
        self.heads = {START: 0, END: problem.end, **{a: assets.head(a) for a in assets.needs}}
        self.start: dict[int, cp_model.IntVar | int] = {START: 0, END: windows.horizon // unit}
        for asset in self.chosen:
            opens, closes = windows.opens[self.heads[asset]], windows.closes[self.heads[asset]]
            self.start[asset] = model.new_int_var(int(opens) // unit, int(closes) // unit, "")
        self.arcs: dict[tuple[int, int, int], cp_model.IntVar] = {}
        tours = [[START, *assets.of(list(route)), END] for route in kept]
        self._link({a for tour in tours for a in tour}, {arc for t in tours for arc in pairwise(t)})
        for kind, fleet in enumerate(assets.fleets):
            self._conserve(kind, len(fleet))
        for asset in {asset for tour in tours for asset in tour[1:-1]}:
            model.add(self.chosen[asset] == 1)

    @property
    def choices(self) -> list[cp_model.IntVar]:
        """The variables that settle the routes."""
        return list(self.arcs.values())

    def stops(self, value: Callable[[cp_model.IntVar], int]) -> Stops:
        """Return the routes that the variables' values describe."""
        ways: dict[tuple[int, int], list[int]] = defaultdict(list)
        tours = defaultdict(list)
        for (kind, a, b), arc in self.arcs.items():
            ways[kind, a] += [b] * value(arc)
        for kind in range(len(self.assets.fleets)):
            while ways[kind, START]:
                tour = [START]
                while tour[-1] != END:
                    tour.append(ways[kind, tour[-1]].pop())
                tours[kind].append(tour[1:-1])
        return self.assets.stops(tours)

    def _link(self, kept: set[int], kept_arcs: set[tuple[int, int]]) -> None:
        model, problem, names = self.model, self.windows.problem, list(self.heads)
        nodes = list(self.heads.values())
        legs = problem.legs(nodes, nodes)
        needs = {
            a: Counter({q: len(n) for q, n in by_type.items()})
            for a, by_type in self.assets.needs.items()
        }
        needs[START] = needs[END] = Counter(dict(enumerate(map(len, self.assets.fleets))))
        rank: dict[int, cp_model.IntVar] = defaultdict(lambda: model.new_int_var(0, len(nodes), ""))
        for i, j in zip(*self.windows.in_time(nodes, legs).nonzero()):
            a, b = names[i], names[j]
            fixed = a in kept and b in kept and (a, b) not in kept_arcs
            if a == END or b == START or (a, b) == (START, END) or fixed or not needs[a] & needs[b]:
                continue
            used, step = (
                model.new_bool_var(""),
                int(problem.duration[nodes[i]] + legs[i, j]) // self.unit,
            )
            model.add(self.start[b] >= self.start[a] + step).only_enforce_if(used)
            if not step:  # times alone would allow a closed loop of length 0
                model.add(rank[b] > rank[a]).only_enforce_if(used)
            for kind, most in (needs[a] & needs[b]).items():
                flow = self.arcs[kind, a, b] = model.new_int_var(0, most, "")
                model.add(flow <= most * used)

    def _conserve(self, kind: int, vehicles: int) -> None:
        model, leaving, entering = self.model, defaultdict(list), defaultdict(list)
        for (other, a, b), flow in self.arcs.items():
            if other == kind:
                leaving[a].append(flow)
                entering[b].append(flow)
        model.add(sum(leaving[START]) <= vehicles)
        intervals, crews = [], []
        for asset, chosen in self.chosen.items():
            if crew := len(self.assets.needs[asset].get(kind, ())):
                model.add(sum(leaving[asset]) == crew * chosen)
                model.add(sum(entering[asset]) == crew * chosen)
                length = int(self.windows.problem.duration[self.heads[asset]]) // self.unit
                intervals.append(
                    model.new_optional_fixed_size_interval_var(
                        self.start[asset], length, chosen, ""
                    )
                )
                crews.append(crew)
        model.add_cumulative(intervals, crews, vehicles)
