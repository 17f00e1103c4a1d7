"""The course problem."""

import os
import subprocess
import time
from pathlib import Path

from clutopss.bench.records import Record
from clutopss.generators.course import generate

from finish import print_losses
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
    program,
    public,
    release,
    saved,
)
from shapes import draw
from without_part import CHANGES

BEST = "course/best_known.csv"
THREE_SEEDS = ("--runs", 3, *TWO_THREADS)
LARGE = ("big-fleet", "long-routes", "long-chains")


def _official() -> list[Path]:
    return public("course/*.CTOPWSS.txt")


def _shapes(*names: str) -> list[Path]:
    return [file for name in names or "*" for file in public(f"shapes/{name}.txt")]


def official() -> None:
    batch(
        "official-1",
        _official(),
        1,
        *THREE_SEEDS,
        *against(BEST, False),
        *methods("auto"),
        *release(),
    )
    batch("official-10", _official(), 10, *THREE_SEEDS, *against(BEST))


def official_minute() -> None:
    batch("official-60", _official(), 60, *THREE_SEEDS, *against(BEST))


def official_proofs() -> None:
    flags = (*TWO_THREADS, *against(BEST, False))
    print_proofs(batch("official-auto", _official(), 60, *flags))
    hardest = [file for file in _official() if file.name[:6] in ("p4.2.t", "p5.2.z", "p6.2.n")]
    print_proofs(batch("official-exact", hardest, 60, *flags, *methods("exact")))


def _shapes_at_10() -> list[Record]:
    return batch("shapes-10", _shapes(), 10, "--seed", 1, *THREE_SEEDS)


def shapes() -> None:
    """Ten seconds against a release's minute, and against its ten seconds."""
    both = ("--grace=50", *methods("auto"), *release(60))
    minute = batch("shapes-minute", _shapes(), 10, *TWO_THREADS, *both)
    # Its profit follows the machine's speed most, so its other seeds run side by side too.
    batch("big-fleet-minute", _shapes("big-fleet"), 10, "--seed", 1, *THREE_SEEDS, *both)
    print_leads("seeds 1 to 3 against seed 0", _shapes_at_10(), minute)
    if release():
        batch("shapes-release", _shapes(), 10, *TWO_THREADS, *release())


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


def ablation() -> None:
    """On draws of the larger shapes that tuning did not see."""
    files = [saved(f"{name}.txt", draw(name, seed=101)) for name in LARGE]
    arguments = "{file} {seconds} {seed} {output}"
    parts = [
        program(f"without-{part}", "without_part.py", f"{part} {arguments}") for part in CHANGES
    ]
    batch("ablation", files, 10, "--runs", 6, *TWO_THREADS, "--grace=5", *parts)


def finishes() -> None:
    for name in LARGE[:2]:
        print_losses(name, [draw(name, seed=seed) for seed in (101, 102, 103, 104)], seeds=3)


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
