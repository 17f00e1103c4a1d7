"""Days of real crews: home care, and orienteering with time windows."""

from dataclasses import replace
from statistics import fmean

import clutopss
from clutopss.generators.day import generate

from harness import (
    ONE_THREAD,
    TWO_THREADS,
    against,
    batch,
    methods,
    other_version,
    print_shortfalls,
    program,
    public,
    saved,
)

CORDEAU = ("pr02", "pr05", "pr06", "pr09", "pr13")
"""Tuning used pr04, pr10, pr14, pr15, pr19, r112 and r209."""
WITH_PYVRP = ("pr05", "pr06")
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
    batch("homecare", files, 10, *TWO_THREADS, *methods("auto"), *other_version())
    files = [saved(f"lunch-{file.name}", _with_lunch(clutopss.read(file))) for file in files]
    batch("homecare-lunch", files, 10, *TWO_THREADS)
    peer = program("ortools", "ortools_peer.py", "{file} {seconds} {output}")
    batch("homecare-ortools", files, 60, *ONE_THREAD, *peer)


def toptw() -> None:
    runs = []
    for vehicles in range(1, 5):
        files = [file for file in public("toptw", f"toptw-{vehicles}") if file.stem in CORDEAU]
        flags = ("--vehicles", vehicles, against(f"toptw-{vehicles}"))
        runs += batch(f"toptw-{vehicles}", files, 10, *TWO_THREADS, *flags)
    print("=> all fleets:")
    print_shortfalls(runs)


def toptw_pyvrp() -> None:
    for vehicles in (2, 4):
        files = [file for file in public("toptw", f"toptw-{vehicles}") if file.stem in WITH_PYVRP]
        arguments = f"{{file}} {{seconds}} {{seed}} {{output}} {vehicles}"
        flags = ("--vehicles", vehicles, against(f"toptw-{vehicles}"))
        peer = program("pyvrp", "pyvrp_peer.py", arguments)
        batch(f"toptw-pyvrp-{vehicles}", files, 60, *ONE_THREAD, *flags, *peer)


def day_steps() -> None:
    """What a day costs at ten times the visits, on routes of the same length."""
    for clusters in (750, 7500):
        day, seconds = generate(seed=101, clusters=clusters), []
        for iterations in (10_000, 40_000):
            seconds.append(clutopss.solve(day, 600, iterations=iterations, threads=1).seconds)
        each = 1000 * (seconds[1] - seconds[0]) / 30_000
        file = saved(f"day-{clusters}.json", day)
        runs = batch(file.stem, [file], 4, *TWO_THREADS, "--runs", 3)
        first = fmean(run.history[0][0] for run in runs)
        print(f"=> {day.size - 2} visits: {each:.3f} ms an iteration, routes after {first:.2f} s")
