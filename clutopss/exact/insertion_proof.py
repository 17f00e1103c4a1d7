"""Proving a course instance without a solver, by trying every way to insert its clusters."""

import math
import time

from clutopss.exact.models.time_windows import MOST_SITES, time_windows
from clutopss.kernels.proof.tree import MOST_VEHICLES, InsertionTree
from clutopss.runtime.run import Run

MOST_NODES, MOST_SERVED_NODES, FEW_CLUSTERS = 400, 80, 36
LONG_SHARE, SHORT_SHARE, LONG_FROM_SECONDS = 0.8, 0.1, 20
TOTAL_GAIN = 10**12
STEPS_AT_ONCE = 2000


def promising_seconds(run: Run, seconds: float) -> float:
    """Return how many of these seconds the insertion proof deserves.

    Its tree grows with the number of clusters and with the length of the routes.
    """
    problem = run.problem
    small = len(problem.nodes) <= MOST_NODES and len(problem.travel) <= MOST_SITES
    if not (run.instance.in_order and small and problem.vehicles <= MOST_VEHICLES):
        return 0.0
    if sum(map(len, run.stops)) > MOST_SERVED_NODES:
        return 0.0
    if len(problem.candidates) > FEW_CLUSTERS:
        return SHORT_SHARE * seconds
    # In a short run the search needs its cores more.
    return max(LONG_SHARE * min(seconds / LONG_FROM_SECONDS, 1), SHORT_SHARE) * seconds


class InsertionProof:
    """Explores the tree of insertions, a slice of time at once.

    It gives no bound until it is done, and then the proof.
    """

    def __init__(self, run: Run) -> None:
        self.run, problem = run, run.problem
        self.gains = problem.scaled_gains(TOTAL_GAIN)
        nodes = problem.membership[1].tolist()
        nodes += [0] * problem.vehicles + [problem.end] * problem.vehicles
        shortest = time_windows(problem).shortest(nodes, nodes)
        gains = [self.gains.of[cluster] for cluster in problem.candidates]
        self.tree = InsertionTree(problem, nodes, shortest, gains)

    def advance(self, seconds: float) -> None:
        """Go on for that long, and offer any better solution, or the proof."""
        run, tree, deadline = self.run, self.tree, time.monotonic() + seconds
        while not run.finished and time.monotonic() < deadline:
            tree.wanted = self.gains.wanted(run.profit)
            if tree.explore(STEPS_AT_ONCE):
                run.offer(tree.stops())
            if tree.exhausted:
                run.offer_gain_bound(-math.inf)
