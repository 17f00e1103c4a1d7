"""What the default search sets differently for each kind of problem. See docs/algorithm.md.

Nothing here depends on an instance's units: `scale` measures those.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from clutopss.model.problem import Problem

BULKY_SIZE = 6
"""From this mean size on, unordered clusters are routed by the tour optimiser."""
LONG_CHAIN = 4
"""From this mean size on, ordered clusters are harder to time than to route."""
MANY_NODES = 180
"""With fewer served nodes the same holds, and a part would be nearly the whole solution."""
TOWN_CROWDING, MANY_CUSTOMERS = 1.8, 400
"""In TOP and OP with that many served, short starts gain nothing over the sketch."""
# fmt: off
ORDERED_MOVES = dict(add=28, drop=75, exchange=5, reinsert=11, rebuild=4,
                     relocate=30, swap=7, tails=20, reverse=30, three_opt=25)
TIMELY_MOVES = dict(add=25, drop=55, exchange=7, reinsert=14, rebuild=4,
                    relocate=45, swap=18, tails=9, reverse=25, three_opt=15)
UNORDERED_MOVES = dict(add=14, drop=36, exchange=8, reinsert=14, rebuild=2,
                       relocate=13, swap=10, tails=50, reverse=10)
BULKY_MOVES = dict(add=8, drop=4, exchange=12, reinsert=2, kick=8, relocate=300, swap=80, tails=80)
# fmt: on


@dataclass(frozen=True)
class Parameters:
    """The defaults are those of the course problem. Temperatures are in typical profits.

    Attributes:
        moves: How often each move is tried.
        hot: The temperature of a fresh start.
        warm: The range of temperatures from which a whole solution is annealed again.
        part_warm: The same for a part.
        cold: Where every anneal ends.
        route_heat: The factor on the temperature for moves that keep the clusters.
        length_price: The share of a tick's earning that it costs, when hot and when cold.
        fullness_power: How steeply that price falls while the longest route is short.
        reserve: How much of a route's time costs more, in the time that a typical cluster takes.
        reserve_price: What the reserve's last tick costs at most, in its earning; hot and cold.
        on_time: The share of states in which all vehicles are in time, when hot and when cold.
        adaptation: How fast the penalties follow that share.
        earliness_ceiling: The highest penalty for an early start of weight 1, when hot and cold.
        weight_rise: How fast the weight of a node grows while it is early.
        weight_decay: How fast it fades otherwise, when hot and when cold.
        looseness: How far a fresh start leans towards routes that are too long, while hot.
        focus: The share of the moves that begin at a cluster which is out of order.
        knee: In hops, where the charge for an early start turns nearly flat.
        stretch: The share by which tmax is longer at the start of a large problem's anneal.
        rivals: An unserved cluster is tried only if this many others have been refused more.
        cluster_reach: Among how many neighbours a cluster move picks.
        route_reach: The same for a route move.
        timely_share: The share of the route moves that pick by time instead.
        insertion_reach: Beside how many routed nodes an ordered cluster's spots lie.
        spot_blink_share: The share of those spots that is overlooked.
        blink_share: How often an insertion overlooks a vehicle or a choice.
        waiting_weight: What a day's insertion pays at most for a tick of waiting, in driving.
        longest_string: The most visits that a day's ruin takes from one route.
        polish: Whether the tour optimiser follows each change of clusters.
        kick_share: The tour optimiser's kicks for each step, where routes are long.
        slice_steps: Steps between two looks at the clock.
        steps_per_iteration: What `--iterations` counts.
        first_steps: The first anneal's steps for each node.
        natural_steps: What an anneal needs for 100 served nodes.
        size_exponent: How that grows with the served nodes.
        large_from: A problem is large if an anneal takes this share of the budget.
        large_share: The share of the budget left that a large problem's one fresh start gets.
        large_cold: Where that anneal ends, and siblings and parts take over.
        joint_from: From this many served nodes on, two threads share that anneal. With fewer,
            the better of two anneals is worth more than one of twice the steps.
        convoys: Whether fresh starts may begin with the vehicles in convoys.
        trials: Whether a fresh start goes on from the best of many short anneals.
        reheat_length: A reheat's steps, as a share of a fresh start's.
        crossover_share: How many reheats start from a crossover.
        shake_share: How many start with a remote group of clusters forced in.
        part_share: The share of the steps after the fresh starts that goes to parts.
        part_nodes: The size of a part before it has grown.
        part_kinds: How often each kind of part is chosen.
        sibling_share: The most of the steps after the fresh starts that goes to siblings.
        tabu: Whether the tabu memory chooses where the next part lies.
        recombine: Whether a solver recombines the changes that parts and siblings find.
    """

    moves: Mapping[str, float] = field(default_factory=lambda: ORDERED_MOVES)
    hot: float = 0.58
    warm: tuple[float, float] = (0.055, 0.26)
    part_warm: tuple[float, float] = (0.07, 0.22)
    cold: float = 0.018
    route_heat: float = 0.6
    length_price: tuple[float, float] = (0.12, 0.04)
    fullness_power: float = 4
    reserve: float = 2.5
    reserve_price: tuple[float, float] = (1.0, 0.45)
    on_time: tuple[float, float] = (0.35, 0.12)
    adaptation: float = 15
    earliness_ceiling: tuple[float, float] = (1.8, 9)
    weight_rise: float = 0.05
    weight_decay: tuple[float, float] = (0.006, 0.001)
    looseness: float = 1.0
    focus: float = 0.35
    knee: float = 0.6
    stretch: float = 0.5
    rivals: int = 3
    cluster_reach: int = 32
    route_reach: int = 13
    timely_share: float = 0.0
    insertion_reach: int = 20
    spot_blink_share: float = 0.1
    blink_share: float = 0.05
    waiting_weight: float = 0.25
    longest_string: int = 10
    polish: bool = False
    kick_share: float = 0.0

    slice_steps: int = 4000
    steps_per_iteration: int = 100
    first_steps: float = 60
    natural_steps: float = 30_000
    size_exponent: float = 3.0
    large_from: float = 0.2
    large_share: float = 0.85
    large_cold: float = 0.035
    joint_from: float = 500
    convoys: bool = True
    trials: bool = False
    reheat_length: float = 0.3
    crossover_share: float = 0.5
    shake_share: float = 0.0

    part_share: float = 0.3
    part_nodes: int = 60
    part_kinds: Mapping[str, float] = field(
        default_factory=lambda: {"region": 3, "two regions": 1, "vehicles": 1}
    )
    sibling_share: float = 0.4
    tabu: bool = True
    recombine: bool = True

    def cooled(self, temperature: float) -> float:
        """From 0 at the hot end of a full anneal to 1 at its cold end."""
        return max(math.log(self.hot / temperature) / math.log(self.hot / self.cold), 0.0)


ORDERED = Parameters()
HARD_TO_TIME = Parameters(moves=TIMELY_MOVES, timely_share=0.4, looseness=0.4)
FEW_ORDERED = replace(
    HARD_TO_TIME,
    natural_steps=5000,
    large_from=0.4,
    large_share=0.6,
    large_cold=0.018,
    part_share=0.0,
    recombine=False,
)
UNORDERED = Parameters(
    moves=UNORDERED_MOVES,
    hot=0.9,
    warm=(0.13, 0.45),
    part_warm=(0.12, 0.4),
    cold=0.055,
    route_heat=1.0,
    length_price=(0.04, 0.1),
    reserve=4,
    reserve_price=(1.0, 0.7),
    on_time=(0.4, 0.24),
    adaptation=8,
    stretch=0.0,
    rivals=0,
    route_reach=17,
    blink_share=0.08,
    kick_share=0.005,
    natural_steps=60_000,
    size_exponent=2.0,
    large_from=0.3,
    large_share=0.55,
    large_cold=0.055,
    reheat_length=0.2,
    shake_share=0.5,
    part_nodes=120,
    part_kinds={"region": 3, "two regions": 1},
    sibling_share=0.0,
)
BULKY = replace(
    UNORDERED,
    moves=BULKY_MOVES,
    hot=0.4,
    warm=(0.08, 0.3),
    cold=0.035,
    large_share=0.6,
    large_cold=0.035,
    route_heat=0.01,
    length_price=(0.1, 0.05),
    reserve=1,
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
    crossover_share=0.0,
    shake_share=0.0,
    part_share=0.0,
    recombine=False,
)
TOGETHER = Parameters(
    hot=0.6,
    warm=(0.15, 0.5),
    cold=0.03,
    large_share=0.6,
    large_cold=0.03,
    length_price=(0.5, 0.1),
    blink_share=0.03,
    slice_steps=40,
    steps_per_iteration=2,
    first_steps=2,
    natural_steps=1500,
    size_exponent=1.0,
    crossover_share=0.0,
)
DAY = replace(
    TOGETHER,
    hot=0.85,
    warm=(0.18, 0.5),
    cold=0.05,
    large_share=0.9,
    large_cold=0.05,
    length_price=(0.35, 0.1),
    cluster_reach=8,
    blink_share=0.02,
    slice_steps=100,
    natural_steps=15_000,
    size_exponent=3.0,
)


def in_towns(problem: Problem) -> bool:
    return problem.crowding > TOWN_CROWDING


def parameters_for(problem: Problem, served_nodes: int) -> Parameters:
    if problem.rule == "day":
        return DAY
    if problem.rule == "together":
        return TOGETHER
    size = len(problem.membership[1]) / max(len(problem.candidates), 1)
    # Who takes which towns is settled early and by luck, so many short starts pay there.
    if problem.ordered:
        with_parts = HARD_TO_TIME if size >= LONG_CHAIN else ORDERED
        usual = with_parts if served_nodes >= MANY_NODES else FEW_ORDERED
        if in_towns(problem):
            return replace(usual, trials=True, shake_share=0.5, joint_from=math.inf)
        return usual
    if in_towns(problem) and problem.nodes_pay_alone and served_nodes < MANY_CUSTOMERS:
        return replace(UNORDERED, natural_steps=3000, reheat_length=0.8)
    return BULKY if problem.rule == "all" and size >= BULKY_SIZE else UNORDERED
