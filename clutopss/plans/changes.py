"""What differs between two plans, visit by visit."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from clutopss.days.carryover import SAME_START
from clutopss.plans.rows import FAILED, PlanRow


@dataclass(frozen=True)
class Change:
    """One visit that is "added", "dropped", "moved" to another vehicle, or "shifted" in time."""

    kind: str
    before: PlanRow | None
    after: PlanRow | None

    @property
    def row(self) -> PlanRow:
        """The visit's row in the new plan, or in the old one if it is dropped."""
        row = self.after or self.before
        assert row
        return row


def changes(before: Sequence[PlanRow], after: Sequence[PlanRow]) -> list[Change]:
    """List the changes from an old plan, whose rows have today's nodes, to a new one.

    A failed visit counts as changed once: when it is planned again, or dropped.
    """
    old = {
        _identity(row): row
        for row in before
        if row.cluster and (row.status != FAILED or row.node is not None)
    }
    found = []
    for row in (row for row in after if row.cluster and row.status != FAILED):
        if not (was := old.pop(_identity(row), None)):
            found.append(Change("added", None, row))
        elif was.vehicle != row.vehicle:
            found.append(Change("moved", was, row))
        elif abs(was.start - row.start) > SAME_START:
            found.append(Change("shifted", was, row))
    return [*found, *(Change("dropped", row, None) for row in old.values())]


def _identity(row: PlanRow) -> Hashable:
    return (row.cluster, row.visit, row.place, row.service) if row.node is None else row.node
