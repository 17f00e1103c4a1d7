"""A model without its columns that are fixed at 0, and the way back to the whole one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from clutopss.model.distances import Floats
from clutopss.solvers.linear import Answer, Callbacks, Model, Row

Hook = Callable[[Floats], list[Row]]


class Reduced:
    """A smaller `model` that leaves out the columns which are fixed at 0."""

    def __init__(self, whole: Model) -> None:
        self.without_tiny_terms, self.width = whole.without_tiny_terms, len(whole.integer)
        self.kept = [k for k, span in enumerate(zip(whole.lower, whole.upper)) if span != (0, 0)]
        self.index = {column: k for k, column in enumerate(self.kept)}
        rows = map(self._row, whole.rows)
        self.model = Model(
            lower=[whole.lower[k] for k in self.kept],
            upper=[whole.upper[k] for k in self.kept],
            integer=[whole.integer[k] for k in self.kept],
            objective={
                self.index[k]: gain for k, gain in whole.objective.items() if k in self.index
            },
            priority={self.index[k]: p for k, p in whole.priority.items() if k in self.index},
            rows=[row for row in rows if row.terms or not row.lower <= 0 <= row.upper],
            cutoff=whole.cutoff,
            heuristics=whole.heuristics,
            cuts=whole.cuts,
        )

    def narrow(self, callbacks: Callbacks) -> Callbacks:
        """Return callbacks for the smaller model, made from those for the whole one."""
        return replace(
            callbacks, lazy_rows=self._hook(callbacks.lazy_rows), cuts=self._hook(callbacks.cuts)
        )

    def widen(self, outcome: Answer) -> Answer:
        """Return an answer to the smaller model as one to the whole model."""
        return (
            outcome
            if outcome.values is None
            else replace(outcome, values=self._wide(outcome.values))
        )

    def _hook(self, hook: Hook | None) -> Hook | None:
        if hook is None:
            return None
        return lambda values: [self._row(row) for row in hook(self._wide(values))]

    def _row(self, row: Row) -> Row:
        index, row = self.index, self.without_tiny_terms(row)
        return row._replace(terms={index[k]: w for k, w in row.terms.items() if k in index})

    def _wide(self, values: Floats) -> Floats:
        wide = np.zeros(self.width)
        wide[self.kept] = values
        return wide
