"""The good solutions that the threads share."""

import threading
from collections import Counter
from random import Random

from clutopss.search.annealing import Individual
from clutopss.search.changes import Pool
from clutopss.search.neighbourhoods import Neighbourhoods

CAPACITY = 24
WAITING_LEAD = 0.985


class Lineage:
    """The best descendant of one fresh start, and the memory of where it has been worked on.

    `in_convoy` says how it began.
    `broods` counts how often siblings have been bred from it at each profit.
    """

    def __init__(self, best: Individual, in_convoy: bool = False) -> None:
        self.best, self.in_convoy = best, in_convoy
        self.neighbourhoods: Neighbourhoods | None = None
        self.pool = Pool()
        self.broods: Counter[float] = Counter()


class Elite:
    """A solution competes only with its own ancestor, which keeps the pool diverse."""

    def __init__(self) -> None:
        self._lineages: list[Lineage] = []
        self._lock = threading.Lock()

    def add(
        self, found: Individual, parent: Lineage | None = None, *, in_convoy: bool = False
    ) -> bool:
        """Whether it is new, and better than its parent."""
        with self._lock:
            if parent and found.merit <= parent.best.merit:
                return False
            if any(found.merit == other.best.merit for other in self._lineages):
                return False
            if parent:
                parent.best = found
            else:
                self._lineages.append(Lineage(found, in_convoy))
            self._sort()
            del self._lineages[CAPACITY:]
            return True

    def replace(self, lineage: Lineage, child: Individual) -> None:
        with self._lock:
            lineage.best = child
            self._sort()

    @property
    def waiting_pays(self) -> bool:
        """Whether two starts without waiting have both ended far behind the best with it."""
        with self._lock:
            strict = [lineage.best.profit for lineage in self._lineages if not lineage.best.waits]
            return len(strict) > 1 and strict[0] < WAITING_LEAD * self._lineages[0].best.profit

    @property
    def convoy_leads(self) -> bool:
        with self._lock:
            return bool(self._lineages) and self._lineages[0].in_convoy

    def _sort(self) -> None:
        self._lineages.sort(key=lambda lineage: lineage.best.merit, reverse=True)

    def pick(self, rng: Random, breadth: float) -> Lineage | None:
        """One of the best `breadth` share of the lineages, the better ones more often."""
        with self._lock:
            rank = int(len(self._lineages) * breadth * rng.random() ** 2)
            return self._lineages[rank] if self._lineages else None
