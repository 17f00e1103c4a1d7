"""What a batch keeps of each run, and the folder that it keeps it in. See docs/formats.md."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, get_type_hints

from clutopss.formats import json_text
from clutopss.formats.files import write_atomically
from clutopss.formats.text import Text
from clutopss.model.errors import InputError

FORMAT, VERSION = "clutop-results", 1
MAX_MEGABYTES = 256
SUMMARY = "results.json"


@dataclass(frozen=True)
class Settings:
    """All that a run depends on, besides its instance, method and seed."""

    time_limit: float
    threads: int
    iterations: int | None = None
    backend: str = "auto"
    allow_waiting: bool = False
    vehicles: int | None = None


@dataclass(frozen=True)
class Record:
    """`status` is optimal or feasible for a good run, else failed, late or infeasible.

    `instance_file` and `solution_file` are relative to the results folder.
    """

    instance: str
    method: str
    seed: int
    status: str
    profit: float | None = None
    bound: float | None = None
    benchmark: float | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    message: str = ""
    instance_file: str = ""
    solution_file: str = ""
    history: list[list[float]] = field(default_factory=list)

    @property
    def good(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """In per cent of the benchmark value, so there is none where that is 0."""
        if self.profit is None or not self.benchmark:
            return None
        return 100 * (self.benchmark - self.profit) / self.benchmark


def save(path: Path, settings: Settings, records: Iterable[Record]) -> None:
    head = json.dumps({"format": FORMAT, "version": VERSION, "settings": asdict(settings)})
    runs = ",\n".join(json.dumps(vars(record)) for record in records)
    write_atomically(path, f'{head[:-1]}, "runs": [\n{runs}\n]}}\n')


def load(path: Path) -> tuple[Settings, list[Record]]:
    text = Text.load(path, MAX_MEGABYTES)
    document = json_text.load(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise text.error("not the results of 'clutop bench'", 1)
    if document.get("version") != VERSION:
        raise text.error(f'this release reads results of "version": {VERSION} only', 1)
    try:
        return _typed(Settings, document["settings"]), [_typed(Record, r) for r in document["runs"]]
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: the results are damaged ({error})") from None


def _typed(kind: Any, given: dict[str, Any]) -> Any:
    made = kind(**given)
    for name, allowed in get_type_hints(kind).items():
        value = getattr(made, name)
        if name == "history":
            fits = all(len(step) == 2 and set(map(type, step)) <= {int, float} for step in value)
        else:
            fits = isinstance(value, allowed) or (type(value) is int and isinstance(0.0, allowed))
        if not fits:
            raise TypeError(f"{name} cannot be {str(value)[:40]}")
    return made
