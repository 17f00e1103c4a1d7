"""The exact methods: the default search finds a solution, and a solver tries the proof."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from clutopss.exact.attempt import Attempt, Order
from clutopss.exact.reach import TooLarge
from clutopss.model.problem import Problem
from clutopss.model.solution import Stops
from clutopss.runtime.child import Child, ChildError, Reporter
from clutopss.runtime.job import Job
from clutopss.search import default
from clutopss.search.kernels.packing import OPERATORS, Packer
from clutopss.search.tuning import tuning_for

HEURISTIC_SHARE, HEURISTIC_SECONDS_A_NODE = 0.15, 0.025
LAST_WORD = 0.3
"""The solver stops this long before the job, so that its last bound still arrives."""


def strongest(job: Job) -> None:
    _prove(job, "strongest:prove")


def direct(job: Job) -> None:
    _prove(job, "strongest:direct", heuristic=False)


def subtours_only(job: Job) -> None:
    _prove(job, "papers:subtours_only")


def cop_cut(job: Job) -> None:
    _prove(job, "papers:cop_cut")


def clutop_cuts(job: Job) -> None:
    _prove(job, "papers:clutop_cuts", mend)


def top_cuts(job: Job) -> None:
    _prove(job, "papers:top_cuts")


def mend(problem: Problem, stops: Stops) -> Stops:
    """Yahiaoui 2018, 2.4.2: complete the main tours, first with rich clusters that miss little."""
    packer, visited = Packer(problem, 0), {node for route in stops for node in route}
    packer.plan.load(stops)

    def appeal(k: int) -> float:
        cluster = problem.candidates[k]
        return problem.profit[cluster] / (1 + len(set(problem.clusters[cluster]) - visited))

    for k in sorted(
        set(range(packer.plan.clusters)) - set(packer.chosen()), key=appeal, reverse=True
    ):
        packer.add(k, OPERATORS.index("best"))
    return packer.plan.routes.stops()


def _prove(job: Job, home: str, *arguments: Any, heuristic: bool = True) -> None:
    with Child(job) as child:
        try:
            child.submit(_load, home)
            if heuristic:
                seconds = HEURISTIC_SECONDS_A_NODE * job.problem.size
                part = job.part(min(seconds, HEURISTIC_SHARE * job.seconds_left))
                default.search(part, replace(tuning_for(job.problem), repair_share=0))
            while not job.finished and not child.poll(0.01)[0]:
                pass
            seconds = max(job.seconds_left - LAST_WORD, job.seconds_left / 2)
            child.call(_attempt, home, Order(job.stops, seconds, job.options), *arguments)
        except ChildError as error:
            job.notices.put(f"the exact method failed ({error}); the best solution is kept")
    if heuristic and not job.finished:
        default.search(job)


def _load(problem: Problem, report: Reporter, home: str) -> None:
    """Solvers are imported by the child alone, and while the heuristic runs."""
    import_module(f"clutopss.exact.{home.split(':')[0]}")


def _attempt(problem: Problem, report: Reporter, home: str, order: Order, *arguments: Any) -> None:
    module, function = home.split(":")
    try:
        method = getattr(import_module(f"clutopss.exact.{module}"), function)
        method(Attempt(problem, report, order), *arguments)
    except TooLarge:
        report.notice("the instance is too large for an exact model, so the bound is the cheap one")
