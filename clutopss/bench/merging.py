"""Several batches as one, so that runs from different days can be compared."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from clutopss.bench import records
from clutopss.bench.records import Record, Settings
from clutopss.model.errors import InputError


@dataclass(frozen=True)
class StoredBatch:
    """A finished batch: its name as the user gave it, its settings and its runs."""

    name: str
    settings: Settings
    runs: list[Record]


def load_batches(paths: list[Path]) -> list[StoredBatch]:
    """Return the batches of these folders or results files, ready to stand side by side.

    A solver that is in several gets its batch's name added, an instance gets the highest of its
    benchmark values, and the paths of the runs' files lead there from anywhere.
    """
    loaded = {str(path): (path, *records.load(path)) for path in paths}
    batches_of = Counter(name for *_, runs in loaded.values() for name in {r.method for r in runs})
    values: dict[str, float] = {}
    for run in (run for *_, runs in loaded.values() for run in runs if run.benchmark is not None):
        values[run.instance] = max(values.get(run.instance, 0), run.benchmark or 0)
    _require_same_problems(loaded)

    batches = []
    for name, (path, settings, runs) in loaded.items():
        folder = path if path.is_dir() else path.parent
        moved = [
            replace(
                run,
                method=run.method + f" ({name})" * (batches_of[run.method] > 1),
                benchmark=values.get(run.instance),
                instance_file=str(folder / run.instance_file),
                solution_file=str(folder / run.solution_file),
            )
            for run in runs
        ]
        batches.append(StoredBatch(name, settings, moved))
    return batches


def _require_same_problems(loaded: dict[str, tuple[Path, Settings, list[Record]]]) -> None:
    """Refuse batches in which one name stands for two problems. A copy's name is its digest."""
    seen: dict[str, tuple[str, object]] = {}
    for name, (_, settings, runs) in loaded.items():
        for run in (run for run in runs if run.instance_file):
            problem = run.instance_file, settings.vehicles, settings.allow_waiting
            first, known = seen.setdefault(run.instance, (name, problem))
            if known != problem and first != name:
                raise InputError(
                    f"{run.instance} is not the same problem in {first} and in {name}: its file, "
                    "--vehicles or --allow-waiting differs"
                )
