"""BASIC, the plain branch-and-cut for COP (Angelelli, Archetti and Vindigni 2014, 5.2.1)."""

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.cuts.subtours import connecting_cuts, logical_cuts, subtour_cuts
from clutopss.runtime.run import Run


class Basic(BranchAndCut):
    """Formulation (1) to (9), which branches on clusters first.

    It separates the logical inequalities (10), then the connecting ones (11), then subtours (5).
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.separators = [logical_cuts, connecting_cuts, subtour_cuts]
        self.model.priority = dict.fromkeys(self.network.chosen.values(), 1)


def prove(run: Run) -> None:
    """Run BASIC."""
    search = Basic(run)
    search.finish(search.model)
