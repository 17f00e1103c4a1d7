"""Branch-and-cut on subtours alone.

This is Angelelli's basic method for COP, and the thesis's enhanced one for SOP (5.2.3).
"""

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.runtime.run import Run


def prove(run: Run) -> None:
    search = BranchAndCut(run)
    search.finish(search.model)
