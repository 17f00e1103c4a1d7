"""Every solution of a tiny instance as a point of the network formulation, to test cuts on."""

from itertools import groupby, pairwise

import numpy as np

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.model.checker import paid_clusters

from support import all_solutions, optimum, run_of, tiny

SEEDS = range(16)


def searches(rule, start=lambda instance: [[]] * instance.vehicles, kind=BranchAndCut, **shape):
    for instance in (tiny(rule, seed, **shape) for seed in SEEDS):
        if optimum(instance):
            run = run_of(instance, start(instance))
            yield kind(run)


def points(network):
    """The profit and the columns of every solution, less those with visits that serve no end."""
    problem = network.problem
    for profit, stops in all_solutions(problem.instance):
        visited = {node for route in stops for node in route}
        paid = paid_clusters(problem.instance, visited)
        useful = {node for cluster in paid for node in problem.clusters[cluster]}
        idle = len(visited) > len(paid) if problem.any_node_pays else visited - useful
        if idle and network.windows.metric:
            continue
        values = np.zeros(len(network.model.integer))
        values[[network.chosen[cluster] for cluster in paid]] = 1
        for fleet, route in zip(network.fleets, stops):
            places = [place for place, _ in groupby(network.place_of[node] for node in route)]
            columns = dict(zip(zip(fleet.tails, fleet.heads), fleet.edges))
            for edge in pairwise([0, *places, network.end]):
                values[columns[edge if network.directed else tuple(sorted(edge))]] += 1
            np.add.at(values, [fleet.visits[place] for place in places], 1)
            values[[fleet.serves[node] for node in route]] = 1
        yield profit, values


def holds(rows, values):
    return all(row.violation(values) < 1e-5 for row in rows)
