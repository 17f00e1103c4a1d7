"""Whether a set of clusters can be served, asked of CP-SAT, and the cut that says it cannot."""

import time

from ortools.sat.python import cp_model

from clutopss.exact import cp
from clutopss.exact.attempt import Attempt
from clutopss.exact.circuits import Circuits
from clutopss.exact.linear import Row, at_most, ones
from clutopss.exact.network import Network


class ClusterSets:
    def __init__(self, attempt: Attempt, network: Network) -> None:
        self.attempt, self.chosen = attempt, network.chosen
        self._cuts: dict[frozenset[int], list[Row]] = {}

    def fits(self, clusters: frozenset[int], seconds: float, relaxed: bool) -> bool | None:
        """None if there is no answer in that time. Routes that turn up are offered."""
        deadline = time.monotonic() + min(seconds, self.attempt.seconds_left)
        circuits = Circuits(self.attempt.reach, clusters, relaxed)
        circuits.model.add_bool_and(circuits.chosen.values())
        while (left := deadline - time.monotonic()) > 0:
            # With start times, propagation decides sooner than the LP.
            solver = cp.make_solver(left, 1, self.attempt.options.seed, linear=not circuits.start)
            status = solver.solve(circuits.model)
            if status == cp_model.INFEASIBLE:
                return False
            if status != cp_model.OPTIMAL:
                break
            if self.attempt.offer(circuits.stops(solver.value)) or relaxed:
                return True
            cp.forbid(circuits, solver)
        return None

    def not_all(self, clusters: frozenset[int]) -> Row:
        return at_most(ones(self.chosen[cluster] for cluster in clusters), len(clusters) - 1)

    def feasibility_cuts(self, clusters: frozenset[int], seconds: float) -> list[Row]:
        """None unless the set is proved not to fit, so an open question only keeps the bound up."""
        if clusters not in self._cuts:
            self._cuts[clusters] = self._judge(clusters, seconds)
        return self._cuts[clusters]

    def _judge(self, clusters: frozenset[int], seconds: float) -> list[Row]:
        fits = self.fits(clusters, seconds, relaxed=True)
        if fits is False:
            return [self.not_all(clusters)]
        if fits is None or self.fits(clusters, seconds, relaxed=False) is not False:
            return []
        # Without waiting a larger set may fit where this one does not, so only this one is cut.
        signs = [(z, 1 if cluster in clusters else -1) for cluster, z in self.chosen.items()]
        return [at_most(signs, len(clusters) - 1)]
