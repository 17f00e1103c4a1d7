"""The plain 2-opt that the papers' heuristics use."""

import numpy as np

from clutopss.kernels.routing.routes import Routes


class TwoOpt:
    """Reverses stretches of a route, for as long as that shortens it.

    `order[0..last]` is a copy of the route. `ahead[k]` is the drive along it to position k, and
    `back[k]` that of the same stretch driven backwards, both in ticks.
    """

    def __init__(self, routes: Routes) -> None:
        self.routes = routes
        self.order = np.zeros(routes.size + 2, np.int32)
        self.ahead, self.back = np.zeros((2, routes.size + 2), np.int64)

    def improve(self, vehicle: int) -> None:
        """Make a route 2-optimal. The caller commits the change."""
        node, self.last = self.routes.heads + vehicle, -1
        while node >= 0:
            self.last += 1
            self.order[self.last], node = node, self.routes.next[node]
        self._measure()
        while self._pass():
            pass
        for k in range(self.last):
            if self.routes.next[self.order[k]] != self.order[k + 1]:
                self.routes.remove(self.order[k + 1])
                self.routes.insert(self.order[k + 1], self.order[k])

    def _pass(self) -> bool:
        """Reverse each stretch whose reversal saves time, and say whether any did."""
        has_improved = False
        for low in range(1, self.last - 1):
            for high in range(low + 1, self.last):
                before = self.ahead[high + 1] - self.ahead[low - 1]
                after = self.routes.leg(self.order[low - 1], self.order[high])
                after += self.back[high] - self.back[low]
                after += self.routes.leg(self.order[low], self.order[high + 1])
                if after < before:
                    self._reverse(low, high)
                    has_improved = True
        return has_improved

    def _reverse(self, low: int, high: int) -> None:
        while low < high:
            self.order[low], self.order[high] = self.order[high], self.order[low]
            low += 1
            high -= 1
        self._measure()

    def _measure(self) -> None:
        for k in range(self.last):
            here, there = self.order[k], self.order[k + 1]
            self.ahead[k + 1] = self.ahead[k] + self.routes.leg(here, there)
            self.back[k + 1] = self.back[k] + self.routes.leg(there, here)
