"""What the parts and the solver earn after a large problem's long anneal.

Most of a run's luck is in that anneal, and would hide it. So each variant finishes the same one.
"""

import time
from statistics import fmean, stdev
from unittest.mock import patch

from clutopss.model.instance import Instance
from clutopss.model.solution import Stops
from clutopss.runtime.run import Options, Run
from clutopss.search import parts, vns
from clutopss.search.convoys import convoys_may_pay
from clutopss.search.elite import Elite
from clutopss.search.parameters import ORDERED
from clutopss.search.recombiner import Recombiner
from clutopss.search.scale import calibrate
from clutopss.search.worker import Worker

SECONDS, THREADS, SOLVER_START_SECONDS = 10, 2, 0.7
CHANGES = {
    "nothing": {},
    # Reheats and siblings get the parts' time.
    "neighbourhoods": {"part_share": 0},
    "tabu centres": {"tabu": False},
    # Parts get the time of the solver and its siblings.
    "solver": {"recombine": False},
}


def print_losses(name: str, instances: list[Instance], seeds: int) -> None:
    profits: dict[str, list[float]] = {part: [] for part in CHANGES}
    for instance in instances:
        for seed in range(seeds):
            stops = _anneal(instance, seed)
            for part, changes in CHANGES.items():
                profits[part].append(_finish(instance, seed, stops, changes))
    whole = profits.pop("nothing")
    for part, without in profits.items():
        leads = [100 * (profit / other - 1) for profit, other in zip(without, whole)]
        error = stdev(leads) / len(leads) ** 0.5
        print(f"{name} without {part}: {fmean(leads):+.3f}% ± {error:.3f}", flush=True)


def _anneal(instance: Instance, seed: int) -> Stops:
    def stop(worker: Worker, recombiner: Recombiner) -> None:
        time.sleep(0.1)  # for the other thread's result
        worker.run.stop()

    now = time.monotonic()
    run = Run(instance, Options(seed, THREADS), started=now, deadline=now + SECONDS)
    with patch.object(vns, "_step", stop):
        vns.search(run)
    return run.stops


def _finish(instance: Instance, seed: int, stops: Stops, changes: dict[str, object]) -> float:
    run, elite = Run(instance, Options(seed, THREADS), started=time.monotonic()), Elite()
    run.offer(stops)
    in_convoy = convoys_may_pay(run.problem, calibrate(run.problem, stops))
    elite.add(parts.evaluate(run.problem, stops), in_convoy=in_convoy)
    recombiner = Recombiner(run)
    if changes.get("recombine", True):
        recombiner.start(counted=False)
        time.sleep(SOLVER_START_SECONDS)  # in a real run it loads during the anneal
    run.deadline = time.monotonic() + SECONDS
    workers = [Worker(run, changes, elite, index) for index in range(THREADS)]
    annealed = ORDERED.large_share * SECONDS
    run.deadline -= annealed

    def work(index: int) -> None:
        worker = workers[index]
        worker.is_large = True
        worker.budget.began -= annealed
        while not worker.budget.spent:
            vns._step(worker, recombiner)

    run.in_threads(work)
    recombiner.close()
    return run.profit
