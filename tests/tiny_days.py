"""Small awkward days, and an independent brute force for them in exact fractions.

`python tests/tiny_days.py FIRST LAST` tries the exact methods on the days of those seeds.
"""

import math
import sys
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from random import Random

from clutopss import Break, Day, Job, Place, Vehicle, Visit, solve
from clutopss.days.breaks import BREAK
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


@cache
def ruled_day(seed, visits=4, roads=True):
    """A tiny day with breaks, several windows, loads, allowed vehicles and jobs for one vehicle."""
    day, rng = tiny_day(seed, visits, roads), Random(f"rules {seed}")
    names = [vehicle.name for vehicle in day.fleet]

    def window(low=0, high=12):
        first = rng.randint(low, high)
        return first, first + rng.choice((0, 1, 3))

    def crew(vehicle):
        first = math.ceil(vehicle.shift[0])
        breaks = [
            Break(window(first + 3 * k, first + 4 + 3 * k), rng.choice((0, 1, 1, 2.5)))
            for k in range(rng.choice((0, 1, 1, 2)))
        ]
        shift = vehicle.shift[0], rng.choice((None, *[vehicle.shift[1] + 8] * 4))
        return replace(vehicle, shift=shift, breaks=breaks, capacity=rng.choice((None, 0.3, 0.5)))

    def visit(plain):
        if rng.random() < 0.4:
            plain = replace(plain, window=None, windows=[window(), window()])
        allowed = rng.choice((None, None, None, rng.sample(names, rng.randint(1, len(names)))))
        return replace(plain, load=rng.choice((0, 0.1, 0.2)), vehicles=allowed)

    jobs = [
        replace(job, visits=list(map(visit, job.visits)), same_vehicle=rng.random() < 0.4)
        for job in day.jobs
    ]
    return day.replace(vehicles=list(map(crew, day.fleet)), clusters=jobs)


@cache
def edge_day(seed):
    """A ruled day pushed to the edges: exact fits, zeros, empty lists, rings and late origins."""
    day, rng = ruled_day(seed, 3), Random(f"edges {seed}")
    later = rng.choice((0, 0, 0, 1000, 100_000))

    def moved(span):
        return span and tuple(None if at is None else float(exact(at) + later) for at in span)

    def crew(vehicle):
        breaks, (begins, ends) = [], vehicle.shift
        if rng.random() < 0.6:  # each break can start only as the one before it ends
            free = begins = rng.choice((0, exact(begins)))
            for _ in range(rng.choice((1, 2, 2, 3) if vehicle is day.fleet[0] else (1, 1, 2))):
                duration = Fraction(rng.choice((0, 1, 2, 3, 7)), rng.choice((10, 10, 3)))
                window = rng.choice((free, begins)), free + rng.choice((0, 0, 0, 1))
                breaks.append(Break(moved(tuple(map(float, window))), float(duration)))
                free += duration
            ends = rng.choice((ends, ends, ends, float(free)))
            ends = ends and max(ends, float(free))
        if rng.random() < 0.1:
            ends = begins
        return replace(
            vehicle,
            shift=moved((float(begins), ends and float(ends))),
            breaks=breaks,
            capacity=rng.choice((None, 0, 0.3, 0.1 + 0.2)),
            skills=rng.choice((vehicle.skills, None, None, (), ("z", "x"))),
        )

    def visit(given):
        return replace(
            given,
            duration=rng.choice((given.duration, given.duration, 0)),
            window=moved(given.window),
            windows=given.windows and list(map(moved, given.windows)),
            vehicles=() if rng.random() < 0.05 else given.vehicles,
        )

    travel = day.travel
    if rng.random() < 0.3:
        travel = [
            [rng.randrange(3) if b == (a + 1) % 4 else None for b in range(4)] for a in range(4)
        ]
    jobs = [replace(job, visits=list(map(visit, job.visits))) for job in day.jobs]
    return day.replace(vehicles=list(map(crew, day.fleet)), clusters=jobs, travel=travel)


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


PARTS = 2**4 * 3**2 * 5**4 * 7
"""Every number of these days is a whole count of such parts, which add faster than fractions."""


@cache
def exact(number):
    parts = Fraction(number).limit_denominator(1000) * PARTS
    assert parts.denominator == 1, number
    return int(parts)


def judge(day, stops, windows=None, with_jobs=True):
    """Profit, driving and each node's range of starts by Floyd-Warshall; None if infeasible.

    Breaks are marked in the stops. Without `windows` for the nodes, every choice is tried.
    """
    visits = [None, *(visit for job in day.jobs for visit in job.visits)]
    if windows is None:
        nodes = [node for route in stops for node in route if node != BREAK]
        choices = product(*(visits[node].windows or [visits[node].window] for node in nodes))
        verdicts = (judge(day, stops, dict(zip(nodes, c)), with_jobs) for c in choices)
        return next(filter(None, verdicts), None)
    index = {place.name: k for k, place in enumerate(day.places)}
    driver = {node: v for v, route in enumerate(stops) for node in route if node != BREAK}
    nodes = [0, *driver]
    nodes += [(v, k) for v in set(driver.values()) for k in range(len(day.fleet[v].breaks))]
    # The most that b's start may lie behind a's.
    most = {(a, b): 0 if a == b else math.inf for a in nodes for b in nodes}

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
    for job, cluster in zip(day.jobs, day.clusters if with_jobs else ()):
        served = [node in nodes for node in cluster.nodes]
        if any(served) != all(served) or (job.required and not all(served)):
            return None
        if job.same_vehicle and len({driver.get(node) for node in cluster.nodes}) > 1:
            return None
        profit += job.profit * all(served)
        for a, b in pairwise(cluster.nodes if all(served) else ()):
            between(a, b, *span(visits[b].gap or (visits[a].duration, None)))
    for v in set(driver.values()):
        vehicle, taken = day.fleet[v], 0
        loads = [exact(visits[node].load) for node in stops[v] if node != BREAK]
        if vehicle.capacity is not None and sum(loads) > exact(vehicle.capacity):
            return None
        # The last visit and the time used up since its start; the same for the last visit or break.
        last, place, busy = 0, vehicle.start, exact(vehicle.shift[0])
        latest, length = last, busy
        for node in stops[v]:
            if node == BREAK:
                rest = vehicle.breaks[taken]
                between(latest, (v, taken), length)
                between(0, (v, taken), *span(rest.window))
                latest, length, taken = (v, taken), exact(rest.duration), taken + 1
                busy += length
                continue
            visit = visits[node]
            skilled = vehicle.skills is None or visit.service in (None, *vehicle.skills)
            allowed = visit.vehicles is None or vehicle.name in visit.vehicles
            if not (skilled and allowed) or (way := leg(place, visit.place)) == math.inf:
                return None
            between(last, node, busy + way)
            between(latest, node, length)
            between(0, node, *span(windows[node] or (0, None)))
            last, place, busy, driving = node, visit.place, exact(visit.duration), driving + way
            latest, length = last, busy
        if taken != len(vehicle.breaks) or (way := leg(place, vehicle.end)) == math.inf:
            return None
        if vehicle.shift[1] is not None:
            between(last, 0, busy + way - exact(vehicle.shift[1]))
            between(latest, 0, length - exact(vehicle.shift[1]))
        driving += way
    for via in nodes:
        ways_in = [a for a in nodes if most[a, via] != math.inf]
        ways_out = [b for b in nodes if most[via, b] != math.inf]
        for a, b in product(ways_in, ways_out):
            most[a, b] = min(most[a, b], most[a, via] + most[via, b])
        if any(most[node, node] < 0 for node in nodes):
            return None
    starts = {node: (-most[node, 0] / PARTS, most[0, node] / PARTS) for node in driver}
    return profit, Fraction(driving, PARTS), starts


def all_routes(day):
    """Every way to share out and order the visits of whole jobs."""
    for clusters in all_choices(day):
        for routes in all_orders(day, clusters):
            yield from product(*map(all_markings, day.fleet, routes))


def all_choices(day):
    sizes = range(len(day.clusters), -1, -1)
    return (clusters for size in sizes for clusters in combinations(day.clusters, size))


def all_orders(day, clusters):
    nodes = [node for cluster in clusters for node in cluster.nodes]
    for order in permutations(nodes):
        for cuts in combinations_with_replacement(range(len(nodes) + 1), day.vehicles - 1):
            yield [order[a:b] for a, b in pairwise((0, *cuts, len(nodes)))]


def all_markings(vehicle, route):
    count = len(vehicle.breaks) if route else 0
    for legs in combinations_with_replacement(range(len(route) + 1), count):
        stops = list(route)
        for leg in reversed(legs):
            stops.insert(leg, BREAK)
        yield stops


@cache
def best_plan(day):
    """The highest profit with its least driving, or None; and the nodes that any plan serves."""

    @cache
    def markings(vehicle, route):
        """Those with which the route could be driven, were it the only one."""
        options = all_markings(day.fleet[vehicle], route)
        return [s for s in options if judge(day, [*[[]] * vehicle, s], with_jobs=False)]

    best, servable = None, set()
    for clusters in all_choices(day):
        is_worse = best and sum(cluster.profit for cluster in clusters) < best[0] - 1e-9
        for routes in all_orders(day, clusters):
            if is_worse and all(cluster.nodes[0] in servable for cluster in clusters):
                break
            for stops in product(*map(markings, range(day.vehicles), routes)):
                if verdict := judge(day, stops):
                    servable |= verdict[2].keys()
                    best = max(best or verdict[:2], verdict[:2], key=lambda v: (v[0], -v[1]))
    return best, servable


KINDS = {"plain": lambda seed: tiny_day(seed, 4 + seed % 2), "rules": ruled_day, "edges": edge_day}


def run_case(seed, kind="plain"):
    day = KINDS[kind](seed)
    (best, servable), run = best_plan(day), run_of(day)
    optimum = best[0] if best else -math.inf
    for cluster in run.problem.obstacles:
        assert day.clusters[cluster].nodes[0] not in servable, f"seed {seed}: a false reason"
    assert knapsack_bound(run.problem) >= optimum, f"seed {seed}: the cheap bound is too low"
    strategy.direct(run)
    assert run.proved and run.profit == optimum, f"seed {seed}: {run.profit}, not {optimum}"
    if optimum > 0:
        found = solve(day, iterations=300, threads=1, backend="none", seed=seed)
        assert found.profit > 0, f"seed {seed}: the search serves nothing"


if __name__ == "__main__":
    wrong = 0
    for seed, kind in product(range(int(sys.argv[1]), int(sys.argv[2])), sys.argv[3:] or KINDS):
        try:
            run_case(seed, kind)
        except Exception as error:
            wrong += 1
            print(f"seed {seed}, {kind}: {error!r}", flush=True)
    print(wrong, "wrong")
    sys.exit(wrong > 0)
