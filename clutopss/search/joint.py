"""One anneal that two threads work on together, so that it gets the steps of both."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from clutopss.search.engines import RoutingEngine

LOG_WORDS = 2**18
"""Enough for a thread that pauses for about a tenth of a second."""


class JointAnneal:
    """What the two threads of one anneal share.

    The `leader`'s engine sets the `temperature` and the prices, and a helper's copies them. A
    thread that comes late, or has fallen behind, goes on from the last `checkpoint`: routes, and
    their position in the log of accepted moves.
    """

    def __init__(self, leader: RoutingEngine, temperature: float) -> None:
        self.leader, self.temperature, self.is_over = leader, temperature, False
        self.log = leader.annealer.replica.new_log(LOG_WORDS)
        self.checkpoint = leader.stops(), 0

    def lead(self, temperature: float) -> None:
        """Announce the temperature of the leader's next slice of steps."""
        self.temperature = temperature
        self._synchronise(self.leader)

    def enter(self, helper: RoutingEngine) -> None:
        """Prepare a helper's engine, with the leader's routes and scale."""
        leader = self.leader
        helper.restart(self.checkpoint[0], leader.scale)
        helper.fresh = leader.fresh

    def help(self, helper: RoutingEngine, steps: int) -> None:
        """Let the helper try that many moves, at the leader's temperature and prices."""
        self._synchronise(helper)
        helper.copy_prices(self.leader)  # two copies of an adaptive price would drift apart
        helper.run(steps, self.temperature)

    def _synchronise(self, engine: RoutingEngine) -> None:
        replica = engine.annealer.replica
        stops, position = self.checkpoint
        if not replica.follows:
            engine.state.load(stops)
            replica.follow(self.log, position)
        elif replica.position > position:
            self.checkpoint = engine.stops(), replica.position


class Pair:
    """Two threads that may anneal together. The first to begin leads, and the other helps."""

    def __init__(self) -> None:
        self._anneal: JointAnneal | None = None
        self._lock = threading.Lock()

    @contextmanager
    def anneal(self, engine: RoutingEngine, temperature: float) -> Iterator[JointAnneal]:
        """Join the pair's running anneal, or begin one that this engine leads."""
        with self._lock:
            if not self._anneal or self._anneal.is_over:
                self._anneal = JointAnneal(engine, temperature)
            joint = self._anneal
        try:
            yield joint
        finally:
            engine.annealer.replica.leave()
            if joint.leader is engine:
                joint.is_over = True
