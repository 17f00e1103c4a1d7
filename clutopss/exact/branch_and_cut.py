"""Branch-and-cut on the shared network; the methods add their own rows and cuts to it."""

import math
from collections.abc import Callable

from clutopss.exact.attempt import Attempt
from clutopss.exact.cluster_sets import ClusterSets
from clutopss.exact.linear import Effort, Hooks, Model, Row, at_least, at_most, ones
from clutopss.exact.network import Network
from clutopss.exact.relaxation import Relaxation
from clutopss.exact.subtours import subtour_cuts
from clutopss.model.checker import ROUNDING
from clutopss.model.distances import Floats
from clutopss.model.solution import Stops, schedule

Separator = Callable[[Network, Floats], list[Row]]
SHARE_FOR_ONE_SET = 0.1


class BranchAndCut:
    """`separators` are tried in order until one cuts. `mend` gets routes that lost subtours."""

    def __init__(
        self, attempt: Attempt, crews: list[list[int]] | None = None, directed: bool = False
    ) -> None:
        self.attempt, self.problem = attempt, attempt.problem
        self.network = Network(
            attempt.reach,
            attempt.gains,
            crews or [[v] for v in range(self.problem.vehicles)],
            directed,
        )
        self.model = self.network.model
        self.model.cutoff = attempt.cutoff
        self.sets = ClusterSets(attempt, self.network)
        self.separators: list[Separator] = [subtour_cuts]
        self.mend: Callable[[Stops], Stops] | None = None

    def branch_on_clusters_first(self) -> None:
        for lane in self.network.lanes:
            self.model.priority.update(dict.fromkeys(lane.serves.values(), 1))
        self.model.priority.update(dict.fromkeys(self.network.chosen.values(), 2))

    def separate(self, values: Floats) -> list[Row]:
        return next(filter(None, (find(self.network, values) for find in self.separators)), [])

    def root(self, share: float) -> Relaxation:
        """The relaxation with all cuts that this share of the time left can find."""
        relaxation = Relaxation(self.model)
        relaxation.tighten(
            self.separate, share * self.attempt.seconds_left, self.attempt.offer_bound
        )
        return relaxation

    def run(self) -> None:
        """A model beyond Gurobi's licence first loses the columns that its root rules out."""
        fits = self.model.size <= self.attempt.solver.capacity
        self.finish(self.model if fits else self.root(0.6).strengthened())

    def finish(self, model: Model, elsewhere: float = -math.inf) -> float:
        """Solve a model and return its bound. `elsewhere` bounds the solutions it leaves out."""
        attempt = self.attempt
        if attempt.over:
            return math.inf

        def on_bound(bound: float) -> None:
            attempt.offer_bound(max(bound, elsewhere))

        model.cutoff = attempt.cutoff
        effort = Effort(seconds=attempt.seconds_left, threads=attempt.options.threads)
        bound = attempt.solver.solve(
            model, effort, Hooks(self._judge, self.separate, on_bound)
        ).bound
        on_bound(bound)
        return bound

    def bound_of(self, model: Model, seconds: float) -> float:
        """For a variation of the model, whose solutions are not the problem's."""
        judge = Hooks(lambda values: subtour_cuts(self.network, values), self.separate)
        effort = Effort(seconds=seconds, threads=self.attempt.options.threads)
        return self.attempt.solver.solve(model, effort, judge).bound

    def _judge(self, values: Floats) -> list[Row]:
        """The rows that cut an integer point off; none lets the solver keep it as its best."""
        attempt, network = self.attempt, self.network
        rows, clusters = subtour_cuts(network, values), network.clusters(values)
        if not self.problem.ordered:
            rows = self._offer_routes(values, rows, attempt.improves(clusters))
        elif not rows and attempt.improves(clusters):
            seconds = max(SHARE_FOR_ONE_SET * attempt.seconds_left, 2.0)
            rows = self.sets.feasibility_cuts(clusters, seconds)
        if not attempt.gains.exact and not attempt.improves(clusters):
            # Its rounded gain may hide a better solution, which must serve some other cluster.
            others = [z for cluster, z in network.chosen.items() if cluster not in clusters]
            return [*rows, at_least(ones(others), 1)]
        return rows

    def _offer_routes(self, values: Floats, subtours: list[Row], promising: bool) -> list[Row]:
        instance, routes = self.problem.instance, self.network.routes(values)
        stops = [nodes for nodes, _ in routes]
        if subtours and self.mend and promising:
            self.attempt.offer(self.mend(stops))
        if subtours or self.attempt.offer(stops):
            return subtours
        # Too long by less than the model's room.
        return [
            at_most(ones(set(edges)), len(edges) - 1)
            for (nodes, edges), times in zip(routes, schedule(instance, stops).times)
            if nodes and times[-1] > instance.tmax + ROUNDING * instance.tmax
        ]
