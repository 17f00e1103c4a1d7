"""What the rest of a day takes over from the plan that the crews have followed so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SAME_START = 1e-3
"""Two starts that differ by less than this are the same: it is the rounding of a file."""


@dataclass(frozen=True)
class Carryover:
    """Promises to customers, and what the crews still owe. A day that has not begun has none.

    Attributes:
        profit: What the jobs pay that are finished already.
        next_visits: The nodes that crews are on their way to. Each comes first on its route.
        promised_vehicles: For each node of the old plan, the vehicle that it had.
        promised_starts: For each node of the old plan, the start that it had.
        ways_home: For each vehicle that is out, what it drives even if it serves nothing more.
    """

    profit: float = 0
    next_visits: frozenset[int] = frozenset()
    promised_vehicles: Mapping[int, int] = field(default_factory=dict)
    promised_starts: Mapping[int, float] = field(default_factory=dict)
    ways_home: Mapping[int, float] = field(default_factory=dict)
