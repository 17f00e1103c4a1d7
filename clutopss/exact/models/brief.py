"""The course brief's model (1)-(12), with the variables of Gurobi's own .sol files.

Variables: `x[v, i, j]` says that vehicle v drives from i to j, `y[c]` that cluster c pays, and
`z[i, j]` is the arrival time at j from i.

Rows are named by their number in the brief; docs/problems.md says what each one means.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product

import numpy as np

from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.solvers.linear import Model, Row, at_least, at_most, between, equal, ones

MOST_VARIABLES = 1_000_000


class BriefModel:
    """Every pair of nodes has its variables, and those that are no arc are fixed at 0."""

    def __init__(self, instance: Instance) -> None:
        size, fleet = instance.size, range(instance.vehicles)
        if instance.rule != "sequence":
            raise InputError("only the course problem has the brief's model, and this is another")
        if (instance.vehicles + 1) * size * size > MOST_VARIABLES:
            raise InputError(f"the model would have more than {MOST_VARIABLES:,} variables")
        self.instance, self.model, self.end = instance, Model(), size - 1
        self.column_names: list[str] = []
        self.row_names: list[str] = []
        pairs = list(product(range(size), repeat=2))
        self.x = np.reshape(
            [
                self._column(f"x_v{v}_arc({i},{j})", self._is_arc(i, j))
                for v in fleet
                for i, j in pairs
            ],
            (-1, size, size),
        )
        self.y = [self._column(f"y_c{c}", 1) for c in range(len(instance.clusters))]
        self.z = np.reshape(
            [
                self._column(f"z_({i},{j})", np.inf if self._is_arc(i, j) else 0, False)
                for i, j in pairs
            ],
            (size, size),
        )
        self.model.objective = {y: cluster.profit for y, cluster in zip(self.y, instance.clusters)}
        self._routes()
        self._times()

    def relaxation(self) -> float | None:
        """The value without integrality; None if even that is infeasible."""
        from clutopss.solvers.reduced import Reduced
        from clutopss.solvers.relaxation import Relaxation

        model = Reduced(self.model).model
        unit = (
            max(model.objective.values(), default=0) or 1.0
        )  # the solver's tolerances are absolute
        model.objective = {column: gain / unit for column, gain in model.objective.items()}
        relaxation = Relaxation(model)
        relaxation.tighten(lambda values: [], np.inf)
        if relaxation.objective == np.inf:
            raise InputError("the LP solver could not solve the relaxation")
        return None if relaxation.objective == -np.inf else unit * relaxation.objective

    def zero_loop(self) -> list[int]:
        """Nodes that one vehicle could circle in no time, which no row forbids; [] if none."""
        instance = self.instance
        instant = [i for c in instance.clusters for i in c.nodes if not instance.durations[i]]
        for vehicle in range(instance.vehicles):
            nodes = np.array([i for i in instant if instance.can_serve(vehicle, i)], np.intp)
            free = instance.travel_times(nodes[:, None], nodes) == 0
            try:
                TopologicalSorter(
                    {i: set(nodes[row].tolist()) - {i} for i, row in zip(nodes.tolist(), free)}
                ).prepare()
            except CycleError as cycle:
                return sorted(set(cycle.args[1]))
        return []

    def _is_arc(self, i: int, j: int) -> bool:
        travel = self.instance.travel
        return i != j and i != self.end and j != 0 and (travel is None or travel[i, j] < np.inf)

    def _column(self, name: str, upper: float, integer: bool = True) -> int:
        self.column_names.append(name)
        return self.model.column(float(upper), integer=integer)

    def _row(self, name: str, row: Row) -> None:
        self.row_names.append(name)
        self.model.add(row)

    def _routes(self) -> None:
        instance, x = self.instance, self.x
        owner = {i: y for y, cluster in zip(self.y, instance.clusters) for i in cluster.nodes}
        for v in range(instance.vehicles):
            self._row(f"c2_start_v{v}", equal(_sum(x[v, 0]), 1))
            self._row(f"c2_end_v{v}", equal(_sum(x[v, :, self.end]), 1))
        for i in range(1, self.end):
            chosen = [(owner[i], -1.0)] if i in owner else []
            self._row(f"c3_out_{i}", equal(_sum(x[:, i]) + chosen, 0))
            self._row(f"c3_in_{i}", equal(_sum(x[:, :, i]) + chosen, 0))
            for v in range(instance.vehicles):
                self._row(f"c4_v{v}_{i}", equal(_sum(x[v, i]) + _sum(x[v, :, i], -1), 0))
                able = 2 if instance.can_serve(v, i) else 0
                self._row(f"c7_v{v}_{i}", at_most(_sum(x[v, i]) + _sum(x[v, :, i]), able))

    def _times(self) -> None:
        instance, x, z = self.instance, self.x, self.z
        wait = np.inf if instance.allow_waiting else 0.0
        for i in range(self.end):
            steps = (
                instance.travel_times(i, range(instance.size)) + instance.durations[i]
            ).tolist()
            arcs = [j for j in range(instance.size) if self._is_arc(i, j)]
            if i:
                driving = [term for j in arcs for term in _sum(x[:, i, j], -steps[j])]
                self._row(f"c5_{i}", between(0, _sum(z[i]) + _sum(z[:, i], -1) + driving, wait))
            for j in arcs:
                if not i:
                    self._row(
                        f"c6_{j}", between(0, _sum(z[0, j]) + _sum(x[:, 0, j], -steps[j]), wait)
                    )
                self._row(
                    f"c8_{i}_{j}", at_most(_sum(z[i, j]) + _sum(x[:, i, j], -instance.tmax), 0)
                )
        for cluster in instance.clusters:
            for i, j in pairwise(cluster.nodes):
                ready = _sum(z[:, i], -1) + _sum(x[:, :, i], -float(instance.durations[i]))
                self._row(f"c9_{i}_{j}", at_least(_sum(z[:, j]) + ready, 0))


def _sum(columns: np.ndarray, weight: float = 1.0) -> list[tuple[int, float]]:
    return ones(np.ravel(columns).tolist(), weight)
