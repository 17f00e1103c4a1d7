"""A copy of the best plan seen."""

import numpy as np

from clutopss.search.kernels.plan import Plan


class Record:
    """Set `profit` below 0 to forget it."""

    def __init__(self, plan: Plan) -> None:
        self.size = plan.routes.size
        self.nodes = np.zeros(self.size + plan.routes.fleet, np.int32)
        self.keep(plan)

    def beaten_by(self, plan: Plan) -> bool:
        """More profit wins, and then shorter routes."""
        if plan.profit < self.profit * (1 - 1e-12):
            return False
        return plan.profit > self.profit * (1 + 1e-12) or plan.length() < self.length

    def keep(self, plan: Plan) -> None:
        self.profit, self.length = plan.profit, plan.length()
        self.count = plan.routes.copy_to(self.nodes)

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
