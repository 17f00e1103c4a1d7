"""The checks that a batch must pass."""

from collections.abc import Iterator
from dataclasses import dataclass

from clutopss.bench.comparison import TIE, standings
from clutopss.bench.records import Record
from clutopss.bench.scores import scores_of, totals_of


@dataclass(frozen=True)
class Check:
    """`fault` says why it failed, and is empty if it passed. `run` is the run that it is about."""

    name: str
    fault: str
    run: Record | None = None


@dataclass(frozen=True)
class Gates:
    """Each limit is in per cent, or None where there is none."""

    max_gap: float | None = None
    max_instance_gap: float | None = None
    max_loss: float | None = None

    def checks(self, records: list[Record], baseline: str | None = None) -> list[Check]:
        runs = [
            Check(
                name=f"{run.instance} ({run.method}, seed {run.seed})",
                fault="" if run.good else f"{run.status}: {run.message}",
                run=run,
            )
            for run in records
        ]
        gaps = [*self._instance_gaps(records), *self._mean_gaps(records)]
        return [*runs, *gaps, *self._losses(records, baseline)]

    def _instance_gaps(self, records: list[Record]) -> Iterator[Check]:
        if (limit := self.max_instance_gap) is None:
            return
        for score in scores_of(records):
            if (gap := score.mean("gap")) is not None:
                fault = f"{gap:.3f}% is above {limit:g}%" if gap > limit + TIE else ""
                yield Check(f"gap of {score.instance} ({score.method})", fault)

    def _mean_gaps(self, records: list[Record]) -> Iterator[Check]:
        if (limit := self.max_gap) is None and self.max_instance_gap is None:
            return
        for total in totals_of(scores_of(records)):
            name, gap = f"mean gap ({total.method})", total.mean("gap")
            if gap is None:
                yield Check(name, "no instance has both a result and a benchmark value")
            elif limit is not None:
                yield Check(
                    name, "" if gap < limit - TIE else f"{gap:.3f}% is not under {limit:g}%"
                )

    def _losses(self, records: list[Record], baseline: str | None) -> Iterator[Check]:
        if (limit := self.max_loss) is None or baseline is None:
            return
        for standing in standings(records, baseline):
            loss = -standing.difference
            fault = f"{loss:.3f}% is more than {limit:g}%" if loss > limit + TIE else ""
            if standing.solver != baseline:
                yield Check(f"loss of {standing.solver} against {baseline}", fault)
