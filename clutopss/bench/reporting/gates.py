"""The checks that a batch must pass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from clutopss.bench.records import Record, Settings
from clutopss.bench.reporting.comparison import TIE, baseline_of, losses_against
from clutopss.bench.reporting.scores import Total, scores_of, totals_of


@dataclass(frozen=True)
class Check:
    """One test of a solver. `fault` says why it failed, and is empty if it passed.

    `run` is the run that it is about, if any.
    """

    name: str
    fault: str
    solver: str
    run: Record | None = None
    private_name: str = ""
    """What the solver's own feedback calls it, where `name` tells of another team."""
    is_limit: bool = True
    """Whether it holds the solver's profit against a limit."""


@dataclass(frozen=True)
class Gates:
    """The limits that solvers must keep. Each is in per cent, or None where there is none."""

    max_gap: float | None = None
    max_instance_gap: float | None = None
    max_loss: float | None = None
    max_shortfall: float | None = None
    require_values: bool | None = None

    @property
    def given(self) -> dict[str, float]:
        """The limits that are set, by name."""
        return {name: limit for name, limit in vars(self).items() if limit is not None}

    @property
    def need_values(self) -> bool:
        """Whether any limit is measured against benchmark values."""
        return bool(self.given.keys() - {"max_loss"})

    def checks(self, records: list[Record], baseline: str | None = None) -> list[Check]:
        """Return a check for each run, and one for each limit and solver."""
        runs = [
            Check(
                name=f"{run.instance} ({run.method}, seed {run.seed})",
                fault="" if run.good else f"{run.shown_status}: {run.message}",
                solver=run.method,
                run=run,
                is_limit=False,
            )
            for run in records
        ]
        gaps = [check for total in totals_of(scores_of(records)) for check in self._gaps(total)]
        return [*runs, *gaps, *self._losses(records, baseline)]

    def _gaps(self, total: Total) -> Iterator[Check]:
        def check(what: str, passes: bool, fault: str) -> Check:
            return Check(f"{what} ({total.method})", "" if passes else fault, total.method)

        if self.require_values:
            missing = len(total.scores) - len(total.gaps)
            fault = f"{missing} of {len(total.scores)} instances had no value"
            yield replace(check("values", not missing, fault), is_limit=False)
        mean, shortfall = total.mean("gap"), total.shortfall
        if mean is None or shortfall is None:
            if self.need_values:
                yield check("mean gap", False, "no instance has a benchmark value")
            return
        for score in total.scores:
            if (limit := self.max_instance_gap) is not None and (
                gap := score.mean("gap")
            ) is not None:
                yield check(
                    f"gap of {score.instance}",
                    gap <= limit + TIE,
                    f"{gap:.3f}% is above {limit:g}%",
                )
        if (limit := self.max_gap) is not None:
            yield check("mean gap", mean < limit - TIE, f"{mean:.3f}% is not under {limit:g}%")
        if (limit := self.max_shortfall) is not None:
            yield check(
                "mean shortfall", shortfall <= limit + TIE, f"{shortfall:.3f}% is above {limit:g}%"
            )

    def _losses(self, records: list[Record], baseline: str | None) -> Iterator[Check]:
        if (limit := self.max_loss) is None or baseline is None:
            return
        for solver, loss in losses_against(records, baseline).items():
            fault = f"{loss:.3f}% is more than {limit:g}%" if loss > limit + TIE else ""
            name = f"loss of {solver} against {baseline}"
            yield Check(name, fault, solver, private_name="loss against the baseline")


def checks_of(settings: Settings, records: list[Record]) -> list[Check]:
    """Return the checks of the gates that the batch was run with."""
    limits: dict[str, Any] = {name: settings.gates.get(name) for name in vars(Gates())}
    return Gates(**limits).checks(records, baseline_of(records, settings.baseline))
