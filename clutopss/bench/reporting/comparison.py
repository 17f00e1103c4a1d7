"""Solvers side by side, each against a baseline. A run that went wrong counts as profit 0."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean, median, stdev

import numpy as np

from clutopss.bench.records import Record

CONFIDENCE = 0.95
TIE = 1e-9
"""A difference of less than this, in per cent, is none."""


@dataclass(frozen=True)
class Standing:
    """One solver against the baseline.

    `differences` has one for each instance, of the means over the seeds, in per cent of the
    baseline's profit. `margin` is half the confidence interval of their mean. `seconds_to_match`
    has one for each run with a history: when it reached the baseline's profit, or infinity.
    """

    solver: str
    differences: list[float]
    margin: float | None
    seconds_to_match: list[float]

    @property
    def difference(self) -> float:
        return fmean(self.differences) if self.differences else 0.0

    @property
    def wins_ties_losses(self) -> tuple[int, int, int]:
        wins = sum(difference > TIE for difference in self.differences)
        losses = sum(difference < -TIE for difference in self.differences)
        return wins, len(self.differences) - wins - losses, losses

    @property
    def median_seconds_to_match(self) -> float | None:
        return median(self.seconds_to_match) if self.seconds_to_match else None


def baseline_of(records: list[Record], named: str | None) -> str | None:
    """The named solver or else the first; None unless there are two to compare."""
    solvers = list(dict.fromkeys(record.method for record in records))
    if len(solvers) < 2:
        return None
    return named if named in solvers else solvers[0]


def standings(records: list[Record], baseline: str) -> list[Standing]:
    """The best first. The baseline is among them."""
    runs: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        runs[record.method][record.instance].append(record)
    found = [_standing(solver, own, runs[baseline]) for solver, own in runs.items()]
    return sorted(found, key=lambda standing: -standing.difference)


def _standing(
    solver: str, runs: dict[str, list[Record]], baseline: dict[str, list[Record]]
) -> Standing:
    differences, by_seed, seconds = [], [], []
    for instance, own in runs.items():
        theirs = {run.seed: run.counted_profit for run in baseline.get(instance, ())}
        if not (paired := [run for run in own if run.seed in theirs]):
            continue
        aim = fmean(theirs[run.seed] for run in paired)
        unit = aim or fmean(run.counted_profit for run in paired) or 1.0
        by_seed = [100 * (run.counted_profit - theirs[run.seed]) / unit for run in paired]
        differences.append(fmean(by_seed))
        seconds += [seconds_to_reach(run, aim) for run in paired if run.history]
    # With one instance, only the seeds show how sure the difference is.
    sample = differences if len(differences) > 1 else by_seed
    margin = None
    if len(sample) > 1:
        margin = student_quantile(len(sample) - 1) * stdev(sample) / math.sqrt(len(sample))
    return Standing(solver, differences, margin, seconds)


def seconds_to_reach(run: Record, aim: float) -> float:
    """Without a history, only the end of the run is known."""
    steps = run.history or [[run.seconds or 0.0, run.counted_profit]]
    reached = (at for at, profit in steps if profit >= aim * (1 - TIE / 100))
    return next(reached, math.inf) if run.good else math.inf


def student_quantile(freedom: int) -> float:
    """For a two-sided interval. With t = sqrt(n) tan(a), the density in a is cos(a)^(n-1)."""
    edges = np.linspace(0, math.pi / 2, 20_001)
    mass = np.r_[0, np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))]
    return math.sqrt(freedom) * math.tan(np.interp(CONFIDENCE * mass[-1], mass, edges))
