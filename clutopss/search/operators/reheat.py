"""Simulated annealing of a solution from a low temperature."""

from clutopss.search.operators.base import Operator
from clutopss.search.pool import Individual

LONGEST_SHARE = 0.2
"""The most of the budget that one reheat takes."""


class Reheat(Operator):
    name = "reheat"

    @property
    def steps(self) -> float:
        worker = self.worker
        return self.parameters.reheat_length * worker.preset.reheat_length * worker.anneal_steps

    def is_ready(self) -> bool:
        """One that is cut short would only undo a large problem's long anneal."""
        worker = self.worker
        has_no_rival = worker.run.options.chooses_operators
        return has_no_rival or not worker.is_large or self.steps <= worker.steps_left

    def apply(self, parent: Individual) -> Individual | None:
        worker, engine = self.worker, self.worker.engine(parent.in_convoy)
        engine.restart(parent.stops, worker.scale)
        heat = self.parameters.reheat_heat * worker.draw_from(worker.preset.warm)
        worker.cool(engine, self.steps, heat, share=LONGEST_SHARE)
        found = worker.best_of(engine)
        return found and found.as_child_of(parent)
