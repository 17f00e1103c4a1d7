"""Solving a repair's MILP, which happens in the solver's process."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

from clutopss.model.distances import Floats
from clutopss.model.solution import Stops
from clutopss.runtime.run import Run
from clutopss.solvers.backends import solver_for
from clutopss.solvers.linear import Limits, Model

Part = TypeVar("Part")


class Milp(Protocol):
    """A `model` whose solutions are routes."""

    model: Model

    def stops(self, values: Floats) -> Stops:
        """Return the routes that the variables' values describe."""


class Reply(NamedTuple):
    """What the solver has found: routes if any, and whether its search was `complete`."""

    stops: Stops | None
    complete: bool
    solver: str | None = None


def solve_part(run: Run, build: Callable[[Part], Milp], part: Part, limits: Limits) -> Reply:
    """Build the MILP of a part of a solution, and solve it.

    A model that is too large for the licence counts as incomplete, so the next is smaller.
    """
    milp, solver = build(part), solver_for(run)
    if solver.capacity and milp.model.size > solver.capacity:
        return Reply(None, False)
    answer = solver.solve(milp.model, limits)
    stops = None if answer.values is None else milp.stops(answer.values)
    return Reply(stops, answer.complete, answer.solver)
