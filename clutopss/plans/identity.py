"""Finding the visit of today's instance that each row of a plan stands for."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from clutopss.days.carryover import SAME_START
from clutopss.model.instance import Instance
from clutopss.model.names import hint
from clutopss.plans.rows import FAILED, PlanRow

MOST_PAIRINGS = 5000
"""How many ways to pair rows with equal visits are compared."""

Pairs = list[tuple[int, int]]
"""Positions of rows in the plan, each with the position of its visit in the job."""


def by_number(instance: Instance, rows: Sequence[PlanRow]) -> list[PlanRow]:
    """Give each visit's row the node that its cluster and its number name, or raise InputError."""
    vehicles = {instance.names.vehicle(v) for v in range(instance.vehicles)}
    clusters, found = _clusters_by_name(instance), []
    for row in rows:
        fault = ""
        if row.is_waypoint:
            continue
        if row.vehicle not in vehicles:
            fault = _unknown("vehicle", row.vehicle, sorted(vehicles))
        elif row.cluster and row.cluster not in clusters:
            fault = _unknown("cluster", row.cluster, list(clusters))
        elif row.cluster:
            nodes = instance.clusters[clusters[row.cluster]].nodes
            if row.visit in range(len(nodes)):
                row = replace(row, node=nodes[row.visit])
            else:
                cluster = instance.names.the_cluster(clusters[row.cluster])
                fault = f"{cluster} has no visit {row.visit}"
        if fault:
            raise row.error(f"{fault}; if the instance has changed, use --mend")
        found.append(row)
    return found


def identify(
    instance: Instance,
    rows: Sequence[PlanRow],
    is_fixed: Callable[[PlanRow], bool] = lambda row: False,
) -> list[PlanRow]:
    """Give the rows of a plan for an earlier version of the instance today's nodes and numbers.

    A visit is known by its job, place and service, and by its order only among equals. A row whose
    visit is gone gets no node. Where it is unclear which of some equal visits is gone, and that
    matters since some row `is_fixed`, this raises InputError.
    """
    clusters, found = _clusters_by_name(instance), [replace(row, node=None) for row in rows]
    positions = defaultdict(list)
    for position in _last_attempts(rows):
        positions[rows[position].cluster].append(position)
    for name in positions.keys() & clusters.keys():
        job = _Job(instance, clusters[name], rows, is_fixed)
        for position, visit in job.pairs(positions[name]):
            found[position] = replace(rows[position], visit=visit, node=job.nodes[visit])
    return found


def _last_attempts(rows: Sequence[PlanRow]) -> Iterator[int]:
    """Yield the positions of the visits' rows, but for failed ones that were tried again."""
    attempts = defaultdict(list)
    for position, row in enumerate(rows):
        if row.cluster:
            attempts[row.cluster, row.visit, row.place, row.service].append(position)
    for positions in attempts.values():
        sound = [position for position in positions if rows[position].status != FAILED]
        yield from sound or [max(positions, key=lambda position: rows[position].start)]


class _Job:
    """Pairs the rows of one job with its visits."""

    def __init__(
        self,
        instance: Instance,
        cluster: int,
        rows: Sequence[PlanRow],
        is_fixed: Callable[[PlanRow], bool],
    ) -> None:
        self.instance, self.cluster, self.rows, self.is_fixed = instance, cluster, rows, is_fixed
        self.nodes = instance.clusters[cluster].nodes

    def pairs(self, positions: list[int]) -> Pairs:
        """Return the pairs. A row that has no place says too little, and goes by its number."""
        equal_rows, pairs = defaultdict(list), Pairs()
        for position in sorted(positions, key=lambda p: (self.rows[p].visit, self.rows[p].start)):
            equal_rows[self.rows[position].place, self.rows[position].service].append(position)
        equal_visits = defaultdict(list)
        for visit in range(len(self.nodes) if self.instance.names.places else 0):
            equal_visits[self._place_and_service(visit)].append(visit)
        for kind in equal_rows.keys() & equal_visits.keys():
            pairs += self._among_equals(equal_rows[kind], equal_visits[kind])
        free = set(range(len(self.nodes))) - {visit for _, visit in pairs}
        for position in sorted(set(positions) - {position for position, _ in pairs}):
            if (fitting := self._loose_fit(self.rows[position], free)) is not None:
                pairs.append((position, fitting))
                free.remove(fitting)
        return pairs

    def _place_and_service(self, visit: int) -> tuple[str, str]:
        instance, node = self.instance, self.nodes[visit]
        service = instance.services[node] if instance.services else None
        place = instance.names.place(int(instance.node_sites()[node]))
        return place, "" if service is None else str(service)

    def _loose_fit(self, row: PlanRow, free: set[int]) -> int | None:
        """Return the free visit of a row that matches none exactly, as when a column is missing."""
        if not self.instance.names.places:
            return row.visit if row.visit in free else None
        fitting = [
            visit
            for visit in sorted(free)
            for place, service in [self._place_and_service(visit)]
            if row.place in ("", place) and row.service.casefold() in ("", service.casefold())
        ]
        if fitting:
            return row.visit if row.visit in fitting else fitting[0]
        if row.visit in free and self.is_fixed(row) and row.place not in self.instance.names.places:
            place, service = self._place_and_service(row.visit)
            if row.service == service and row.status != FAILED:
                raise row.error(
                    f"{row.title} was at {row.place!r}, which the day no longer has, and is now at "
                    f"{place!r}; if that is the same visit, type {place!r} as this row's place, "
                    "and if it was not made, type failed as its status"
                )
        return None

    def _among_equals(self, positions: list[int], visits: list[int]) -> Pairs:
        """Pair them in order.

        If their numbers differ, windows and durations tell which are left.
        """
        count = min(len(positions), len(visits))
        pairings = (
            list(zip(some_rows, some_visits))
            for some_rows in combinations(positions, count)
            for some_visits in combinations(visits, count)
        )
        scored = [(self._likeness(pairs), pairs) for pairs in islice(pairings, MOST_PAIRINGS)]
        most = max(likeness for likeness, _ in scored)
        best = [pairs for likeness, pairs in scored if likeness == most]
        if len(positions) > len(visits) and len({self._what_is_fixed(p) for p in best}) > 1:
            row = self.rows[positions[0]]
            raise row.error(
                f"cluster {row.cluster!r} has {len(positions)} equal visits at {row.place!r} in "
                f"the plan, but {len(visits)} in the day, and it is unclear which is gone; put "
                "that visit back into the day, or delete its row from the plan too"
            )
        return max(best, key=lambda pairs: sum(self.rows[p].visit == visit for p, visit in pairs))

    def _likeness(self, pairs: Pairs) -> int:
        likeness = 0
        for position, visit in pairs:
            row, windows = self.rows[position], self.instance.given_windows(self.cluster, visit)
            duration = self.instance.durations[self.nodes[visit]]
            likeness += 2 * (not windows or any(a <= row.start <= b for a, b in windows))
            likeness += math.isclose(row.end - row.start, duration, abs_tol=SAME_START)
        return likeness

    def _what_is_fixed(self, pairs: Pairs) -> tuple[object, ...]:
        rows = (self.rows[position] for position, _ in pairs)
        return tuple(
            (self.is_fixed(row), row.status == FAILED, row.locked and row.start) for row in rows
        )


def _clusters_by_name(instance: Instance) -> dict[str, int]:
    return {instance.names.cluster(c): c for c in range(len(instance.clusters))}


def _unknown(kind: str, name: str, known: Sequence[str]) -> str:
    return f"the instance has no {kind} named {name[:60]!r}{hint(name, known)}"
