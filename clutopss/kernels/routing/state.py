"""The state of a search: chosen clusters, their routes, and the prices of broken rules."""

from typing import Any

import numpy as np

from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.routes import Routes
from clutopss.kernels.routing.timing import Timing
from clutopss.kernels.routing.waiting import Waiting
from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem


class State:
    """A solution that may break rules: the served clusters, their routes and their times.

    Its value is the profit, less the prices of route length, of overtime and of earliness. A move
    edits the state, and then calls `undo` or `accepts`; `commit` keeps what is accepted. Before it
    asks `accepts`, it must have routed every node that is needed, and no other.

    Attributes:
        first, members, cluster_of: The clusters' nodes, as in `Problem.membership`.
        profit_of: What each cluster pays.
        served: Whether each cluster is served.
        need: For each node, how many served clusters have it.
        order: All clusters, the `served_count` served ones first, as of the last commit. `place` is
            each one's position in it.
        toggled: The clusters that the open change has chosen or given up.
        length_price: What a tick of any route costs.
        overtime_penalty: For each vehicle, what a tick beyond tmax costs on top of that.
        reserve: The last ticks before tmax. A vehicle pays its `reserve_price` times the square of
            what it uses of them, which moves work from full vehicles to others before any is late.
        earliness_penalty: What a tick of `timing.earliness` costs.
        timing_cost: What all early starts, or all waits, cost together.
    """

    def __init__(self, problem: Problem) -> None:
        self.routes = Routes(problem)
        self.timing = Timing(problem, self.routes)
        self.waits = Waiting(self.routes, self.timing)
        self.ordered, self.one_of = problem.ordered, problem.any_node_pays
        self.waiting = problem.ordered and problem.waiting
        self.must_drive = problem.must_drive
        self.clusters = len(problem.candidates)
        self.first, self.members, self.cluster_of = problem.membership
        self.profit_of = problem.profit[problem.candidates]
        self.served = np.zeros(self.clusters, np.uint8)
        self.need = np.zeros(problem.size, np.int32)
        self.order, self.place = np.tile(np.arange(self.clusters, dtype=np.int32), (2, 1))
        self.toggled = np.zeros(4 * self.clusters + 32, np.int32)
        self.served_count = self.toggles = 0
        self.profit = self.committed_profit = self.timing_cost = 0.0
        self.length_price, self.earliness_penalty, self.focus = 0.0, 1.0, 0.0
        self.base_relief = self.most_relief = 1e300
        self.overtime_penalty = np.ones(problem.vehicles)
        self.reserve, self.reserve_price = 0, np.zeros(problem.vehicles)

    def load(self, stops: Stops) -> None:
        """Replace the state by these routes, which may be late or early but not deadlocked.

        Clusters that they serve in part are left out.
        """
        for vehicle in range(self.routes.vehicles):
            while self.routes.next[self.routes.heads + vehicle] < self.routes.size:
                self.routes.remove(self.routes.next[self.routes.heads + vehicle])
        visited = np.zeros(self.routes.size, np.uint8)
        visited[[node for route in stops for node in route]] = True
        self._choose(visited)
        for vehicle, route in enumerate(stops):
            for node in route:
                if self.need[node] and visited[node]:
                    self.routes.insert(node, self.routes.prev[self.routes.tails + vehicle])
        self.try_commit(-1e300)

    def _choose(self, visited: Any) -> None:
        """Serve the clusters that these nodes pay for, and unmark the spare nodes of a set."""
        profit = 0.0
        for cluster in range(self.clusters):
            found = 0
            for k in range(self.first[cluster], self.first[cluster + 1]):
                if self.one_of and found:
                    visited[self.members[k]] = False
                found += visited[self.members[k]]
            paid = found >= (1 if self.one_of else self.first[cluster + 1] - self.first[cluster])
            if paid != self.served[cluster]:
                self.toggle(cluster)
            if paid:
                profit += self.profit_of[cluster]
        self.profit = profit

    def toggle(self, cluster: int) -> None:
        """Choose a cluster or give it up. The caller routes its nodes."""
        self._flip(cluster)
        self.toggled[self.toggles] = cluster
        self.toggles += 1
        self.profit += self.profit_of[cluster] if self.served[cluster] else -self.profit_of[cluster]

    def drop(self, cluster: int) -> None:
        """Give a cluster up, and remove those of its nodes that no other cluster needs."""
        self.toggle(cluster)
        for k in range(self.first[cluster], self.first[cluster + 1]):
            node = self.members[k]
            if not self.need[node] and self.routes.owner[node] >= 0:
                self.routes.remove(node)

    def pick_served(self, rng: RandomNumberGenerator) -> int:
        """Draw a served cluster, or -1. With the chance `focus` it is one that is out of order."""
        early = self.timing.last_early
        if self.timing.early[early] and self.cluster_of[early] >= 0 and rng.unit() < self.focus:
            return self.cluster_of[early]
        return self.order[rng.below(self.served_count)] if self.served_count else -1

    def cost(self, vehicle: int, length: int) -> float:
        """Return the price of the vehicle's route, if it had this length."""
        overtime = max(length - self.routes.horizon, 0)
        used = max(length - overtime - self.routes.horizon + self.reserve, 0)
        cost = self.length_price * length + self.reserve_price[vehicle] * used * used
        return cost + self.overtime_penalty[vehicle] * overtime

    def extra(self, vehicle: int, longer: int) -> float:
        """Return what it costs to make a route longer."""
        length = self.routes.length[vehicle]
        return self.cost(vehicle, length + longer) - self.cost(vehicle, length)

    def relief(self) -> float:
        """Return how much of the timing cost one move may be expected to save.

        Among many waits it mends few, and a filter that hoped for all would let every move pass.
        """
        return min(self.timing_cost, self.most_relief)

    def optimistic_gain(self) -> float:
        """Return the open change's gain if it brought all that relief. This needs no timing."""
        gain = self.profit - self.committed_profit + self.relief()
        for k in range(self.routes.dirty_count):
            vehicle = self.routes.dirty[k]
            gain += self.cost(vehicle, self.routes.committed_length[vehicle])
            gain -= self.cost(vehicle, self.routes.length[vehicle])
        return gain

    def try_commit(self, threshold: float) -> bool:
        """Keep the open change if it gains at least `threshold`, and take it back otherwise."""
        if not self.accepts(threshold):
            return False
        self.commit()
        return True

    def accepts(self, threshold: float) -> bool:
        """Say whether the open change gains at least `threshold`. If not, take it back."""
        room = self.optimistic_gain() - threshold
        kept, timing_cost = room >= 0, 0.0
        room += self.timing_cost - self.relief()
        if kept and self.waiting:
            kept = self.waits.time(room / self.earliness_penalty)
            timing_cost = self._waiting_cost(True) if kept else 0.0
            kept = kept and timing_cost <= room
        elif kept and self.ordered:
            kept = self.timing.drive(self.routes, room / self.earliness_penalty)
            timing_cost = self.earliness_penalty * self.timing.earliness
        self.accepted_timing_cost = timing_cost
        if not kept:
            self.undo()
        return kept

    def accepted_gain(self) -> float:
        """Return the true gain of a change that has just been accepted."""
        return self.optimistic_gain() - self.relief() + self.timing_cost - self.accepted_timing_cost

    def retract(self) -> None:
        """Take an accepted change back after all."""
        if self.ordered and not self.waiting:
            self.timing.take_back()
        self.undo()

    def commit(self) -> None:
        """Keep an accepted change."""
        if self.waiting:
            self.waits.keep()
        self.timing_cost = self.accepted_timing_cost
        self.routes.commit()
        for k in range(self.toggles):
            cluster = self.toggled[k]
            place = self.place[cluster]
            if self.served[cluster] != (place < self.served_count):
                border = self.served_count if self.served[cluster] else self.served_count - 1
                self.served_count += 1 if self.served[cluster] else -1
                other = self.order[border]
                self.order[border], self.order[place] = cluster, other
                self.place[cluster], self.place[other] = border, place
        self.toggles, self.committed_profit = 0, self.profit

    def undo(self) -> None:
        """Take back an open change that has not been accepted."""
        self.routes.undo()
        for k in range(self.toggles):
            self._flip(self.toggled[k])
        self.toggles, self.profit = 0, self.committed_profit

    def reprice(self) -> None:
        """Bring `timing_cost` up to date, after a price has changed."""
        self.most_relief = (
            self.base_relief + self.earliness_penalty * self.timing.highest_charge / 2
        )
        if self.waiting:
            self.timing_cost = self._waiting_cost(False)
        else:
            self.timing_cost = self.earliness_penalty * self.timing.earliness

    def overtime(self, vehicle: int) -> int:
        """Return by how many ticks the vehicle is late."""
        tail = self.routes.tails + vehicle
        if self.routes.prev[tail] >= self.routes.heads and not self.must_drive:
            return 0  # an unused vehicle stays at home
        end = self.timing.start[tail] if self.waiting else self.routes.length[vehicle]
        return max(end - self.routes.horizon, 0)

    def feasible(self) -> bool:
        """Say whether no vehicle is late and no service is early."""
        for vehicle in range(self.routes.vehicles):
            if self.overtime(vehicle):
                return False
        return self.timing.earliness == 0

    def length(self) -> int:
        """Return the driving and service time of all routes."""
        total = self.routes.length[0]
        for vehicle in range(1, self.routes.vehicles):
            total += self.routes.length[vehicle]
        return total

    def _flip(self, cluster: int) -> None:
        self.served[cluster] ^= 1
        step = 1 if self.served[cluster] else -1
        for k in range(self.first[cluster], self.first[cluster + 1]):
            self.need[self.members[k]] += step

    def _waiting_cost(self, trial: bool) -> float:
        total = self.earliness_penalty * (self.waits.earliness if trial else self.timing.earliness)
        for vehicle in range(self.routes.vehicles):
            tail = self.routes.tails + vehicle
            retimed = trial and self.routes.anchor[vehicle] >= 0
            end = self.waits.start[tail] if retimed else self.timing.start[tail]
            total += self.extra(vehicle, end - self.routes.length[vehicle])
        return total
