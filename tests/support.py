"""Helpers that the tests share: the real command, the public data, and brute force."""

import itertools
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pytest

from clutopss import Cluster, Instance, check
from clutopss.runtime.options import Options
from clutopss.runtime.run import Run
from clutopss.search.starts.first import first_individual
from clutopss.search.worker import Shared, Worker
from clutopss.solving.options import make_options

from warm_command import run_warm

COLD_START = "CLUTOP_TEST_COLD_START"
ROOT = Path(__file__).parent.parent
USUAL_DATA = next(ROOT.parent.glob("shared/data"), ROOT / "data")
DATA = Path(os.environ.get("CLUTOP_DATA", USUAL_DATA)).absolute()
WINDOWS = sys.platform == "win32"
UNDER_WINE = WINDOWS and "WINEPREFIX" in os.environ
WINE_DELAY = 5 if UNDER_WINE else 0
"""Seconds to add to a short limit: under Wine, each process spends up to two on its imports."""
CASES = ROOT / "tests" / "cases"
COMMAND = [sys.executable, "-m", "clutopss"]
RULES = ("sequence", "waiting", "all", "any", "together")
QUICK = ("--iterations", 200, "--threads", 1, "--backend", "none")
WORKER_OPTIONS = dict(
    seed=0, threads=1, iterations=10**5, backend="auto", target=None, patience=None
)

EXAMPLE = """c 2
v 2
s 3
n 5
tmax 10.6
4.600 7.100
5.700 9.400 0 0.8
4.400 8.300 1 0.3
4.400 8.300 2 0.3
5.000 5.600
20.0 1
15.0 2 3
0 1 2
2
"""


def not_on_windows(reason):
    return pytest.mark.skipif(WINDOWS, reason=reason)


sends_signals = not_on_windows("Windows cannot send a signal to one process")
has_fifos = not_on_windows("Windows has no FIFOs")


def needs_data(*paths):
    missing = [path for path in paths if not (DATA / path).exists()]
    return pytest.mark.skipif(bool(missing), reason=f"no public {missing}: see docs/results.md")


def clutop(*arguments, **options):
    """Run the command. The tests of the time limit, and any that give options, start it cold."""
    if not (options or WINDOWS or os.environ.get(COLD_START)):
        return run_warm(list(map(str, arguments)), timeout=120)
    options = {"capture_output": True, "text": True, "timeout": 120, **options}
    return subprocess.run([*COMMAND, *map(str, arguments)], **options)


def patched(code):
    """The command, after some Python has put a fault into its process."""
    return [sys.executable, "-c", f"{code}\nfrom clutopss.__main__ import main\nmain()"]


def profit_of(instance, stops):
    verdict = check(instance, instance.timing.earliest(stops))
    return verdict.profit if verdict.feasible else None


@cache
def tiny(rule, seed, customers=5, vehicles=None, single=False, skilled=True):
    """By seed: points on a grid, or a matrix that is asymmetric and breaks triangles."""
    rng = Random(f"{rule} {seed}")
    vehicles, size = vehicles or rng.choice((1, 2, 2)), customers + 2
    nodes, groups = list(range(1, customers + 1)), []
    while nodes:
        count = 1 if single else rng.randint(1, vehicles if rule == "together" else 3)
        groups.append(nodes[:count])
        del nodes[:count]
    points = [(rng.randint(0, 5), rng.randint(0, 5)) for _ in range(size)]
    durations = [0, *(rng.choice((0, 0, 1, 2.5)) for _ in range(customers)), 0]
    if rng.random() < 0.4:
        points[-1] = points[0]
    for group in groups:
        if rule in ("sequence", "waiting", "together") and rng.random() < 0.7:
            for node in group:
                points[node] = points[group[0]]
                durations[node] = durations[group[0] if rule == "together" else node]
        if rule == "all" and not single and rng.random() < 0.5:
            group[:] = sorted({*group, rng.randint(1, customers)})
    geometry = {"coordinates": points, "metric": rng.choice(("euclidean", "truncated", "ceiling"))}
    if seed % 2:
        travel = np.array([[rng.choice((0, 1, 2, 3, 5, 9)) for _ in points] for _ in points])
        geometry = {"travel": travel if seed % 4 == 1 else np.minimum(travel, travel.T)}
    if skilled and rng.random() < 0.6:
        geometry["services"] = [rng.randrange(2) for _ in points]
        geometry["skills"] = [{v % 2, rng.choice((0, 1, v % 2))} for v in range(vehicles)]

    def window():
        opens = rng.randint(0, 6)
        return (opens, opens + rng.randint(0, 4)) if rule == "together" else None

    instance = Instance(
        rule="sequence" if rule == "waiting" else rule,
        allow_waiting=rule == "waiting",
        clusters=[Cluster(rng.choice((1, 2, 3.5, 5, 8)), group, window()) for group in groups],
        tmax=rng.randint(4, 8 if seed % 2 else 15),
        vehicles=vehicles,
        durations=durations,
        **geometry,
    )
    return instance.replace(tmax=max(instance.tmax, float(instance.travel_times(0, size - 1))))


@cache
def all_solutions(instance):
    """Every feasible set of routes, with its profit."""
    found, customers = [], range(1, instance.size - 1)

    @cache
    def may_drive(vehicle, route):
        """Spares the checker the routes that are plainly too long."""
        nodes = np.array([0, *route, instance.size - 1])
        least = instance.travel_times(nodes[:-1], nodes[1:]).sum()
        least += sum(instance.durations[node] for node in route)
        fits = not route or least <= 1.01 * instance.tmax
        return fits and all(instance.can_serve(vehicle, node) for node in route)

    for count in range(len(customers) + 1):
        for order in itertools.permutations(customers, count):
            for cuts in itertools.combinations_with_replacement(
                range(count + 1), instance.vehicles - 1
            ):
                stops = [order[a:b] for a, b in itertools.pairwise((0, *cuts, count))]
                able = all(itertools.starmap(may_drive, enumerate(stops)))
                if able and (profit := profit_of(instance, stops)) is not None:
                    found.append((profit, stops))
    return found


def optimum(instance):
    return max(profit for profit, _ in all_solutions(instance))


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def worker_of(instance, start=None, **options):
    """A thread of the search that counts its steps, for calling an operator directly."""
    run = run_of(instance, start, seconds=3600)
    run.options = make_options(**{**WORKER_OPTIONS, **options})
    return Worker(Shared(run, first_individual(run)))


def run_of(instance, start=None, seconds=60, backend="auto"):
    """A run in this process, for calling a method directly."""
    now = time.monotonic()
    run = Run(instance, Options(backend=backend), started=now, deadline=now + seconds)
    if start is not None:
        run.offer(start)
    return run
