"""The exact method that measures best for each problem, and the direct CP-SAT model."""

from contextlib import suppress
from functools import partial

from clutopss.exact import cp_search
from clutopss.exact.branch_and_cut import BranchAndCut
from clutopss.exact.clashes import report_clashes
from clutopss.exact.cuts import incompatibility
from clutopss.exact.cuts.excursions import excursion_cuts
from clutopss.exact.cuts.subtours import logical_cuts, subtour_cuts
from clutopss.exact.insertion_proof import InsertionProof, promising_seconds
from clutopss.exact.models.asset_flows import AssetFlows, holds_every_solution
from clutopss.exact.models.assets import assets_of
from clutopss.exact.models.circuits import Circuits
from clutopss.exact.models.day_circuits import DayCircuits
from clutopss.exact.models.network import Network
from clutopss.exact.models.time_windows import TooLarge, time_windows
from clutopss.exact.route_bound import RouteBound
from clutopss.exact.route_packing import RoutePacking
from clutopss.model.distances import Floats
from clutopss.problems.schedule import ScheduleProblem
from clutopss.runtime.run import Run
from clutopss.solvers.linear import Row

SMALL_PLACES, FLOW_NODES = 40, 70
ROOT_SHARE = 0.8
LONGEST_PRICED_ROUTE, PACKING_SHARE = 40, 0.85
"""Column generation suits routes of up to this many customers, and gets this share of the time."""


def direct(run: Run) -> None:
    """Solve the problem's CP-SAT model, with no help from the search."""
    problem = run.problem
    if not isinstance(problem, ScheduleProblem):
        return cp_search.maximise(run, Circuits(time_windows(problem)), linear=True)
    as_flows = problem.in_teams and holds_every_solution(time_windows(problem))
    if as_flows and (assets := assets_of(problem)):
        return cp_search.maximise(run, AssetFlows(time_windows(problem), assets), linear=True)
    circuits = DayCircuits(problem, run.instance.required)
    explain = partial(report_clashes, run, problem)
    cp_search.maximise(run, circuits, linear=False, on_no_solution=explain)


def prove(run: Run) -> None:
    """Try the insertion proof where it is promising, and then a solver."""
    if seconds := promising_seconds(run, run.seconds_left):
        InsertionProof(run).advance(seconds)
    if not run.finished:
        prove_with_solver(run)


def prove_with_solver(run: Run) -> None:
    """Run the strongest method for this kind of problem that uses a solver."""
    problem = run.problem
    if problem.has_windows:
        return direct(run)
    single = (
        run.instance.may_serve_in_part and not problem.any_node_pays and problem.nodes_pay_alone
    )
    short = max(map(len, run.stops)) <= LONGEST_PRICED_ROUTE
    if single and short and problem.vehicles > 1 and _alike(run):
        with suppress(TooLarge):
            pack_routes(run.part(PACKING_SHARE * run.seconds_left))
    if not run.finished:
        master(run)


def pack_routes(run: Run) -> None:
    """Prove a team orienteering problem by column generation and set packing."""
    relaxed = RouteBound(run)
    relaxed.tighten()
    if not run.finished:
        RoutePacking(relaxed).solve()


def master(run: Run) -> None:
    """Run branch-and-cut on the shared network.

    For the course problem that is a master problem over clusters, whose timing CP-SAT checks.
    """
    problem, groups = run.problem, None
    if not problem.ordered and len(time_windows(run.problem).nodes) <= FLOW_NODES and _alike(run):
        groups = [list(range(problem.vehicles))]
    # Directions make the excursion cuts stronger, at twice the columns.
    small = problem.ordered and len(set(problem.site.tolist())) <= SMALL_PLACES
    one_way = problem.vehicles > 1 and 4 * problem.leg(0, problem.end) > problem.horizon
    search = BranchAndCut(run, groups, directed=small or one_way)
    search.separators = [_all_cuts if problem.vehicles > 1 else _subtours]
    if not problem.ordered:
        search.branch_on_clusters_first()
    search.model.add(*incompatibility.customer_cliques(search.network))
    model = search.root(ROOT_SHARE, search.network.long_edges()).strengthened()
    model.heuristics = False  # the search finds solutions far sooner
    # In the tree, separating in Python costs more than it cuts unless subtours are all there is.
    subtours_only = not problem.ordered and (groups is None or problem.vehicles == 1)
    search.separators = [_subtours] if subtours_only else []
    search.finish(model)


def _alike(run: Run) -> bool:
    return bool(run.problem.can[time_windows(run.problem).nodes].all())


def _subtours(network: Network, values: Floats) -> list[Row]:
    return logical_cuts(network, values) + subtour_cuts(network, values)


def _all_cuts(network: Network, values: Floats) -> list[Row]:
    return _subtours(network, values) + excursion_cuts(network, values)
