"""The papers' exact methods, each a choice among the shared cuts. docs/methods.md compares them."""

import math
from collections.abc import Callable

from clutopss.exact import bounding, incompatibility
from clutopss.exact.attempt import Attempt
from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.linear import Model, Row, at_least, ones
from clutopss.exact.relaxation import Relaxation
from clutopss.exact.subtours import connecting_cuts, logical_cuts, subtour_cuts
from clutopss.model.distances import Floats
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops

SET_BRANCHING_LEVELS, MOST_SET_CUTS = 2, 5


def subtours_only(attempt: Attempt) -> None:
    """Angelelli's basic method, and the thesis's enhanced one for set orienteering (5.2.3)."""
    search = BranchAndCut(attempt)
    search.finish(search.model)


def cop_cut(attempt: Attempt) -> None:
    """Angelelli, Archetti and Vindigni 2014, section 3."""
    search = BranchAndCut(attempt)
    network = search.network
    search.separators = [logical_cuts, connecting_cuts, subtour_cuts]
    search.model.priority = dict.fromkeys(network.chosen.values(), 1)
    search.model.add(
        bounding.another_cluster(attempt, network), bounding.next_profit(attempt, network)
    )
    leaves = _branch_on_sets(search, search.model, math.inf, SET_BRANCHING_LEVELS)
    bounds = [bound for bound, _ in leaves]
    attempt.offer_bound(max(bounds, default=-math.inf))
    for k, (_, model) in enumerate(leaves):
        others = max(bounds[:k] + bounds[k + 1 :], default=-math.inf)
        bounds[k] = min(bounds[k], search.finish(model, others))


def _branch_on_sets(
    search: BranchAndCut, model: Model, bound: float, levels: int
) -> list[tuple[float, Model]]:
    """The top of the tree: cut off sets that do not fit (12), and branch on one that does."""
    relaxation, fitting = Relaxation(model), None
    for _ in range(MOST_SET_CUTS):
        relaxation.tighten(search.separate, search.attempt.seconds_left / 10)
        if relaxation.value < model.cutoff:
            return []
        clusters = violated_set(search.network.chosen, relaxation.values)
        fits = clusters and search.sets.fits(
            clusters, search.attempt.seconds_left / 40, relaxed=True
        )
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


def clutop_cuts(attempt: Attempt, mend: Callable[[Problem, Stops], Stops]) -> None:
    """Yahiaoui 2018, section 2.4."""
    search = _ordered_fleet(attempt)
    network = search.network
    search.mend = lambda stops: mend(attempt.problem, stops)
    graph = incompatibility.incompatible_clusters(
        attempt.reach, search.sets, attempt.seconds_left / 10
    )
    search.model.add(*incompatibility.cluster_cliques(network, graph))
    search.model.add(bounding.fewest_clusters(attempt, network))
    _finish_with_mandatory(search)


def top_cuts(attempt: Attempt) -> None:
    """El-Hajj, Dang and Moukrim 2016. The network has already left out the irrelevant arcs."""
    search = _ordered_fleet(attempt)
    search.model.add(*incompatibility.independent_sets(search.network))
    search.model.add(*bounding.fewer_vehicles(search, attempt.seconds_left / 4))
    _finish_with_mandatory(search)


def _ordered_fleet(attempt: Attempt) -> BranchAndCut:
    search = BranchAndCut(attempt)
    search.branch_on_clusters_first()
    search.model.add(*bounding.ordered_vehicles(search.network))
    search.model.add(*incompatibility.customer_cliques(search.network))
    return search


def _finish_with_mandatory(search: BranchAndCut) -> None:
    relaxation = search.root(0.3)
    model = relaxation.strengthened()
    if not search.attempt.over:
        seconds = search.attempt.seconds_left / 10
        model.add(*bounding.mandatory_clusters(search.network, relaxation, seconds))
    search.finish(model)
