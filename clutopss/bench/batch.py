"""A batch in its folder: which runs it has, which are done, and saving each as it finishes."""

import hashlib
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import clutopss
from clutopss.bench import records
from clutopss.bench.entries import Entry
from clutopss.bench.jobs import Job
from clutopss.bench.records import Record, Settings
from clutopss.formats.files import require_writable, write_atomically
from clutopss.formats.instances import MAX_MEGABYTES
from clutopss.formats.text import read_bytes
from clutopss.model.errors import InputError

SUMMARY_PAUSE = 5.0


class Batch:
    """A run's file name holds a digest of its instance, its options and the solver's code."""

    def __init__(self, folder: Path, settings: Settings, stop_at_benchmark: bool) -> None:
        self.folder, self.settings, self.stop_at_benchmark = folder, settings, stop_at_benchmark
        folder.mkdir(parents=True, exist_ok=True)
        require_writable(folder / records.SUMMARY)
        self._runs: dict[tuple[str, str, int], Record | None] = {}
        self._pending: list[tuple[Record, Entry]] = []
        self._summary_due, self.reused = 0.0, 0

    def plan(self, entries: list[Entry], methods: Sequence[str], seeds: range) -> None:
        code = _digest(*map(Path.read_bytes, sorted(Path(clutopss.__path__[0]).rglob("*.py"))))
        for entry in entries:
            fault = copy = ""
            try:
                copy = self._keep_copy(entry.path)
            except InputError as error:
                fault = str(error)
            for method, seed in product(methods, seeds):
                key = _digest(
                    repr((code, copy, entry.label, self.settings, self._target(entry))).encode()
                )
                name = re.sub(r"[^\w.-]", "_", entry.label, flags=re.ASCII)[-80:].lstrip(".-")
                blank = Record(
                    *(entry.label, method, seed, "failed"),
                    benchmark=entry.benchmark,
                    message=fault,
                    instance_file=copy,
                    solution_file=f"runs/{name}.{method}.{seed}.{key}.sol",
                )
                known = replace(blank, solution_file="") if fault else self._earlier(blank)
                self._runs[entry.label, method, seed] = known
                self.reused += bool(known and known.good)
                if known is None:
                    self._pending.append((blank, entry))

    @property
    def left(self) -> int:
        return sum(record is None for record in self._runs.values())

    @property
    def records(self) -> list[Record]:
        return [record for record in self._runs.values() if record]

    def jobs(self) -> Iterator[Job]:
        for blank, entry in self._pending:
            content = (self.folder / blank.instance_file).read_bytes()
            yield Job(blank, str(entry.path), content, self.settings, self._target(entry))

    def add(self, record: Record, solution: bytes) -> None:
        path = self.folder / record.solution_file
        if solution:
            write_atomically(path, solution)
        else:
            record = replace(record, solution_file="")
        records.save(path.with_suffix(".json"), self.settings, [record])
        self._runs[record.instance, record.method, record.seed] = record
        if time.monotonic() > self._summary_due:
            self.save_summary()

    def save_summary(self) -> None:
        records.save(self.folder / records.SUMMARY, self.settings, self.records)
        self._summary_due = time.monotonic() + SUMMARY_PAUSE

    def _target(self, entry: Entry) -> float | None:
        return entry.benchmark or None if self.stop_at_benchmark else None

    def _keep_copy(self, file: Path) -> str:
        """The report draws from the copy, and an edit in mid-batch cannot mix two versions."""
        content = read_bytes(file, MAX_MEGABYTES)
        copy = f"instances/{_digest(content)}"
        write_atomically(self.folder / copy, content)
        return copy

    def _earlier(self, blank: Record) -> Record | None:
        """A run that went wrong, or whose files are damaged, is done again."""
        path = self.folder / blank.solution_file
        with suppress(InputError, ValueError):
            [record] = records.load(path.with_suffix(".json"))[1]
            if record.good and path.exists():
                return replace(record, benchmark=blank.benchmark)
        return None


def _digest(*contents: bytes) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]
