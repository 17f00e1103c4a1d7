"""Days of real crews: home care, and orienteering with time windows."""

from dataclasses import replace
from statistics import fmean

import clutopss
from clutopss.formats.benchmark_values import read_values
from clutopss.generators.day import generate

from harness import (
    ONE_THREAD,
    OUT,
    TWO_THREADS,
    VALUES,
    against,
    batch,
    methods,
    program,
    public,
    saved,
)

WITH_PYVRP = ("pr05", "pr06", "pr10", "pr15")
LUNCH, LUNCH_WINDOW = 30, (-60, 30)
"""Its start, from the middle of the shift."""


def _with_lunch(day: clutopss.Day) -> clutopss.Day:
    def lunch(vehicle: int) -> clutopss.Break:
        middle = sum(day.shift(vehicle)) // 2
        return clutopss.Break((middle + LUNCH_WINDOW[0], middle + LUNCH_WINDOW[1]), LUNCH)

    return day.replace(
        vehicles=[replace(own, breaks=[lunch(v)]) for v, own in enumerate(day.fleet)]
    )


def homecare() -> None:
    files = public("homecare", values="")
    batch("homecare", files, 10, *TWO_THREADS)
    files = [saved(f"lunch-{file.name}", _with_lunch(clutopss.read(file))) for file in files]
    batch("homecare-lunch", files, 10, *TWO_THREADS)
    peer = program("ortools", "ortools_peer.py", "{file} {seconds} {output}")
    batch("homecare-ortools", files, 20, *ONE_THREAD, *peer)


def toptw() -> None:
    """Run all 20 of Cordeau's files with four vehicles. The last five have no listed value."""
    files = [file for file in public("toptw", "") if file.stem.startswith("pr")]
    batch("toptw-4", files, 10, *TWO_THREADS, "--vehicles", 4, against("toptw-4"))


def sync() -> None:
    """Run the days with synchronised visits. Every job is required, so the driving counts."""
    least, files = read_values(VALUES / "sync-driving.csv"), public("sync", "sync-driving")
    extra = {}
    for run in batch("sync", files, 5, *ONE_THREAD):
        if run.good:
            day = clutopss.read(OUT / "sync" / run.instance_file)
            solution = clutopss.read_solution(day, OUT / "sync" / run.solution_file)
            extra[run.instance] = 100 * (
                day.driving_time(solution) / least[run.instance.casefold()] - 1
            )
    print(f"=> {len(extra)} of {len(files)} served whole; {fmean(extra.values()):+.2f}% driving;")
    print("=>", *(f"{name} {more:+.1f}%;" for name, more in extra.items() if round(more, 1)))


def toptw_pyvrp() -> None:
    files = [file for file in public("toptw", "toptw-4") if file.stem in WITH_PYVRP]
    peer = program("pyvrp", "pyvrp_peer.py", "{file} {seconds} {seed} {output} 4")
    flags = (*ONE_THREAD, "--vehicles", 4, against("toptw-4"), *methods("auto"), *peer)
    batch("toptw-pyvrp", files, 10, *flags)


def day_steps() -> None:
    """What a day costs at ten times the visits, on routes of the same length."""
    for clusters in (750, 7500):
        day, seconds = generate(seed=101, clusters=clusters), []
        for iterations in (10_000, 40_000):
            seconds.append(
                clutopss.solve(day, 600, iterations=iterations, threads=1, backend="none").seconds
            )
        each = 1000 * (seconds[1] - seconds[0]) / 30_000
        file = saved(f"day-{clusters}.json", day)
        runs = batch(file.stem, [file], 8, *TWO_THREADS, "--runs", 3)
        first = fmean(run.history[0][0] for run in runs)
        print(f"=> {day.size - 2} visits: {each:.3f} ms an iteration, routes after {first:.2f} s")
