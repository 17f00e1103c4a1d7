"""The time and the peak memory of the command on large instances. It reads Linux's /proc."""

import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil

from clutopss.generators import course, day

from harness import BACKEND, CLUTOP, OUT, saved


def size() -> None:
    files = [
        saved(f"{n}.txt", course.generate(seed=105, clusters=c, nodes=n, vehicles=8, apart=True))
        for n, c in ((250, 100), (2500, 1000), (10_000, 4000))
    ]
    files.append(saved("day-10000.json", day.generate(seed=105, clusters=8200)))
    for file in files:
        for seconds in (1, 10):
            _measure(file, seconds)


def _measure(file: Path, seconds: int) -> None:
    (solution := OUT / "size.sol").unlink(missing_ok=True)
    began, peaks = time.monotonic(), dict[int, float]()
    command = [*CLUTOP, "-q", BACKEND, "-f", file, "-t", str(seconds), "-o", solution]
    with subprocess.Popen(command) as process:
        while process.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):  # it has just ended
                # Between fork and exec a child shows its parent's memory.
                children = psutil.Process(process.pid).children()
                solvers = [child.pid for child in children if "serve" in str(child.cmdline())]
                peaks.update({pid: _peak_megabytes(pid) for pid in (process.pid, *solvers)})
            time.sleep(0.02)
    wall = time.monotonic() - began
    objective = solution.read_text().split("\n")[0] if solution.exists() else "no file"
    print(f"=> {file.name}, -t {seconds}: {wall:.2f} s, {sum(peaks.values()):.0f} MB, {objective}")


def _peak_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
