"""Which of a day's required clusters cannot be served together."""

import time
from collections import deque

from ortools.sat.python import cp_model

from clutopss.exact.models.day_circuits import DayCircuits
from clutopss.problems.schedule import ScheduleProblem
from clutopss.runtime.run import Run
from clutopss.solvers.cp_sat import make_solver

MOST_SECONDS = 3.0


def report_clashes(run: Run, problem: ScheduleProblem) -> None:
    """Report minimal sets of required clusters that no plan serves together.

    It follows Reiter's hitting-set tree, until each required cluster is in one of the sets.
    """
    circuits = DayCircuits(problem, required=())
    deadline = time.monotonic() + min(MOST_SECONDS, run.seconds_left / 2)

    def core(clusters: frozenset[int]) -> frozenset[int]:
        """Some of them that are proved to clash, or none."""
        circuits.model.clear_assumptions()
        circuits.model.add_assumptions([circuits.chosen[cluster] for cluster in sorted(clusters)])
        solver = make_solver(max(deadline - time.monotonic(), 0), threads=1, seed=0, linear=False)
        if solver.solve(circuits.model) != cp_model.INFEASIBLE:
            return frozenset()
        needed = solver.sufficient_assumptions_for_infeasibility()
        return frozenset(c for c in clusters if circuits.chosen[c].index in needed)

    required = frozenset(problem.instance.required).intersection(problem.candidates)
    queue, seen, unnamed = deque([required]), {required}, set(required)
    while queue and unnamed and time.monotonic() < deadline:
        clusters = queue.popleft()
        clash = core(clusters)
        for cluster in sorted(clash):
            if cluster in clash:
                clash = core(clash - {cluster}) or clash
        if clash & unnamed and time.monotonic() < deadline:  # or it may not be minimal
            run.offer_clash(sorted(clash))
            unnamed -= clash
        fewer = {clusters - {cluster} for cluster in clash} - seen
        queue += sorted(fewer, key=sorted)
        seen |= fewer
