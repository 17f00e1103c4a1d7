"""Speculative parallel annealing: threads try moves on copies of one state, and all make each
move that one of them accepts. Most moves are refused, so the threads' work nearly adds up.
"""

import numpy as np

from clutopss.kernels.routing.move_log import MoveLog
from clutopss.kernels.routing.state import State

ATTEMPTS = 4


class Replica:
    """One thread's copy of a state that several threads anneal together.

    While it `follows` a log, the state is the result of that log's moves up to `position`. A state
    that falls so far behind that its next move is written over goes on alone.

    Each node must belong to one cluster, which needs all its nodes: then a move whose edits can
    still be made is still a valid move.

    `proposed` holds this thread's move and `foreign` another's, as words: their count, where the
    edits begin, the toggled clusters, and for each edit its node and the node before it.
    """

    def __init__(self, state: State) -> None:
        self.state, self.routes = state, state.routes
        self.position, self.follows = 0, False

    def new_log(self, size: int) -> MoveLog:
        """Return an empty log that can hold any move of this state."""
        return MoveLog(2 + len(self.state.toggled) + 2 * len(self.routes.edit_node), size)

    def follow(self, log: MoveLog, position: int) -> None:
        """Go on from this position of a log, which the state must agree with."""
        self.log, self.position, self.follows = log, position, True
        self.proposed, self.foreign = np.zeros((2, log.longest), np.int32)

    def leave(self) -> None:
        """Stop following the log, and go on alone."""
        self.follows = False

    def catch_up(self) -> None:
        """Make the moves that other threads have added to the log."""
        while self.follows and self.position < self.log.end():
            self.follows = self.log.read(self.position, self.foreign)
            if self.follows:
                self._replay(self.foreign)
                self.state.try_commit(-1e300)
                self.position += self.foreign[0]

    def commit(self, threshold: float) -> bool:
        """Keep the accepted change. If another thread was first, judge it again after that one."""
        if self.follows:
            self._write_down()
        for _ in range(ATTEMPTS):
            if not self.follows:
                self.state.commit()
                return True
            if self.log.append(self.position, self.proposed):
                self.position += self.proposed[0]
                self.state.commit()
                return True
            self.state.retract()
            self.catch_up()
            if not self._replay(self.proposed):
                self.state.undo()
                return False
            if not self.state.accepts(threshold):
                return False
        self.state.retract()
        return False

    def _write_down(self) -> None:
        count = self.proposed[1] = 2 + self.state.toggles
        for k in range(self.state.toggles):
            self.proposed[2 + k] = self.state.toggled[k]
        for k in range(self.routes.edits):
            self.proposed[count] = self.routes.edit_node[k]
            self.proposed[count + 1] = self.routes.edit_prev[k]
            count += 2
        self.proposed[0] = count

    def _replay(self, move: np.ndarray) -> bool:
        """Make a logged move. Return False, with the state half edited, if it no longer can be."""
        for k in range(2, move[1]):
            self.state.toggle(move[k])
        for k in range(move[1], move[0], 2):
            node, before = move[k], ~move[k + 1]
            if before < 0:
                if self.routes.owner[node] < 0:
                    return False
                self.routes.remove(node)
            else:
                vehicle = self.routes.owner[before]
                if (
                    self.routes.owner[node] >= 0
                    or vehicle < 0
                    or not self.routes.can[node, vehicle]
                ):
                    return False
                self.routes.insert(node, before)
        return True
