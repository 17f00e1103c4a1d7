"""Small awkward days, and an independent brute force for them in exact fractions.

`python tests/days.py FIRST LAST` tries the exact methods on the days of those seeds.
"""

import math
import sys
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product
from random import Random

from clutopss import Day, Job, Place, Vehicle, Visit
from clutopss.exact import strategy
from clutopss.exact.knapsack_bound import knapsack_bound

from support import run_of


@cache
def tiny_day(seed, visits=5, roads=True):
    """Any matrix with missing roads, or points on a line; times in thirds and sevenths too."""
    rng = Random(seed)
    unit, names = rng.choice((1, 1, 1 / 3, 1 / 7, 0.1)), "abcd"

    def span(low, high, width):
        first = rng.randint(low, high)
        return first * unit, rng.choice((None, *[(first + rng.randint(0, width)) * unit] * 3))

    def visit(first):
        return Visit(
            rng.choice(names),
            rng.choice((None, "x", "y")),
            rng.choice((0, 1, 2, 3)) * unit,
            rng.choice((None, span(0, 9, 5))),
            None if first else rng.choice((None, (0, 0), span(-3, 4, 3))),
        )

    jobs, left = [], visits
    while left:
        count = min(rng.choice((1, 1, 2, 3)), left)
        steps, left = [visit(k == 0) for k in range(count)], left - count
        jobs.append(
            Job(f"job {len(jobs)}", rng.choice((0, 1, 2.5, 4, 7)), steps, rng.random() < 0.12)
        )
    fleet = []
    for v in range(rng.choice((1, 2, 2, 3)) + visits // 8):
        begins = rng.randint(0, 3)
        shift = begins * unit, (begins + rng.randint(4, 16)) * unit
        end, skills = rng.choice((..., None, rng.choice(names))), rng.choice((None, "x", "xy", "y"))
        fleet.append(Vehicle(f"van {v}", rng.choice(names), shift, end, skills and set(skills)))
    places, travel = [Place(name, x=rng.randint(0, 3) * unit, y=0) for name in names], None
    if roads and rng.random() < 0.6:
        legs = (0, unit, unit, 2 * unit, 5 * unit, None)
        travel = [[rng.choice(legs) for _ in names] for _ in names]
    return Day(places=places, vehicles=fleet, clusters=jobs, travel=travel)


def team_day(seed, jobs, vehicles, largest, shift=120):
    """Equal vehicles, and jobs whose visits start together or nearly, at points on a line."""
    rng = Random(f"team {seed}")
    places = [Place(str(k), x=rng.randint(0, 20), y=0) for k in range(jobs + 1)]
    clusters = []
    for k in range(1, jobs + 1):
        opens, gap = rng.randint(0, shift // 2), rng.choice(((0, 0), (0, 0), (0, 5)))
        window, duration = rng.choice((None, (opens, opens + 30))), rng.randint(8, 25)
        others = [Visit(str(k), duration=duration, gap=gap)] * rng.randrange(largest)
        visits = [Visit(str(k), duration=duration, window=window), *others]
        clusters.append(Job(str(k), rng.randint(5, 15) * len(visits), visits))
    fleet = [Vehicle(str(v), "0", (0, shift)) for v in range(vehicles)]
    return Day(places=places, vehicles=fleet, clusters=clusters)


@cache
def exact(number):
    fraction = Fraction(number).limit_denominator(1000)
    return int(fraction) if fraction.denominator == 1 else fraction


def judge(day, stops):
    """Profit, driving and each node's range of starts by Floyd-Warshall; None if infeasible."""
    visits = [None, *(visit for job in day.jobs for visit in job.visits)]
    index = {place.name: k for k, place in enumerate(day.places)}
    nodes = [0, *(node for route in stops for node in route)]
    most = {
        (a, b): 0 if a == b else math.inf for a in nodes for b in nodes
    }  # of b's less a's start

    def between(a, b, least, greatest=None):
        most[b, a] = min(most[b, a], -least)
        most[a, b] = min(most[a, b], math.inf if greatest is None else greatest)

    def span(given):
        return exact(given[0]), None if given[1] is None else exact(given[1])

    def leg(a, b):
        if b is None or a == b:
            return 0
        if day.travel is None:
            return exact(abs(day.places[index[a]].x - day.places[index[b]].x))
        time = day.travel[index[a], index[b]]
        return time if time == math.inf else exact(time)

    profit = driving = 0
    for job, cluster in zip(day.jobs, day.clusters):
        served = [node in nodes for node in cluster.nodes]
        if any(served) != all(served) or (job.required and not all(served)):
            return None
        profit += job.profit * all(served)
        for a, b in pairwise(cluster.nodes if all(served) else ()):
            between(a, b, *span(visits[b].gap or (visits[a].duration, None)))
    for vehicle, route in zip(day.fleet, stops):
        last, place, busy = 0, vehicle.start, exact(vehicle.shift[0])
        for node in route:
            visit = visits[node]
            skilled = vehicle.skills is None or visit.service in (None, *vehicle.skills)
            if not skilled or (way := leg(place, visit.place)) == math.inf:
                return None
            between(last, node, busy + way)
            between(0, node, *span(visit.window or (0, None)))
            last, place, busy, driving = node, visit.place, exact(visit.duration), driving + way
        if route:
            if (way := leg(place, vehicle.end)) == math.inf:
                return None
            if vehicle.shift[1] is not None:
                between(last, 0, busy + way - exact(vehicle.shift[1]))
            driving += way
    for via in nodes:
        ways_in = [a for a in nodes if most[a, via] != math.inf]
        ways_out = [b for b in nodes if most[via, b] != math.inf]
        for a, b in product(ways_in, ways_out):
            most[a, b] = min(most[a, b], most[a, via] + most[via, b])
        if any(most[node, node] < 0 for node in nodes):
            return None
    return profit, driving, {node: (-most[node, 0], most[0, node]) for node in nodes[1:]}


def all_routes(day):
    """Every way to share out and order the visits of whole jobs."""
    for chosen in range(2 ** len(day.clusters)):
        nodes = [
            i for c, cluster in enumerate(day.clusters) if chosen >> c & 1 for i in cluster.nodes
        ]
        for order in permutations(nodes):
            for cuts in combinations_with_replacement(range(len(nodes) + 1), day.vehicles - 1):
                yield [order[a:b] for a, b in pairwise((0, *cuts, len(nodes)))]


@cache
def best_plan(day):
    """The highest profit with its least driving, or None; and the nodes that any plan serves."""
    verdicts = list(filter(None, (judge(day, stops) for stops in all_routes(day))))
    best = max(verdicts, key=lambda verdict: (verdict[0], -verdict[1]), default=None)
    return best and best[:2], {node for verdict in verdicts for node in verdict[2]}


def run_case(seed):
    day = tiny_day(seed, 4 + seed % 2)
    (best, servable), run = best_plan(day), run_of(day)
    optimum = best[0] if best else -math.inf
    for cluster in run.problem.obstacles:
        assert day.clusters[cluster].nodes[0] not in servable, f"seed {seed}: a false reason"
    assert knapsack_bound(run.problem) >= optimum, f"seed {seed}: the cheap bound is too low"
    strategy.direct(run)
    assert run.proved and run.profit == optimum, f"seed {seed}: {run.profit}, not {optimum}"


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        run_case(seed)
    print("none wrong")
