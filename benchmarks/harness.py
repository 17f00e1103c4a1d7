"""What the suites share. Runs go through `clutop bench`, so each is timed and checked."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean, stdev

from clutopss.bench import records
from clutopss.bench.records import Record
from clutopss.bench.reporting.scores import scores_of
from clutopss.formats.benchmark_values import read_values
from clutopss.formats.instances.any_format import instance_name, write_instance
from clutopss.model.instance import Instance
from clutopss.runtime.cores import usable_cores

from fetch import DATA, ROOT

OUT = Path(os.environ.get("CLUTOP_RESULTS", ROOT / "results" / "benchmarks"))
VALUES = ROOT / "benchmarks" / "values"
CLUTOP = [sys.executable, "-m", "clutopss"]
BACKEND = "--backend=ortools"
"""Gurobi's free licence forbids publishing its benchmarks."""
TWO_THREADS = ("--threads", "2")
ONE_THREAD = ("--threads", "1", "--jobs", str(usable_cores()))


class MissingData(Exception):
    pass


def public(folder: str, values: str | None = None) -> list[Path]:
    """The files of a set that have a value, or with "" all of them."""
    known = None if values == "" else read_values(VALUES / f"{values or folder}.csv")
    files = [file for file in sorted(DATA.glob(f"{folder}/*")) if file.suffix != ".csv"]
    files = [file for file in files if known is None or instance_name(file).casefold() in known]
    if not files:
        raise MissingData(f"there is no set {folder} in {DATA}: see docs/results.md")
    return files


def by_size(files: list[Path], least: int = 0, most: int = 10**6) -> list[Path]:
    sized = sorted((_dimension(file), file) for file in files)
    return [file for size, file in sized if least <= size <= most]


def _dimension(file: Path) -> int:
    found = re.search(r"DIMENSION\W+(\d+)", file.read_text())
    assert found
    return int(found[1])


def spread(files: list[Path], count: int) -> list[Path]:
    """A sample at even steps, from the first file to the last."""
    return [files[round(k * (len(files) - 1) / (count - 1))] for k in range(count)]


def saved(name: str, instance: Instance) -> Path:
    write_instance(instance, OUT / "generated" / name)
    return OUT / "generated" / name


def against(values: str) -> str:
    return f"--benchmarks={VALUES / values}.csv"


def program(name: str, script: str | Path, arguments: str) -> list[str]:
    """Return the options that add a Python program. Its start-up is not counted."""
    command = shlex.join([sys.executable, str(Path(__file__).parent / script)])
    return [f"--solver={name}={command} {arguments}", "--grace=15"]


def other_version() -> list[str]:
    """Return the options that add the other installations whose commands CLUTOP_OTHER lists."""
    commands = filter(None, os.environ.get("CLUTOP_OTHER", "").split(os.pathsep))
    flags = "-t {seconds} -f {file} -o {output} --seed {seed} --threads {threads} --sparse --json"
    return [
        f"--solver=other-{k}={shlex.quote(command)} -q {flags} {BACKEND}"
        for k, command in enumerate(commands, start=1)
    ]


def methods(*names: str) -> list[str]:
    return [f"--method={name}" for name in names]


def batch(name: str, files: Iterable[Path], seconds: float, *flags: object) -> list[Record]:
    """Prints the batch's own tables, with the comparison if it has several solvers."""
    command = [*CLUTOP, "bench", *files, "-t", seconds, "--out", OUT / name, BACKEND, *flags]
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if run.returncode > 1 or "interrupted" in run.stderr:
        sys.exit(run.stderr)
    print(f"\n## {name}, at -t {seconds}\n{run.stdout}", flush=True)
    runs = records.load(OUT / name / records.SUMMARY)[1]
    print_shortfalls(runs)
    return runs


def profits(runs: list[Record], method: str = "auto") -> dict[str, float]:
    """The mean over the seeds, for each instance."""
    return {s.instance: s.mean("profit") or 0 for s in scores_of(runs) if s.method == method}


def print_shortfalls(runs: list[Record]) -> None:
    for method in dict.fromkeys(run.method for run in runs):
        if gaps := [run.gap for run in runs if run.method == method and run.gap is not None]:
            shortfall = _shortfall([run for run in runs if run.method == method])
            print(
                f"=> {method}: mean shortfall {shortfall}, worst "
                f"{max(gaps):.2f}%; {sum(gap <= 0 for gap in gaps)} of {len(gaps)} reach the "
                f"value, and {sum(gap < 0 for gap in gaps)} pass it",
                flush=True,
            )


def _shortfall(runs: list[Record]) -> str:
    """Return the mean shortfall, with its standard error over the seeds if there are several."""
    of_seeds = [
        fmean(max(run.gap, 0) for run in runs if run.seed == seed and run.gap is not None)
        for seed in {run.seed for run in runs}
    ]
    return with_error(of_seeds) + "%"


def with_error(sample: list[float]) -> str:
    """Return a sample's mean, and its standard error unless it has only one value."""
    error = f" ± {stdev(sample) / len(sample) ** 0.5:.2f}" if sample[1:] else ""
    return f"{fmean(sample):.2f}{error}"


def print_leads(what: str, ours: dict[str, float], theirs: dict[str, float]) -> None:
    leads = {key: 100 * (ours[key] / theirs[key] - 1) for key in ours if theirs.get(key)}
    each = ", ".join(f"{key} {lead:+.2f}%" for key, lead in leads.items())
    print(f"=> {what}: {with_error(list(leads.values()))}% on average; {each}", flush=True)


def print_proofs(runs: list[Record]) -> None:
    gaps = [100 * (1 - (run.profit or 0) / run.bound) if run.bound else 0 for run in runs]
    proved = [run for run in runs if run.status == "optimal"]
    print(f"=> {len(proved)} of {len(runs)} proved; the bounds are {fmean(gaps):.2f}% away")
    print("=> open:", *(f"{r.instance} {r.profit} <= {r.bound};" for r in runs if r not in proved))
    below = [run.instance for run in runs if (run.bound or 0) < (run.benchmark or 0)]
    print("=> bounds below the listed value:", *below, flush=True)
