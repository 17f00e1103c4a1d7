"""The hybrid heuristic for CluTOP (Yahiaoui, Moukrim and Serairi 2019, section 4).

An adaptive large neighbourhood search (ALNS) gives an order of all customers, the giant tour. A
beam search then splits the best routes out of that order.
"""

import math
from random import Random

import numpy as np
from numpy.typing import NDArray

from clutopss.kernels.feasible.best_insertion import OPERATORS, BestInsertion
from clutopss.kernels.splitting.beam import GiantTour
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run

FIRST_REMOVAL = 3
NEW_BEST, BETTER, WORSE, REACTION = 10.0, 4.0, 1.0, 0.1
"""Ours: an insertion operator's scores, and how fast its weight follows them."""
Decisions = NDArray[np.int8]
"""For each cluster: 1 if it is selected, -1 if it is removed, and 0 if it is still potential."""


def search(run: Run) -> None:
    """Run the hybrid heuristic on each thread."""
    run.in_threads(lambda index: Hybrid(run, index).repeat())


class Hybrid:
    """One thread's search. `stops` is the best solution since the last start, and pays `profit`."""

    def __init__(self, run: Run, index: int) -> None:
        self.run, self.budget, self.rng = run, Budget(run), Random(run.seed_for(index))
        self.inserter = BestInsertion(run.problem, run.seed_for(index))
        self.state, self.customers = self.inserter.state, len(run.problem.nodes)

    def repeat(self) -> None:
        """Run Algorithm 4 again and again, until the budget is spent."""
        patience = math.log(self.customers * self.state.clusters)
        while not self.budget.spent:
            self.profit, self.weights, idle = 0.0, [1.0 for _ in OPERATORS], 0
            self.stops: list[list[int]] = [[] for _ in range(self.run.problem.vehicles)]
            for _ in range(self.customers):
                before = self.profit
                self._alns()
                self._split(GiantTour(self.state, self._giant_tour()))
                idle = 0 if self.profit > before else idle + 1
                if idle >= patience or self.budget.spent:
                    break

    def _record(self) -> bool:
        """Keep the state if it is the best since the start, and say whether it is."""
        improved = self.state.profit > self.profit * (1 + 1e-12) and self.state.feasible()
        if improved:
            self.profit, self.stops = self.state.profit, self.state.routes.stops()
            self.run.offer_if_better(self.stops, self.profit)
        return improved

    def _alns(self) -> None:
        """Run lines 3 to 14 of Algorithm 4: remove, 2-opt and insert, once for each customer."""
        self.state.load(self.stops)
        weights, most = self.weights, FIRST_REMOVAL
        for _ in range(self.customers):
            if self.budget.spent:
                return
            self.budget.steps += 1
            before = self.state.profit
            self.inserter.remove_random(self.rng.randint(1, most))
            self.inserter.shorten()
            [operator] = self.rng.choices(range(len(OPERATORS)), weights)
            self.inserter.fill(operator)
            improved = self._record()
            score = NEW_BEST if improved else BETTER if self.state.profit > before else WORSE
            weights[operator] += REACTION * (score - weights[operator])
            most = FIRST_REMOVAL if improved else max(min(most + 1, self.state.served_count), 1)

    def _giant_tour(self) -> list[int]:
        """Return the best routes one after another, with all other customers at random places."""
        tour = [node for route in self.stops for node in route]
        for node in sorted(set(self.run.problem.nodes) - set(tour)):
            tour.insert(self.rng.randint(0, len(tour)), node)
        return tour

    def _split(self, tour: GiantTour) -> None:
        """Run Algorithm 3: each level decides one cluster, and keeps the nodes of highest bound."""
        count = self.state.clusters
        beam: list[Decisions] = [np.zeros(count, np.int8)]
        for cluster in self.rng.sample(range(count), count):
            children: list[tuple[float, Decisions]] = []
            for parent in beam:
                for decision in (1, -1):
                    if self.budget.spent:
                        return
                    child = parent.copy()
                    child[cluster] = decision
                    if (bound := tour.bound(child)) > self.profit:
                        children.append((bound, child))
                        self.state.load(tour.stops(child))
                        self._local_search(np.flatnonzero(child == 0).tolist())
            beam = [child for _, child in sorted(children, key=lambda pair: -pair[0])[:count]]

    def _local_search(self, potential: list[int]) -> None:
        """Insert potential clusters with the help of Lin-Kernighan, until none fits (4.1.4)."""
        self.budget.steps += 1
        best, has_grown = OPERATORS.index("best"), True
        while has_grown:
            unrouted, has_grown = sorted(set(potential) - set(self.inserter.chosen())), False
            for cluster in self.rng.sample(unrouted, len(unrouted)):
                if not self.run.finished:
                    has_grown |= self.inserter.add_and_optimise(cluster, best, 0)
        self._record()
