"""A bound for team orienteering by column generation, over routes that may come back to a customer.

Give each customer a *worth* of at most its gain. No solution pays more than the most valuable route
times the vehicles, plus what all customers pay beyond their worth. That holds for any worths, so
nothing rests on the LP, which only looks for the best ones. Its variables are the worths and the
value of the best route, and each route found so far is a row.
"""

import math

import numpy as np

from clutopss.exact.models.time_windows import TooLarge, time_windows
from clutopss.kernels.proof.pricing import RouteLabels
from clutopss.model.distances import Floats
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Model, Row, at_least, ones
from clutopss.solvers.relaxation import Relaxation

MOST_CUSTOMERS, MOST_LABELS = 200, 2_000_000
ROUTES_A_ROUND, KEPT_ROUTES_A_CUSTOMER = 30, 4
ATTEMPTS = ((0.75, 0.2), (0, 0.01), (0, 0))
"""Each round prices in these ways until one finds a route: the share of the best worths so far in
those that are priced (Wentges 1997), and the labels' margin, in mean worths."""
LEAST_VIOLATION, LEAST_SHARE = 1e-5, 1e-6
TIME_STEPS = 2000
Route = tuple[int, ...]
"""Customers, by their places in `nodes`."""


class RouteBound:
    """The column generation, for vehicles that are alike and clusters of one node.

    It raises TooLarge where it cannot go on.

    `bound` is the best one so far, `worth` what gave it, and `best_value` the best route's then.
    """

    def __init__(self, run: Run) -> None:
        self.run, problem, windows = run, run.problem, time_windows(run.problem)
        self.nodes = nodes = windows.nodes
        if len(nodes) > MOST_CUSTOMERS:
            raise TooLarge
        gain_at = {problem.clusters[c][0]: problem.gains.of[c] for c in problem.candidates}
        self.gains = np.array([gain_at.get(node, 0) for node in nodes], np.float64)
        self.tick_step = windows.horizon // TIME_STEPS + 1
        self.labels = RouteLabels(
            np.ascontiguousarray(windows.shortest(nodes, nodes) + problem.duration[nodes, None]),
            windows.horizon - windows.closes[nodes],
            windows.horizon - windows.opens[nodes],
            MOST_LABELS,
        )
        self.bound, self.best_value, self.worth = math.inf, math.inf, self.gains
        self.routes = [tuple(nodes.index(n) for n in route if n in nodes) for route in run.stops]

    def tighten(self) -> None:
        """Lower the bound until the LP's routes have no cycle that the pricing could avoid."""
        while not self.run.finished:
            shares = self._generate()
            driven = [route for route, share in zip(self.routes, shares) if share > LEAST_SHARE]
            if not sum(map(self._forbid_cycles, driven)):
                return
            real = [route for route in self.routes if len(set(route)) == len(route)]
            self.routes = real[-KEPT_ROUTES_A_CUSTOMER * len(self.nodes) :]
            self.routes += [tuple(dict.fromkeys(route)) for route in driven]

    def completions(self) -> Floats:
        """Return the best route's worth from each customer on, by the time left in `tick_step`s."""
        labels = self.labels
        self._price(self.worth, margin=0)
        node, time = (np.asarray(column, np.int64) for column in (labels.node, labels.time))
        made = slice(labels.count)
        table = np.full((len(self.nodes), TIME_STEPS + 1), -math.inf)
        np.maximum.at(table, (node[made], time[made] // self.tick_step), labels.value[made])
        return np.maximum.accumulate(table, axis=1)

    def _generate(self) -> Floats:
        """Add routes until none improves the LP, and return how much of each it drives."""
        relaxation, centre, estimate = Relaxation(self._model()), self.worth, math.inf
        rows: list[Row] = []
        while not self.run.finished:
            relaxation.add(rows)
            relaxation.tighten(lambda values: [], self.run.seconds_left)
            point = relaxation.values
            for smoothing, margin in ATTEMPTS:
                worth = np.clip(smoothing * centre + (1 - smoothing) * point[:-1], 0, self.gains)
                routes, bound = self._price(worth, margin * worth.mean())
                if not margin or bound < estimate:
                    centre, estimate = worth, bound
                routes = [r for r in routes if self._row(r).violation(point) > LEAST_VIOLATION]
                if routes:
                    break
            if not set(routes) - set(self.routes):
                break
            self.routes += routes
            rows = list(map(self._row, routes))
        return np.abs(relaxation.duals)

    def _price(self, worth: Floats, margin: float) -> tuple[list[Route], float]:
        """Return the best routes, each from another customer, and the bound if none is better."""
        labels = self.labels
        if not labels.run(worth, margin):
            raise TooLarge
        richest = sorted((k for k in labels.richest if k >= 0), key=lambda k: -labels.value[k])
        best_value = labels.value[richest[0]] if richest else 0.0
        bound = (self.gains - worth).sum() + self.run.problem.vehicles * best_value
        if not margin and bound < self.bound:
            self.bound, self.best_value, self.worth = bound, best_value, worth
            self.run.offer_gain_bound(bound)
        return [tuple(labels.route(k)) for k in richest[:ROUTES_A_ROUND]], bound

    def _forbid_cycles(self, route: Route) -> bool:
        """Teach the pricing to avoid this route's cycles, and say whether that was new to it."""
        learnt = False
        for k, customer in enumerate(route):
            if customer in route[k + 1 :]:
                for between in route[k + 1 : route.index(customer, k + 1)]:
                    learnt |= self.labels.remember(between, customer)
        return learnt

    def _model(self) -> Model:
        model = Model()
        for gain in self.gains.tolist():
            model.objective[model.column(gain, integer=False)] = 1
        best_value = model.column(len(self.nodes) * self.gains.sum(), integer=False)
        model.objective[best_value] = -self.run.problem.vehicles
        model.add(*map(self._row, self.routes))
        return model

    def _row(self, route: Route) -> Row:
        return at_least([(len(self.nodes), 1), *ones(route, -1)], 0)
