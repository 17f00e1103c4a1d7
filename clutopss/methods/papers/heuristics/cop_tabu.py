"""COP-TABU (Angelelli, Archetti and Vindigni 2014, section 4), started anew until time is up."""

from random import Random

from clutopss.kernels.feasible.best_insertion import OPERATORS, BestInsertion
from clutopss.runtime.budget import Budget
from clutopss.runtime.run import Run

ITERATIONS, OLD_AGE, RESTARTS, TENURE_SHARE = 1000, 100, 3, 0.3
KICKS, RANDOM = 30, OPERATORS.index("random")


def basic(run: Run) -> None:
    """Run the basic COP-TABU on each thread."""
    run.in_threads(lambda index: TabuSearch(run, index).repeat(1, reactive=False))


def multistart(run: Run) -> None:
    """Run COP-TABU with its iterations divided between several starts."""
    run.in_threads(lambda index: TabuSearch(run, index).repeat(RESTARTS, reactive=False))


def reactive(run: Run) -> None:
    """Run COP-TABU with a tenure that shrinks after an improvement, and grows without one."""
    run.in_threads(lambda index: TabuSearch(run, index).repeat(1, reactive=True))


class TourMemory:
    """Remembers which sets of clusters fit into one tour, so that only new sets are routed."""

    def __init__(self, run: Run, seed: int) -> None:
        self.run, self.inserter = run, BestInsertion(run.problem, seed)
        self.nodes = [set(run.problem.clusters[c]) for c in run.problem.candidates]
        self.tours: dict[frozenset[int], list[int]] = {frozenset(): []}
        self.too_long: list[frozenset[int]] = []

    def visited(self, clusters: frozenset[int]) -> set[int]:
        """Return the nodes of these clusters."""
        return set().union(*(self.nodes[c] for c in clusters))

    def fits(self, served: frozenset[int], cluster: int) -> bool:
        """Say whether the served clusters and one more fit into a tour, by Lin-Kernighan."""
        wanted, state = served | {cluster}, self.inserter.state
        if any(wanted <= known for known in self.tours):
            return True
        if any(known <= wanted for known in self.too_long) or self.run.finished:
            return False
        keep = self.visited(served)
        tour = next(tour for known, tour in self.tours.items() if served <= known)
        state.load([[node for node in tour if node in keep]])
        covered = cluster in self.inserter.chosen()
        if not (
            state.feasible() if covered else self.inserter.add_and_optimise(cluster, RANDOM, KICKS)
        ):
            self.too_long.append(wanted)
            return False
        self.tours = {known: tour for known, tour in self.tours.items() if not known <= wanted}
        self.tours[wanted] = state.routes.stops()[0]
        self.run.offer_if_better([self.tours[wanted]], state.profit)
        return True


class TabuSearch:
    """One thread's tabu search over sets of clusters."""

    def __init__(self, run: Run, index: int) -> None:
        self.run, self.budget, self.rng = run, Budget(run), Random(run.seed_for(index))
        self.profit = run.problem.profit[run.problem.candidates].tolist()
        self.clusters = range(len(self.profit))

    def repeat(self, starts: int, reactive: bool) -> None:
        """Run the paper's whole algorithm again and again, until the budget is spent."""
        while not self.budget.spent:
            self.memory = TourMemory(self.run, self.rng.getrandbits(32))
            for _ in range(starts):
                self._run(ITERATIONS // starts, reactive)

    def _run(self, iterations: int, reactive: bool) -> None:
        self.served: frozenset[int] = frozenset()
        for cluster in self.rng.sample(self.clusters, len(self.clusters)):
            if self.memory.fits(self.served, cluster):
                self.served |= {cluster}
        self.tabu_until = [0.0 for _ in self.clusters]
        self.entered = [0 for _ in self.clusters]
        self.aspiration = [0.0 for _ in self.clusters]
        tenure, best, idle = TENURE_SHARE * len(self.clusters), self._value(), 0
        for step in range(1, iterations + 1):
            if self.budget.spent:
                return
            self.budget.steps += 1
            for cluster in self.served:
                self.aspiration[cluster] = self._value()
            if (moved := self._choose(step)) is None:
                return
            self.served ^= {moved}
            self.tabu_until[moved], self.entered[moved] = step + tenure, step
            idle = 0 if self._value() > best else idle + 1
            best = max(best, self._value())
            if reactive:
                tenure = 0.75 * tenure if not idle else tenure + (idle % 10 == 0)
                tenure = max(min(tenure, 2 * len(self.clusters) / 3), 1)

    def _value(self) -> float:
        return sum(self.profit[cluster] for cluster in self.served)

    def _choose(self, step: int) -> int | None:
        """Return the cluster of the first admissible move in the paper's six neighbourhoods."""
        nodes, served, visited = self.memory.nodes, self.served, self.memory.visited(self.served)
        outside = sorted(
            (c for c in self.clusters if c not in served),
            key=lambda c: -self.profit[c] / (1 + len(nodes[c] - visited)),
        )
        for cluster in outside:
            if self.tabu_until[cluster] < step and self.memory.fits(served, cluster):
                return cluster
        if old := [c for c in served if step - self.entered[c] > OLD_AGE]:
            return min(old, key=self.entered.__getitem__)
        if free := [c for c in served if self.tabu_until[c] < step]:
            shared = {c: len(nodes[c] & self.memory.visited(served - {c})) for c in free}
            return min(free, key=lambda c: self.profit[c] / (1 + shared[c]))
        for cluster in outside:
            aspires = self._value() + self.profit[cluster] > self.aspiration[cluster]
            if aspires and self.memory.fits(served, cluster):
                return cluster
        if served:
            return self.rng.choice(sorted(served))
        self.rng.shuffle(outside)
        return next((c for c in outside if self.memory.fits(served, c)), None)
