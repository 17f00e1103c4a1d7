"""Jobs that need several vehicles at once, for the search alone."""

from itertools import combinations, product

import pytest

from clutopss import Cluster, Day, Instance, Job, Place, Vehicle, Visit, read, read_solution, solve
from clutopss.model.checker import check

from support import CASES, profit_of
from tiny_days import team_day

ALONE = {"threads": 1, "backend": "none"}


def brute_force(day):
    """Jobs whose visits all overlap follow one order on every vehicle; idle vehicles are alike.

    It gives a job's visits to the vehicles in their order, which loses nothing under a gap of 0.
    """

    def best_from(stops, left):
        best = profit_of(day, stops)
        for cluster in left if best is not None else ():
            nodes, tried = day.clusters[cluster].nodes, set()
            for crew in combinations(range(day.vehicles), len(nodes)):
                if (key := tuple(tuple(stops[v]) for v in crew)) not in tried:
                    tried.add(key)
                    given = dict(zip(crew, nodes))
                    longer = [[*r, given[v]] if v in given else r for v, r in enumerate(stops)]
                    best = max(best, best_from(longer, left - {cluster}) or 0)
        return best

    return best_from([[] for _ in day.fleet], frozenset(range(len(day.jobs))))


def greedy_profit(day):
    """The best-paying job first, behind the routes of the vehicles with the least to do."""
    stops = [[] for _ in day.fleet]
    for job, cluster in sorted(zip(day.jobs, day.clusters), key=lambda pair: -pair[0].profit):
        trial = sorted(map(list, stops), key=len)
        for route, node in zip(trial, cluster.nodes):
            route.append(node)
        if len(job.visits) <= day.vehicles and profit_of(day, trial) is not None:
            stops = trial
    return profit_of(day, stops)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_days_reach_the_optimum(seed):
    vehicles = 2 + seed % 4
    day = team_day(seed, 4 if vehicles < 4 else 3, vehicles, vehicles, shift=70)
    assert solve(day, iterations=1500, seed=seed, **ALONE).profit >= brute_force(day) > 0


@pytest.mark.parametrize(("vehicles", "largest"), [(3, 3), (5, 5), (12, 5), (20, 20), (50, 50)])
@pytest.mark.parametrize("seed", range(2))
def test_larger_days_beat_a_greedy_plan(vehicles, largest, seed):
    day = team_day(seed, 24, vehicles, largest, shift=200)
    assert solve(day, iterations=600, seed=seed, **ALONE).profit >= greedy_profit(day) > 0


@pytest.mark.parametrize(("size", "gap", "skilled"), [*product((2, 3, 7, 50), (0, 5), (0, 1))])
def test_a_job_for_the_whole_fleet_is_served(size, gap, skilled):
    """With skills, vehicle v can do the visits up to v, so only one way to share them out works."""
    services = [str(k) if skilled else None for k in range(size)]
    visits = [
        Visit("flat", service, 300, gap=(0, gap) if k else None)
        for k, service in enumerate(services)
    ]
    fleet = [
        Vehicle(str(v), "yard", (v, 480), skills=set(map(str, range(v + 1)))) for v in range(size)
    ]
    places = [Place("yard", x=0, y=0), Place("flat", x=10, y=0)]
    day = Day(places=places, vehicles=fleet, clusters=[Job("piano", 100, visits)])
    assert solve(day, iterations=300, **ALONE).profit == 100


@pytest.mark.parametrize("size", (3, 50))
def test_the_rule_together_takes_the_whole_fleet_too(size):
    points, nodes = [(0, 0), *[(1, 0)] * size, (0, 0)], tuple(range(1, size + 1))
    instance = Instance(
        coordinates=points, clusters=[Cluster(5, nodes)], tmax=9, vehicles=size, rule="together"
    )
    assert solve(instance, iterations=50, **ALONE).profit == 5


def test_three_vans_beat_their_greedy_plan():
    day = read(CASES / "three-vans.json")
    greedy = check(day, read_solution(day, CASES / "three-vans.greedy.csv")).profit
    assert solve(day, iterations=5000, **ALONE).profit >= greedy == 1528
