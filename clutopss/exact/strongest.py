"""The exact method that measures best for each problem, and the direct CP-SAT model."""

from contextlib import suppress

from clutopss.exact import cp, incompatibility
from clutopss.exact.asset_flows import AssetFlows, holds_every_solution
from clutopss.exact.assets import assets_of
from clutopss.exact.attempt import Attempt
from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.circuits import Circuits
from clutopss.exact.excursions import excursion_cuts
from clutopss.exact.linear import Row
from clutopss.exact.network import Network
from clutopss.exact.reach import TooLarge
from clutopss.exact.route_packing import RoutePacking
from clutopss.exact.subtours import logical_cuts, subtour_cuts
from clutopss.model.distances import Floats

SMALL_PLACES, SMALL_NODES, FLOW_NODES = 40, 100, 70


def direct(attempt: Attempt) -> None:
    flows = attempt.problem.rule == "together" and holds_every_solution(attempt.reach)
    assets = assets_of(attempt.problem) if flows else None
    formulation = AssetFlows(attempt.reach, assets) if assets else Circuits(attempt.reach)
    cp.maximise(attempt, formulation, attempt.seconds_left, linear=True)


def prove(attempt: Attempt) -> None:
    problem = attempt.problem
    if problem.rule == "together":
        return direct(attempt)
    single = problem.rule == "all" and len(problem.membership[1]) == len(problem.nodes) == len(
        problem.candidates
    )
    if single and problem.vehicles > 1 and _alike(attempt):
        with suppress(TooLarge):
            RoutePacking(attempt).solve()
    if problem.ordered and len(problem.nodes) <= SMALL_NODES:
        # On few nodes propagation is often the quicker proof, and its failure is cheap.
        schedule = Circuits(attempt.reach, problem.candidates)
        cp.maximise(attempt, schedule, attempt.seconds_left / 6, linear=False)
    if not attempt.over:
        master(attempt)


def master(attempt: Attempt) -> None:
    """Branch-and-cut on the shared network; for the course problem, a master over clusters."""
    problem, crews = attempt.problem, None
    if not problem.ordered and len(attempt.reach.nodes) <= FLOW_NODES and _alike(attempt):
        crews = [list(range(problem.vehicles))]
    # Directions make the excursion cuts stronger, at twice the columns.
    small = problem.ordered and len(set(problem.site.tolist())) <= SMALL_PLACES
    one_way = problem.vehicles > 1 and 4 * problem.leg(0, problem.end) > problem.horizon
    search = BranchAndCut(attempt, crews, directed=small or one_way)
    search.separators = [_all_cuts if problem.vehicles > 1 else _subtours]
    if not problem.ordered:
        search.branch_on_clusters_first()
    search.model.add(*incompatibility.customer_cliques(search.network))
    model = search.root(0.8).strengthened()
    # In the tree, separating in Python costs more than it cuts unless subtours are all there is.
    search.separators = [_subtours] * (
        not problem.ordered and (crews is None or problem.vehicles == 1)
    )
    search.finish(model)


def _alike(attempt: Attempt) -> bool:
    return bool(attempt.problem.can[attempt.reach.nodes].all())


def _subtours(network: Network, values: Floats) -> list[Row]:
    return logical_cuts(network, values) + subtour_cuts(network, values)


def _all_cuts(network: Network, values: Floats) -> list[Row]:
    return _subtours(network, values) + excursion_cuts(network, values)
