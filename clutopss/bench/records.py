"""What a batch keeps of each run, and the folder that it keeps it in. See docs/formats.md."""

import json
from collections.abc import Iterable
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from clutopss.formats.io import json_text
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.json_values import NUMBER, OBJECTS, Shape, fields_of
from clutopss.formats.io.text import Text
from clutopss.model.errors import PartError
from clutopss.runtime.statistics import OperatorStatistics

FORMAT, VERSION = "clutop-results", 2
OPTIONAL = (
    *("patience", "backslash", "variants", "gates", "stop_at_benchmark"),
    *("bounds", "operators", "violations", "status_in_time", "was_killed"),
    *("starved", "machine", "versions", "date"),
)
"""Keys that are written only where they have a value."""
MAX_MEGABYTES = 256
SUMMARY = "results.json"
GOOD = ("optimal", "feasible")
KILLED = "killed after"
"""How the message of a killed run begins. In files without `was_killed`, nothing else tells."""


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
    stop_at_benchmark: bool = False


@dataclass(frozen=True)
class Record:
    """The outcome of one run.

    `status` is optimal or feasible for a good run, and else failed, late or infeasible. A late run
    has in `status_in_time` the status that more grace would give it. `method` is one of our methods
    or a program's name, and `log` the end of a program's output. `instance_file` and
    `solution_file` are relative to the results folder.

    A `starved` run got too little of the machine to count for or against its solver. `machine`,
    `versions` and `date` say where, with what and when it ran.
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
    was_killed: bool = False
    starved: bool = False
    machine: str = ""
    versions: str = ""
    date: str = ""

    @property
    def good(self) -> bool:
        """Whether the run delivered a feasible solution in time."""
        return self.status in GOOD

    @property
    def counted_profit(self) -> float:
        """The profit for all gaps, gates and ranks: 0 for a run that went wrong."""
        return (self.profit or 0.0) if self.good else 0.0

    @property
    def shown_status(self) -> str:
        """The status, with a mark if the run was starved."""
        return f"{self.status} (starved)" if self.starved else self.status

    def judged(self, settings: Settings) -> "Record":
        """Return the record as late or in time, by these settings' limit and grace."""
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
        """How far the profit is below the benchmark value, in per cent; None without one."""
        if not self.benchmark:
            return None
        return 100 * (self.benchmark - self.counted_profit) / self.benchmark


def save(path: Path, settings: Settings, records: Iterable[Record]) -> None:
    """Write a results file, with a line for each run."""

    def written(item: Settings | Record) -> dict[str, object]:
        return {k: v for k, v in vars(item).items() if v or k not in OPTIONAL}

    head = json.dumps({"format": FORMAT, "version": VERSION, "settings": written(settings)})
    runs = ",\n".join(json.dumps(written(record)) for record in records)
    write_atomically(path, f'{head[:-1]}, "runs": [\n{runs}\n]}}\n')


def load(path: Path) -> tuple[Settings, list[Record]]:
    """Return the settings and the runs of a results file, or of the folder that holds it."""
    return parse(Text.load(path / SUMMARY if path.is_dir() else path, MAX_MEGABYTES))


def parse(text: Text) -> tuple[Settings, list[Record]]:
    """Return the settings and the runs of a results file's text."""
    document = json_text.load(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise text.error("not the results of 'clutop bench'", 1)
    if document.get("version") not in (1, 2):
        raise text.error('this release reads results of "version" 1 and 2 only', 1)
    try:
        runs = fields_of({"runs": document.get("runs")}, {"runs": OBJECTS}, ["runs"])["runs"]
        return _made(Settings, document.get("settings")), list(map(_record, runs))
    except PartError as fault:
        raise text.error(f"the results are damaged ({fault})") from None


def _record(given: dict[str, Any]) -> Record:
    record = _made(Record, given)
    for operator in record.operators:
        _made(OperatorStatistics, operator)
    if any(len(step) != 2 for step in (*record.history, *record.bounds)):
        raise PartError("each step of history and bounds must be two numbers")
    return replace(record, was_killed=record.was_killed or record.message.startswith(KILLED))


def _made(kind: Any, given: object) -> Any:
    """Construct a dataclass from a JSON object whose values have the types of its fields."""
    return kind(**fields_of(given, *_shapes_and_needed(kind)))


@cache
def _shapes_and_needed(kind: Any) -> tuple[dict[str, Shape], list[str]]:
    shapes = {name: _shape_of(annotation) for name, annotation in get_type_hints(kind).items()}
    needed = [f.name for f in fields(kind) if f.default is MISSING and f.default_factory is MISSING]
    return shapes, needed


def _shape_of(annotation: Any) -> Shape:
    container, inner = get_origin(annotation), get_args(annotation)
    if container is dict and inner[-1] is Any:
        return Shape((dict,))
    if container in (list, dict):
        types, containers = _shape_of(inner[-1])
        # A gate's limit may be just true.
        return Shape(
            (bool,) * (container is dict and float in types) + types, (container, *containers)
        )
    kind = inner[0] if inner else annotation  # null stands for the default, as in `float | None`
    return Shape(NUMBER if kind is float else (kind,))
