"""An anneal in which vehicles wait, at a price that rises until none does.

Where vehicles keep close to each other, a change of one's timing makes many later services early,
and an anneal without waiting hardly moves. With waiting, the same change costs one short wait.
"""

from clutopss.model.solution import Stops
from clutopss.problems.problem import Problem
from clutopss.problems.routing import RoutingProblem
from clutopss.search.engines import FOCUS, WAITING_PRICE, RoutingEngine
from clutopss.search.presets import Preset
from clutopss.search.scale import Scale

FREE_UNTIL = 0.2
"""The share of a full cooling in which waits cost only their time."""
LEAST_PENALTY, CEILING = 0.02, (0.2, 3.0)
"""Then the penalty for a wait may rise from and to this many times what its ticks earn."""
WEIGHT_RISE = 0.01
BASE_CHARGE, FLAT_FROM = 0.12, 0.25
"""In hops: the least that a wait is charged, and where the charge turns nearly flat."""
BASE_RELIEF = 0.1
"""The most that a move is expected to save in waiting, in typical profits."""


class ChargedWaitsEngine(RoutingEngine):
    """An engine whose vehicles may wait on the way, but whose best solution has no waits."""

    def __init__(self, problem: Problem, preset: Preset, seed: int) -> None:
        assert isinstance(problem, RoutingProblem)
        super().__init__(problem.with_waiting(True), preset, seed)
        self.state.timing.charges_waits = True

    def restart(self, stops: Stops, scale: Scale) -> None:
        """Go on from these routes, with the charges for waits set to the scale."""
        super().restart(stops, scale)
        timing = self.state.timing
        timing.base_charge, timing.flat_from = (
            1 + int(BASE_CHARGE * scale.hop),
            int(FLAT_FROM * scale.hop),
        )
        self.state.base_relief = BASE_RELIEF * scale.profit

    def _price_order(self, cooled: float, lenience: float) -> None:
        annealer, state, earning = self.annealer, self.state, self.scale.earning
        ramp = max(cooled - FREE_UNTIL, 0) / (1 - FREE_UNTIL)
        low, high = CEILING
        ceiling = low * (high / low) ** ramp if ramp else LEAST_PENALTY
        annealer.earliness_ceiling = ceiling * earning
        annealer.most_early_nodes = self.problem.size
        state.earliness_penalty = min(state.earliness_penalty, annealer.earliness_ceiling)
        wait_price = WAITING_PRICE * earning + state.earliness_penalty
        annealer.cluster_moves.sequence_inserter.wait_price = wait_price
        # Weights and focus break convoys up, so they begin gently.
        annealer.weight_rise = 1 + WEIGHT_RISE * ramp
        state.focus = FOCUS * ramp
