"""The course problem."""

import os
import subprocess
import time
from pathlib import Path

from clutopss.bench.records import Record
from clutopss.generators.course import generate
from clutopss.runtime.parameters import OPERATORS

from harness import (
    CLUTOP,
    ONE_THREAD,
    OUT,
    TWO_THREADS,
    against,
    batch,
    methods,
    print_leads,
    print_proofs,
    profits,
    public,
    release,
    saved,
)
from shapes import SHAPES, draw

BEST = "course/best_known.csv"
THREE_SEEDS = ("--runs", 3, *TWO_THREADS)
LARGE = ("big-fleet", "long-routes", "long-chains")


def _official() -> list[Path]:
    return public("course/*.CTOPWSS.txt")


def _shapes(*names: str) -> list[Path]:
    return [file for name in names or "*" for file in public(f"shapes/{name}.txt")]


def official() -> None:
    flags = (*THREE_SEEDS, *against(BEST, False), *methods("auto"), *release())
    for seconds in (1, 10):
        batch(f"official-{seconds}", _official(), seconds, *flags)


def official_minute() -> None:
    batch("official-60", _official(), 60, *THREE_SEEDS, *against(BEST))


def official_proofs() -> None:
    flags = (*TWO_THREADS, *against(BEST, False))
    print_proofs(batch("official-auto", _official(), 60, *flags))
    hardest = [file for file in _official() if file.name[:6] in ("p4.2.t", "p5.2.z", "p6.2.n")]
    print_proofs(batch("official-exact", hardest, 60, *flags, *methods("exact")))


def _shapes_at_10() -> list[Record]:
    runs = batch("shapes-10", _shapes(), 10, *THREE_SEEDS, *methods("auto"), *release())
    return [run for run in runs if run.method == "auto"]


def shapes() -> None:
    _shapes_at_10()


def waiting() -> None:
    runs = batch("shapes-waiting", _shapes(), 10, *TWO_THREADS, "--allow-waiting")
    print_leads("with waiting", runs, _shapes_at_10())


def threads() -> None:
    files = _shapes(*LARGE[:2])
    one = batch("threads-1", files, 17, "--runs", 3, *ONE_THREAD)
    eight = batch("threads-8", files, 10, "--runs", 3, "--threads", 8)
    print_leads("two threads for 10 s against one for 17 s", _shapes_at_10(), one)
    print_leads("two threads against eight", _shapes_at_10(), eight)


def longer() -> None:
    minute = batch("large-60", _shapes(*LARGE), 60, *TWO_THREADS)
    print_leads("60 s against 10 s", minute, [r for r in _shapes_at_10() if r.instance in LARGE])


def longest() -> None:
    minute = batch("large-60", _shapes(*LARGE), 60, *TWO_THREADS)
    print_leads(
        "60 s against 600 s", minute, batch("large-600", _shapes(*LARGE), 600, *TWO_THREADS)
    )


def operators() -> None:
    """The promised operators without any anneal, and the repair alone beside its greedy start."""
    flags = (*ONE_THREAD, *against(BEST))
    lists = ("--operators=shake,tabu,repair", "--operators=shake,tabu")
    batch("operators", _official(), 10, "--runs", 3, *flags, *lists)
    batch("greedy", _official(), 10, *flags, "--operators=repair", "--iterations=0")
    batch("repair", _official(), 10, *flags, "--operators=repair")


def ablation() -> None:
    """All operators against all but the repair, on draws of the shapes that tuning did not see."""
    files = [saved(f"{name}.txt", draw(name, seed=101)) for name in SHAPES if name != "one-prize"]
    lists = [
        "--operators=" + ",".join(name for name in OPERATORS if name != without)
        for without in (None, "repair")
    ]
    batch("ablation", files, 10, "--runs", 2, *ONE_THREAD, *lists)


def towns() -> None:
    """On draws that tuning did not see, of the usual size and of three times that."""
    large = dict(clusters=450, vehicles=10, towns=14, tmax=280)
    files = [
        saved(f"towns-{name}-{seed}.txt", draw("towns", seed=seed, **size))
        for name, size in (("small", {}), ("large", large))
        for seed in (101, 102, 103)
    ]
    batch("towns", files, 10, "--runs", 2, *TWO_THREADS, *methods("auto"), *release())


def prizes() -> None:
    """What is collected beside one large prize should not depend on its size."""
    files = [saved(f"{10**k}.txt", draw("one-prize", seed=101, prize=10**k)) for k in (3, 5, 9)]
    beside = {
        key: profit - int(key)
        for key, profit in profits(batch("prizes", files, 10, *TWO_THREADS)).items()
    }
    print("beside the prize:", beside)


def scale() -> None:
    """Peak memory is the command's own plus the solver's process, sampled from Linux's /proc."""
    for nodes, clusters in ((250, 100), (2500, 1000), (10_000, 4000)):
        file = saved(
            f"{nodes}.txt",
            generate(seed=105, clusters=clusters, nodes=nodes, vehicles=8, apart=True),
        )
        for seconds in (1, 10):
            (solution := OUT / "scale.sol").unlink(missing_ok=True)
            began, peaks = time.monotonic(), {}
            command = [*CLUTOP, "-q", "-f", file, "-t", str(seconds), "-o", solution]
            with subprocess.Popen(command) as process:
                while process.poll() is None:
                    peaks.update(_peak_megabytes(process.pid))
                    time.sleep(0.02)
            wall = time.monotonic() - began
            objective = solution.read_text().split("\n")[0] if solution.exists() else "no file"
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
