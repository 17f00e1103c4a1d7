"""Tabu search over the choice of clusters, with a descent on the routes between its moves."""

from typing import Any

import cython
import numpy as np

from clutopss.kernels.routing.annealer import Annealer
from clutopss.kernels.routing.snapshot import Snapshot

NO_GAIN = -1e200
NEAR_PARTNERS, FAR_PARTNERS = 3, 2
"""A served cluster may be exchanged for its nearest unserved ones, and for some drawn at random."""


class TabuSearch:
    """A tabu search on an annealer's state.

    Each iteration makes the best admissible add, drop or exchange, even if that is a loss. A
    cluster that has entered or left is tabu: it stays so `until` some iteration. A move of a tabu
    cluster is admissible only by aspiration: if its profit, less its penalties, beats the best.

    The `annealer` owns the state, the best solution and the penalties, and must have route moves
    only. `near_miss` is the state that pays more than the best and breaks the rules least.
    """

    def __init__(self, annealer: Annealer) -> None:
        self.annealer, self.state, self.rng = annealer, annealer.state, annealer.rng
        self.near_miss = Snapshot(annealer.state)
        self.until = np.zeros(annealer.state.clusters, np.int64)
        self.restart(np.arange(annealer.state.clusters, dtype=np.int32), 1, 0)

    def restart(self, clusters: Any, tenure: int, route_steps: int) -> None:
        """Begin a new search, in which only these clusters enter and leave.

        `route_steps` moves are tried in each descent.
        """
        self.clusters, self.tenure, self.route_steps = clusters, tenure, route_steps
        np.asarray(self.until)[:] = self.iteration = 0
        self.near_miss.profit, self.least_violation = -1.0, 0

    def run(self, iterations: int, temperature: float) -> int:
        """Run that many iterations, and return the number of moves that were tried."""
        self.tried = 0
        with cython.nogil:
            for _ in range(iterations):
                self.move()
                self.annealer.anneal(self.route_steps, temperature)
                self.tried += self.route_steps + 1
                self._note_near_miss()
        return self.tried

    def move(self) -> None:
        """Make the best admissible move, and set `leaving` and `entering` to its clusters or -1."""
        self.iteration += 1
        self.best_gain, self.leaving, self.entering = NO_GAIN, -1, -1
        for k in range(self.clusters.shape[0]):
            cluster = self.clusters[k]
            if self.state.served[cluster]:
                self._try(cluster, -1)
            else:
                self._try(-1, cluster)
        for k in range(self.clusters.shape[0]):
            if self.state.served[self.clusters[k]]:
                self._try_exchanges(self.clusters[k])
        if self.best_gain > NO_GAIN:
            self._make_best()

    def _try_exchanges(self, leaving: int) -> None:
        site = self.state.routes.site[self.state.members[self.state.first[leaving]]]
        found, last = 0, -1
        for k in range(self.state.routes.width):
            entering = self.state.cluster_of[self.state.routes.near[site, k]]
            if entering != last and not self.state.served[entering]:
                self._try(leaving, entering)
                found, last = found + 1, entering
                if found == NEAR_PARTNERS:
                    break
        for _ in range(FAR_PARTNERS):
            entering = self.clusters[self.rng.below(self.clusters.shape[0])]
            if not self.state.served[entering]:
                self._try(leaving, entering)

    def _try(self, leaving: int, entering: int) -> None:
        profit, is_tabu = self.state.profit, False
        if leaving >= 0:
            profit -= self.state.profit_of[leaving]
            is_tabu = self.until[leaving] >= self.iteration
        if entering >= 0:
            profit += self.state.profit_of[entering]
            is_tabu |= self.until[entering] >= self.iteration
        if is_tabu and not self._beats_best(profit):
            return
        self.tried += 1
        random_state = self.rng.state
        if not self.annealer.cluster_moves.trade(leaving, entering, self.best_gain):
            return
        gain = self.state.accepted_gain()
        if gain > self.best_gain and (not is_tabu or self._aspires(profit)):
            # Insertion draws at random, so making the move later needs the same draws.
            self.random_state, self.threshold = random_state, self.best_gain
            self.best_gain, self.leaving, self.entering = gain, leaving, entering
        self.state.retract()

    def _aspires(self, profit: float) -> bool:
        penalties = self.state.accepted_timing_cost
        for vehicle in range(self.state.routes.vehicles):
            overtime = max(self.state.routes.length[vehicle] - self.state.routes.horizon, 0)
            penalties += self.state.overtime_penalty[vehicle] * overtime
        return self._beats_best(profit - penalties)

    def _beats_best(self, profit: float) -> bool:
        """Say whether a profit is above the best, by more than the order of a sum could explain."""
        return profit > self.annealer.best.profit * (1 + 1e-12)

    def _make_best(self) -> None:
        later, self.rng.state = self.rng.state, self.random_state
        if self.annealer.cluster_moves.trade(self.leaving, self.entering, self.threshold):
            self.state.commit()
            self.annealer.keep_if_best()
        self.rng.state = later
        if self.leaving >= 0:
            self.until[self.leaving] = self.iteration + self.tenure + self.rng.below(self.tenure)
        if self.entering >= 0:  # there are fewer to drop than to add, so this is shorter
            self.until[self.entering] = self.iteration + 1 + self.rng.below(self.tenure)

    def _note_near_miss(self) -> None:
        if not self._beats_best(self.state.profit):
            return
        violation = self.state.timing.earliness
        for vehicle in range(self.state.routes.vehicles):
            violation += self.state.overtime(vehicle)
        if not self._beats_best(self.near_miss.profit) or violation < self.least_violation:
            self.least_violation = violation
            self.near_miss.keep(self.state)
