"""Solvers side by side: their ranks, and each against a baseline.

A run that went wrong counts as profit 0. All differences on an instance are in per cent of one
*reference*, its benchmark value or else the best mean profit, so no rank depends on the baseline.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean, median, stdev

from clutopss.bench.records import Record

CONFIDENCE = 0.95
TIE = 1e-9
"""A difference of less than this, in per cent, is none."""

Runs = dict[str, list[Record]]
"""One solver's runs, by instance."""


@dataclass(frozen=True)
class Standing:
    """How one solver has done, on the instances that all solvers have run.

    Attributes:
        gap: The mean gap to the references, which decides the rank.
        differences: Its lead over the baseline on each instance, by the means over the seeds.
        sample: What shows how sure that lead is: the differences, or on one instance the seeds'.
        seconds_to_match: For each run with a history, when it reached the profit of the baseline's
            run with the same seed; infinity if it never did.
    """

    solver: str
    gap: float
    differences: list[float]
    sample: list[float]
    seconds_to_match: list[float]

    @property
    def difference(self) -> float:
        """The mean lead over the baseline."""
        return fmean(self.differences) if self.differences else 0.0

    @property
    def wins_ties_losses(self) -> tuple[int, int, int]:
        """On how many instances it is ahead of the baseline, level with it, and behind."""
        wins = sum(difference > TIE for difference in self.differences)
        losses = sum(difference < -TIE for difference in self.differences)
        return wins, len(self.differences) - wins - losses, losses

    @property
    def margin(self) -> float | None:
        """Half of Student's confidence interval for the mean lead; None for a sample of one."""
        if (size := len(self.sample)) < 2:
            return None
        from scipy.special import stdtrit  # SciPy is slow to import

        return float(stdtrit(size - 1, (1 + CONFIDENCE) / 2)) * stdev(self.sample) / math.sqrt(size)

    @property
    def wilcoxon_p(self) -> float | None:
        """The two-sided p-value of Wilcoxon's signed-rank test, in which ties are left out."""
        if len(self.sample) < 2:
            return None
        if not (differing := [round(lead, 9) for lead in self.sample if abs(lead) > TIE]):
            return 1.0
        from scipy.stats import wilcoxon

        return float(wilcoxon(differing).pvalue)

    @property
    def median_seconds_to_match(self) -> float | None:
        """The median of those times, if any run has a history."""
        return median(self.seconds_to_match) if self.seconds_to_match else None


def baseline_of(records: list[Record], named: str | None) -> str | None:
    """Return the named solver or else the first; None unless there are two to compare."""
    solvers = list(dict.fromkeys(record.method for record in records))
    if len(solvers) < 2:
        return None
    return named if named in solvers else solvers[0]


def references_of(records: list[Record]) -> dict[str, float]:
    """Return each instance's benchmark value, or else the best mean profit of any solver."""
    references: dict[str, float] = defaultdict(float)
    for of_solver in _by_solver(records).values():
        for instance, runs in of_solver.items():
            references[instance] = runs[0].benchmark or max(references[instance], _mean(runs))
    return references


def common_instances(records: list[Record]) -> list[str]:
    """Return the instances that every solver has run."""
    solvers, instances = _by_solver(records).values(), dict.fromkeys(r.instance for r in records)
    return [instance for instance in instances if all(instance in runs for runs in solvers)]


def standings(records: list[Record], baseline: str) -> list[Standing]:
    """Return each solver's standing, the best first. The baseline is among them."""
    solvers, references = _by_solver(records), references_of(records)
    common = {instance: references[instance] for instance in common_instances(records)}
    found = [_standing(name, runs, solvers[baseline], common) for name, runs in solvers.items()]
    return sorted(found, key=lambda standing: round(standing.gap, 9))


def losses_against(records: list[Record], baseline: str) -> dict[str, float]:
    """Return how far each other solver is behind, in per cent of the baseline's own profits."""
    solvers, losses = _by_solver(records), {}
    for name, of_solver in solvers.items():
        means = [
            (_mean(solvers[baseline][instance]), _mean(runs))
            for instance, runs in of_solver.items()
            if instance in solvers[baseline]
        ]
        if name != baseline and means:
            losses[name] = fmean(100 * (aim - ours) / (aim or ours or 1) for aim, ours in means)
    return losses


def seconds_to_reach(run: Record, aim: float) -> float:
    """Return when a run first had this profit. Without a history, only its end is known."""
    steps = run.history or [[run.seconds or 0.0, run.counted_profit]]
    reached = (at for at, profit in steps if profit >= aim * (1 - TIE / 100))
    return next(reached, math.inf) if run.good else math.inf


def _by_solver(records: list[Record]) -> dict[str, Runs]:
    solvers: dict[str, Runs] = defaultdict(dict)
    for record in records:
        solvers[record.method].setdefault(record.instance, []).append(record)
    return solvers


def _mean(runs: list[Record]) -> float:
    return fmean(run.counted_profit for run in runs)


def _standing(solver: str, runs: Runs, baseline: Runs, references: dict[str, float]) -> Standing:
    gaps, differences, by_seed, seconds = [], [], [], []
    for instance, reference in references.items():
        per_cent, ours = 100 / (reference or 1.0), runs[instance]
        gaps.append(per_cent * (reference - _mean(ours)))
        differences.append(per_cent * (_mean(ours) - _mean(baseline[instance])))
        theirs = {run.seed: run.counted_profit for run in baseline[instance]}
        by_seed = [per_cent * (r.counted_profit - theirs[r.seed]) for r in ours if r.seed in theirs]
        aims = (theirs.get(run.seed, _mean(baseline[instance])) for run in ours)
        seconds += [seconds_to_reach(run, aim) for run, aim in zip(ours, aims) if run.history]
    sample = differences if len(differences) > 1 else by_seed
    return Standing(solver, fmean(gaps or [0.0]), differences, sample, seconds)
