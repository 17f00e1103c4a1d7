"""What each operator of the search has done. The threads write it, and the caller reads it."""

import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from clutopss.runtime.incumbent import Incumbent


@dataclass(frozen=True)
class OperatorStatistics:
    """What one operator did in a run, on all threads.

    Attributes:
        name: As in `operators`.
        calls: How often it ran, on its own or inside another.
        improvements: How many of those calls raised the best profit.
        gain: By how much in all. What is found inside another operator counts for both.
        seconds: The time that it took, without that of the operators inside it.
        solver: "gurobi" or "ortools" if it used one, and otherwise None.
        refused: How many of its results were infeasible. Only a user's own operator has any.
    """

    name: str
    calls: int = 0
    improvements: int = 0
    gain: float = 0.0
    seconds: float = 0.0
    solver: str | None = None
    refused: int = 0


class TraceRow(NamedTuple):
    """One row of the trace, for one call of an operator that has ended.

    The profit `after` is that `before` if the call found nothing feasible.
    """

    seconds: float
    thread: int
    operator: str
    before: float
    after: float
    best: float


@dataclass
class Call:
    """One call of an operator, while it runs."""

    name: str
    before: float
    after: float
    began: float
    gain: float = 0.0
    inner_seconds: float = 0.0


class Statistics:
    """Counts the calls, gains and time of each operator.

    `trace` grows only while it is a list. After `close`, nothing changes any more.
    """

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.trace: list[TraceRow] | None = None
        self.solvers: dict[str, str] = {}
        self._refused = Counter[str]()
        self._totals: dict[str, OperatorStatistics] = {}
        self._open: dict[int, list[Call]] = defaultdict(list)
        self._closed, self._lock = False, threading.Lock()

    @contextmanager
    def call(self, name: str, thread: int, before: float) -> Iterator[Call]:
        """Record the body as one call of an operator, which starts from the profit `before`."""
        call = Call(name, before, before, time.monotonic())
        with self._lock:
            if not self._closed:
                self._totals.setdefault(name, OperatorStatistics(name))
                self._open[thread].append(call)
        try:
            yield call
        finally:
            with self._lock:
                if not self._closed:
                    self._end(thread)

    def credit(self, thread: int, gain: float) -> None:
        """Give a rise of the best profit to every call that the thread is in."""
        with self._lock:
            for call in self._open[thread]:
                call.gain += gain
                call.after = max(call.after, self.incumbent.profit)

    def refuse(self, name: str) -> int:
        """Count an infeasible result of an operator, and return how many it has had."""
        with self._lock:
            self._refused[name] += not self._closed
            return self._refused[name]

    def close(self) -> None:
        """End the recording. Calls that are still running count as far as they have come."""
        with self._lock:
            self._closed = True
            for thread, calls in self._open.items():
                while calls:
                    self._end(thread)

    def take_trace(self) -> list[TraceRow]:
        """Return the rows of the trace that are new since the last time."""
        with self._lock:
            rows, self.trace = self.trace or [], []
        return rows

    def operators(self) -> tuple[OperatorStatistics, ...]:
        """Return each operator's totals, over the calls that have ended."""
        with self._lock:
            totals = [total for total in self._totals.values() if total.calls]
        return tuple(
            replace(total, solver=self.solvers.get(total.name), refused=self._refused[total.name])
            for total in totals
        )

    def _end(self, thread: int) -> None:
        call, now = self._open[thread].pop(), time.monotonic()
        if self._open[thread]:
            self._open[thread][-1].inner_seconds += now - call.began
        total = self._totals[call.name]
        self._totals[call.name] = OperatorStatistics(
            call.name,
            total.calls + 1,
            total.improvements + (call.gain > 0),
            total.gain + call.gain,
            total.seconds + now - call.began - call.inner_seconds,
        )
        if self.trace is not None:
            seconds, best = now - self.incumbent.started, max(self.incumbent.profit, 0.0)
            self.trace.append(TraceRow(seconds, thread, call.name, call.before, call.after, best))
