"""A batch in its folder: which runs it has, which are done, and saving each as it finishes."""

import hashlib
import re
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import clutopss
from clutopss.bench import records
from clutopss.bench.entries import Entry
from clutopss.bench.jobs import Job
from clutopss.bench.programs import Program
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
        self._pending: list[tuple[Record, Entry, Program | None]] = []
        self._summary_due, self.reused = 0.0, 0

    def plan(
        self, entries: list[Entry], solvers: Mapping[str, Program | None], seeds: range
    ) -> None:
        """`solvers` has a program for each name, or None where that is one of our methods.

        They take turns, in an order that rotates, so that a change in speed hits all alike.
        """
        code = _digest(*map(Path.read_bytes, sorted(Path(clutopss.__path__[0]).rglob("*.py"))))
        versions = {
            name: program.fingerprint(self.folder) if program else code
            for name, program in solvers.items()
        }
        # Another solver or baseline in the batch changes nothing for this one's runs.
        options = replace(self.settings, solvers={}, baseline=None)
        turns = deque(solvers)
        for entry in entries:
            fault = copy = ""
            try:
                copy = self._keep_copy(entry.path)
            except InputError as error:
                fault = str(error)
            self._runs.update({(entry.label, *run): None for run in product(solvers, seeds)})
            for seed in seeds:
                for name in turns:
                    run = versions[name], copy, entry.label, name, options, self._target(entry)
                    stem = f"{_file_name(entry.label)}.{_file_name(name)}.{seed}"
                    blank = Record(
                        instance=entry.label,
                        method=name,
                        seed=seed,
                        status="failed",
                        benchmark=entry.benchmark,
                        message=fault,
                        instance_file=copy,
                        solution_file=f"runs/{stem}.{_digest(repr(run).encode())}.sol",
                    )
                    self._reuse_or_queue(blank, entry, solvers[name])
                turns.rotate(-1)

    def _reuse_or_queue(self, blank: Record, entry: Entry, program: Program | None) -> None:
        known = replace(blank, solution_file="") if blank.message else self._earlier(blank)
        self._runs[blank.instance, blank.method, blank.seed] = known
        if known is None:
            self._pending.append((blank, entry, program))
        elif known.good:
            self.reused += 1

    @property
    def left(self) -> int:
        return sum(record is None for record in self._runs.values())

    @property
    def records(self) -> list[Record]:
        return [record for record in self._runs.values() if record]

    def jobs(self) -> Iterator[Job]:
        for blank, entry, program in self._pending:
            content = (self.folder / blank.instance_file).read_bytes()
            yield Job(blank, str(entry.path), content, self.settings, self._target(entry), program)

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


def _file_name(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-80:].lstrip(".-")


def _digest(*contents: bytes) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]
