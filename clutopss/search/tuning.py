"""The default search's parameters. docs/algorithm.md says what each part earns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from clutopss.model.problem import Problem

BULKY = 6
"""From this mean size on, unordered clusters are routed by the tour optimiser."""


@dataclass(frozen=True)
class Tuning:
    """Temperatures are in mean cluster profits. Pairs go from an anneal's start to its end."""

    moves: Mapping[str, float] = field(
        default_factory=lambda: dict(
            add=15, drop=20, exchange=13, reinsert=7, rebuild=2, relocate=20, swap=10, tails=12, reverse=13
        )
    )
    hot: float = 0.8
    warm: tuple[float, float] = (0.15, 0.5)
    """The range from which a reheat draws its temperature."""
    cold: float = 0.04
    route_heat: float = 1.0
    length_price: tuple[float, float] = (0.5, 0.1)
    """As a share of the profit that a unit of the fleet's time earns."""
    on_time: tuple[float, float] = (0.8, 0.3)
    in_order: tuple[float, float] = (0.6, 0.5)
    adaptation: float = 0.15
    pricing_period: int = 64
    insertion_reach: int = 8
    cluster_reach: int = 24
    route_reach: int = 20
    stay: float = 0.97
    blind: float = 0.2
    polish: bool = False
    most_removed: int = 8

    slice_steps: int = 4000
    steps_per_iteration: int = 100
    steps_per_node: float = 600
    """An anneal's length is the geometric mean of this, times the nodes, and the whole budget."""
    reheat_length: float = 0.35
    fresh_until: float = 0.6
    """Over this share of the budget, new starts give way to reheats."""
    shake_share: float = 0.6
    strongest_shake: int = 5
    tenure: float = 0.3
    """The share of an anneal for which a shake is tabu to undo."""
    repair_share: float = 0.02


def tuning_for(problem: Problem) -> Tuning:
    tuning = Tuning()
    if problem.rule == "together":
        return replace(
            tuning, hot=0.6, cold=0.03, blind=0.03, slice_steps=40, steps_per_iteration=2, steps_per_node=8
        )
    if problem.ordered:
        return tuning
    if problem.rule == "all" and len(problem.membership[1]) >= BULKY * len(problem.candidates):
        return replace(
            tuning,
            moves=dict(add=8, drop=4, exchange=12, reinsert=2, kick=8, relocate=300, swap=80, tails=80, reverse=0),
            polish=True,
            hot=0.4,
            warm=(0.08, 0.3),
            route_heat=0.01,
            length_price=(0.3, 0.1),
            slice_steps=200,
            steps_per_node=100,
        )
    return tuning
