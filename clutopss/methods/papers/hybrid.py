"""ALNS with a beam-search split (Yahiaoui 2018, chapter 3), started anew until time is up."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from clutopss.kernels.feasible.best_insertion import OPERATORS, BestInsertion
from clutopss.kernels.splitting.beam import GiantTour
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run

IDLE_ALNS_STEPS = 200
NEW_BEST, BETTER, WORSE, REACTION = 10.0, 4.0, 1.0, 0.1
Decisions = NDArray[np.int8]


def search(run: Run) -> None:
    run.in_threads(lambda index: Hybrid(run, index).repeat())


class Hybrid:
    def __init__(self, run: Run, index: int) -> None:
        self.run, self.budget, self.rng = run, Budget(run), Random(run.seed_for(index))
        self.inserter = BestInsertion(run.problem, run.seed_for(index))
        self.state = self.inserter.state
        self.everything = np.arange(self.state.clusters, dtype=np.int32)

    def repeat(self) -> None:
        """Algorithm 3."""
        problem = self.run.problem
        patience = len(problem.membership[1]) / self.state.clusters
        while not self.budget.spent:
            self.profit, idle = 0.0, 0
            self.stops: list[list[int]] = [[] for _ in range(problem.vehicles)]
            for _ in problem.nodes:
                before = self.profit
                self._alns()
                self._split(GiantTour(self.state, self._giant_tour()))
                idle = 0 if self.profit > before else idle + 1
                if idle > patience or self.budget.spent:
                    break

    def _record(self) -> bool:
        improved = self.state.profit > self.profit * (1 + 1e-12) and self.state.feasible()
        if improved:
            self.profit, self.stops = self.state.profit, self.state.routes.stops()
            self.run.offer_if_better(self.stops, self.profit)
        return improved

    def _alns(self) -> None:
        """Algorithm 4."""
        self.state.load(self.stops)
        weights, most, idle = [1.0 for _ in OPERATORS], 3, 0
        while idle < IDLE_ALNS_STEPS and not self.budget.spent:
            self.budget.steps += 1
            before = self.state.profit
            self.inserter.remove_random(self.rng.randint(1, most))
            self.inserter.shorten(0)
            [operator] = self.rng.choices(range(len(OPERATORS)), weights)
            self.inserter.fill(operator, self.everything, len(self.everything))
            improved = self._record()
            score = NEW_BEST if improved else BETTER if self.state.profit > before else WORSE
            weights[operator] += REACTION * (score - weights[operator])
            most = 3 if improved else max(min(most + 1, self.state.served_count), 1)
            idle = 0 if improved else idle + 1

    def _giant_tour(self) -> list[int]:
        tour = [node for route in self.stops for node in route]
        for node in sorted(set(self.run.problem.nodes) - set(tour)):
            tour.insert(self.rng.randint(0, len(tour)), node)
        return tour

    def _split(self, tour: GiantTour) -> None:
        """Algorithm 6: each level decides one cluster, and keeps the nodes of highest bound."""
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
                        self._record()
                        self._local_search(np.flatnonzero(child >= 0).tolist())
            beam = [child for _, child in sorted(children, key=lambda pair: -pair[0])[:count]]

    def _local_search(self, allowed: list[int]) -> None:
        """Algorithm 5, with best insertion as the attempt before Lin-Kernighan."""
        self.budget.steps += 1
        self.inserter.remove_random(self.rng.randint(1, 3))
        unrouted = sorted(set(allowed) - set(self.inserter.chosen()))
        for cluster in self.rng.sample(unrouted, len(unrouted)):
            if not self.inserter.add(cluster, OPERATORS.index("random")) and not self.run.finished:
                self.inserter.add_and_optimise(cluster, 0)
        self._record()
