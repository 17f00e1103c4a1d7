"""The default search with one part taken out, as a program for `clutop bench --solver`.

Usage: without_part.py PART FILE SECONDS SEED OUTPUT. The other parts get its time.
"""

import sys
import time
from dataclasses import replace

import clutopss
from clutopss.runtime.run import Options, Run
from clutopss.search import vns
from clutopss.search.parameters import parameters_for

CHANGES = {
    "nothing": lambda usual: {},
    # The one long anneal then goes all the way down, and reheats get the rest.
    "neighbourhoods": lambda usual: {"part_share": 0, "large_share": 0.9, "large_cold": usual.cold},
    "tabu": lambda usual: {"tabu": False, "rivals": 0},
    "solver": lambda usual: {"recombine": False},
}

if __name__ == "__main__":
    part, file, seconds, seed, output = sys.argv[1:]
    instance, now = clutopss.read(file), time.monotonic()
    run = Run(instance, Options(int(seed), threads=2), started=now, deadline=now + float(seconds))
    usual = parameters_for(run.problem)
    vns.search(run, replace(usual, **CHANGES[part](usual)))
    clutopss.write_solution(instance, run.incumbent.best.solution, output, sparse=True)
