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
"""Ours: the individuals, those of them that IDCH makes, and the chance of a local search."""
QUICK_SKIP, SWAP_TRIES, REPAIR_SHARE, MOST_IDLE_STEPS = 6, 10, 1 / 3, 300
"""Ours: the sets that the quick split may skip, the pairs that a swap tries, the most that a repair
removes of a route, and after how many children without a new individual the search starts anew.
"""
FIRST_REMOVAL = 3


@dataclass(frozen=True)
class Individual:
    """An order of all sets, and the best route along it. `fitness` is (profit, -length)."""

    fitness: tuple[float, int]
    tour: Indices
    route: list[int]


def search(run: Run) -> None:
    """Run the memetic algorithm on each thread."""
    run.in_threads(lambda index: Memetic(run, index).repeat())


def linear_order_crossover(mother: list[int], father: list[int], low: int, high: int) -> list[int]:
    """Return a child that has the mother's stretch in place, and the rest in the father's order."""
    kept = set(mother[low:high])
    rest = [cluster for cluster in father if cluster not in kept]
    return rest[:low] + mother[low:high] + rest[low:]


class Memetic:
    """One thread's search. Its chromosomes are giant tours: orders of all sets."""

    def __init__(self, run: Run, index: int) -> None:
        self.run, self.budget, self.rng = run, Budget(run), Random(run.seed_for(index))
        self.inserter = BestInsertion(run.problem, run.seed_for(index))
        self.state, self.sets = self.inserter.state, self.inserter.state.clusters
        self.splitter = SetSplit(run.problem, self.state, self.inserter.rng)

    def repeat(self) -> None:
        """Make a population and let it evolve, again and again until the budget is spent."""
        while not self.budget.spent:
            population: list[Individual] = []
            while len(population) < POPULATION and not self.budget.spent:
                route = self._destroy_and_construct() if len(population) < SEEDED else []
                population.append(self._decode(self._tour_along(route)))
            self._evolve(population)

    def _evolve(self, population: list[Individual]) -> None:
        """Run Algorithm 9. The population is sorted, the fittest last."""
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
        """Split the best route out of an order of the sets (section 5.3.1)."""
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
        """Return the sets of a route in its order, with all others at random places."""
        tour = self.run.problem.membership[2][route].tolist()
        for cluster in sorted(set(range(self.sets)) - set(tour)):
            tour.insert(self.rng.randint(0, len(tour)), cluster)
        return tour

    def _insert_sets(self) -> None:
        """Run the best insertion algorithm, with a random exponent (section 5.3.2)."""
        self.inserter.fill_sets(self.rng.uniform(0.5, 1))

    def _destroy_and_construct(self) -> list[int]:
        """Return the best route of the iterative destruction and construction, IDCH (5.3.2)."""
        self.state.load([[]])
        best, route, idle = 0.0, [], 0
        while idle < self.sets**2 and not self.run.finished:
            self.inserter.remove_random(self.rng.randint(1, FIRST_REMOVAL + idle))
            self.inserter.shorten()
            self._insert_sets()
            idle += 1
            if self.state.profit > best * (1 + 1e-12):
                best, route, idle = self.state.profit, self.state.routes.stops()[0], 0
                self.run.offer_if_better([route], best)
        return route

    def _local_search(self, individual: Individual) -> Individual:
        """Apply three operators in random order, until all of them fail (section 5.3.3)."""
        operators = (self._shift, self._swap, self._repair)
        left = list(operators)
        while left and not self.run.finished:
            order = left.pop(self.rng.randrange(len(left)))(individual)
            if order and (other := self._decode(order)).fitness > individual.fitness:
                individual, left = other, list(operators)
        return individual

    def _shift(self, individual: Individual) -> list[int] | None:
        tour = individual.tour.copy()
        return tour.tolist() if self.splitter.shift(tour, QUICK_SKIP) else None

    def _swap(self, individual: Individual) -> list[int] | None:
        tour = individual.tour.copy()
        return tour.tolist() if self.splitter.swap(tour, QUICK_SKIP, SWAP_TRIES) else None

    def _repair(self, individual: Individual) -> list[int] | None:
        self.state.load([individual.route])
        most = max(int(REPAIR_SHARE * len(individual.route)), 1)
        self.inserter.remove_random(self.rng.randint(1, most))
        self._insert_sets()
        return self._tour_along(self.state.routes.stops()[0])
