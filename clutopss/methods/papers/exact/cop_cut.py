"""COP-CUT (Angelelli, Archetti and Vindigni 2014, section 3).

No solver lets a callback branch on a set of clusters. So the top of the tree, where the paper does
that, is built here, and the solver gets its leaves one after another.
"""

import math

from clutopss.exact.cuts.subtours import subtour_cuts
from clutopss.methods.papers.exact.bounding import best_clusters
from clutopss.methods.papers.exact.cop_basic import Basic
from clutopss.methods.papers.exact.cop_sets import SetChooser
from clutopss.model.distances import Floats
from clutopss.problems.gains import MARGIN
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Model, Row, at_least, ones
from clutopss.solvers.relaxation import Relaxation

SET_LEVELS, MOST_FAILURES = 2, 5
"""The paper's: how deep sets are separated, and after how many sets that fit it gives up."""
NODE_SHARE, TOUR_SHARE = 0.05, 0.01
"""Ours: the shares of the time left for one node at the top, and for one question of the TSP."""


def prove(run: Run) -> None:
    """Run COP-CUT."""
    search = CopCut(run)
    search.model.add(*search.rows_after(frozenset(best_clusters(run))) if any(run.stops) else ())
    leaves = search.top_of_tree(search.model, math.inf, SET_LEVELS)
    search.separators = [subtour_cuts]  # the others stop below the second level
    bounds = [bound for bound, _ in leaves]
    run.offer_gain_bound(max(bounds, default=-math.inf))
    for k, (_, model) in enumerate(leaves):
        model.add(*search.learned)
        others = max(bounds[:k] + bounds[k + 1 :], default=-math.inf)
        bounds[k] = min(bounds[k], search.finish(model, others))


class CopCut(Basic):
    """BASIC with the cluster-set inequalities (12), and with (13) and (14) for each solution.

    `learned` holds all rows of those three kinds, which are valid in the whole tree.
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.chooser, self.learned = SetChooser(run), list[Row]()
        self._least_gain, self._wanted = 0, -1

    def lazy_rows(self, values: Floats) -> list[Row]:
        """Return the subtour cuts of an integer point, or else (13) and (14)."""
        rows, clusters = super().lazy_rows(values), self.network.clusters(values)
        return rows if rows or self.run.improves(clusters) else self.rows_after(clusters)

    def rows_after(self, clusters: frozenset[int]) -> list[Row]:
        """Return (13) for a solution that serves these clusters, and (14) for the best so far."""
        if self._wanted != self.run.wanted_gain:
            self._wanted, self._least_gain = self.run.wanted_gain, self.chooser.next_gain()
        others = (z for cluster, z in self.network.chosen.items() if cluster not in clusters)
        gain = self.network.model.objective.items()
        rows = [at_least(ones(others), 1), at_least(gain, self._least_gain - MARGIN)]
        self.learned += rows
        return rows

    def top_of_tree(self, model: Model, bound: float, levels: int) -> list[tuple[float, Model]]:
        """Cut at one node, branch on a set that fits, and return the leaves with their bounds."""
        relaxation, node = Relaxation(model), self.run.part(NODE_SHARE * self.run.seconds_left)
        fitting = None
        while node.seconds_left:
            relaxation.tighten(self.separate, node.seconds_left)
            if relaxation.value < model.cutoff:
                return []
            too_long, fitting = self._separate_sets(relaxation.values)
            if not too_long:
                break
            self.learned.append(self.sets.not_all(too_long))
            relaxation.add(self.learned[-1:])
        bound, model = min(bound, relaxation.value), relaxation.strengthened()
        if not fitting or not levels:
            return [(bound, model)]
        whole = at_least(ones(self.network.chosen[c] for c in fitting), len(fitting))
        leaves = []
        for row in (whole, self.sets.not_all(fitting)):
            branch = model.copy()
            branch.add(row)
            leaves += self.top_of_tree(branch, bound, levels - 1)
        return leaves

    def _separate_sets(self, values: Floats) -> tuple[frozenset[int] | None, frozenset[int] | None]:
        """Return a set whose (12) the point breaks, and one to branch on that fits; or Nones.

        The sets' size begins halfway between the least and the most, and grows after each failure.
        """
        point = {cluster: float(values[z]) for cluster, z in self.network.chosen.items()}
        (least, most), fitting = self.chooser.sizes(point), None
        for _ in range(MOST_FAILURES):
            if least > most:
                break
            size = (least + most) // 2
            if clusters := self.chooser.richest(point, size):
                fits = self.sets.fits(clusters, TOUR_SHARE * self.run.seconds_left, relaxed=True)
                if fits is False:
                    self.chooser.too_long.append(clusters)
                    return clusters, fitting
                self.chooser.tried.append(clusters)
                fitting = clusters if fits else fitting
            least = size + 1
        return None, fitting
