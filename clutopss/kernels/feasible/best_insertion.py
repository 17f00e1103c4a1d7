"""The steps that the papers' heuristics share. Each goes from one feasible state to another."""

import cython
import numpy as np

from clutopss.kernels.feasible.two_opt import TwoOpt
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.state import State
from clutopss.kernels.routing.tour import TourOptimiser
from clutopss.problems.problem import Problem

OPERATORS = ("best", "regret", "random")
if not cython.compiled:  # the .pxd has them as an enum
    BEST, REGRET, RANDOM = range(3)


class BestInsertion:
    """A feasible solution without an order of services, and the steps that change it.

    `pending` holds the nodes of the cluster that is being inserted, as far as they have no place.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self.state, self.rng = State(problem), RandomNumberGenerator(seed)
        self.routes = self.state.routes
        self.tour, self.two_opt = TourOptimiser(self.routes, self.rng), TwoOpt(self.routes)
        self.pending = np.zeros(problem.size, np.int32)
        self.shuffled = np.zeros(self.state.clusters, np.int32)

    def chosen(self) -> list[int]:
        """Return the served clusters."""
        return sorted(np.asarray(self.state.order[: self.state.served_count]).tolist())

    def settle(self) -> bool:
        """Keep the open change if no route is too long, and take it back otherwise."""
        if self.state.feasible():
            return self.state.try_commit(-1e300)
        self.state.undo()
        return False

    def add(self, cluster: int, operator: int) -> bool:
        """Insert the cluster's nodes within tmax, in the order that `OPERATORS[operator]` picks."""
        if self._route(cluster, operator, True):
            return self.settle()
        self.state.undo()
        return False

    def add_and_optimise(self, cluster: int, operator: int, kicks: int) -> bool:
        """Insert regardless of tmax, and see whether Lin-Kernighan makes the routes fit."""
        with cython.nogil:
            self._route(cluster, operator, False)
            for vehicle in range(self.routes.vehicles):
                if self.routes.anchor[vehicle] >= 0:
                    self.tour.improve(vehicle, kicks, True)
            return self.settle()

    def fill(self, operator: int) -> None:
        """Try the unserved clusters in random order, again and again until none fits."""
        with cython.nogil:
            has_grown = True
            while has_grown:
                count, has_grown = self.state.clusters - self.state.served_count, False
                for k in range(count):
                    self.shuffled[k] = self.state.order[self.state.served_count + k]
                self.rng.shuffle(self.shuffled, count)
                for k in range(count):
                    has_grown |= self.add(self.shuffled[k], operator)

    def fill_sets(self, exponent: float) -> None:
        """Insert one node of each further set, for as long as one fits.

        The next is the one with the least detour ** exponent for its profit.
        """
        with cython.nogil:
            while True:
                least, best_node, best_place, best_cluster = 1e300, -1, -1, -1
                for k in range(self.state.served_count, self.state.clusters):
                    cluster = self.state.order[k]
                    for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
                        self._locate(self.state.members[member], True)
                        if self.place >= 0:
                            score = (max(self.cheapest, 0) + self.rng.unit()) ** exponent
                            score /= self.state.profit_of[cluster] + 1e-100
                            if score < least:
                                least, best_cluster = score, cluster
                                best_node, best_place = self.state.members[member], self.place
                if best_node < 0:
                    return
                self.state.toggle(best_cluster)
                self.routes.insert(best_node, best_place)
                if not self.settle():
                    return

    def remove_random(self, count: int) -> None:
        """Drop that many random clusters."""
        for _ in range(min(count, self.state.served_count)):
            self.state.drop(self.state.order[self.rng.below(self.state.served_count)])
            self.settle()

    def shorten(self) -> None:
        """Run 2-opt on every route."""
        with cython.nogil:
            for vehicle in range(self.routes.vehicles):
                self.two_opt.improve(vehicle)
            self.settle()

    def _route(self, cluster: int, operator: int, within_limit: bool) -> bool:
        self.state.toggle(cluster)
        count = 0
        for member in range(self.state.first[cluster], self.state.first[cluster + 1]):
            self.pending[count] = self.state.members[member]
            count += self.routes.owner[self.pending[count]] < 0
        while count:
            chosen, best = self.rng.below(count), 0
            for k in range(0 if operator == RANDOM else count):
                self._locate(self.pending[k], within_limit)
                if self.place < 0:
                    return False
                score = -self.cheapest if operator == BEST else self.runner_up - self.cheapest
                if k == 0 or score > best:
                    chosen, best = k, score
            self._locate(self.pending[chosen], within_limit)
            if self.place < 0:
                return False
            self.routes.insert(self.pending[chosen], self.place)
            count -= 1
            self.pending[chosen] = self.pending[count]
        return True

    def _locate(self, node: int, within_limit: bool) -> None:
        """Find the node's cheapest `place` in all routes, and what the two cheapest cost."""
        self.place = -1
        self.cheapest = self.runner_up = 8 * self.routes.horizon + 8
        here, duration = self.routes.site[node], self.routes.duration[node]
        for vehicle in range(self.routes.vehicles):
            spare = self.routes.horizon - self.routes.length[vehicle]
            before = self.routes.heads + vehicle
            while before < self.routes.tails:
                after = self.routes.next[before]
                left, right = self.routes.site[before], self.routes.site[after]
                detour = self.routes.way(left, here) + self.routes.way(here, right)
                detour += duration - self.routes.onward[before]
                if detour < self.runner_up and (detour <= spare or not within_limit):
                    self.runner_up = max(detour, self.cheapest)
                    if detour < self.cheapest:
                        self.cheapest, self.place = detour, before
                before = after
