"""Recombining two solutions. The child may break rules; the anneal that follows mends it."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.search.engines import DayEngine
from clutopss.search.operators.day_crossover import cross_days
from clutopss.search.operators.reheat import Reheat
from clutopss.search.pool import Individual


class Crossover(Reheat):
    """The operator that gives the parent a piece of another family's routes, and reheats it."""

    name, default_weight = "crossover", 6.0
    tunables, borrowed = (), (*Reheat.tunables, *Reheat.borrowed)

    def is_ready(self) -> bool:
        """Say whether there are families to cross, which a large problem has no time to grow."""
        return not self.worker.has_annealed_long or self.worker.run.options.chooses_operators

    def apply(self, parent: Individual) -> Individual | None:
        """Cross the parent with a mate from the pool, and anneal the child."""
        rng, engine = self.worker.rng, self.worker.engine(parent.in_convoy)
        mate = self.worker.pool.pick(rng, breadth=1.0)
        if mate.family != parent.family and isinstance(engine, DayEngine):
            parent = replace(parent, stops=cross_days(engine, parent.stops, mate.stops, rng))
        elif mate.family != parent.family:
            parent = replace(parent, stops=cross(self.problem, parent.stops, mate.stops, rng))
        return super().apply(parent)


def cross(problem: Problem, mother: Stops, father: Stops, rng: Random) -> Stops:
    """Return the mother's routes with a part of the father's.

    That part is one route, or the same stretch of time in every route.
    """
    if problem.identical_fleet:
        father = _aligned(mother, father)
    if problem.vehicles > 1 and rng.random() < 0.5:
        donor = rng.randrange(problem.vehicles)
        spans = [(0.0, float(vehicle == donor)) for vehicle in range(problem.vehicles)]
    else:
        low = rng.uniform(-0.3, 0.8)
        spans = [(max(low, 0.0), low + rng.uniform(0.3, 0.6))] * problem.vehicles
    gifts = [_stretch(route, *span) for route, span in zip(father, spans)]
    given = {node for gift in gifts for node in gift}
    return [
        [
            *(node for node in _stretch(route, 0, low) if node not in given),
            *gift,
            *(node for node in _stretch(route, high, 1) if node not in given),
        ]
        for route, gift, (low, high) in zip(mother, gifts, spans)
    ]


def _stretch(route: Sequence[int], low: float, high: float) -> Sequence[int]:
    return route[round(low * len(route)) : round(high * len(route))]


def _aligned(mother: Stops, father: Stops) -> Stops:
    """Return the father's routes, each in the position of the mother's route most like it."""
    rest, aligned = list(father), []
    for route in map(set, mother):
        aligned.append(max(rest, key=lambda other: len(route.intersection(other))))
        rest.remove(aligned[-1])
    return aligned
