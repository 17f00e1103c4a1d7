"""The good solutions that the threads share."""

import threading
from random import Random

from clutopss.search.annealing import Individual

CAPACITY = 24


class Lineage:
    """The best descendant of one fresh start, and how hard to shake it next."""

    def __init__(self, found: Individual) -> None:
        self.found, self.shake = found, 1


class Elite:
    """A solution competes only with its own ancestor, which keeps the pool diverse."""

    def __init__(self) -> None:
        self._lineages: list[Lineage] = []
        self._lock = threading.Lock()

    def add(self, found: Individual, parent: Lineage | None = None) -> None:
        with self._lock:
            if parent and found.merit <= parent.found.merit:
                parent.shake += 1
                return
            if all(found.merit != other.found.merit for other in self._lineages):
                if parent:
                    parent.found, parent.shake = found, 1
                else:
                    self._lineages.append(Lineage(found))
            self._lineages.sort(key=lambda lineage: lineage.found.merit, reverse=True)
            del self._lineages[CAPACITY:]

    def pick(self, rng: Random, breadth: float) -> Lineage | None:
        """One of the best `breadth` share of the lineages, the better ones more often."""
        with self._lock:
            rank = int(len(self._lineages) * breadth * rng.random() ** 2)
            return self._lineages[rank] if self._lineages else None
