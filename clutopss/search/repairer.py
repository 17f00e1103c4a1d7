"""Giving subproblem repair as much of one thread's time as it earns."""

import time
from random import Random

from clutopss.exact import repair
from clutopss.exact.linear import Effort
from clutopss.model.solution import Stops
from clutopss.runtime.child import Child, ChildError
from clutopss.runtime.job import Job
from clutopss.search.budget import Budget

SHORTEST_RUN = 1.2
"""In less time than this, starting a solver costs more than it can win."""
LARGEST_SHARE = 0.3
STEPS_PER_WORK = 2e6
PATIENCE = 10
"""A solver that takes this many times its limit is given up."""


class Repairer:
    """The solver works in a child process while the calling thread rests, so no core is shared."""

    def __init__(self, job: Job, budget: Budget, share: float, dice: Random) -> None:
        self.job, self.budget, self.dice = job, budget, dice
        self.least_share = self.share = share
        self.nodes, self.charged, self.ready = 16, 0.0, False
        worthwhile = budget.counted or job.seconds_left > SHORTEST_RUN
        wanted = share > 0 and job.options.backend != "none" and job.problem.rule == "sequence"
        self.child = Child(job) if wanted and worthwhile else None
        if self.child:
            self.child.submit(repair.prepare, job.options.backend)

    def close(self) -> None:
        if self.child:
            self.child.close()
        self.child = None

    def attend(self, near_miss: Stops | None) -> bool:
        """Repair for as long as the share allows. Say whether the job's solution improved."""
        before, improved = self.job.profit, False
        try:
            while self.child and self._due(self.child):
                start = near_miss if near_miss and self.dice.random() < 0.5 else self.job.stops
                improved |= self._repair(self.child, start)
        except ChildError as error:
            self.job.notices.put(f"subproblem repair failed ({error}); the search goes on without")
            self.close()
        return improved and self.job.profit > before

    def _due(self, child: Child) -> bool:
        counted = self.budget.counted
        elapsed = (
            self.budget.steps / STEPS_PER_WORK
            if counted
            else self.budget.used * self.budget.seconds
        )
        due = self.charged + 0.02 < self.share * elapsed
        while not self.ready and not self.job.finished:
            self.ready = child.poll(0.01 if counted and due else 0.0)[0]
            if not (counted and due):
                break
        return self.ready and due and not self.budget.spent

    def _repair(self, child: Child, start: Stops) -> bool:
        job, counted = self.job, self.budget.counted
        limit = 0.1 if counted else min(0.1 + self.budget.seconds / 200, 5.0)
        effort = Effort(work=limit) if counted else Effort(seconds=limit)
        seed, began = self.dice.getrandbits(32), time.monotonic()
        request = repair.Request(start, job.profit, self.nodes, seed, effort, job.options.backend)
        reply = child.call(repair.repair, request, patience=2 + PATIENCE * limit)
        if reply is None:
            return False
        self.charged += limit if counted else time.monotonic() - began
        self.nodes = min(max(self.nodes + (2 if reply.complete else -2), 6), 400)
        improved = bool(reply.stops) and job.incumbent.offer(reply.stops)
        self.share = (
            min(2 * self.share, LARGEST_SHARE)
            if improved
            else max(0.9 * self.share, self.least_share)
        )
        return improved
