"""A batch in its folder: which runs it has, which are done, and saving each as it finishes."""

import hashlib
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

import clutopss
from clutopss.bench import records
from clutopss.bench.records import Record, Settings
from clutopss.bench.running.entries import Entry
from clutopss.bench.running.environment import home_variables
from clutopss.bench.running.jobs import Job
from clutopss.bench.running.programs import Program
from clutopss.bench.running.variants import Variant
from clutopss.formats.instances.any_format import MAX_MEGABYTES
from clutopss.formats.io.files import file_name, require_writable, write_atomically
from clutopss.formats.io.text import read_bytes
from clutopss.formats.overwriting import kind_with_head
from clutopss.model.errors import InputError

SUMMARY_PAUSE = 5.0
OUTPUTS = (
    records.SUMMARY,
    "results.csv",
    "marks.csv",
    "junit.xml",
    "feedback",
    "runs",
    "instances",
)
"""What a batch writes into its folder."""
RESULTS = kind_with_head("a batch's results", rb'"format":\s*"clutop-results"')
KEY_SETTINGS = (
    "time_limit threads iterations backend allow_waiting vehicles grace arc_names solvers "
    "baseline patience"
).split()


def require_own_folder(folder: Path) -> None:
    """Refuse a folder that is neither new nor a batch's, since the batch replaces files there."""
    if folder.is_dir() and (stranger := _stranger_in(folder)):
        raise InputError(
            f"{folder}: no batch has written that folder, and it holds {stranger.name}; "
            "name a new folder with --out"
        )


def _stranger_in(folder: Path) -> Path | None:
    """Return something that a folder holds, unless it is a batch's or holds only batches."""
    for file in (folder / records.SUMMARY, *islice(folder.glob("runs/*.json"), 1)):
        if file.is_file() and RESULTS.recognises(file):
            return None
    others = (path for path in sorted(folder.iterdir()) if not path.name.startswith("."))
    return next((p for p in others if p.name in OUTPUTS or not p.is_dir() or _stranger_in(p)), None)


class Batch:
    """The runs of one batch, which it keeps in its folder as they finish.

    A run's file name holds a digest of its instance, its options and the solver's code, so a later
    batch can tell which runs it need not repeat.
    """

    def __init__(self, folder: Path, settings: Settings, earlier: Sequence[Record] = ()) -> None:
        """Open the folder. The `earlier` runs, of other solvers, stay among the results."""
        self.folder, self.settings, self.earlier = folder, settings, earlier
        folder.mkdir(parents=True, exist_ok=True)
        require_writable(folder / records.SUMMARY)
        if not (folder / records.SUMMARY).exists():  # from now on the folder is known to be ours
            records.save(folder / records.SUMMARY, settings, [])
        self._runs: dict[tuple[str, str, int], Record | None] = {}
        self._pending: list[tuple[Record, Entry, Program | Variant]] = []
        self._summary_due, self.reused, self._judges_anew = 0.0, 0, False

    def plan(
        self, entries: list[Entry], solvers: Mapping[str, Program | Variant], seeds: range
    ) -> None:
        """List the runs, and queue those that are not done.

        The solvers take turns, in a rotating order, so that a change in speed hits all alike.
        """
        code = _digest(*map(Path.read_bytes, sorted(Path(clutopss.__path__[0]).rglob("*.py"))))
        versions = {
            name: solver.fingerprint(self.folder) if isinstance(solver, Program) else (code, solver)
            for name, solver in solvers.items()
        }
        last_grace, self._judges_anew = self._last_judgement(entries)
        turns = deque(solvers)
        for entry in entries:
            fault = copy = ""
            try:
                copy = self._keep_copy(entry.path)
            except InputError as error:
                fault = str(error)
            self._keep_earlier(entry, copy)
            self._runs.update({(entry.label, *run): None for run in product(solvers, seeds)})
            for seed in seeds:
                for name in turns:
                    identity = versions[name], copy, entry.label, name
                    stem = f"{file_name(entry.label)}.{file_name(name)}.{seed}"
                    files = [
                        f"runs/{stem}.{self._key(identity, grace, self._target(entry))}.sol"
                        for grace in (0.0, last_grace)
                    ]
                    blank = Record(
                        instance=entry.label,
                        method=name,
                        seed=seed,
                        status="failed",
                        benchmark=entry.benchmark,
                        message=fault,
                        instance_file=copy,
                        solution_file=files[0],
                    )
                    self._reuse_or_queue(blank, files, entry, solvers[name])
                turns.rotate(-1)
        for run in self.earlier:
            self._runs.setdefault((run.instance, run.method, run.seed), run.judged(self.settings))

    def _keep_earlier(self, entry: Entry, copy: str) -> None:
        """Judge other solvers' runs on an instance by this batch's value and grace."""
        for run in (run for run in self.earlier if run.instance == entry.label):
            if copy and run.instance_file and run.instance_file != copy:
                raise InputError(
                    f"{entry.path} is not the instance on which {self.folder} holds the results "
                    f"of {run.method}; name a new folder with --out"
                )
            judged = replace(run, benchmark=entry.benchmark).judged(self.settings)
            self._runs[run.instance, run.method, run.seed] = judged

    def _last_judgement(self, entries: list[Entry]) -> tuple[float, bool]:
        """Return the folder's grace, and whether this batch judges by other rules or values."""
        try:
            last, runs = records.load(self.folder / records.SUMMARY)
        except InputError:
            return 0.0, False
        values = {entry.label: entry.benchmark for entry in entries}
        differs = (last.grace, last.gates) != (self.settings.grace, self.settings.gates)
        return last.grace, differs or any(
            values.get(r.instance, r.benchmark) != r.benchmark for r in runs
        )

    def _key(self, run: tuple[object, ...], grace: float, target: float | None) -> str:
        """Return the digest in a run's file name. Its text must stay, or stored folders would not
        resume.

        Those of earlier releases have their grace in it, and ours always 0.
        """
        given = vars(replace(self.settings, solvers={}, baseline=None, grace=grace))
        names = [*KEY_SETTINGS, *["backslash"] * self.settings.backslash]
        options = ", ".join(f"{name}={given[name]!r}" for name in names)
        return _digest(f"{repr(run)[:-1]}, Settings({options}), {target!r})".encode())

    def _reuse_or_queue(
        self, blank: Record, files: list[str], entry: Entry, program: Program | Variant
    ) -> None:
        stored = (self._stored(blank, file) for file in files)
        known = (
            replace(blank, solution_file="") if blank.message else next(filter(None, stored), None)
        )
        self._runs[blank.instance, blank.method, blank.seed] = known
        if known is None:
            self._pending.append((blank, entry, program))
        elif not blank.message:
            self.reused += 1

    @property
    def left(self) -> int:
        """How many runs are still to do."""
        return sum(record is None for record in self._runs.values())

    @property
    def records(self) -> list[Record]:
        """The runs that are done, instance by instance."""
        return [record for record in self._runs.values() if record]

    def jobs(self) -> Iterator[Job]:
        """Yield a job for each run that is still to do."""
        for blank, entry, program in self._pending:
            content = (self.folder / blank.instance_file).read_bytes()
            variables = home_variables(
                program if isinstance(program, Program) else None, self.settings.threads
            )
            yield Job(
                blank,
                str(entry.path),
                content,
                self.settings,
                self._target(entry),
                program,
                variables,
            )

    def add(self, record: Record, solution: bytes) -> None:
        """Store a run that has finished, with its solution file."""
        self._runs[record.instance, record.method, record.seed] = self._store(record, solution)
        if time.monotonic() > self._summary_due:
            self.save_summary()

    def _store(self, record: Record, solution: bytes) -> Record:
        path = self.folder / record.solution_file
        if solution:
            write_atomically(path, solution)
        else:
            record = replace(record, solution_file="")
        records.save(path.with_suffix(".json"), self.settings, [record])
        return record

    def save_summary(self) -> None:
        """Write results.json."""
        records.save(self.folder / records.SUMMARY, self.settings, self.records)
        self._summary_due = time.monotonic() + SUMMARY_PAUSE

    def _target(self, entry: Entry) -> float | None:
        return entry.benchmark or None if self.settings.stop_at_benchmark else None

    def _keep_copy(self, file: Path) -> str:
        """Copy an instance into the folder, and return the copy's name.

        The report draws from the copy, and an edit in mid-batch cannot mix two versions.
        """
        content = read_bytes(file, MAX_MEGABYTES)
        copy = f"instances/{_digest(content)}"
        write_atomically(self.folder / copy, content)
        return copy

    def _stored(self, blank: Record, file: str) -> Record | None:
        """Return the stored record of a run, unless the run must be done again.

        A starved one must. So must one that went wrong, unless the point is to judge the runs anew.
        """
        path = self.folder / file
        with suppress(InputError, ValueError):
            [stored] = records.load(path.with_suffix(".json"))[1]
            record = replace(stored, benchmark=blank.benchmark).judged(self.settings)
            has_ended = record.seconds and (record.status == "late" or not stored.was_killed)
            if (
                has_ended
                and not record.starved
                and (path.exists() if record.good else self._judges_anew)
            ):
                if file != blank.solution_file:  # or the next change of grace would lose it
                    self._store(replace(stored, solution_file=blank.solution_file), _content(path))
                return record
        return None


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.exists() else b""


def _digest(*contents: bytes) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]
