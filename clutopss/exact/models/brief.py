"""The course brief's model (1)-(12), with the variables of Gurobi's own .sol files.

Variables: `x[v, i, j]` says that vehicle v drives from i to j, `y[c]` that cluster c pays, and
`z[i, j]` is the arrival time at j from i.

Rows are named by their number in the brief; docs/problems.md says what each one means.
"""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise, product

import numpy as np

from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.solvers.linear import Model, Row, at_least, at_most, between, equal, ones

MOST_VARIABLES = 1_000_000


class BriefModel:
    """The brief's model of one instance.

    Every pair of nodes has its variables, and those that are no arc are fixed at 0.

    `model` has the columns alone. The rows are made as they are needed, since they are large.
    """

    def __init__(self, instance: Instance) -> None:
        size, vehicles = instance.size, instance.vehicles
        if not instance.in_order:
            raise InputError("only the course problem has the brief's model, and this is another")
        if (vehicles + 1) * size * size > MOST_VARIABLES:
            raise InputError(f"the model would have more than {MOST_VARIABLES:,} variables")
        self.instance, self.end = instance, size - 1
        self.is_arc = ~np.eye(size, dtype=np.bool_)
        self.is_arc[self.end], self.is_arc[:, 0] = False, False
        if instance.travel is not None:
            self.is_arc &= instance.travel < np.inf
        self.x = np.arange(vehicles * size * size).reshape(-1, size, size)
        self.y = range(self.x.size, self.x.size + len(instance.clusters))
        self.z = self.x[0] + self.y.stop
        pairs = [f"({i},{j})" for i, j in product(range(size), repeat=2)]
        self.column_names = [f"x_v{v}_arc{pair}" for v in range(vehicles) for pair in pairs]
        self.column_names += [f"y_c{c}" for c in range(len(self.y))] + [
            f"z_{pair}" for pair in pairs
        ]
        arcs = self.is_arc.ravel()
        self.model = Model(
            lower=[0.0] * len(self.column_names),
            upper=(1.0 * arcs).tolist() * vehicles
            + [1.0] * len(self.y)
            + np.where(arcs, np.inf, 0).tolist(),
            integer=[True] * self.y.stop + [False] * self.z.size,
            objective={y: cluster.profit for y, cluster in zip(self.y, instance.clusters)},
        )
        self.row_count = 0

    def rows(self) -> Iterator[tuple[str, Row]]:
        """Yield each row with its name. `row_count` counts them as they go."""
        for count, row in enumerate(chain(self._routes(), self._times()), start=1):
            self.row_count = count
            yield row

    def relaxation(self) -> float | None:
        """Return the value of the linear relaxation; None if even that is infeasible."""
        from clutopss.solvers.reduced import Reduced
        from clutopss.solvers.relaxation import Relaxation

        model = Reduced(replace(self.model, rows=[row for _, row in self.rows()])).model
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
        """Return nodes that one vehicle could circle in no time, which no row forbids."""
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

    def _routes(self) -> Iterator[tuple[str, Row]]:
        instance, x = self.instance, self.x
        owner = {i: y for y, cluster in zip(self.y, instance.clusters) for i in cluster.nodes}
        for v in range(instance.vehicles):
            yield (f"c2_start_v{v}", equal(_sum(x[v, 0]), 1))
            yield (f"c2_end_v{v}", equal(_sum(x[v, :, self.end]), 1))
        for i in range(1, self.end):
            chosen = [(owner[i], -1.0)] if i in owner else []
            yield (f"c3_out_{i}", equal(_sum(x[:, i]) + chosen, 0))
            yield (f"c3_in_{i}", equal(_sum(x[:, :, i]) + chosen, 0))
            for v in range(instance.vehicles):
                yield (f"c4_v{v}_{i}", equal(_sum(x[v, i]) + _sum(x[v, :, i], -1), 0))
                able = 2 if instance.can_serve(v, i) else 0
                yield (f"c7_v{v}_{i}", at_most(_sum(x[v, i]) + _sum(x[v, :, i]), able))

    def _times(self) -> Iterator[tuple[str, Row]]:
        instance, x, z = self.instance, self.x, self.z
        wait = np.inf if instance.allow_waiting else 0.0
        for i in range(self.end):
            steps = (
                instance.travel_times(i, range(instance.size)) + instance.durations[i]
            ).tolist()
            arcs = np.flatnonzero(self.is_arc[i]).tolist()
            if i:
                driving = [term for j in arcs for term in _sum(x[:, i, j], -steps[j])]
                yield (f"c5_{i}", between(0, _sum(z[i]) + _sum(z[:, i], -1) + driving, wait))
            for j in arcs:
                if not i:
                    yield (f"c6_{j}", between(0, _sum(z[0, j]) + _sum(x[:, 0, j], -steps[j]), wait))
                yield (f"c8_{i}_{j}", at_most(_sum(z[i, j]) + _sum(x[:, i, j], -instance.tmax), 0))
        for cluster in instance.clusters:
            for i, j in pairwise(cluster.nodes):
                ready = _sum(z[:, i], -1) + _sum(x[:, :, i], -float(instance.durations[i]))
                yield (f"c9_{i}_{j}", at_least(_sum(z[:, j]) + ready, 0))


def _sum(columns: np.ndarray, weight: float = 1.0) -> list[tuple[int, float]]:
    return ones(columns.ravel().tolist(), weight)
