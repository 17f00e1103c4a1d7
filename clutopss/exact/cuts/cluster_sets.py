"""Whether a set of clusters can be served, asked of CP-SAT, and the cut that says it cannot."""

import time

from ortools.sat.python import cp_model

from clutopss.exact import cp_search
from clutopss.exact.models.circuits import Circuits
from clutopss.exact.models.network import Network
from clutopss.exact.models.time_windows import time_windows
from clutopss.runtime.run import Run
from clutopss.solvers.cp_sat import make_solver
from clutopss.solvers.linear import Row, at_most, ones


class ClusterSets:
    """Decides whether sets of clusters can be served, and makes the cuts for those that cannot."""

    def __init__(self, run: Run, network: Network) -> None:
        self.run, self.chosen = run, network.chosen
        self._cuts: dict[frozenset[int], list[Row]] = {}

    def fits(self, clusters: frozenset[int], seconds: float, relaxed: bool) -> bool | None:
        """Say whether the clusters fit together, or return None if that stays open in the time.

        Routes that turn up are offered. For `relaxed`, see `Circuits`.
        """
        deadline = time.monotonic() + min(seconds, self.run.seconds_left)
        circuits = Circuits(time_windows(self.run.problem), clusters, relaxed)
        circuits.model.add_bool_and(circuits.chosen.values())
        while (left := deadline - time.monotonic()) > 0:
            # With start times, propagation decides sooner than the LP.
            solver = make_solver(
                left, threads=1, seed=self.run.options.seed, linear=not circuits.start
            )
            status = solver.solve(circuits.model)
            if status == cp_model.INFEASIBLE:
                return False
            if status != cp_model.OPTIMAL:
                break
            if self.run.offer(circuits.stops(solver.value)) or relaxed:
                return True
            cp_search.forbid(circuits, solver)
        return None

    def not_all(self, clusters: frozenset[int]) -> Row:
        """Return the row which says that at least one of these clusters is not served."""
        return at_most(ones(self.chosen[cluster] for cluster in clusters), len(clusters) - 1)

    def feasibility_cuts(self, clusters: frozenset[int], seconds: float) -> list[Row]:
        """Return the cuts for a set that is proved not to fit.

        An open question gives no cut, so it only keeps the bound up.
        """
        if clusters not in self._cuts:
            self._cuts[clusters] = self._feasibility_cuts(clusters, seconds)
        return self._cuts[clusters]

    def _feasibility_cuts(self, clusters: frozenset[int], seconds: float) -> list[Row]:
        fits = self.fits(clusters, seconds, relaxed=True)
        if fits is False:
            return [self.not_all(clusters)]
        if fits is None or self.fits(clusters, seconds, relaxed=False) is not False:
            return []
        # Without waiting a larger set may fit where this one does not, so only this one is cut.
        signs = [(z, 1 if cluster in clusters else -1) for cluster, z in self.chosen.items()]
        return [at_most(signs, len(clusters) - 1)]
