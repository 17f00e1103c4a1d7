"""Depth-first branch-and-bound over which clusters are served, and where their nodes go."""

import cython
import numpy as np

from clutopss.kernels.proof.capacity import Capacity
from clutopss.kernels.proof.no_waiting import NoWaiting
from clutopss.kernels.proof.partial import PartialSolution
from clutopss.problems.problem import Problem
from clutopss.problems.travel import Ticks

MOST_VEHICLES = 62
"""A set of vehicles is the bits of one number."""


class InsertionTree:
    """A search that meets every solution whose gain is at least `wanted`.

    That may rise along the way.

    `nodes` are the problem's, as `PartialSolution` numbers them, and `shortest` the ways between
    them. At each depth, `subject` is the node whose slots are tried in turn, or `~cluster` for one
    that is first served and then dropped; `tried` of its `branches` have been entered.
    """

    def __init__(
        self, problem: Problem, nodes: list[int], shortest: Ticks, gains: list[int]
    ) -> None:
        self.partial = PartialSolution(problem, nodes, shortest)
        self.capacity = Capacity(self.partial, problem, nodes, shortest)
        self.capacity.gain = np.array(gains, np.float64)
        self.nodes, self.waiting = nodes, problem.waiting
        self.no_waiting = NoWaiting(self.partial, problem, nodes, shortest)
        skills = [problem.can[problem.nodes, v].tobytes() for v in range(problem.vehicles)]
        self.kind = np.array([skills.index(skill_set) for skill_set in skills], np.int64)
        depths = self.partial.heads + self.partial.clusters + 2
        self.saved = np.zeros((depths, len(self.partial.block)), np.int64)
        self.subject, self.tried, self.branches, self.tops = np.zeros((4, depths), np.int64)
        self.wanted, self.depth, self.begun = 0.0, -1, False

    @property
    def exhausted(self) -> bool:
        """Whether every branch has been explored."""
        return self.begun and self.depth < 0

    def explore(self, steps: int) -> bool:
        """Take up to that many steps; return True once `stops` may have the wanted gain."""
        if not self.begun:
            self.begun = True
            return self._enter(True)
        found = False
        with cython.nogil:
            while steps and self.depth >= 0 and not found:
                steps -= 1
                found = self._next_branch()
        return found

    def stops(self) -> list[list[int]]:
        """Return the partial solution's routes, in the problem's node numbers."""
        routes: list[list[int]] = [[] for _ in range(self.partial.vehicles)]
        for vehicle, route in enumerate(routes):
            node = self.partial.next[self.partial.heads + vehicle]
            while node < self.partial.heads:
                route.append(self.nodes[node])
                node = self.partial.next[node]
        return routes

    def _next_branch(self) -> bool:
        depth = self.depth
        branch, subject = self.tried[depth], self.subject[depth]
        if branch == self.branches[depth]:
            self.depth -= 1
            return False
        self.tried[depth] += 1
        if branch:
            self.partial.restore(self.saved, depth, self.tops[depth])
        if subject < 0:
            self.partial.decide(~subject, branch == 0)
            return self._enter(False)
        slot = self.partial.slots[self.partial.slot_first[subject] + branch]
        if self._has_idle_twin(slot):
            return False
        self.partial.insert(subject, slot)
        return self._enter(True)

    def _has_idle_twin(self, slot: int) -> bool:
        """Say whether an earlier unused vehicle has the same skills, which makes this needless."""
        heads, vehicle = self.partial.heads, self.partial.vehicle[slot]
        if slot >= heads and self.partial.next[slot] >= heads:
            for other in range(vehicle):
                if self.kind[other] == self.kind[vehicle]:
                    if self.partial.next[heads + other] >= heads:
                        return True
        return False

    def _enter(self, new_routes: bool) -> bool:
        """Bound the partial solution, and put it on the stack if there is more to decide."""
        if not self.partial.propagate():
            return False
        missing = self.wanted
        for k in range(self.partial.live_count):
            if self.partial.served[self.partial.live[k]]:
                missing -= self.capacity.gain[self.partial.live[k]]
        if not self.capacity.allows(missing):
            return False
        if not self.waiting and not self.no_waiting.propagate():
            return False
        node, cluster = self._most_telling_node(), self._most_telling_cluster()
        # A node that lies on a route already tells little, so those wait for the rest.
        if node >= 0 and (missing <= 0 or cluster < 0 or self._urgency(node) > 0):
            self._push(node, self.partial.slot_count[node])
        elif cluster >= 0:
            self._push(~cluster, 2)
        return (
            node < 0 and missing <= 0 and new_routes and (self.waiting or self.no_waiting.holds())
        )

    def _push(self, subject: int, branches: int) -> None:
        self.depth += 1
        self.subject[self.depth], self.branches[self.depth] = subject, branches
        self.tried[self.depth], self.tops[self.depth] = 0, self.partial.top
        if branches > 1:
            self.partial.save(self.saved, self.depth)

    def _urgency(self, node: int) -> float:
        count, detour = self.partial.slot_count[node], self.partial.detour[node]
        if count == 1:
            return 1e300
        if detour <= self.partial.slack:
            return -count
        return (detour + self.partial.duration[node]) / (1.0 * count)

    def _most_telling_node(self) -> int:
        """Return the pending node to branch on, or -1 if there is none."""
        best, highest = -1, -1e300
        for k in range(self.partial.live_count):
            cluster = self.partial.live[k]
            if self.partial.served[cluster]:
                for node in range(self.partial.first[cluster], self.partial.first[cluster + 1]):
                    if self.partial.vehicle[node] < 0 and self._urgency(node) > highest:
                        best, highest = node, self._urgency(node)
        return best

    def _most_telling_cluster(self) -> int:
        """Return an undecided cluster that is rich and far, so that both branches end soon."""
        best, highest = -1, -1.0
        for k in range(self.partial.live_count):
            cluster = self.partial.live[k]
            if not self.partial.served[cluster]:
                detour = 0
                for node in range(self.partial.first[cluster], self.partial.first[cluster + 1]):
                    detour = max(detour, self.partial.detour[node])
                gain = self.capacity.gain[cluster]
                score = gain * gain * (detour + 0.01 * self.partial.horizon)
                if score > highest:
                    best, highest = cluster, score
        return best
