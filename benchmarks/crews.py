"""Days of real crews: home care, and orienteering with time windows."""

import csv
import subprocess
import sys

import clutopss
from clutopss.generators.day import generate
from clutopss.model.solution import driving_time

from harness import (
    DATA,
    ONE_THREAD,
    OUT,
    TWO_THREADS,
    batch,
    methods,
    print_leads,
    program,
    public,
    saved,
)

# Tuning used pr04, pr10, pr15, pr19, r112 and r209.
TOPTW = {
    1: "c205 r207 rc105 pr05",
    2: "c103 rc203 pr02 pr16",
    3: "c108 r102 pr09 pr13",
    4: "c104 r110 rc107 pr20",
}


def homecare() -> None:
    files, second_opinion = public("homecare/*.json"), DATA.parent / "tools" / "check_schedule.py"
    runs = batch("homecare-10", files, 10, *TWO_THREADS, "--runs", 2)
    for run in runs if second_opinion.exists() else ():
        file, schedule = DATA / f"homecare/{run.instance}.json", OUT / "schedule.csv"
        day = clutopss.read(file)
        solution = clutopss.read_solution(day, OUT / "homecare-10" / run.solution_file)
        clutopss.write_schedule(day, solution, schedule)
        printed = subprocess.check_output([sys.executable, second_opinion, file, schedule])
        assert float(printed) == run.profit
        print(f"{run.instance}, seed {run.seed}: check_schedule.py agrees")
    peer = program("ortools", "ortools_peer.py", "{file} {seconds} {output}")
    batch("homecare-peers", files, 60, *ONE_THREAD, "--grace=10", peer, *methods("cp-sat"))


def homecare_long() -> None:
    """The days that are not proved at once."""
    short = batch("homecare-10", public("homecare/*.json"), 10, *TWO_THREADS, "--runs", 2)
    files = [file for file in public("homecare/*.json") if file.stem != "cesena-68"]
    print_leads("10 s against 300 s", short, batch("homecare-300", files, 300, *ONE_THREAD))


def toptw() -> None:
    for vehicles, names in TOPTW.items():
        files = [DATA / f"toptw/{name}.txt" for name in names.split()]
        peer = program(
            "pyvrp", "pyvrp_peer.py", f"{{file}} {{seconds}} {{seed}} {{output}} {vehicles}"
        )
        flags = ("--vehicles", vehicles, "--grace=10", *methods("auto"), peer)
        batch(f"toptw-{vehicles}", files, 10, *ONE_THREAD, *flags)


def ontime() -> None:
    """Days on which everything fits: the driving, against that of the published plans."""
    with open(DATA / "ontime/driving.csv") as file:
        published = {row["instance"]: row for row in csv.DictReader(file)}
    for run in batch("ontime", public("ontime/*.json"), 10, *TWO_THREADS):
        day, row = clutopss.read(DATA / f"ontime/{run.instance}.json"), published[run.instance]
        solution = clutopss.read_solution(day, OUT / "ontime" / run.solution_file)
        more = 100 * (driving_time(day, solution) / float(row["driving"]) - 1)
        print(f"{run.instance}: {run.profit} of {row['all_clusters']}, driving {more:+.2f}%")


def day_steps() -> None:
    """What an iteration costs at ten times the visits, on routes of the same length."""
    for clusters in (750, 7500):
        day = clutopss.read(saved(f"day-{clusters}.json", generate(seed=101, clusters=clusters)))
        seconds = []
        for iterations in (40_000, 80_000):
            result = clutopss.solve(
                day, 600, iterations=iterations, threads=1, operators=["anneal"]
            )
            seconds.append(result.operators[0].seconds)
        each, first = 1000 * (seconds[1] - seconds[0]) / 40_000, result.history[0][0]
        print(
            f"{day.size - 2} visits: {each:.3f} ms an iteration, first routes after {first:.1f} s"
        )
