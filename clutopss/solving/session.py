"""One solve of one instance: the run that does the work, and its solutions for the user."""

import math
import time
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from clutopss import kernels
from clutopss.methods.table import require_method, why_no_effect
from clutopss.model.errors import InputError, NoSolutionError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.plans.rows import KnownRows, PlanRow, remember_rows, rows_of
from clutopss.plans.unserved import Unserved
from clutopss.runtime.incumbent import Best
from clutopss.runtime.options import ALL_OPERATORS, Options
from clutopss.runtime.run import Run
from clutopss.solvers import backends
from clutopss.solving.result import Result, why_no_solution

if TYPE_CHECKING:
    from clutopss.replanning.replan import Replanning


class Session:
    """Sets a run up for the user's instance and options. Bad input raises here, before any output.

    The run solves the instance itself, unless a day is planned again. Then it solves the rest of
    that day, and `plan` is the one place where the past is put back in front.

    Attributes:
        old_rows: Those of the initial solution, or None if there is none.
    """

    def __init__(self, instance: Instance, options: Options, *, started: float) -> None:
        _require_solvable(instance, options)
        self.instance, self.options = instance, options
        self.replanning: Replanning | None = None
        self.old_rows: Sequence[PlanRow] | None = None
        self._plan: Plan | None = None
        if options.initial is None:
            self.run = Run(instance, options, started=started)
        else:
            self._begin_from(options.initial, started)
        for notice in (self.replanning or instance).notices():
            self.run.notify(notice)
        for name in options.parameters:
            if why := why_no_effect(name, options):
                self.run.notify(f"the parameter {name} has no effect: {why}")

    def _begin_from(self, given: Solution | Path, started: float) -> None:
        # These are imported late, so that a run without an initial solution starts sooner.
        from clutopss.formats.solutions.any_format import load
        from clutopss.replanning.replan import replanning_for
        from clutopss.solving.initial import start_from_initial

        initial = given if isinstance(given, Solution) else load(given)
        if replanning := replanning_for(self.instance, initial, self.options):
            self.replanning, self.old_rows = replanning, replanning.old_rows
            self.run = Run(replanning.rest.day, self.options, started=started)
            self.run.start_from(replanning.start)
        else:
            self.run = Run(self.instance, self.options, started=started)
            self.old_rows = start_from_initial(self.run, initial)

    def plan(self, best: Best) -> "Plan":
        """Return one of the run's solutions as a plan for the user's instance."""
        if not self._plan or self._plan.best is not best:
            self._plan = Plan(self, best)
        return self._plan

    def unserved(self, best: Best) -> tuple[Unserved, ...]:
        """Return the clusters that a solution leaves out, with the reasons that are
        known by now.
        """
        unserved = self.run.unserved(best)
        return self.replanning.join_unserved(unserved) if self.replanning else unserved

    def result(self, best: Best | None) -> Result:
        """Return the result for the best solution, or for an earlier one such as that on disk."""
        run, incumbent = self.run, self.run.incumbent
        if best is None:
            has_locks = any(row.locked for row in self.old_rows or ())
            locks = "; a locked row makes its cluster required" * has_locks
            raise NoSolutionError(why_no_solution(run) + locks)
        is_optimal, plan, unserved = (
            incumbent.proves(best.profit),
            self.plan(best),
            self.unserved(best),
        )
        bound, solution = best.profit if is_optimal else incumbent.bound, plan.solution
        if self.instance.names.vehicles:  # only rows with names outlive a change to the instance
            known = KnownRows(plan.rows, self.instance if self.replanning else None, unserved)
            solution = remember_rows(solution, known)
        return Result(
            solution=solution,
            profit=best.profit,
            bound=bound if math.isfinite(bound) else None,
            status="optimal" if is_optimal else "feasible",
            seconds=time.monotonic() - incumbent.started,
            history=tuple(step for step in incumbent.history if step[1] <= best.profit),
            notices=tuple(run.notices),
            driving=self.instance.driving_time(solution) if self.replanning else best.driving,
            unserved=unserved,
            operators=run.statistics.operators(),
            past=tuple(self.replanning.describe_past()) if self.replanning else (),
        )


class Plan:
    """A run's solution `best`, as the `solution` and the `rows` of the user's instance."""

    def __init__(self, session: Session, best: Best) -> None:
        self.instance, self.best, self.solution = session.instance, best, best.solution
        if session.replanning:
            self.solution, self.rows = session.replanning.join(best.solution)

    @cached_property
    def rows(self) -> list[PlanRow]:
        """A row for each stop of each vehicle."""
        return rows_of(self.instance, self.solution)


def _require_solvable(instance: Instance, options: Options) -> None:
    require_method(instance, options)
    if options.operators != (ALL_OPERATORS,):
        from clutopss.search.operators.table import require_usable

        require_usable(instance, options)
    backends.require(options.backend)
    if not kernels.compiled():
        raise InputError("the search is not compiled: install the package with 'pip install .'")
