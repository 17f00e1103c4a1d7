"""The public function `solve`."""

import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from clutopss.formats.io.text import FilePath
from clutopss.methods import loaders
from clutopss.methods.supervising import POLL_SECONDS, supervise
from clutopss.model import arguments
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.runtime.incumbent import Best
from clutopss.runtime.options import UserOperator
from clutopss.solving.options import OPTION_NAMES, make_options
from clutopss.solving.result import Result
from clutopss.solving.session import Session


def solve(
    instance: Instance,
    time_limit: float = 60.0,
    *,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    method: str = "auto",
    backend: str = "auto",
    initial: Solution | FilePath | None = None,
    target: float | None = None,
    patience: float | None = None,
    mend: bool = False,
    on_improvement: Callable[[Result], object] | None = None,
    parameters: Mapping[str, float] | None = None,
    operators: Sequence[str | UserOperator] | None = None,
    now: float | str | None = None,
) -> Result:
    """Search for the routes of the highest profit.

    Args:
        instance: From `read`, or an `Instance` or `Day` of your own.
        time_limit: Wall-clock seconds. The call returns sooner once the profit is proved optimal.
        seed: Of the random choices. With `iterations` and one thread, a seed gives one solution.
        threads: Search threads; by default all cores that the process may use.
        iterations: Stop each thread after this many; in the default search one is 100 moves.
        method: "auto", which searches and then proves what it can; "exact", which keeps half
            of the cores on the proof; or another name that `clutop methods` lists.
        backend: The solver: "auto" (Gurobi where its licence allows, else OR-Tools), "gurobi",
            "ortools", or "none" for the search alone.
        initial: A feasible solution to go on from, or the path of its file.
        target: Stop at this profit.
        patience: Stop after this many seconds without a higher profit.
        mend: Repair an `initial` solution that no longer fits, instead of refusing it.
        on_improvement: Called in your thread with a `Result` for each better solution. If it
            returns True, the run stops.
        parameters: Values for some of the names that `clutop parameters` lists.
        operators: Run only these, from a greedy start; "default" stands for all. A function among
            them gets routes as in a `Solution`, and returns routes, a `Solution` or None. If it
            has a parameter `instance`, it gets that too. "FILE.py:FUNCTION" names one in a file.
        now: For a day that has begun, the time from which it is planned again, such as "10:30".
            `initial` is then the plan that the crews have followed, which may be for an earlier
            version of the day: the path of its schedule, or a solution that `solve` returned.

    Returns:
        A `Result` with the best solution, its profit and a bound.

    Raises:
        InputError: An argument is wrong, or the method does not take this kind of instance.
        NoSolutionError: A required cluster cannot be served, or the vehicles cannot even reach the
            end. The message tells "impossible" from "not found in the time".
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` is the best `Result` so far, or None.
    """
    given = {name: value for name, value in locals().items() if name in OPTION_NAMES}
    loaders.auto()  # or the first call would pay for importing the search from its limit
    started = time.monotonic()
    arguments.of_type(instance, Instance, "instance")
    arguments.number(time_limit, "time_limit")
    if on_improvement is not None and not callable(on_improvement):
        raise InputError(f"on_improvement must be a function, not {repr(on_improvement)[:60]}")
    session = Session(instance, make_options(**given), started=started)
    return session.result(_search(session, on_improvement))


def _search(session: Session, on_improvement: Callable[[Result], object] | None) -> Best | None:
    """Run the session to its end, and return its best solution."""
    run, improvements = session.run, deque[Best]()
    if on_improvement:
        run.incumbent.on_improvement = improvements.append

    def report_improvements() -> None:
        while on_improvement and improvements:
            answer = on_improvement(session.result(improvements.popleft()))
            if answer is True or answer is np.True_:
                run.stop()
                improvements.clear()
                run.incumbent.on_improvement = lambda best: None

    margin = min(POLL_SECONDS, run.options.time_limit / 4)
    try:
        run.deadline = run.incumbent.started + run.options.time_limit - margin
        supervise(run, lambda: run.deadline + margin / 2, report_improvements)
        best = run.incumbent.best
        report_improvements()
    except KeyboardInterrupt as interrupt:
        run.statistics.close()
        best = run.incumbent.best
        vars(interrupt)["result"] = best and session.result(best)
        interrupt.add_note(
            "clutopss: the best result so far is this exception's attribute 'result'"
        )
        raise
    finally:
        run.stop()
    return best
