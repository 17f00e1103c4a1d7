"""The cutting-plane loop: solve the integer model, cut its subtours off, and solve it again.

It is Algorithm 1 of El-Hajj et al. 2016 and of Yahiaoui et al. 2019, and 5.2.2 of the thesis.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.cuts.subtours import subtour_cut
from clutopss.exact.models.network import START, Fleet, Network
from clutopss.model.distances import Floats
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Limits, Model, Row


class CuttingPlanes(BranchAndCut):
    """Solves the network formulation, and variations of it, by cutting planes."""

    def rounds(self, early_seconds: float = math.inf, early: int = 0) -> Iterator[Floats]:
        """Solve `model` again and again, and yield each point that has had to be cut off.

        The caller may add rows in between. The first `early` solves get only `early_seconds`.
        """
        run, done = self.run, 0
        while not run.finished:
            self.model.cutoff, done = run.cutoff, done + 1
            seconds = min(run.seconds_left, early_seconds if done <= early else math.inf)
            answer = solver_for(run).solve(self.model, Limits(seconds, threads=run.options.threads))
            values = np.zeros(len(self.model.integer)) if answer.values is None else answer.values
            rows = [] if answer.values is None else self.lazy_rows(values)
            run.offer_gain_bound(answer.bound)
            self.model.add(*rows, *subtour_rows(self.network, values))
            if run.finished or (not rows and (answer.complete or done > early)):
                return
            yield values

    def bound_of(self, variation: Model, seconds: float) -> float:
        """Return a bound on a variation of the model, whose solutions are not the problem's.

        The subtour cuts that this takes hold for the problem too, so `model` keeps them.
        """
        deadline, bound = time.monotonic() + min(seconds, self.run.seconds_left), math.inf
        while (left := deadline - time.monotonic()) > 0:
            answer = solver_for(self.run).solve(
                variation, Limits(left, threads=self.run.options.threads)
            )
            bound = min(bound, answer.bound)
            if answer.values is None or not (rows := subtour_rows(self.network, answer.values)):
                break
            variation.add(*rows)
            self.model.add(*rows)
        return bound

    def rules_out(self, rows: list[Row], seconds: float) -> bool:
        """Say whether no better solution keeps these rows, as far as that time can show."""
        model = self.model.copy()
        model.cutoff = self.run.cutoff
        model.add(*rows)
        return self.bound_of(model, seconds) < model.cutoff


def subtour_rows(network: Network, values: Floats) -> list[Row]:
    """Return the generalised subtour cuts for each subtour, each of its places and each vehicle.

    They are El-Hajj's (10), Yahiaoui's (18) and the thesis's (5.16). The two other forms that each
    paper gives follow from these and the rows on degrees.
    """
    return [
        subtour_cut(network, fleet, subtour, [(place, fleet.visits[place])])
        for driver in network.fleets
        for subtour in subtours_of(driver, values)
        for fleet in network.fleets
        for place in sorted(subtour)
    ]


def subtours_of(fleet: Fleet, values: Floats) -> list[set[int]]:
    """Return the places of each part of an integer point that has no way to the start."""
    parts: list[set[int]] = []
    for k in np.flatnonzero(values[fleet.edges] > 0.5):
        ends = {int(fleet.tails[k]), int(fleet.heads[k])}
        joined = ends.union(*(part for part in parts if part & ends))
        parts = [*(part for part in parts if not part & ends), joined]
    return [part for part in parts if START not in part]


def shares_of(
    seconds: float, count: int, least: float = 0.5, patience: float = 3
) -> Iterator[float]:
    """Yield the time for each of `count` small solves in turn, until `seconds` have passed.

    A solve gets at least `least`. After `patience` solves in a row have used all of their time, the
    rest is saved for the main model.
    """
    deadline, unfinished = time.monotonic() + seconds, 0
    for done in range(count):
        if (left := deadline - time.monotonic()) <= 0 or unfinished >= patience:
            return
        share = min(max(left / (count - done), least), left)
        yield share
        unfinished = unfinished + 1 if deadline - time.monotonic() <= left - share else 0
