"""A copy of the best state seen."""

import numpy as np

from clutopss.kernels.routing.state import State


class Snapshot:
    """Set `profit` below 0 to forget it."""

    def __init__(self, state: State) -> None:
        self.size = state.routes.size
        self.nodes = np.zeros(self.size + state.routes.vehicles, np.int32)
        self.keep(state)

    def beaten_by(self, state: State) -> bool:
        """More profit wins, and then shorter routes do."""
        gain, rounding = state.profit - self.profit, 1e-13 * self.profit
        if gain < -rounding:
            return False
        return gain > rounding or state.length() < self.length

    def keep(self, state: State) -> None:
        self.profit, self.length = state.profit, state.length()
        self.count = state.routes.copy_to(self.nodes)

    def stops(self) -> list[list[int]]:
        routes: list[list[int]] = []
        route: list[int] = []
        for k in range(self.count):
            if self.nodes[k] < self.size:
                route.append(self.nodes[k])
            else:
                routes.append(route)
                route = []
        return routes
