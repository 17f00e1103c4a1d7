"""What a report says about how its runs were made: the options, the machine and the versions."""

from collections.abc import Iterator

from clutopss.bench.merging import StoredBatch
from clutopss.formats.io.text import printable
from clutopss.model.names import counted


def conditions_of(batches: list[StoredBatch]) -> list[str]:
    """Return a few lines on each batch, and a warning if they do not compare fairly."""
    lines = [
        printable(f"{batch.name}: " * (len(batches) > 1) + line)
        for batch in batches
        for line in _lines(batch)
    ]
    return lines + unfair_differences(batches)


def unfair_differences(batches: list[StoredBatch]) -> list[str]:
    """Return a sentence on each condition that differs between the batches."""
    conditions: dict[str, set[object]] = {
        "time limits": {batch.settings.time_limit for batch in batches},
        "threads": {batch.settings.threads for batch in batches},
        "iterations": {batch.settings.iterations for batch in batches},
        "machines": {frozenset(run.machine for run in batch.runs) for batch in batches},
    }
    differing = (name for name, values in conditions.items() if len(values) > 1)
    return [
        f"The batches differ in their {name}, so they do not compare fairly." for name in differing
    ]


def _lines(batch: StoredBatch) -> Iterator[str]:
    settings, runs = batch.settings, batch.runs
    seeds = sorted({run.seed for run in runs})
    options = {
        "time limit": f"{settings.time_limit:g} s",
        "threads": settings.threads,
        "seeds": ", ".join(map(str, seeds)) if len(seeds) < 3 else f"{seeds[0]} to {seeds[-1]}",
        "back end (the MILP solver)": settings.backend,
        "iterations": settings.iterations,
        "patience (how long it may go without improving)": settings.patience,
        "grace (how late is still in time)": settings.grace and f"{settings.grace:g} s",
        "vehicles": settings.vehicles,
        "waiting": "allowed" * settings.allow_waiting,
        "runs stop at the benchmark value": "yes" * settings.stop_at_benchmark,
    }
    given = "; ".join(f"{name}: {value}" for name, value in options.items() if value)
    yield f"{counted(len(runs), 'run')}; {given}"
    if limits := settings.gates:
        flags = (
            f"--{name.replace('_', '-')}" + f" {at:g}" * (at is not True)
            for name, at in limits.items()
        )
        yield f"Limits: {' '.join(flags)}"
    for label, field in (("Machine", "machine"), ("Versions", "versions"), ("Run on", "date")):
        values = sorted({getattr(run, field) or "not recorded" for run in runs})
        yield f"{label}: {'; '.join(values)}"
    yield from (f"{name}: {text}" for name, text in (settings.solvers | settings.variants).items())
