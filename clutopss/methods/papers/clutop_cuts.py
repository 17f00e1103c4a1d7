"""Cutting planes for CluTOP (Yahiaoui 2018, section 2.4)."""

from functools import partial

from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.cuts import incompatibility, objective
from clutopss.exact.models.time_windows import time_windows
from clutopss.kernels.feasible.best_insertion import OPERATORS, BestInsertion
from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.runtime.run import Run

INCOMPATIBILITY_SHARE = MANDATORY_SHARE = 0.1
ROOT_SHARE = 0.3


def prove(run: Run) -> None:
    search = with_ordered_vehicles(run)
    search.repair = partial(repair, run.problem)
    graph = incompatibility.incompatible_clusters(
        time_windows(run.problem), search.sets, INCOMPATIBILITY_SHARE * run.seconds_left
    )
    search.model.add(*incompatibility.cluster_cliques(search.network, graph))
    search.model.add(objective.fewest_clusters(run, search.network))
    finish_with_mandatory_clusters(search)


def with_ordered_vehicles(run: Run) -> BranchAndCut:
    search = BranchAndCut(run)
    search.branch_on_clusters_first()
    search.model.add(*objective.ordered_vehicles(search.network))
    search.model.add(*incompatibility.customer_cliques(search.network))
    return search


def finish_with_mandatory_clusters(search: BranchAndCut) -> None:
    relaxation = search.root(ROOT_SHARE)
    model = relaxation.strengthened()
    if not search.run.finished:
        seconds = MANDATORY_SHARE * search.run.seconds_left
        model.add(*objective.mandatory_clusters(search.network, relaxation, seconds))
    search.finish(model)


def repair(problem: Problem, stops: Stops) -> Stops:
    """Section 2.4.2: complete the main tours, first with rich clusters that miss little."""
    inserter, visited = BestInsertion(problem, 0), {node for route in stops for node in route}
    inserter.state.load(stops)

    def profit_for_each_missing_node(k: int) -> float:
        cluster = problem.candidates[k]
        return problem.profit[cluster] / (1 + len(set(problem.clusters[cluster]) - visited))

    unserved = set(range(inserter.state.clusters)) - set(inserter.chosen())
    for k in sorted(unserved, key=profit_for_each_missing_node, reverse=True):
        inserter.add(k, OPERATORS.index("best"))
    return inserter.state.routes.stops()
