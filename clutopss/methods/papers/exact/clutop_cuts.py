"""Cutting planes for CluTOP (Yahiaoui, Moukrim and Serairi 2019, sections 2 and 3)."""

import math
from functools import partial
from itertools import accumulate, combinations

import numpy as np
from ortools.sat.python import cp_model

from clutopss.exact.cuts.incompatibility import cliques, customer_cliques, grow_clique
from clutopss.exact.models.network import Network
from clutopss.exact.models.time_windows import Mask
from clutopss.kernels.feasible.best_insertion import OPERATORS, BestInsertion
from clutopss.methods.papers.exact.bounding import add_mandatory_clusters, ordered_vehicles
from clutopss.methods.papers.exact.cutting_planes import CuttingPlanes, shares_of
from clutopss.model.solution import Stops, visited_nodes
from clutopss.problems.problem import Problem
from clutopss.runtime.run import Run
from clutopss.solvers.cp_sat import make_solver
from clutopss.solvers.linear import Row, at_least, at_most, ones

MANDATORY_SHARE, PAIRS_SHARE, INDEPENDENT_SET_SHARE = 0.1, 0.5, 0.02
"""Ours: the most that each step of the pre-processing may take of the time that is left."""
BEST = OPERATORS.index("best")


def prove(run: Run) -> None:
    """Run Algorithm 1. The network has (10), and leaves out what is inaccessible, (19) and (20)."""
    search = CuttingPlanes(run)
    search.branch_on_clusters_first()
    search.repair = partial(repair, run.problem)
    preprocess(search)
    for _ in search.rounds():
        pass


def preprocess(search: CuttingPlanes) -> None:
    """Add the rows of Algorithm 2."""
    run, network, model = search.run, search.network, search.model
    model.add(*ordered_vehicles(network), fewest_clusters(run, network))
    add_mandatory_clusters(search, MANDATORY_SHARE * run.seconds_left)
    model.add(*customer_cliques(network))  # (11)
    graph, columns = incompatible_clusters(search), list(network.chosen.values())
    model.add(*(at_most(ones(columns[k] for k in clique), 1) for clique in cliques(graph)))  # (12)
    model.add(*most_profit(run, network, graph))


def incompatible_clusters(search: CuttingPlanes) -> Mask:
    """Return for each pair of candidates whether the fleet is proved unable to serve both.

    A clique of customers may show that (Proposition 3.1). Every other pair is solved (3.2).
    """
    problem, windows = search.problem, search.network.windows
    inserter, open_pairs = BestInsertion(problem, 0), []
    graph = np.zeros((len(problem.candidates),) * 2, bool)
    for (a, first), (b, second) in combinations(enumerate(problem.candidates), 2):
        if search.run.finished:
            break
        conflicts = windows.incompatible(
            sorted({*problem.clusters[first], *problem.clusters[second]})
        )
        degrees = conflicts.sum(axis=1)
        inserter.state.load([[]] * problem.vehicles)
        if len(grow_clique(conflicts, int(degrees.argmax()), degrees > 0)) > problem.vehicles:
            graph[a, b] = graph[b, a] = True
        elif not (inserter.add(a, BEST) and inserter.add(b, BEST)):  # which would solve it at once
            open_pairs.append((a, b))
    seconds = shares_of(PAIRS_SHARE * search.run.seconds_left, len(open_pairs), 0.05, math.inf)
    for (a, b), share in zip(open_pairs, seconds):
        pair = frozenset((problem.candidates[a], problem.candidates[b]))
        graph[a, b] = graph[b, a] = search.sets.fits(pair, share, relaxed=True) is False
    return graph


def most_profit(run: Run, network: Network, graph: Mask) -> list[Row]:
    """Return (14): no solution pays more than the richest set of compatible clusters."""
    model, gain = cp_model.CpModel(), network.model.objective
    chosen = [model.new_bool_var("") for _ in network.chosen]
    for a, b in zip(*np.nonzero(np.triu(graph))):
        model.add_at_most_one(chosen[a], chosen[b])
    model.maximize(sum(round(gain[z]) * x for z, x in zip(network.chosen.values(), chosen)))
    solver = make_solver(INDEPENDENT_SET_SHARE * run.seconds_left, threads=1, seed=0, linear=True)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    return [at_most(gain.items(), solver.best_objective_bound)]


def fewest_clusters(run: Run, network: Network) -> Row:
    """Return (15): a better solution serves at least as many clusters as the richest would take."""
    totals = accumulate(sorted(network.model.objective.values(), reverse=True), initial=0)
    return at_least(ones(network.chosen.values()), sum(total < run.wanted_gain for total in totals))


def repair(problem: Problem, stops: Stops) -> Stops:
    """Complete the main tours, first with the rich clusters that miss little (section 3.2)."""
    inserter, visited = BestInsertion(problem, 0), visited_nodes(stops)
    inserter.state.load(stops)

    def profit_for_each_missing_node(k: int) -> float:
        cluster = problem.candidates[k]
        return problem.profit[cluster] / (1 + len(set(problem.clusters[cluster]) - visited))

    unserved = set(range(inserter.state.clusters)) - set(inserter.chosen())
    for k in sorted(unserved, key=profit_for_each_missing_node, reverse=True):
        inserter.add(k, BEST)
    return inserter.state.routes.stops()
