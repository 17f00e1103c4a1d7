"""What a user asks of one run. The command and `solve` each make one, and pass it down whole."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from clutopss.model.solution import Solution

ALL_OPERATORS = "default"
"""The name that stands for all the built-in operators, in a list of operators."""
UserOperator = Callable[..., Any]
"""A user's function from routes to routes, which the search calls as an operator.

If it has a parameter `instance`, it gets the instance too.
"""


@dataclass(frozen=True)
class Options:
    """The checked arguments of `clutopss.solve`, which explains them.

    `parameters` holds only those that the user has set. `arc_names` says how a .sol file of another
    model, given as `initial`, names its arcs.
    """

    time_limit: float = 60.0
    seed: int = 0
    threads: int = 1
    iterations: int | None = None
    method: str = "auto"
    backend: str = "auto"
    target: float = math.inf
    patience: float = math.inf
    parameters: Mapping[str, float] = field(default_factory=dict)
    operators: tuple[str | UserOperator, ...] = (ALL_OPERATORS,)
    initial: Solution | Path | None = None
    mend: bool = False
    now: float | str | None = None
    arc_names: str | None = None

    @property
    def chooses_operators(self) -> bool:
        """Whether only some operators run: from a greedy start, with no proof and no shortening."""
        return ALL_OPERATORS not in self.operators
