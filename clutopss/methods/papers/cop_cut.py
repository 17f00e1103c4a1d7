"""COP-CUT (Angelelli, Archetti and Vindigni 2014, section 3)."""

import math

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.cuts import objective
from clutopss.exact.cuts.subtours import connecting_cuts, logical_cuts, subtour_cuts
from clutopss.model.distances import Floats
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Model, Row, at_least, ones
from clutopss.solvers.relaxation import Relaxation

SET_BRANCHING_LEVELS, MOST_SET_CUTS = 2, 5


def prove(run: Run) -> None:
    search = BranchAndCut(run)
    network = search.network
    search.separators = [logical_cuts, connecting_cuts, subtour_cuts]
    search.model.priority = dict.fromkeys(network.chosen.values(), 1)
    search.model.add(objective.another_cluster(run, network), objective.next_profit(run, network))
    leaves = _branch_on_sets(search, search.model, math.inf, SET_BRANCHING_LEVELS)
    bounds = [bound for bound, _ in leaves]
    run.offer_gain_bound(max(bounds, default=-math.inf))
    for k, (_, model) in enumerate(leaves):
        others = max(bounds[:k] + bounds[k + 1 :], default=-math.inf)
        bounds[k] = min(bounds[k], search.finish(model, others))


def _branch_on_sets(
    search: BranchAndCut, model: Model, bound: float, levels: int
) -> list[tuple[float, Model]]:
    """The top of the tree: cut off sets that do not fit (12), and branch on one that does."""
    relaxation, fitting = Relaxation(model), None
    for _ in range(MOST_SET_CUTS):
        relaxation.tighten(search.separate, search.run.seconds_left / 10)
        if relaxation.value < model.cutoff:
            return []
        clusters = violated_set(search.network.chosen, relaxation.values)
        fits = clusters and search.sets.fits(clusters, search.run.seconds_left / 40, relaxed=True)
        if fits is not False:
            fitting = clusters if fits else None
            break
        model.add(search.sets.not_all(clusters))
        relaxation.add(model.rows[-1:])
    bound, model = min(bound, relaxation.value), relaxation.strengthened()
    if not fitting or not levels:
        return [(bound, model)]
    whole: Row = at_least(ones(search.network.chosen[c] for c in fitting), len(fitting))
    leaves = []
    for row in (whole, search.sets.not_all(fitting)):
        branch = model.copy()
        branch.add(row)
        leaves += _branch_on_sets(search, branch, bound, levels - 1)
    return leaves


def violated_set(chosen: dict[int, int], values: Floats) -> frozenset[int]:
    """The largest set whose inequality (12) the point breaks."""
    clusters, missing = [], 0.0
    for cluster in sorted(chosen, key=lambda cluster: -values[chosen[cluster]]):
        missing += 1 - values[chosen[cluster]]
        if missing > 1 - 1e-3:
            break
        clusters.append(cluster)
    return frozenset(clusters)
