"""The search of lns.py, through the alns package. It takes the same arguments."""

import math
import sys

from alns import ALNS
from alns.accept import SimulatedAnnealing
from alns.select import RouletteWheel
from alns.stop import MaxRuntime
from numpy.random import Generator, default_rng

import clutopss


class State(clutopss.WorkingSolution):
    def objective(self) -> float:
        return -self.profit  # alns minimises


def destroy(state: State, rng: Generator) -> State:
    state = state.copy()
    count = math.ceil(rng.uniform(0.1, 0.5) * len(state.served))
    state.removed = state.remove(*rng.permutation(state.served)[:count])
    return state


def rebuild(state: State, rng: Generator) -> State:
    for cluster in rng.permutation(state.unserved):
        if cluster not in state.removed:
            state.insert(cluster)
    state.improve()
    return state


instance, seconds, seed = clutopss.read(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])
first = State(instance, seed=seed)
first.improve()
search = ALNS(default_rng(seed))
search.add_destroy_operator(destroy)
search.add_repair_operator(rebuild)
select = RouletteWheel(scores=[3, 2, 1, 0], decay=0.8, num_destroy=1, num_repair=1)
accept = SimulatedAnnealing(1 + 0.02 * first.profit, 1, step=0.995)
best = search.iterate(first, select, accept, MaxRuntime(seconds)).best_state
clutopss.write_solution(instance, best.solution, f"{instance.name}.sol")
print(best)
