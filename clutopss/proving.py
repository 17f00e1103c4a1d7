"""Running the default search and a proof together."""

from collections.abc import Callable
from dataclasses import replace

from clutopss.exact.models.time_windows import TooLarge
from clutopss.runtime.run import Run
from clutopss.runtime.solver_process import SolverError, SolverProcess
from clutopss.search import vns
from clutopss.search.parameters import parameters_for

Loader = Callable[[], Callable[[Run], None]]
"""Imports an exact method and returns it. Only the solver's process calls it."""
HEURISTIC_SHARE, HEURISTIC_SECONDS_A_NODE = 0.15, 0.025


def prove(run: Run, load: Loader, *, heuristic: bool) -> None:
    """The search finds a solution, the method tries the proof, and the search gets the rest."""
    with SolverProcess(run) as process:
        try:
            process.submit(_import, load)
            if heuristic:
                seconds = HEURISTIC_SECONDS_A_NODE * run.problem.size
                part = run.part(min(seconds, HEURISTIC_SHARE * run.seconds_left))
                vns.search(part, replace(parameters_for(run.problem), recombine=False))
            while not run.finished and not process.poll(0.01)[0]:
                pass
            process.call(_prove, load)
        except SolverError as error:
            run.notify(f"the exact method failed ({error}); the best solution is kept")
    if heuristic and not run.finished:
        vns.search(run)


def _import(run: Run, load: Loader) -> None:
    load()


def _prove(run: Run, load: Loader) -> None:
    try:
        load()(run)
    except TooLarge:
        run.notify("the instance is too large for an exact model, so the bound is the cheap one")
