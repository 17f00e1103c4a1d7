"""The course problem."""

import csv
import os
import subprocess
import time
from statistics import fmean

from clutopss.generators.course import generate

from harness import (
    CLUTOP,
    DATA,
    ONE_THREAD,
    OUT,
    TWO_THREADS,
    against,
    batch,
    compare,
    profits,
    public,
    saved,
)

BEST = "course/best_known.csv"
# Tuning used the seeds 1 to 5.
UNSEEN = {
    "30-apart-2.txt": dict(seed=101, clusters=30, vehicles=2, services=3, apart=True),
    "60-together-8.txt": dict(seed=102, clusters=60, vehicles=8, services=6),
    "100-apart-4.txt": dict(seed=103, clusters=100, vehicles=4, services=4, apart=True),
    "400-together-6.txt": dict(seed=104, clusters=400, vehicles=6, services=4),
}


def official() -> None:
    files = public("course/*.CTOPWSS.txt")
    ours = batch("official-10", files, 10, "--runs", 3, *TWO_THREADS, *against(BEST))
    batch("official-60", files, 60, "--runs", 3, *TWO_THREADS, *against(BEST))
    batch("official-2", files, 2, "--runs", 3, *ONE_THREAD, *against(BEST))
    with (DATA / "course/peers.csv").open() as peers:
        annealer = {row["instance"]: float(row["annealer_10s"]) for row in csv.DictReader(peers)}
    best = {run.instance: run.benchmark or 0 for run in ours}
    print(f"annealer_10s: mean gap {fmean(100 * (1 - annealer[k] / best[k]) for k in best):.3f}%")
    direct = batch("official-cp-sat", files, 10, "--method", "cp-sat", *TWO_THREADS)
    compare(profits(ours), profits(direct, "cp-sat"), "CP-SAT")


def records() -> None:
    """The two instances whose best known values are least sure, without stopping there."""
    files = [*public("course/p4.2.t.*.txt"), *public("course/p7.4.s.*.txt")]
    print(profits(batch("records", files, 60, *TWO_THREADS, *against(BEST, stop=False))))


def unseen() -> None:
    files = [saved(name, generate(skills=2, **shape)) for name, shape in UNSEEN.items()]
    for name, flags in (("unseen", ()), ("unseen-waiting", ("--allow-waiting",))):
        long = profits(batch(f"{name}-120", files, 120, "--seed", 9, *TWO_THREADS, *flags))
        short = batch(f"{name}-10", files, 10, "--runs", 3, *TWO_THREADS, *flags)
        for key, mean in profits(short).items():
            seeds = [run.profit for run in short if run.instance == key]
            print(f"{key}: {seeds} against {long[key]:g}, gap {100 * (1 - mean / long[key]):.2f}%")


def scale() -> None:
    """Peak memory is the command's own plus the solver's process, sampled from Linux's /proc."""
    for nodes, clusters in ((250, 100), (2500, 1000), (10_000, 4000)):
        file = saved(
            f"{nodes}.txt",
            generate(seed=105, clusters=clusters, nodes=nodes, vehicles=8, apart=True),
        )
        for seconds in (1, 10):
            began, peaks = time.monotonic(), {}
            command = [*CLUTOP, "-q", "-f", file, "-t", str(seconds), "-o", OUT / "scale.sol"]
            with subprocess.Popen(command) as process:
                while process.poll() is None:
                    peaks.update(_peak_megabytes(process.pid))
                    time.sleep(0.02)
            wall, objective = (
                time.monotonic() - began,
                (OUT / "scale.sol").read_text().split("\n")[0],
            )
            print(
                f"{nodes} nodes, -t {seconds}: {wall:.2f} s, {sum(peaks.values()):.0f} MB",
                objective,
            )


def _peak_megabytes(pid: int) -> dict[int, float]:
    peaks = {}
    try:
        with open(f"/proc/{pid}/status") as status:
            peaks[pid] = int(status.read().split("VmHWM:")[1].split()[0]) / 1024
        for task in os.listdir(f"/proc/{pid}/task"):
            with open(f"/proc/{pid}/task/{task}/children") as children:
                for child in map(int, children.read().split()):
                    # Between fork and exec a child shows its parent's memory.
                    with open(f"/proc/{child}/cmdline") as line:
                        peaks.update(_peak_megabytes(child) if "serve" in line.read() else {})
    except (OSError, IndexError):
        pass  # it has just ended
    return peaks


def exact_course() -> None:
    files = public("course/*.CTOPWSS.txt")
    runs = batch("exact-course", files, 60, "--method", "exact", *TWO_THREADS)
    gaps = [100 * (1 - (run.profit or 0) / (run.bound or 1)) for run in runs]
    for run, gap in zip(runs, gaps):
        print(f"{run.instance}: {run.profit} <= {run.bound}, gap {gap:.1f}%, {run.seconds} s")
    print(f"mean gap {fmean(gaps):.1f}% of the bound")
