"""The ablation: the default search with one part taken out at a time."""

import threading
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from queue import SimpleQueue
from statistics import fmean, stdev

import clutopss
from clutopss.generators.course import generate
from clutopss.model.problem import Problem
from clutopss.runtime.incumbent import Incumbent
from clutopss.runtime.run import Options, Run
from clutopss.search import default
from clutopss.search.parameters import ORDERED_MOVES, parameters_for

from harness import ONE_THREAD, TWO_THREADS, batch, compare, profits, public, saved

SECONDS, SEEDS = 0.7, range(25)
CHANGES = {
    "nothing": {},
    "tabu": {"tenure": 0},
    "shakes": {"shake_share": 0},
    "crossover": {"crossover_share": 0},
    **{move: {"moves": {**ORDERED_MOVES, move: 0}} for move in ORDERED_MOVES if move != "add"},
}


def _files() -> list[Path]:
    return [
        *(public(f"course/{name}.*.txt")[0] for name in ("p4.2.t", "p5.2.z", "p7.4.s")),
        saved("together.txt", generate(seed=106, clusters=80, vehicles=5, services=5, skills=2)),
        saved("apart.txt", generate(seed=107, clusters=80, vehicles=3, skills=2, apart=True)),
    ]


def _profit(without: str, file: Path, seed: int) -> float:
    problem, now = Problem(clutopss.read(file)), time.monotonic()
    incumbent, options = Incumbent(problem.instance, now), Options(seed, backend="none")
    run = Run(problem, options, incumbent, now + SECONDS, threading.Event(), SimpleQueue())
    default.search(run, replace(parameters_for(problem), **CHANGES[without]))
    return run.profit


def ablation() -> None:
    files = _files()
    runs = [(without, file, seed) for seed, file, without in product(SEEDS, files, CHANGES)]
    with ProcessPoolExecutor(int(ONE_THREAD[-1])) as pool:
        found = dict(zip(runs, pool.map(_profit, *zip(*runs))))
    whole = {file: fmean(found["nothing", file, seed] for seed in SEEDS) for file in files}
    for without in CHANGES:
        losses = [100 * (1 - found[without, f, s] / whole[f]) for f, s in product(files, SEEDS)]
        print(
            f"without {without}: {fmean(losses):.2f}% lost,",
            f"± {stdev(losses) / len(losses) ** 0.5:.2f}",
        )


def repair() -> None:
    def mean_profits(name: str, *flags: str) -> dict[str, float]:
        return profits(batch(f"repair-{name}", _files(), 4, "--runs", 2, *flags))

    plain = mean_profits("none", "--backend=none", *TWO_THREADS)
    for backend in ("gurobi", "ortools"):
        compare(plain, mean_profits(backend, f"--backend={backend}", *TWO_THREADS), backend)
    compare(plain, mean_profits("one-thread", "--backend=none", *ONE_THREAD), "one thread")
