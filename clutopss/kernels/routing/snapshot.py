"""A copy of the best state seen."""

import numpy as np

from clutopss.kernels.routing.state import State


class Snapshot:
    """A copy of a state's routes, with their `profit` and `length`.

    `nodes` holds the routes one after another, each ended by its tail. Set `profit` below 0 to
    forget them.
    """

    def __init__(self, state: State) -> None:
        self.size = state.routes.size
        self.nodes = np.zeros(self.size + state.routes.vehicles, np.int32)
        self.keep(state)

    def beaten_by(self, state: State) -> bool:
        """Say whether the state pays more, or as much with shorter routes."""
        gain, rounding = state.profit - self.profit, 1e-13 * self.profit
        if gain < -rounding:
            return False
        return gain > rounding or state.length() < self.length

    def keep(self, state: State) -> None:
        """Copy the state."""
        self.profit, self.length = state.profit, state.length()
        self.count = state.routes.copy_to(self.nodes)

    def stops(self) -> list[list[int]]:
        """Return each route's nodes, without the depots."""
        routes: list[list[int]] = []
        route: list[int] = []
        for k in range(self.count):
            if self.nodes[k] < self.size:
                route.append(self.nodes[k])
            else:
                routes.append(route)
                route = []
        return routes
