"""What the suites share. Runs go through `clutop bench`, so each is timed and checked."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

from clutopss.bench import records
from clutopss.bench.records import Record
from clutopss.bench.scores import scores_of
from clutopss.formats.instances import write
from clutopss.model.instance import Instance
from clutopss.runtime.cores import usable_cores

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("CLUTOP_DATA", ROOT.parent / "shared" / "data"))
OUT = Path(os.environ.get("CLUTOP_RESULTS", ROOT / "results" / "benchmarks"))
CLUTOP = [sys.executable, "-m", "clutopss"]
TWO_THREADS = ("--threads", "2")
ONE_THREAD = ("--threads", "1", "--jobs", str(usable_cores()))


def public(pattern: str) -> list[Path]:
    files = sorted(DATA.glob(pattern))
    if not files:
        sys.exit(f"there is no {pattern} in {DATA}: set CLUTOP_DATA (see docs/results.md)")
    return files


def by_size(files: list[Path]) -> list[Path]:
    return sorted(files, key=lambda file: (dimension(file), file.name))


def dimension(file: Path) -> int:
    found = re.search(r"DIMENSION\W+(\d+)", file.read_text())
    assert found
    return int(found[1])


def spread(files: list[Path], count: int) -> list[Path]:
    """A sample at even steps, from the first file to the last."""
    return [files[round(k * (len(files) - 1) / (count - 1))] for k in range(count)]


def saved(name: str, instance: Instance) -> Path:
    write(instance, OUT / "generated" / name)
    return OUT / "generated" / name


def against(values: str, stop: bool = True) -> tuple[str, ...]:
    """Stopping at the value saves most of the time, and hides any gain over it."""
    return ("--benchmarks", str(DATA / values), *["--stop-at-benchmark"] * stop)


def program(name: str, script: str, arguments: str) -> str:
    """The option that adds one of this folder's programs to a batch."""
    command = shlex.join([sys.executable, str(Path(__file__).with_name(script))])
    return f"--solver={name}={command} {arguments}"


def release() -> list[str]:
    """The options that add an earlier release, if CLUTOP_RELEASE names its command."""
    if not (command := os.environ.get("CLUTOP_RELEASE")):
        return []
    flags = (
        "-q -t {seconds} -f {file} -o {output} --seed {seed} --threads {threads} --sparse --json"
    )
    return [f"--solver=release={shlex.quote(command)} {flags}", "--baseline=release"]


def methods(*names: str) -> list[str]:
    return [f"--method={name}" for name in names]


def batch(name: str, files: Iterable[Path], seconds: float, *flags: object) -> list[Record]:
    """Prints the batch's own tables, with the comparison if it has several solvers."""
    command = [*CLUTOP, "bench", *files, "-t", seconds, "--out", OUT / name, *flags]
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if run.returncode > 1 or "interrupted" in run.stderr:
        sys.exit(run.stderr)
    print(f"\n## {name}, at -t {seconds}\n{run.stdout}", flush=True)
    return records.load(OUT / name / records.SUMMARY)[1]


def profits(runs: list[Record], method: str = "auto") -> dict[str, float]:
    """The mean over the seeds, for each instance."""
    return {s.instance: s.mean("profit") or 0 for s in scores_of(runs) if s.method == method}


def print_leads(what: str, runs: list[Record], others: list[Record]) -> None:
    """For two batches of the default method that differ in their limit or their options."""
    ours, theirs = profits(runs), profits(others)
    leads = ", ".join(f"{key} {100 * (ours[key] / theirs[key] - 1):+.2f}%" for key in theirs)
    print(f"{what}: {leads}", flush=True)


def print_proofs(runs: list[Record]) -> None:
    gaps = [100 * (1 - (run.profit or 0) / run.bound) if run.bound else 0 for run in runs]
    proved = [run for run in runs if run.status == "optimal"]
    print(f"{len(proved)} of {len(runs)} proved; the bounds are {fmean(gaps):.2f}% away on average")
    print("open:", *(f"{r.instance} {r.profit} <= {r.bound};" for r in runs if r not in proved))
    print("proved, but not the listed value:", *(run.instance for run in proved if run.gap))
    below = [run.instance for run in runs if (run.bound or 0) < (run.benchmark or 0)]
    print("bounds below the listed value:", *below, flush=True)
