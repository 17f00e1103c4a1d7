"""Means over seeds and instances."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from clutopss.bench.records import Record
from clutopss.model.names import counted


def mean(values: Iterable[float | None]) -> float | None:
    """Return the mean of the values that are known, or None if there are none."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


@dataclass(frozen=True)
class Score:
    """The runs of one method on one instance."""

    instance: str
    method: str
    runs: list[Record]

    def mean(self, name: str) -> float | None:
        """Return the mean of one of the runs' attributes."""
        return mean(getattr(run, name) for run in self.runs)

    @property
    def profits(self) -> list[float]:
        """The profit that counts for each run."""
        return [run.counted_profit for run in self.runs]

    @property
    def status(self) -> str:
        """The status of the first run that went wrong, or else the best that any has."""
        bad = [run.status for run in self.runs if not run.good]
        proved = any(run.status == "optimal" for run in self.runs)
        return bad[0] if bad else "optimal" if proved else "feasible"

    @property
    def is_starved(self) -> bool:
        """Whether a busy machine has held up any of the runs."""
        return any(run.starved for run in self.runs)


@dataclass(frozen=True)
class Total:
    """A method's means over the instances. A shortfall is a gap in which a gain counts as 0."""

    method: str
    scores: list[Score]

    def mean(self, name: str) -> float | None:
        """Return the mean over the instances of one of the runs' attributes."""
        return mean(score.mean(name) for score in self.scores)

    @property
    def gaps(self) -> list[float]:
        """The gap of each instance that has a benchmark value."""
        return [gap for score in self.scores if (gap := score.mean("gap")) is not None]

    def count(self, status: str) -> int:
        """Return how many runs have this status, and were not starved."""
        runs = (run for score in self.scores for run in score.runs)
        return sum(run.status == status and not run.starved for run in runs)

    @property
    def starved(self) -> int:
        """How many runs a busy machine has held up."""
        return sum(run.starved for score in self.scores for run in score.runs)

    @property
    def hides_losses(self) -> bool:
        """Whether gains on some instances make up for losses on others, in the mean gap."""
        return max(self.gaps, default=0) > 1e-9 and min(self.gaps) < -1e-9

    @property
    def shortfall(self) -> float | None:
        """The mean gap if gains count as 0."""
        return mean(max(gap, 0.0) for gap in self.gaps)

    def __str__(self) -> str:
        proved = sum(score.status == "optimal" for score in self.scores)
        parts = [f"{proved} of {len(self.scores)} proved optimal"]
        if self.gaps:
            reached = sum(gap <= 1e-9 for gap in self.gaps)
            parts[:0] = [
                f"mean gap {fmean(self.gaps):.3f}%",
                f"mean shortfall {self.shortfall:.3f}%",
                f"{reached} of {len(self.gaps)} benchmarks reached",
            ]
        parts += [counted(self.starved, "starved run")] * bool(self.starved)
        return f"{self.method}: {', '.join(parts)}"


def scores_of(records: Iterable[Record]) -> list[Score]:
    """Group the runs by instance and solver."""
    groups = defaultdict(list)
    for record in records:
        groups[record.instance, record.method].append(record)
    return [Score(*key, runs) for key, runs in groups.items()]


def totals_of(scores: list[Score]) -> list[Total]:
    """Group the scores by solver."""
    methods = dict.fromkeys(score.method for score in scores)
    return [Total(method, [s for s in scores if s.method == method]) for method in methods]
