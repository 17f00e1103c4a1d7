"""Branch-and-cut on the shared network; the methods add their own rows and cuts to it."""

import math
from collections.abc import Callable, Sequence

from clutopss.exact.cuts.cluster_sets import ClusterSets
from clutopss.exact.cuts.subtours import subtour_cuts
from clutopss.exact.models.network import Network
from clutopss.exact.models.time_windows import time_windows
from clutopss.model.distances import Floats
from clutopss.model.rounding import ROUNDING
from clutopss.model.solution import Stops
from clutopss.runtime.run import Run
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Callbacks, Limits, Model, Row, at_least, at_most, ones
from clutopss.solvers.relaxation import Relaxation

Separator = Callable[[Network, Floats], list[Row]]
SHARE_FOR_ONE_SET = 0.1


class BranchAndCut:
    """Solves the network formulation, and adds its missing rows as the solver needs them.

    `separators` find the cuts that a point breaks, and are tried in order until one finds any.
    `repair`, if it is set, makes a solution of an integer point's routes without their subtours.
    """

    def __init__(
        self, run: Run, groups: list[list[int]] | None = None, directed: bool = False
    ) -> None:
        self.run, self.problem = run, run.problem
        self.network = Network(
            time_windows(run.problem),
            run.problem.gains,
            groups or [[v] for v in range(self.problem.vehicles)],
            directed,
        )
        self.model = self.network.model
        self.model.cutoff = run.cutoff
        self.sets = ClusterSets(run, self.network)
        self.separators: list[Separator] = [subtour_cuts]
        self.repair: Callable[[Stops], Stops] | None = None

    def branch_on_clusters_first(self) -> None:
        """Make the solver branch on clusters first, then on nodes, and on edges last."""
        for fleet in self.network.fleets:
            self.model.priority.update(dict.fromkeys(fleet.serves.values(), 1))
        self.model.priority.update(dict.fromkeys(self.network.chosen.values(), 2))

    def separate(self, values: Floats) -> list[Row]:
        """Return the cuts of the first separator that finds any at this point."""
        return next(filter(None, (find(self.network, values) for find in self.separators)), [])

    def root(self, share: float, dormant: Sequence[int] = ()) -> Relaxation:
        """Return the relaxation with all cuts that this share of the time left can find."""
        relaxation = Relaxation(self.model, dormant)
        relaxation.tighten(self.separate, share * self.run.seconds_left, self.run.offer_gain_bound)
        return relaxation

    def finish(self, model: Model, elsewhere: float = -math.inf) -> float:
        """Solve a model and return its bound. `elsewhere` bounds the solutions it leaves out."""
        run = self.run
        if run.finished:
            return math.inf

        def on_bound(bound: float) -> None:
            run.offer_gain_bound(max(bound, elsewhere))

        model.cutoff = run.cutoff
        limits = Limits(seconds=run.seconds_left, threads=run.options.threads)
        bound = (
            solver_for(run)
            .solve(model, limits, Callbacks(self.lazy_rows, self.separate, on_bound))
            .bound
        )
        on_bound(bound)
        return bound

    def lazy_rows(self, values: Floats) -> list[Row]:
        """Return the rows that cut an integer point off. With none, the solver keeps the point."""
        run, network = self.run, self.network
        rows, clusters = subtour_cuts(network, values), network.clusters(values)
        if not self.problem.ordered:
            rows = self._offer_routes(values, rows, run.improves(clusters))
        elif not rows and run.improves(clusters):
            seconds = max(SHARE_FOR_ONE_SET * run.seconds_left, 2.0)
            rows = self.sets.feasibility_cuts(clusters, seconds)
        if not run.problem.gains.exact and not run.improves(clusters):
            # Its rounded gain may hide a better solution, which must serve some other cluster.
            others = [z for cluster, z in network.chosen.items() if cluster not in clusters]
            return [*rows, at_least(ones(others), 1)]
        return rows

    def _offer_routes(self, values: Floats, subtours: list[Row], promising: bool) -> list[Row]:
        instance, routes = self.problem.instance, self.network.routes(values)
        stops = [nodes for nodes, _ in routes]
        if subtours and self.repair and promising:
            self.run.offer(self.repair(stops))
        if subtours or self.run.offer(stops):
            return subtours
        # Too long by less than the model's room.
        return [
            at_most(ones(set(edges)), len(edges) - 1)
            for (nodes, edges), times in zip(routes, instance.timing.earliest(stops).times)
            if nodes and times[-1] > instance.tmax + ROUNDING * instance.tmax
        ]
