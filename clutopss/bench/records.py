"""What a batch keeps of each run, and the folder that it keeps it in. See docs/formats.md."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, get_origin, get_type_hints

from clutopss.formats.io import json_text
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import Text
from clutopss.runtime.statistics import OperatorStatistics

FORMAT, VERSIONS = "clutop-results", (1, 2)
SINCE_VERSION_2 = ("grace", "arc_names", "solvers", "baseline", "patience", "log")
OPTIONAL = (
    *("patience", "backslash", "variants", "gates"),
    *("bounds", "operators", "violations", "status_in_time"),
)
"""Keys that are written only where they have a value."""
MAX_MEGABYTES = 256
SUMMARY = "results.json"
GOOD = ("optimal", "feasible")
KILLED = "killed after"


@dataclass(frozen=True)
class Settings:
    """How a batch was run. `solvers` holds the command of each program, by its name.

    `variants` holds the options of each of our own solvers that has any, and `gates` the limits.
    """

    time_limit: float
    threads: int
    iterations: int | None = None
    backend: str = "auto"
    allow_waiting: bool = False
    vehicles: int | None = None
    grace: float = 0.0
    arc_names: list[str] = field(default_factory=list)
    solvers: dict[str, str] = field(default_factory=dict)
    baseline: str | None = None
    patience: float | None = None
    backslash: bool = False
    variants: dict[str, str] = field(default_factory=dict)
    gates: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """`status` is optimal or feasible for a good run, else failed, late or infeasible.

    `method` is one of our methods or a program's name, and `log` the end of a program's output.
    `instance_file` and `solution_file` are relative to the results folder.
    A late run has in `status_in_time` the status that more grace would give it.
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
    log: str = ""
    bounds: list[list[float]] = field(default_factory=list)
    operators: list[dict[str, Any]] = field(default_factory=list)
    violations: list[str] = field(default_factory=list)
    status_in_time: str = ""

    @property
    def good(self) -> bool:
        return self.status in GOOD

    @property
    def counted_profit(self) -> float:
        """The one rule of all gaps, gates and ranks: a run that went wrong counts as 0."""
        return (self.profit or 0.0) if self.good else 0.0

    @property
    def was_killed(self) -> bool:
        return self.message.startswith(KILLED)

    def judged(self, settings: Settings) -> "Record":
        """Late or in time, by these settings' limit and grace."""
        is_late = (self.seconds or 0) > settings.time_limit + settings.grace
        if is_late and self.status != "late":
            message = "; ".join(filter(None, (f"took {self.seconds} s", self.message)))
            return replace(self, status="late", status_in_time=self.status, message=message)
        if self.status == "late" and not is_late:
            status = self.status_in_time or ("failed" if self.profit is None else "feasible")
            message = self.message.partition("; ")[2]
            return replace(self, status=status, status_in_time="", message=message)
        return self

    @property
    def gap(self) -> float | None:
        """In per cent of the benchmark value, so there is none where that is 0."""
        if not self.benchmark:
            return None
        return 100 * (self.benchmark - self.counted_profit) / self.benchmark


def save(path: Path, settings: Settings, records: Iterable[Record]) -> None:
    """A batch that uses nothing of version 2 is written as version 1, for existing readers."""
    version = 2 if any(getattr(settings, key, None) for key in SINCE_VERSION_2) else 1

    def fields(item: Settings | Record) -> dict[str, object]:
        kept = {k: v for k, v in vars(item).items() if version == 2 or k not in SINCE_VERSION_2}
        return {k: v for k, v in kept.items() if v or k not in OPTIONAL}

    head = json.dumps({"format": FORMAT, "version": version, "settings": fields(settings)})
    runs = ",\n".join(json.dumps(fields(record)) for record in records)
    write_atomically(path, f'{head[:-1]}, "runs": [\n{runs}\n]}}\n')


def load(path: Path) -> tuple[Settings, list[Record]]:
    """From a results file, or from the folder that holds it."""
    return parse(Text.load(path / SUMMARY if path.is_dir() else path, MAX_MEGABYTES))


def parse(text: Text) -> tuple[Settings, list[Record]]:
    document = json_text.load(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise text.error("not the results of 'clutop bench'", 1)
    if document.get("version") not in VERSIONS:
        raise text.error('this release reads results of "version" 1 and 2 only', 1)
    try:
        return _typed(Settings, document["settings"]), [_typed(Record, r) for r in document["runs"]]
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise text.error(f"the results are damaged ({error})") from None


def _typed(kind: Any, given: dict[str, Any]) -> Any:
    made = kind(**given)
    for name, allowed in get_type_hints(kind).items():
        value = getattr(made, name)
        if name in ("history", "bounds"):
            fits = all(len(step) == 2 and set(map(type, step)) <= {int, float} for step in value)
        elif name == "gates":
            fits = isinstance(value, dict) and set(map(type, value.values())) <= {int, float, bool}
        elif name == "operators":
            fits = all(_typed(OperatorStatistics, operator) for operator in value)
        elif (container := get_origin(allowed)) in (list, dict):
            words = [*value, *(value.values() if isinstance(value, dict) else ())]
            fits = isinstance(value, container) and all(isinstance(word, str) for word in words)
        else:
            fits = isinstance(value, allowed) or (type(value) is int and isinstance(0.0, allowed))
        if not fits:
            raise TypeError(f"{name} cannot be {str(value)[:40]}")
    return made
