"""The main job: solve one instance, and deliver its files and its report within the time limit."""

import time
from typing import NoReturn

from clutopss.cli import console
from clutopss.cli.solve import progress
from clutopss.cli.solve.json_report import json_report
from clutopss.cli.solve.request import Request, claim_outputs
from clutopss.cli.solve.saver import Saver
from clutopss.cli.solve.summary import operator_table, summary
from clutopss.cli.solve.watchdog import Watchdog
from clutopss.formats.instances.any_format import read
from clutopss.formats.io.text import printable
from clutopss.methods.supervising import supervise
from clutopss.model.errors import InputError
from clutopss.runtime import signals
from clutopss.runtime.clock import process_start
from clutopss.runtime.garbage import uncollected
from clutopss.runtime.trace import Trace
from clutopss.solving.session import Session

SHORTEST_GUARD = 1.0
"""Python needs a good part of a second to start, and a late file is better than none."""
EXIT_RESERVE, RESERVE_SHARE, LARGEST_EXTRA_RESERVE = 0.18, 0.01, 0.3
"""Seconds kept back for the exit, and a share of the limit on top of that."""
LEAST_RESERVE = 0.1
LAST_OFFER_SECONDS = 0.02
SOLVER_EXIT_SECONDS = 0.1
STARVED_SHARE, MOST_SLOWNESS = 0.5, 3
"""A run that gets less than this share of a core keeps up to that many times the reserve."""


def execute(request: Request) -> NoReturn:
    """Carry the request out, and end the process with its exit code."""
    command = _Command(request)
    command.search()
    command.deliver()


class _Command:
    """The phases of the main job. The constructor reads the input, and writes the first file."""

    def __init__(self, request: Request) -> None:
        self.request, self.started = request, process_start()
        self.seconds = request.options.time_limit
        self.watchdog = Watchdog(self.started + max(self.seconds, SHORTEST_GUARD))
        with uncollected():
            instance = read(
                request.file, vehicles=request.vehicles, allow_waiting=request.allow_waiting
            )
        self.session = Session(instance, request.options, started=self.started)
        self.run, self.path = self.session.run, claim_outputs(request)
        self.saver = Saver(self.session, self.path, request.sparse, request.schedule)
        self.trace = request.trace and Trace(self.run.statistics, request.trace)
        self.owes_json = request.as_json
        self.saver.save_if_due()
        if self.saver.failure:
            raise InputError(self.saver.failure)
        self._prepare_early_end()
        self.watchdog.has_started()

    def search(self) -> None:
        """Let the method work, and save and show what it finds, until the time for the exit."""
        run, saver = self.run, self.saver
        # On a busy machine the exit is as slow as the start was.
        slowness = min(max(STARVED_SHARE / self._share_of_core(), 1), MOST_SLOWNESS)
        reserve = slowness * EXIT_RESERVE + min(RESERVE_SHARE * self.seconds, LARGEST_EXTRA_RESERVE)

        def last_moment() -> float:
            """Return when the search must end, so that the last write and the report still fit.

            Both are paid from the reserve first, since a short limit has little to spare. A report
            goes through the whole solution as a check does, and takes no longer.
            """
            delivery = LEAST_RESERVE + 2 * saver.cost + run.incumbent.cost
            return self.started + self.seconds - max(reserve, delivery)

        def look() -> None:
            had_failed = saver.failure
            saver.save_if_due()
            self._prepare_early_end()
            if saver.failure and not had_failed:
                console.notice(f"{saver.failure}; trying again")
            display.update()
            if self.trace:
                self.trace.write()

        run.deadline = last_moment() - LAST_OFFER_SECONDS
        display = progress.open_display(
            self.session, self.started + self.seconds, self.request.quiet
        )
        self.worker = supervise(run, lambda: 0 if signals.received else last_moment(), look)
        saver.save_solution()
        self._prepare_early_end()
        if self.trace:
            self.trace.write()
        self._notice_starvation()
        display.close(saver.saved)

    def deliver(self) -> NoReturn:
        """Report, and write the schedule. The JSON comes first, since a workbook is slow."""
        request, saver, session = self.request, self.saver, self.session
        if saver.failure:
            self.watchdog.ending = 1, f"error: {printable(saver.failure)}"
            self._fail(saver.failure + _saved_as(saver.rescue()))
        result = session.result(saver.saved)
        assert saver.saved
        if request.as_json:
            console.say(json_report(session, saver.saved, result, self.path), verbatim=True)
            self.owes_json = False
            self._prepare_early_end()
        saver.save_schedule()
        if failure := saver.schedule_failure or (self.trace and self.trace.failure):
            self.watchdog.ending = 1, ""
            elsewhere = saver.rescue_schedule() if saver.schedule_failure else None
            self._fail(f"{failure}{_saved_as(elsewhere)}; the solution is in {self.path}")
        self._prepare_early_end()
        if not request.as_json and not request.quiet:
            paths = [path for path in (self.path, request.schedule, request.trace) if path]
            console.say(summary(session, saver.saved, result, paths))
        if request.stats:
            console.say(operator_table(result), error=request.as_json)
        self.watchdog.ending = 0, ""
        self.worker.join(SOLVER_EXIT_SECONDS)
        console.leave(0)

    def _prepare_early_end(self) -> None:
        """Tell the watchdog how to end, should the time run out now. 0 means all is delivered."""
        if not self.saver.saved:
            return
        where = f"the solution is in {printable(str(self.path))}"
        if self.owes_json or self.saver.owes_schedule:
            what = "the JSON report" if self.owes_json else "the schedule of the last solution"
            self.watchdog.ending = 1, f"error: no time was left for {what}; {where}"
        else:
            self.watchdog.ending = 0, f"note: no time was left for a report; {where}"

    def _fail(self, message: str) -> NoReturn:
        console.complain(message)
        console.leave(1)

    def _share_of_core(self) -> float:
        return max(time.process_time(), 1e-3) / (time.monotonic() - self.started)

    def _notice_starvation(self) -> None:
        run, share = self.run, self._share_of_core()
        start_up = min(run.searching_since, time.monotonic()) - self.started
        if share < STARVED_SHARE and start_up > self.seconds / 3 and not run.seconds_left:
            run.is_starved = True
            left = "no" if run.ended_before_search else "little"
            run.notify(
                f"the run was starved: with {share:.0%} of a core, {left} time was left to search"
            )


def _saved_as(path: object) -> str:
    return f"; it is saved as {path}" if path else ""
