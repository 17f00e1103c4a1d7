"""An operator of one's own, for: clutop -f FILE --operators default,my_ideas.py:swap"""

import random

from clutopss import Instance, Solution, WorkingSolution

rng = random.Random(0)


def swap(routes: list[list[int]], instance: Instance) -> Solution:
    """Remove up to three clusters, and insert whichever others then fit."""
    working = WorkingSolution(instance, Solution(routes))
    others = working.unserved
    working.remove(*rng.sample(working.served, min(3, len(working.served))))
    for cluster in rng.sample(others, len(others)):
        working.insert(cluster)
    return working.solution
