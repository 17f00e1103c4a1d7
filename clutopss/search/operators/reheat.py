"""Simulated annealing of a solution from a low temperature."""

from typing import Any

from clutopss.search.operators.base import Operator
from clutopss.search.parameters import Parameter
from clutopss.search.pool import Individual
from clutopss.search.worker import ANNEAL_LENGTH

LONGEST_SHARE, LARGE_SHARE = 0.2, 0.01
"""The most of the budget that one reheat takes: usually, and on a large problem."""
LARGE_HEAT = 0.3


HEAT = Parameter("reheat_heat", 1.0, 0.1, 10, "Factor on the temperature of a reheat")
LENGTH = Parameter("reheat_length", 1.0, 0.01, 100, "Factor on the steps of a reheat")


class Reheat(Operator):
    """The operator that anneals the parent again, from a temperature that keeps its shape.

    On a large problem it is cooler, since there is no time to rebuild what more heat would undo.
    """

    name, default_weight = "reheat", 4.0
    tunables: tuple[Parameter[Any], ...] = HEAT, LENGTH
    borrowed: tuple[Parameter[Any], ...] = (ANNEAL_LENGTH,)

    def apply(self, parent: Individual) -> Individual | None:
        """Anneal the parent from a random low temperature."""
        worker, engine = self.worker, self.worker.engine(parent.in_convoy)
        steps = LENGTH.value_in(self.parameters) * worker.preset.reheat_length * worker.anneal_steps
        heat, share = (
            HEAT.value_in(self.parameters) * worker.draw_from(worker.preset.warm),
            LONGEST_SHARE,
        )
        if worker.has_annealed_long:
            heat, share = max(LARGE_HEAT * heat, worker.preset.cold), LARGE_SHARE
        engine.restart(parent.stops, worker.scale)
        worker.cool(engine, steps, heat, share=share)
        found = worker.best_of(engine)
        return found and found.as_child_of(parent)
