"""A large neighbourhood search. Run it as: python lns.py INSTANCE SECONDS SEED"""

import math
import random
import sys
import time

import clutopss

instance, seconds, seed = clutopss.read(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])
rng, deadline = random.Random(seed), time.monotonic() + seconds
best = current = clutopss.WorkingSolution(instance, seed=seed)
while (left := deadline - time.monotonic()) > 0:
    candidate = current.copy()
    # Destroy: remove up to half of the served clusters.
    count = math.ceil(rng.uniform(0.1, 0.5) * len(candidate.served))
    removed = candidate.remove(*rng.sample(candidate.served, count))
    # Rebuild: insert other clusters in random order, and then search locally.
    others = [cluster for cluster in candidate.unserved if cluster not in removed]
    for cluster in rng.sample(others, len(others)):
        candidate.insert(cluster)
    candidate.improve()
    # Accept a small loss now and then, and less often as the time runs out.
    loss = rng.expovariate(1) * 0.02 * best.profit * left / seconds
    if candidate.profit >= current.profit - loss:
        current = candidate
    if candidate.profit > best.profit:
        best = candidate
clutopss.write_solution(instance, best.solution, f"{instance.name}.sol")
print(best)
