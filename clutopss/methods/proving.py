"""Sharing a run's cores between the default search and a proof. See docs/algorithm.md."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from clutopss.exact.insertion_proof import InsertionProof, promising_seconds
from clutopss.exact.models.time_windows import TooLarge
from clutopss.problems.problem import Problem
from clutopss.runtime.cores import usable_cores
from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.search import vns
from clutopss.search.solver import SharedSolver
from clutopss.search.worker import Worker

Loader = Callable[[], Callable[[Run], None]]
"""Imports an exact method and returns it. Only the solver's process calls it."""
HEURISTIC_SHARE, HEURISTIC_SECONDS_A_NODE = 0.15, 0.025
ONE_CORE_PROOF_SHARE = 0.65
"""On one core, `exact` goes back to the search after this share of the time that is left."""
BOUND_SHARE, SHORTEST_BOUND_SECONDS = 0.25, 1.5
"""The default gives a solver this share of the limit, and more while a proof is within reach."""
LONG_STALL_SECONDS, LONG_STALL_SHARE = 15, 0.7
"""While other cores search, and have found nothing for that long, it may take up to this share."""
ARCS_A_SECOND = 3000
"""A model with more arcs than this for each of its seconds gives no useful bound."""
DAY_ARC_WEIGHT = 8
"""A day's model gives little until it has the proof, so it must be that much smaller."""
REACH_STEPS, REACH_GAP = 3, 0.015
"""A proof is within reach if the bound is this many steps of profit away, or this share."""
STALL_SECONDS = (0.1, 1.0)
"""The least stall before the insertion proof begins, and before a solver does."""
STALL_SHARE = 0.15
"""A stall of this share of the limit is enough, however long the improvements took."""
SLICE_SECONDS = 0.1


def search_and_prove(run: Run) -> None:
    """Run the default method: the search, with turns for a proof once it has stalled.

    A counted run only searches, so that it stays repeatable.
    """
    if (
        run.options.backend == "none"
        or run.options.iterations is not None
        or run.options.chooses_operators
    ):
        vns.search(run)
    else:
        vns.search(run, interlude=ProofTurns(run).take)


def prove_beside_search(run: Run, load: Loader) -> None:
    """Run the method `exact`: half of the cores prove, and the others search all the while."""
    searching = min(run.options.threads, usable_cores()) // 2
    if not searching or run.options.iterations is not None:
        counted = run.options.iterations is not None
        prove(run, load, share=math.inf if counted else ONE_CORE_PROOF_SHARE)
        return
    side = run.part(threads=searching)
    thread = run.start_thread(lambda: _search_without_solver(side))
    prove(run.part(threads=run.options.threads - searching), load)
    thread.join()


def prove(run: Run, load: Loader, *, heuristic: bool = True, share: float = math.inf) -> None:
    """Run an exact method in the solver's process, for that `share` of the time at most.

    With `heuristic`, the search first finds it a solution, and gets any time that is left.
    """
    with SolverProcess(run) as process:
        try:
            process.submit(_import, load)
            if heuristic:
                seconds = HEURISTIC_SECONDS_A_NODE * run.problem.size
                _search_without_solver(run.part(min(seconds, HEURISTIC_SHARE * run.seconds_left)))
            _wait(run, process, lambda spent: True)
            process.submit(_prove, load, True)
            seconds = share * run.seconds_left
            _wait(run, process, lambda spent: spent < seconds)
        except SolverError as error:
            run.notify(f"the exact method failed ({error}); the best solution is kept")
    if heuristic and not run.finished:
        vns.search(run)


class ProofTurns:
    """Gives proofs their turns inside the default search.

    Once the search has stalled, its first worker tries the insertion proof, and then a solver.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.seconds = run, run.seconds_left
        threads = min(run.options.threads, usable_cores())
        self.cores, self.others_search = max(threads // 2, 1), threads > 1
        self.insertions: InsertionProof | None = None
        self.insertion_seconds = 0.0
        self.solver_is_left = True
        self._solving = threading.Lock()

    def take(self, worker: Worker) -> None:
        """Use this worker's core for a proof, if one is due."""
        if 0 < worker.index < self.cores:
            with self._solving:  # the solver has this worker's core too
                return
        if worker.index or not self._has_stalled(STALL_SECONDS[0]):
            return
        solver = worker.shared.solver
        if not self.solver_is_left:
            self._insert_while_others_search_in_vain()
        elif (
            self._insert_while_stalled(solver)
            and not solver.awaits_first_call
            and self._has_stalled(STALL_SECONDS[1])
        ):
            self.solver_is_left = False
            share = BOUND_SHARE * self.seconds
            seconds = min(max(share, SHORTEST_BOUND_SECONDS), self.run.seconds_left)
            needed = _arcs(self.run.problem) / ARCS_A_SECOND
            if seconds >= SHORTEST_BOUND_SECONDS and needed <= min(share, seconds):
                with self._solving, solver.seat:
                    solver.close()
                    self._solve(seconds)

    def may_go_on(self, spent: float, seconds: float) -> bool:
        """Say whether a solver that was given `seconds` keeps its cores after `spent` of them."""
        return spent < seconds or (self._in_vain and spent < LONG_STALL_SHARE * self.seconds)

    @property
    def _in_vain(self) -> bool:
        return self.others_search and self.run.stalled_seconds >= LONG_STALL_SECONDS

    def _has_stalled(self, least: float) -> bool:
        """Say whether the search has found nothing for as long as its best solution took.

        Having no solution counts as a stall.
        """
        run = self.run
        spent = self.seconds - run.seconds_left
        stalled = run.stalled_seconds if run.incumbent.best else spent
        enough = max(min(spent - stalled, STALL_SHARE * self.seconds), least)
        return stalled >= enough and not run.finished

    def _insert_while_stalled(self, solver: SharedSolver) -> bool:
        """Run the insertion proof while the search stalls; say if it has had all its time."""
        while (left := promising_seconds(self.run, self.seconds) - self.insertion_seconds) > 0:
            # The operators' first turns go before a proof that may take most of the time.
            repair_is_due = solver.awaits_first_call and solver.is_ready(wait=False)
            if repair_is_due or not self._has_stalled(STALL_SECONDS[0]):
                return False
            self.insertions = self.insertions or InsertionProof(self.run)
            self.insertions.advance(min(SLICE_SECONDS, left))
            self.insertion_seconds += SLICE_SECONDS
        return True

    def _insert_while_others_search_in_vain(self) -> None:
        """Let the insertion proof go on where it stopped, which may have been just short."""
        while self.insertions and self._in_vain and not self.run.finished:
            if self.insertion_seconds >= BOUND_SHARE * self.seconds:
                return
            self.insertions.advance(SLICE_SECONDS)
            self.insertion_seconds += SLICE_SECONDS

    def _solve(self, seconds: float) -> None:
        with SolverProcess(self.run.part(threads=self.cores)) as process:
            try:
                process.submit(_prove, _load_solver_proof, False)
                _wait(self.run, process, lambda spent: self.may_go_on(spent, seconds))
            except SolverError as error:
                self.run.notify(f"the solver failed ({error}); the search goes on without a bound")


def _wait(run: Run, process: SolverProcess, has_time: Callable[[float], bool]) -> None:
    """Wait for the child's task, while it `has_time` or a proof is within reach."""
    began = time.monotonic()
    while not run.finished and not process.poll(0.01)[0]:
        gap = run.incumbent.bound - run.incumbent.profit
        reach = max(REACH_STEPS * run.problem.profit_step, REACH_GAP * run.incumbent.bound)
        if not has_time(time.monotonic() - began) and not (run.incumbent.bounds and gap <= reach):
            return


def _arcs(problem: Problem) -> int:
    """Estimate how many arcs a model of the problem has."""
    places = len(problem.nodes)
    if problem.ordered:
        places = sum(len(set(problem.site[list(problem.clusters[c])])) for c in problem.candidates)
    elif problem.instance.in_teams:
        places = len(problem.candidates)
    elif problem.has_windows:
        return DAY_ARC_WEIGHT * problem.vehicles * places**2 // 2
    return problem.vehicles * places**2 // 2


def _search_without_solver(run: Run) -> None:
    alone = run.part()
    alone.options = replace(run.options, backend="none")
    vns.search(alone)


def _load_solver_proof() -> Callable[[Run], None]:
    from clutopss.exact.strategy import prove_with_solver

    return prove_with_solver


def _import(run: Run, load: Loader) -> None:
    load()


def _prove(run: Run, load: Loader, asked_for: bool) -> None:
    try:
        load()(run)
    except TooLarge:
        if asked_for:
            run.notify(
                "the instance is too large for an exact model, so the bound is the cheap one"
            )
