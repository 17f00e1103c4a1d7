"""One run of one method on one instance: all that the method is given, and how it reports."""

import copy
import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial
from random import Random

from clutopss.model.instance import Instance
from clutopss.model.solution import Stops
from clutopss.plans.unserved import Unserved, unserved_of
from clutopss.problems.choice import problem_of
from clutopss.problems.gains import MARGIN, Gains
from clutopss.problems.problem import Problem
from clutopss.runtime.incumbent import Best, Incumbent
from clutopss.runtime.options import Options
from clutopss.runtime.statistics import Statistics


class Run:
    """Everything that a method works with: the instance, the options, the time and the incumbent.

    A method is a function of a run, and offers it solutions and bounds until it is `finished`.
    `started` and `deadline` are on the `time.monotonic` clock. `notices` are messages for the user,
    and `failures` name those of them that make the run unfit for a benchmark.
    """

    def __init__(
        self, instance: Instance, options: Options, *, started: float, deadline: float = math.inf
    ) -> None:
        self.instance, self.options, self.deadline = instance, options, deadline
        self.incumbent = Incumbent(instance, started)
        self.statistics = Statistics(self.incumbent)
        self.notices: list[str] = []
        self.failures: list[str] = []
        self.searching_since = math.inf
        self.is_starved = False
        self.ends_at_proof = True
        self._stopped = threading.Event()

    @cached_property
    def problem(self) -> Problem:
        """The instance as arrays, which are made on first use."""
        return problem_of(self.instance)

    @property
    def is_set_up(self) -> bool:
        """Whether `problem` has been made, so that asking for it takes no time."""
        return "problem" in vars(self)

    @property
    def seconds_left(self) -> float:
        """The time until the deadline."""
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def ended_before_search(self) -> bool:
        """Whether reading and setting up took all of the time."""
        return not self.seconds_left and self.searching_since >= self.deadline

    @property
    def stalled_seconds(self) -> float:
        """The time since the last improvement. Reading and setting up do not count."""
        if not (best := self.incumbent.best):
            return 0.0
        improved = max(self.incumbent.started + best.seconds, self.searching_since)
        return max(time.monotonic() - improved, 0.0)

    @property
    def finished(self) -> bool:
        """Whether the method must stop."""
        return (self.proved and self.ends_at_proof) or self.called_off

    @property
    def called_off(self) -> bool:
        """Whether one of the user's limits has ended the run, rather than a proof."""
        given_up = self._stopped.is_set() or self.stalled_seconds >= self.options.patience
        return given_up or self.incumbent.profit >= self.options.target or not self.seconds_left

    @property
    def has_routes_to_shorten(self) -> bool:
        """Whether less driving is still worth seeking once the profit is proved.

        That is always so on a day. Elsewhere it is so if every cluster that may pay is served.
        """
        if not self.incumbent.best or not self.is_set_up or not any(self.stops):
            return False
        everything = math.fsum(self.problem.profit[self.problem.candidates])
        matter = self.instance.driving_matters or self.profit >= everything * (1 - 1e-13)
        return matter and not self.options.chooses_operators

    @property
    def is_over(self) -> bool:
        """Whether there is no more reason to wait for the method."""
        return self.called_off or (self.proved and not self.has_routes_to_shorten)

    def stop(self) -> None:
        """Tell the workers to end, without waiting for them."""
        self._stopped.set()

    def part(self, seconds: float = math.inf, *, threads: int | None = None) -> "Run":
        """Return a view of this run with an earlier deadline, or with fewer threads."""
        part = copy.copy(self)
        part.options = replace(self.options, threads=threads or self.options.threads)
        part.deadline = min(self.deadline, time.monotonic() + seconds)
        return part

    def notify(self, message: str) -> None:
        """Add a message for the user, unless it is there already."""
        if message not in self.notices:
            self.notices.append(message)

    def fail(self, failure: str, message: str) -> None:
        """Record something for which a batch counts the run as failed, and tell the user."""
        if failure not in self.failures:
            self.failures.append(failure)
        self.notify(message)

    # Solutions

    @property
    def profit(self) -> float:
        """The best solution's profit; minus infinity while there is none.

        Methods count the clusters' profits alone, so the depot's is taken off here.
        """
        return self.incumbent.profit - self.instance.depot_profit

    @property
    def enough(self) -> float:
        """The profit that would end the run."""
        return min(self.incumbent.bound, self.options.target) - self.instance.depot_profit

    @property
    def stops(self) -> list[list[int]]:
        """The best solution's stops; empty routes while there is none."""
        best = self.incumbent.best
        return (
            self.instance.timing.stops_of(best.solution)
            if best
            else [[] for _ in range(self.instance.vehicles)]
        )

    def offer(self, stops: Stops) -> bool:
        """Keep the routes if they are better than the best; say whether the checker
        accepts them.
        """
        return self.incumbent.offer(stops)

    def start_from(self, stops: Stops) -> None:
        """Go on from the routes of an earlier plan, even if they lack a required cluster."""
        self.offer(stops)
        self.incumbent.old_routes = stops

    def offer_if_better(self, stops: Stops, profit: float) -> None:
        """Offer routes that a search holds to be feasible, if their `profit` could be the best.

        This saves the checker's time on routes that could not be kept.
        """
        ties_count = self.instance.driving_matters and math.isclose(
            profit, self.profit, rel_tol=1e-13
        )
        if (profit > self.profit or ties_count) and not self.offer(stops):
            self.notify("the checker refused a solution of the search, so it was left out")

    def unserved(self, best: Best) -> tuple[Unserved, ...]:
        """List the clusters that a solution leaves out, with the reasons that are known."""
        problem, optimal = (
            self.problem if self.is_set_up else None,
            self.incumbent.proves(best.profit),
        )
        searched = not self.ended_before_search
        return unserved_of(self.instance, problem, best.solution, optimal, searched)

    def improves(self, clusters: Iterable[int]) -> bool:
        """Say whether serving these clusters would pay more than the best solution."""
        profit = math.fsum(self.problem.profit[list(clusters)])
        return profit > self.profit + self.problem.profit_step / 2

    # Bounds

    @property
    def proved(self) -> bool:
        """Whether the best solution is known to be optimal."""
        return self.incumbent.proves(self.incumbent.profit)

    @property
    def wanted_gain(self) -> int:
        """The least that a better solution is worth in a MIP's objective."""
        return self.problem.gains.wanted(self.profit)

    @property
    def cutoff(self) -> float:
        """The value of a MIP's objective below which no solution is of interest."""
        return self.wanted_gain - MARGIN

    def offer_bound(self, profit: float) -> None:
        """Report that the clusters of no solution pay more than this."""
        self.incumbent.offer_bound(profit + self.instance.depot_profit, self.problem.profit_step)

    def offer_clash(self, clusters: list[int]) -> None:
        """Report required clusters that cannot all be served, although any fewer can."""
        self.incumbent.clashes.append(clusters)

    def offer_gain_bound(self, gain: float, gains: Gains | None = None) -> None:
        """Take a solver's bound, which need only hold for solutions better than the best."""
        bound = self.problem.round_bound((gains or self.problem.gains).profit_bound(gain))
        bound = max(bound, self.profit)
        if bound + self.instance.depot_profit < self.incumbent.bound:
            self.offer_bound(bound)

    # Threads

    def seed_for(self, *stream: int) -> int:
        """Return a seed for one of several streams of random numbers, from the run's seed."""
        return Random(str((self.options.seed, *stream))).getrandbits(32)

    def start_thread(self, work: Callable[[], None]) -> threading.Thread:
        """Start a thread for `work`. If it crashes, the user is told and the run goes on."""

        def guarded() -> None:
            try:
                work()
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                self.fail("crashed", f"a worker crashed ({cause}); the best solution is kept")

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread

    def in_threads(self, work: Callable[[int], None], count: int | None = None) -> None:
        """Call `work(index)` on that many threads, or all of the run's, and wait for them."""
        indices = range(count or self.options.threads)
        threads = [self.start_thread(partial(work, index)) for index in indices]
        for thread in threads:
            thread.join()
