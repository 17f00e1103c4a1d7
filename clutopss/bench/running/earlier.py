"""The runs that a folder already has of other solvers, such as the teams that handed in on time."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from clutopss.bench import records
from clutopss.bench.records import Record, Settings
from clutopss.model.errors import InputError
from clutopss.model.names import listed

CONDITIONS = {
    "time_limit": "-t",
    "threads": "--threads",
    "iterations": "--iterations",
    "allow_waiting": "--allow-waiting",
    "vehicles": "--vehicles",
}
"""The settings in which runs must agree to be marked together, with their options."""


def join_earlier(
    folder: Path, settings: Settings, solvers: Collection[str]
) -> tuple[Settings, list[Record]]:
    """Return the settings with the folder's other solvers added, and those solvers' runs.

    That happens only where programs are graded. A batch of our own solvers alone replaces another,
    since each is an experiment of its own.
    """
    try:
        earlier, runs = records.load(folder / records.SUMMARY)
    except InputError:
        return settings, []
    runs = [run for run in runs if run.method not in solvers]
    if not runs or not (earlier.solvers or settings.solvers):
        return settings, []
    others = list(dict.fromkeys(run.method for run in runs))
    differing = [o for name, o in CONDITIONS.items() if vars(earlier)[name] != vars(settings)[name]]
    if differing and earlier.solvers.keys().isdisjoint(others):
        return settings, []
    if differing:
        raise InputError(
            f"{folder} holds the results of {listed(others)}, with another {listed(differing)}; "
            "give the same to add to them, or name a new folder with --out"
        )

    def of_others(by_name: dict[str, str]) -> dict[str, str]:
        return {name: text for name, text in by_name.items() if name in others}

    joined = replace(
        settings,
        solvers=of_others(earlier.solvers) | settings.solvers,
        variants=of_others(earlier.variants) | settings.variants,
        baseline=settings.baseline or earlier.baseline,
    )
    return joined, runs
