"""The repair that follows a shake: give the routes too much to do, and let a solver trim them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from clutopss.problems.problem import Problem
from clutopss.search.engines import RoutingEngine
from clutopss.search.operators.base import Outcome
from clutopss.search.operators.repair.operator import Repair
from clutopss.search.operators.repair.selection import Selection, SelectionModel
from clutopss.search.pool import Individual
from clutopss.search.starts.first import individual_of
from clutopss.search.worker import Worker

STRETCH = (0.02, 0.06)
"""The range of the share by which overfull routes may exceed tmax."""
STEPS, HEAT, LENGTH_PRICE = 8000, 0.2, 0.7
"""Of the anneal that overfills. Its price of length keeps clusters out that pay little."""
TIME_PRICE = 0.1
"""What a tick costs in the MILP, as a share of its earning. That decides between equal profits."""
EASE = 4
"""Its MILP is this many times easier: it gets that many more nodes and turns, and less time."""


class Trim(Repair):
    """A local search in which a MILP chooses the clusters, and a heuristic only proposes some.

    The heuristic inserts unserved clusters until the routes are too long, and drops none. The
    solver then finds the best of all feasible choices among the old and the new clusters.
    """

    @staticmethod
    def supports(problem: Problem) -> bool:
        """Say whether there are no windows, and no node belongs to two clusters."""
        return not problem.has_windows and len(problem.membership[1]) == len(problem.nodes)

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.nodes, self.seconds = EASE * self.nodes, 2 * self.seconds / EASE

    @property
    def weight(self) -> float:
        """The repair's weight, raised since this model finds more in its time."""
        return EASE * super().weight

    def call(self, parent: Individual) -> Outcome:
        """Overfill the shaken parent, and then trim it.

        The two count apart in the statistics, so the solver is credited with its own gains only.
        """
        worker, began = self.worker, self.worker.budget.used
        with worker.run.statistics.call("overfill", worker.index, max(parent.profit, 0.0)):
            overfull = self._overfill(parent)
            if self.problem.profit_of(overfull.stops) > worker.run.profit:
                if (found := individual_of(self.problem, overfull.stops)).profit >= 0:
                    worker.offer(found)
                    worker.pool.offer(found.as_child_of(parent))
        return super().call(overfull)._replace(cost=worker.budget.used - began)

    def apply(self, parent: Individual) -> Individual | None:
        """Return the best feasible part of overfull routes, if it pays enough for the shake."""
        problem, shaking = self.problem, parent.shaking
        assert shaking
        if not (free := self._free(parent)):
            return None
        selection = Selection(self.rules, parent.stops, free)
        staying = problem.profit_of(parent.stops) - sum(selection.profits.values())
        selection.least_profit = shaking.least_profit * (1 - 1e-9) - staying
        selection.time_price = TIME_PRICE * self.worker.scale.earning
        return self.solve(SelectionModel, selection, parent)

    @cached_property
    def _engine(self) -> RoutingEngine:
        """An engine that never gives a cluster up."""
        preset = self.worker.preset
        moves = {**preset.moves, "drop": 0, "exchange": 0}
        preset = replace(preset, moves=moves, length_price=(LENGTH_PRICE, LENGTH_PRICE))
        return RoutingEngine(self.problem, preset, self.worker.rng.getrandbits(32))

    def _overfill(self, parent: Individual) -> Individual:
        worker, engine = self.worker, self._engine
        engine.state.routes.horizon = int(self.problem.horizon * (1 + worker.draw_from(STRETCH)))
        engine.restart(parent.stops, worker.scale)
        worker.cool(engine, min(STEPS, 2 * engine.preset.slice_steps), HEAT, offers=False)
        return replace(parent, stops=engine.best().stops if engine.profit > 0 else engine.stops())

    def _free(self, parent: Individual) -> list[int]:
        """Return the candidates that are new on the routes, and the old ones nearest to those."""
        assert parent.shaking
        problem, is_served = self.problem, self.problem.served(parent.stops)
        is_old = problem.served(parent.shaking.before)
        new, old = np.flatnonzero(is_served & ~is_old), np.flatnonzero(is_served & is_old)
        if not len(new):
            return []
        ways = problem.legs(problem.heads[new], problem.heads[old]).min(axis=0)
        old = old[np.argsort(ways, stable=True)]
        count = np.searchsorted(np.cumsum(np.diff(problem.membership[0])[old]), self.nodes)
        return [*new.tolist(), *old[: count + 1].tolist()]
