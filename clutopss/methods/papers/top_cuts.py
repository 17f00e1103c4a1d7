"""Cutting planes for TOP (El-Hajj, Dang and Moukrim 2016)."""

import math
from dataclasses import replace

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.cuts import incompatibility, objective
from clutopss.methods.papers.clutop_cuts import (
    finish_with_mandatory_clusters,
    with_ordered_vehicles,
)
from clutopss.problems.gains import MARGIN
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Row, at_most, ones

FEWER_VEHICLES_SHARE = 0.25


def prove(run: Run) -> None:
    """The network has already left out the paper's irrelevant arcs."""
    search = with_ordered_vehicles(run)
    search.model.add(*incompatibility.independent_sets(search.network))
    search.model.add(*fewer_vehicles(search, FEWER_VEHICLES_SHARE * run.seconds_left))
    finish_with_mandatory_clusters(search)


def fewer_vehicles(search: BranchAndCut, seconds: float) -> list[Row]:
    """El-Hajj's (14) to (16) for TOP with ordered vehicles: bound the profit and the customers of
    the first g vehicles by solving with g vehicles. The cutoff then bounds the others below."""
    run, network, rows = search.run, search.network, list[Row]()
    for count in range(1, len(network.fleets)):
        first = network.fleets[:count]
        for terms in (
            [term for fleet in first for term in objective.score(network, fleet)],
            [term for fleet in first for term in ones(fleet.serves.values())],
        ):
            model = replace(
                search.model.copy(), objective=at_most(terms, 0).terms, cutoff=-math.inf
            )
            model.add(*rows)
            for fleet in network.fleets[count:]:
                for column in (*fleet.serves.values(), *fleet.edges[fleet.heads > 1].tolist()):
                    model.upper[column] = 0
            share = min(seconds / (2 * len(network.fleets) - 2), run.seconds_left)
            bound = search.bound_of(model, share)
            if 0 <= bound < 1e30:
                rows.append(at_most(terms, bound + MARGIN))
    return rows
