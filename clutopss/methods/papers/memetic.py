"""The memetic algorithm for set orienteering (Yahiaoui 2018, section 5.3)."""

from dataclasses import dataclass
from random import Random

import numpy as np

from clutopss.kernels.feasible.best_insertion import BestInsertion
from clutopss.kernels.splitting.set_split import SetSplit
from clutopss.problems.travel import Indices
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run

POPULATION, SEEDED, MUTATION_SHARE = 40, 5, 0.3
QUICK_SKIP, TRIES, MOST_IDLE_STEPS = 6, 10, 300


@dataclass(frozen=True)
class Individual:
    """An order of all sets, and the best route along it. `fitness` is (profit, -length)."""

    fitness: tuple[float, int]
    tour: Indices
    route: list[int]


def search(run: Run) -> None:
    run.in_threads(lambda index: Memetic(run, index).repeat())


def linear_order_crossover(mother: list[int], father: list[int], low: int, high: int) -> list[int]:
    """The mother's stretch stays in place, and the rest follows the father's order."""
    kept = set(mother[low:high])
    rest = [cluster for cluster in father if cluster not in kept]
    return rest[:low] + mother[low:high] + rest[low:]


class Memetic:
    def __init__(self, run: Run, index: int) -> None:
        self.run, self.budget, self.rng = run, Budget(run), Random(run.seed_for(index))
        self.inserter = BestInsertion(run.problem, run.seed_for(index))
        self.state, self.sets = self.inserter.state, self.inserter.state.clusters
        self.splitter = SetSplit(run.problem, self.state, self.inserter.rng)

    def repeat(self) -> None:
        while not self.budget.spent:
            population: list[Individual] = []
            while len(population) < POPULATION and not self.budget.spent:
                route = self._destroy_and_construct() if len(population) < SEEDED else []
                population.append(self._decode(self._tour_along(route)))
            self._evolve(population)

    def _evolve(self, population: list[Individual]) -> None:
        """Algorithm 9. The population is sorted, the fittest last."""
        idle = 0
        while idle < MOST_IDLE_STEPS and not self.budget.spent:
            self.budget.steps += 1
            population.sort(key=lambda individual: individual.fitness)
            mother, father = (
                population[max(self.rng.sample(range(POPULATION), 2))].tour.tolist() for _ in "mf"
            )
            low, high = sorted(self.rng.sample(range(self.sets + 1), 2))
            child = self._decode(linear_order_crossover(mother, father, low, high))
            if self.rng.random() < MUTATION_SHARE:
                child = self._local_search(child)
            idle += 1
            twins = [k for k, other in enumerate(population) if other.fitness == child.fitness]
            if twins:
                population[twins[0]] = child
            elif child.fitness > population[0].fitness:
                population[0], idle = child, 0

    def _decode(self, order: list[int]) -> Individual:
        tour = np.array(order, np.int32)
        self.splitter.split(tour, QUICK_SKIP, 0.0)  # its profit lets the full split prune
        quick = self._split_result(tour)
        self.splitter.split(tour, self.sets, quick.fitness[0])
        best = max(quick, self._split_result(tour), key=lambda individual: individual.fitness)
        self.run.offer_if_better([best.route], best.fitness[0])
        return best

    def _split_result(self, tour: Indices) -> Individual:
        return Individual(
            (self.splitter.profit, -self.splitter.length), tour, self.splitter.route()
        )

    def _tour_along(self, route: list[int]) -> list[int]:
        tour = self.run.problem.membership[2][route].tolist()
        for cluster in sorted(set(range(self.sets)) - set(tour)):
            tour.insert(self.rng.randint(0, len(tour)), cluster)
        return tour

    def _rebuild(self, removed: int) -> None:
        self.inserter.remove_random(removed)
        self.inserter.shorten(0)
        self.inserter.fill_sets(self.rng.uniform(0.5, 1))

    def _destroy_and_construct(self) -> list[int]:
        """IDCH, section 5.3.2."""
        self.state.load([[]])
        best, route, idle = 0.0, [], 0
        while idle < self.sets and not self.run.finished:
            self._rebuild(self.rng.randint(1, 3 + idle))
            idle += 1
            if self.state.profit > best:
                best, route, idle = self.state.profit, self.state.routes.stops()[0], 0
        return route

    def _local_search(self, individual: Individual) -> Individual:
        """Shift, swap and destroy-and-repair in random order, until all three fail."""
        operators = ("shift", "swap", "repair")
        left = list(operators)
        while left and not self.run.finished:
            operator = left.pop(self.rng.randrange(len(left)))
            tour = individual.tour.copy()
            if operator == "repair":
                self.state.load([individual.route])
                self._rebuild(self.rng.randint(1, max(len(individual.route) // 3, 1)))
                order = self._tour_along(self.state.routes.stops()[0])
            elif self.splitter.improve(tour, operator == "swap", QUICK_SKIP, TRIES):
                order = tour.tolist()
            else:
                continue
            if (other := self._decode(order)).fitness > individual.fitness:
                individual, left = other, list(operators)
        return individual
