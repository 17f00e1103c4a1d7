"""The default search without one part of its anneals, as a program for `clutop bench --solver`.

Usage: without_part.py PART FILE SECONDS SEED OUTPUT. The other parts get its time.
"""

import sys
import time

import clutopss
from clutopss.runtime.run import Options, Run
from clutopss.search import vns

CHANGES = {
    "nothing": {},
    "tabu": {"tabu": False, "rivals": 0},
    "convoys": {"convoys": False},
    "weights": {"weight_rise": 0, "earliness_ceiling": (1e6, 1e6)},
    "reserve": {"reserve": 0, "length_price": (0.35, 0.18), "adaptation": 25},
}

if __name__ == "__main__":
    part, file, seconds, seed, output = sys.argv[1:]
    instance, now = clutopss.read(file), time.monotonic()
    run = Run(instance, Options(int(seed), threads=2), started=now, deadline=now + float(seconds))
    vns.search(run, **CHANGES[part])
    clutopss.write_solution(instance, run.incumbent.best.solution, output, sparse=True)
