"""What the suites share. Runs go through `clutop bench`, so each is timed and checked."""

import os
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from clutopss.bench import records
from clutopss.bench.records import Record
from clutopss.bench.scores import scores_of, totals_of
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


def batch(name: str, files: Iterable[Path], seconds: float, *flags: object) -> list[Record]:
    command = [*CLUTOP, "bench", *files, "-t", seconds, "--out", OUT / name, *flags]
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if run.returncode > 1 or "interrupted" in run.stderr:
        sys.exit(run.stderr)
    runs = records.load(OUT / name / records.SUMMARY)[1]
    print(f"\n## {name}: {len(runs)} runs at -t {seconds}")
    for total in totals_of(scores_of(runs)):
        print(f"{total}, mean time {total.mean('seconds'):.1f} s")
        missed = [s for s in total.scores if (s.mean("gap") or 0) > 1e-9]
        for score in missed:
            print(f"  short: {score.instance} {score.profits} of {score.mean('benchmark'):g}")
    for record in runs:
        if record.message:
            print(f"  {record.instance} ({record.method}): {record.status}: {record.message}")
    sys.stdout.flush()
    return runs


def profits(runs: list[Record], method: str = "auto") -> dict[str, float]:
    """The mean over the seeds, for each instance."""
    return {s.instance: s.mean("profit") or 0 for s in scores_of(runs) if s.method == method}


def compare(ours: dict[str, float], theirs: dict[str, float], name: str) -> None:
    leads = [100 * (1 - theirs[key] / ours[key]) if ours[key] else 0 for key in theirs]
    ahead, behind = sum(lead > 1e-9 for lead in leads), sum(lead < -1e-9 for lead in leads)
    print(
        f"against {name}: ahead on {ahead}, level on {len(leads) - ahead - behind}, "
        f"behind on {behind}; it is {sum(leads) / len(leads):.2f}% lower on average",
        flush=True,
    )
