"""The annealing that suits each kind of problem. Nothing here depends on an instance's units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from clutopss.problems.problem import Problem

BULKY_SIZE = 6
"""From this mean size on, unordered clusters are routed by the tour optimiser."""
LONG_CHAIN = 4
"""From this mean size on, ordered clusters are harder to time than to route."""
MANY_NODES = 180
"""With fewer served nodes the same holds, and short anneals suffice."""
LONG_ROUTE = 700
"""On unordered routes of this many nodes, whole rows of customers must come and go at once."""
TOWN_CROWDING, MANY_CUSTOMERS = 1.8, 400
"""In towns, TOP and OP with fewer served than that do best with many short anneals."""
# fmt: off
ORDERED_MOVES = dict(add=28, drop=75, exchange=5, reinsert=11, rebuild=4,
                     add_chain=1, drop_stretch=4,
                     relocate=30, swap=7, tails=20, reverse=30, three_opt=25)
TIMELY_MOVES = dict(add=25, drop=55, exchange=7, reinsert=14, rebuild=4,
                    relocate=45, swap=18, tails=9, reverse=25, three_opt=15)
UNORDERED_MOVES = dict(add=14, drop=36, exchange=8, reinsert=14, rebuild=2,
                       relocate=13, swap=10, tails=50, reverse=10)
LONG_MOVES = dict(UNORDERED_MOVES, add_chain=4, drop_stretch=10, three_opt=10)
BULKY_MOVES = dict(add=8, drop=4, exchange=12, reinsert=2, kick=8, relocate=300, swap=80, tails=80)
# fmt: on


@dataclass(frozen=True)
class Preset:
    """The settings of the anneal for one kind of problem. The defaults suit the course problem.

    Temperatures are in typical profits. A pair gives the value when hot and when cold, unless it is
    said to be a range.

    Attributes:
        moves: How often each move is tried.
        hot: The temperature of a fresh anneal.
        warm: The range of temperatures at which a reheat begins.
        cold: Where an anneal ends.
        long_cold: Where a large problem's long anneal ends, and reheats take over.
        route_heat: The factor on the temperature for moves that keep the clusters.
        length_price: What a tick of a route costs, as a share of what a tick earns on average.
        fullness_power: How steeply that price falls while the longest route is short.
        reserve: How much of a route's time before tmax costs more, in a typical cluster's time.
        reserve_price: What the reserve's last tick costs at most, as a share of its earning.
        on_time: The share of states in which all vehicles should be in time.
        adaptation: How fast the penalties follow that share.
        loose_on_time: That share for each vehicle while a fresh anneal is hot. Routes that are
            mostly too long reach further, and keep their best parts as they shrink.
        extra_draws: How many more unserved clusters are drawn for an insertion. The one that has
            been refused least is tried.
        cluster_reach: Among how many neighbours a cluster move picks.
        route_reach: The same for a route move.
        insertion_reach: Beside how many routed neighbours a node of an ordered cluster is tried.
        timely_share: The share of the route moves that pick by time instead.
        blink_share: How often an insertion overlooks a vehicle or a choice.
        waiting_weight: What a day's insertion pays at most for a tick of waiting, in driving.
        longest_string: The most visits that a day's ruin takes from one route.
        move_price: What a visit pays, in hops, for leaving the vehicle that it had.
        work_price: What a tick of service costs in a day, against one of driving.
        room_share: How often a day's ruin clears room for the unserved cluster that it drew.
        ruins_regions: Whether it otherwise takes near clusters, and not strings of visits.
        polish: Whether the tour optimiser follows each change of clusters.
        kick_share: The tour optimiser's kicks for each step, where routes are long.
        slice_steps: Steps between two looks at the clock.
        steps_per_iteration: What `--iterations` counts.
        first_steps: The first anneal's steps for each node.
        natural_steps: What an anneal needs for 100 served nodes.
        size_exponent: How that grows with the served nodes.
        large_from: A problem is large if an anneal takes this share of the budget.
        reheat_length: A reheat's steps, as a share of a fresh anneal's.
    """

    moves: Mapping[str, float] = field(default_factory=lambda: ORDERED_MOVES)
    hot: float = 0.5
    warm: tuple[float, float] = (0.055, 0.26)
    cold: float = 0.018
    long_cold: float = 0.05
    route_heat: float = 0.6
    length_price: tuple[float, float] = (0.2, 0.04)
    fullness_power: float = 4
    reserve: float = 2.5
    reserve_price: tuple[float, float] = (1.0, 0.45)
    extra_draws: int = 5
    on_time: tuple[float, float] = (0.35, 0.35)
    adaptation: float = 7
    loose_on_time: float = 0.08
    cluster_reach: int = 32
    route_reach: int = 13
    insertion_reach: int = 20
    timely_share: float = 0.0
    blink_share: float = 0.05
    waiting_weight: float = 0.25
    longest_string: int = 10
    move_price: float = 1.0
    work_price: float = 1.0
    room_share: float = 0.55
    ruins_regions: bool = False
    polish: bool = False
    kick_share: float = 0.0

    slice_steps: int = 4000
    steps_per_iteration: int = 100
    first_steps: float = 60
    natural_steps: float = 30_000
    size_exponent: float = 3.0
    large_from: float = 0.2
    reheat_length: float = 0.3

    def cooled(self, temperature: float) -> float:
        """Return how far a temperature is down a full cooling: 0 when hot, and 1 when cold."""
        return max(math.log(self.hot / temperature) / math.log(self.hot / self.cold), 0.0)


ORDERED = Preset()
HARD_TO_TIME = Preset(moves=TIMELY_MOVES, timely_share=0.7, insertion_reach=14, on_time=(0.35, 0.2))
FEW_ORDERED = replace(
    HARD_TO_TIME,
    hot=0.4,
    cold=0.03,
    long_cold=0.04,
    length_price=(0.1, 0.02),
    adaptation=15,
    natural_steps=5000,
    large_from=0.4,
)
UNORDERED = Preset(
    moves=UNORDERED_MOVES,
    hot=0.9,
    warm=(0.13, 0.45),
    cold=0.055,
    long_cold=0.055,
    route_heat=1.0,
    length_price=(0.3, 0.2),
    extra_draws=0,
    reserve=0,
    loose_on_time=0.25,
    on_time=(0.4, 0.24),
    adaptation=8,
    route_reach=17,
    blink_share=0.08,
    kick_share=0.005,
    natural_steps=60_000,
    size_exponent=2.0,
    large_from=0.3,
    reheat_length=0.2,
)
UNORDERED_LONG = replace(UNORDERED, moves=LONG_MOVES, length_price=(0.7, 0.6), long_cold=0.09)
UNORDERED_TOWNS = replace(UNORDERED, natural_steps=3000, reheat_length=0.8)
BULKY = replace(
    UNORDERED,
    moves=BULKY_MOVES,
    hot=0.4,
    warm=(0.08, 0.3),
    cold=0.035,
    long_cold=0.035,
    route_heat=0.01,
    length_price=(0.1, 0.05),
    on_time=(0.8, 0.3),
    cluster_reach=22,
    route_reach=20,
    polish=True,
    kick_share=0.0,
    slice_steps=200,
    first_steps=25,
    natural_steps=15_000,
    size_exponent=1.0,
    reheat_length=0.3,
)
WINDOWS = Preset(
    hot=0.85,
    warm=(0.12, 0.3),
    cold=0.08,
    long_cold=0.05,
    length_price=(0.35, 0.1),
    cluster_reach=20,
    waiting_weight=0.1,
    blink_share=0.02,
    slice_steps=100,
    steps_per_iteration=2,
    first_steps=2,
    natural_steps=60,
)
TEAMS = replace(
    WINDOWS,
    hot=0.6,
    warm=(0.15, 0.4),
    cold=0.04,
    length_price=(0.5, 0.1),
    cluster_reach=7,
    waiting_weight=0,
    work_price=0,
    room_share=0.05,
    ruins_regions=True,
    natural_steps=1500,
    size_exponent=1.0,
)


def in_towns(problem: Problem) -> bool:
    """Say whether the clusters lie in dense groups, with long ways between the groups."""
    return problem.crowding > TOWN_CROWDING


def preset_for(problem: Problem, served_nodes: int) -> Preset:
    """Return the preset for a problem whose solutions serve about this many nodes."""
    if problem.has_windows:
        return TEAMS if problem.instance.in_teams else WINDOWS
    size = len(problem.membership[1]) / max(len(problem.candidates), 1)
    if problem.ordered and served_nodes < MANY_NODES:
        return FEW_ORDERED
    if problem.ordered:
        return HARD_TO_TIME if size >= LONG_CHAIN else ORDERED
    if in_towns(problem) and problem.nodes_pay_alone and served_nodes < MANY_CUSTOMERS:
        return UNORDERED_TOWNS
    if not problem.any_node_pays and size >= BULKY_SIZE:
        return BULKY
    return UNORDERED_LONG if served_nodes >= LONG_ROUTE * problem.vehicles else UNORDERED
