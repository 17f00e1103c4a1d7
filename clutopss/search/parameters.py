"""The default search's parameters. docs/algorithm.md describes the search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from clutopss.model.problem import Problem

SMALL_NODES, LARGE_NODES = 250, 1000
BULKY_SIZE = 6
"""From this mean size on, unordered clusters are routed by the tour optimiser."""
# fmt: off
ORDERED_MOVES = dict(add=30, drop=30, exchange=7, reinsert=14, rebuild=4,
                     relocate=19, swap=9, tails=9, reverse=15)
UNORDERED_MOVES = dict(add=14, drop=36, exchange=8, reinsert=14, rebuild=2,
                       relocate=13, swap=10, tails=50, reverse=10)
BULKY_MOVES = dict(add=8, drop=4, exchange=12, reinsert=2, kick=8, relocate=300, swap=80, tails=80)
# fmt: on


@dataclass(frozen=True)
class Parameters:
    """Temperatures are in mean cluster profits. Pairs go from an anneal's start to its end."""

    moves: Mapping[str, float] = field(default_factory=lambda: ORDERED_MOVES)
    hot: float = 0.5
    warm: tuple[float, float] = (0.1, 0.3)
    """The range from which a reheat draws its temperature."""
    cold: float = 0.035
    route_heat: float = 0.7
    """The temperature of moves that keep the clusters, as a share of the others'."""
    length_price: tuple[float, float] = (0.4, 0.1)
    """As a share of the profit that a unit of the fleet's time earns."""
    variety: float = 0.0
    """Each anneal lowers the length price by a random share of up to this."""
    on_time: tuple[float, float] = (0.7, 0.2)
    in_order: tuple[float, float] = (0.65, 0.5)
    """Prices adapt so that these shares of the states keep tmax and the clusters' order."""
    adaptation: float = 0.2
    pricing_period: int = 64
    insertion_reach: int = 9
    cluster_reach: int = 22
    route_reach: int = 12
    stay: float = 0.85
    """How often a cluster's next node goes to the vehicle that is already there."""
    blind: float = 0.35
    """How often an insertion looks at one random vehicle only."""
    focus: float = 0.22
    """How often a move starts from a cluster that is out of order, if one is."""
    base_charge: float = 0.1
    knee: float = 0.8
    """The shape of the charge for earliness, in mean travel times to a near node."""
    polish: bool = False
    most_removed: int = 8

    slice_steps: int = 4000
    steps_per_iteration: int = 100
    steps_per_node: float = 120
    """An anneal's length is the geometric mean of this, times the nodes, and the whole budget."""
    reheat_length: float = 0.3
    fresh_until: float = 0.7
    """Over this share of the budget, new starts give way to reheats."""
    crossover_share: float = 0.5
    shake_share: float = 0.6
    strongest_shake: int = 5
    tenure: float = 0.3
    """The share of an anneal for which a shake is tabu to undo."""
    repair_share: float = 0.02
    strict_starts: float = 0.5
    strict_reheats: float = 0.7
    """How often a start, and then each reheat of it, forgoes waiting where it is allowed."""
    strict_within: float = 0.015
    """Such starts cease once the best of them falls this far short of the record."""


NO_WAITING = Parameters(
    hot=0.65,
    warm=(0.07, 0.22),
    cold=0.022,
    variety=0.7,
    on_time=(0.6, 0.15),
    in_order=(0.72, 0.6),
    route_heat=0.6,
)
WAITING = Parameters(
    cold=0.022,
    variety=0.7,
    on_time=(0.6, 0.15),
    route_heat=0.6,
    steps_per_node=150,
    stay=0.97,
    blind=0.15,
)
# Small instances are won by many short anneals, and large ones by few long ones.
LARGE = Parameters(
    variety=0.05,
    steps_per_node=12_000,
    hot=0.8,
    adaptation=0.02,
    focus=0.45,
    knee=0.4,
    cold=0.05,
    length_price=(0.55, 0.2),
    on_time=(0.85, 0.4),
    in_order=(0.8, 0.6),
    stay=0.97,
    blind=0.2,
)
UNORDERED = Parameters(
    moves=UNORDERED_MOVES,
    hot=1.0,
    warm=(0.16, 0.7),
    cold=0.055,
    route_heat=0.8,
    length_price=(0.47, 0.095),
    on_time=(0.67, 0.24),
    cluster_reach=32,
    route_reach=17,
    blind=0.08,
    steps_per_node=120,
    reheat_length=0.2,
)
BULKY = Parameters(
    moves=BULKY_MOVES,
    polish=True,
    hot=0.4,
    warm=(0.08, 0.3),
    route_heat=0.01,
    length_price=(0.3, 0.1),
    on_time=(0.8, 0.3),
    route_reach=20,
    slice_steps=200,
    steps_per_node=100,
    crossover_share=0.0,
)
TOGETHER = Parameters(
    hot=0.6,
    warm=(0.15, 0.5),
    cold=0.03,
    length_price=(0.5, 0.1),
    blind=0.03,
    slice_steps=40,
    steps_per_iteration=2,
    steps_per_node=8,
    crossover_share=0.0,
)


def parameters_for(problem: Problem) -> Parameters:
    if problem.rule == "together":
        return TOGETHER
    if problem.ordered:
        largeness = math.log(len(problem.nodes) / SMALL_NODES, LARGE_NODES / SMALL_NODES)
        return _blend(WAITING if problem.instance.allow_waiting else NO_WAITING, LARGE, largeness)
    size = len(problem.membership[1]) / max(len(problem.candidates), 1)
    return BULKY if problem.rule == "all" and size >= BULKY_SIZE else UNORDERED


def _blend(small: Parameters, large: Parameters, share: float) -> Parameters:
    """A weighted geometric mean of the parameters in which the two differ.

    Only the length of an anneal goes on falling where `share` is below 0.
    """
    ratio = large.steps_per_node / small.steps_per_node
    steps = small.steps_per_node * ratio ** min(max(share, -1.0), 1.0)
    share = min(max(share, 0.0), 1.0)
    changes = {
        name: (np.power(value, 1 - share) * np.power(getattr(large, name), share)).round(6).tolist()
        for name, value in vars(small).items()
        if value != getattr(large, name)
    }
    return replace(small, **{**changes, "steps_per_node": round(steps, 3)})
