"""Subproblem repair: most of a solution stays, and a MILP finds the best way to do the rest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.problems.schedule import ScheduleProblem
from clutopss.search.operators.base import Operator
from clutopss.search.operators.repair.model import RepairModel
from clutopss.search.operators.repair.rules import Rules
from clutopss.search.operators.repair.solving import Milp, Part, solve_part
from clutopss.search.operators.repair.subproblem import Subproblem
from clutopss.search.parameters import Parameter
from clutopss.search.pool import Individual
from clutopss.search.starts.first import individual_of
from clutopss.search.worker import Worker
from clutopss.solvers.linear import Limits

SHORTEST_RUN = 2.5
"""In fewer seconds than this, starting a solver costs more than it can win."""
GROWTH, SHRINKAGE, FEWEST_NODES = 1.08, 0.85, 2
SLICES_A_SECOND = 250
"""What a solve counts as, where the run counts steps."""
KINDS = ("region", "time slice", "vehicles")


NODES = Parameter("repair_nodes", 14, 1, 10_000, "The nodes that a repair frees at first")
SECONDS = Parameter("repair_seconds", 0.08, 0.001, 3600, "The time of one solve; the size adapts")
NEIGHBOURS = Parameter(
    "repair_neighbours", 5, 1, 10_000, "How many near nodes a free one may go on to"
)


class Repair(Operator):
    """The operator that frees a few clusters, and lets a MILP solver route them in the best way.

    It frees more nodes after a solve that was complete, and fewer after one that was not. If the
    pool has a near miss, it takes that instead of the parent. After a shake it frees the part that
    was shaken.
    """

    name, default_weight = "repair", 0.3
    tunables = NODES, SECONDS, NEIGHBOURS
    unsupported, needs_solver = "breaks, several windows, loads or same_vehicle", True

    @staticmethod
    def supports(problem: Problem) -> bool:
        """Say whether the MILP can express all of the problem's rules."""
        return not isinstance(problem, ScheduleProblem) or problem.has_only_rules_of_time

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.solver, self.nodes = worker.shared.solver, float(NODES.value_in(self.parameters))
        self.rules, self.seconds = Rules(self.problem), SECONDS.value_in(self.parameters)

    def is_ready(self) -> bool:
        """Say whether the solver is loaded and free, and the run is long enough for it to pay."""
        run, budget = self.worker.run, self.worker.budget
        pays = budget.counted or budget.seconds > SHORTEST_RUN or run.options.chooses_operators
        if run.options.backend == "none" or not pays:
            return False
        return self.solver.is_ready(wait=budget.counted)

    def apply(self, parent: Individual) -> Individual | None:
        """Free a part of the parent, and return the solver's routes if they are good enough."""
        worker, pool, shaking = self.worker, self.worker.pool, parent.shaking
        if shaking:  # the solver needs the routes as they were, to put clusters back there
            parent = replace(parent, stops=shaking.before)
        elif pool.near_miss and worker.rng.random() < 0.5:
            parent, pool.near_miss = pool.near_miss or parent, None
        centre = shaking.clusters[0] if shaking and shaking.clusters else None
        free = self.choose(parent.stops, worker.rng.choice(KINDS), centre)
        subproblem = Subproblem(self.rules, parent, free, NEIGHBOURS.value_in(self.parameters))
        if shaking and centre in free:
            subproblem.insist_on_change(free.index(centre), parent.profit - shaking.least_profit)
        return self.solve(RepairModel, subproblem, parent)

    def solve(
        self, build: Callable[[Part], Milp], part: Part, parent: Individual
    ) -> Individual | None:
        """Let the solver work on a part of the parent, and return its routes if they
        are feasible.
        """
        worker, seconds = self.worker, self.seconds
        limits = Limits(work=seconds / 2) if worker.budget.counted else Limits(seconds=seconds)
        reply = self.solver.call(seconds, solve_part, build, part, limits)
        worker.budget.charge(int(1 + seconds * SLICES_A_SECOND) * worker.preset.slice_steps)
        if not reply:
            return None
        if reply.solver:
            worker.run.statistics.solvers[self.name] = reply.solver
        self.resize(reply.complete)
        found = reply.stops and individual_of(self.problem, reply.stops)
        return found.as_child_of(parent) if found and found.profit >= 0 else None

    def resize(self, complete: bool) -> None:
        """Adapt the number of free nodes to what the solver can finish in its time."""
        nodes = self.nodes * (GROWTH if complete else SHRINKAGE)
        self.nodes = max(min(nodes, len(self.problem.membership[1])), FEWEST_NODES)

    def choose(self, stops: Stops, kind: str, centre: int | None = None) -> list[int]:
        """Return the candidates to free: served ones, and unserved ones near them.

        They lie round the `centre`, or else round one that breaks a rule, or a random one.
        """
        problem, rng, heads = self.problem, self.worker.rng, self.problem.heads
        is_served = problem.served(stops)
        served, unserved = np.flatnonzero(is_served), np.flatnonzero(~is_served)
        sizes, starts = np.diff(problem.membership[0]), self.rules.starts(stops)
        early, on_late_route = self.rules.faults(stops, starts)
        troubled = np.flatnonzero(early if early.any() else on_late_route)
        if centre is None:
            centre = rng.choice(next(filter(len, (troubled, served, unserved))))
        apart = problem.legs([heads[centre]], heads[served])[0]
        if kind == "time slice" and len(served):
            apart = np.abs(starts[heads[served]] - starts[heads[centre]])
        elif kind == "vehicles":
            routes = [route for route in stops if heads[centre] in route] + [rng.choice(stops)]
            crew = problem.membership[2][[node for route in routes for node in route]]
            apart = apart + 4 * problem.limit * ~np.isin(served, crew)
        order = served[np.lexsort((apart, ~early[served]))]
        room = max(self.nodes / 2, self.nodes - sizes[unserved].sum(), sizes[early].sum())
        leaving = order[: 1 + np.searchsorted(np.cumsum(sizes[order]), room)]
        ways = problem.legs(heads[[centre, *leaving]], heads[unserved]).min(axis=0)
        noise = np.array([rng.uniform(0.3, 1) for _ in unserved])
        appeal = problem.profit[problem.candidates][unserved] * noise / sizes[unserved]
        appeal += np.isin(np.take(problem.candidates, unserved), problem.instance.required) * 1e30
        appeal += (unserved == centre) * 1e30
        order = unserved[np.argsort(-appeal / (ways + self.worker.scale.hop + 1), stable=True)]
        room = self.nodes - sizes[leaving].sum()
        entering = order[: 1 + np.searchsorted(np.cumsum(sizes[order]), room)]
        return [*leaving.tolist(), *entering.tolist()]
