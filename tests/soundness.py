"""Every exact method and the cheap bound against brute force, on awkward numbers.

`python tests/soundness.py FIRST LAST` runs the cases of those seeds; the tests run a few.
"""

import math
import sys
from collections import Counter
from itertools import combinations_with_replacement, pairwise, permutations
from random import Random

import numpy as np

from clutopss import Cluster, Instance, solve
from clutopss.exact import strategy
from clutopss.exact.knapsack_bound import knapsack_bound
from clutopss.exact.models.assets import assets_of
from clutopss.methods.papers.exact import clutop_cuts, cop_basic, cop_cut, sop, stoptw, top_cuts
from clutopss.methods.table import problems_of
from clutopss.model.instance import BenchmarkInstance
from clutopss.problems.choice import problem_of

from support import RULES, profit_of, run_of

TIME_UNITS = (1, 1, 1 / 3, 1 / 7, 0.1, 1e-7, 1e9 / 7)
PROFITS = (
    lambda rng: rng.randint(0, 40),
    lambda rng: rng.randint(1, 9) * 1e-8,
    lambda rng: rng.randint(1, 9) * 1e11 + rng.randint(0, 3),
    lambda rng: 1 + rng.randint(0, 20) * 1e-6,
    lambda rng: rng.randint(1, 9) / 7,
    lambda rng: rng.random(),
    lambda rng: rng.randint(1, 9) * 10.0 ** rng.choice((-8, -4, 0, 6, 11)),
)


def ring(rng, size, unit):
    """Travel times with one road out of each node, which leads round from the start to the end."""
    travel = np.full((size, size), math.inf)
    for a, b in pairwise((0, *rng.sample(range(1, size - 1), size - 2), size - 1)):
        travel[a, b] = rng.choice((0, 1, 1, 2)) * unit
    travel[0, -1] = rng.choice((0, math.inf))
    return travel


def awkward_instance(seed):
    """Every field that an instance has, at its edge values too."""
    rng = Random(seed)
    rule, unit, profit = RULES[seed % len(RULES)], rng.choice(TIME_UNITS), rng.choice(PROFITS)
    vehicles = rng.choice((1, 2, 2, 3))
    customers = rng.randint(2, 7 - vehicles)
    size, nodes, groups = customers + 2, list(range(1, customers + 1)), []
    largest = rng.choice((1, vehicles if rule == "together" else 3))
    while nodes:
        groups.append(nodes[: rng.randint(1, largest)])
        del nodes[: len(groups[-1])]
    points = [(rng.randint(0, 4) * unit, rng.randint(0, 2) * unit) for _ in range(size)]
    if len(groups) > 1 and rng.random() < 0.1:
        del groups[rng.randrange(len(groups))]  # its nodes are in no cluster
    if rule == "all" and largest > 1:
        for _ in range(rng.choice((0, 0, 1, 4))):
            groups.append(rng.sample(range(1, customers + 1), rng.randint(1, customers)))
    lengths = rng.choice(((0,), (0, 0, 1, 2), (1, 2), (0, 1e-9, 1e-12, 1)))
    durations = [0, *(rng.choice(lengths) * unit for _ in range(customers)), 0]
    if rng.random() < 0.4:
        points[-1] = points[0]
    for group in groups:
        if rule == "all" and largest > 1 and rng.random() < 0.5:
            group[:] = sorted({*group, rng.randint(1, customers)})
        elif rng.random() < 0.6:
            for node in group:
                points[node] = points[group[0]]
                if rule == "together" and rng.random() < 0.9:
                    durations[node] = durations[group[0]]
    fields = {"coordinates": points, "metric": "euclidean"}
    if unit == 1:
        fields["metric"] = rng.choice(("truncated", "rounded", "ceiling", "euclidean", "att"))
        if rng.random() < 0.1:  # a minute of latitude is about 2 km
            fields = {"coordinates": np.array(points) / 100, "metric": "geographic"}
    if rng.random() < 0.5:
        legs = rng.choice(((0, 1, 2, 3, 5, 99), (0, 0, 1, 4), (1, 2, 3, 4), (0, 1, 2, math.inf)))
        travel = np.array([[rng.choice(legs) * unit for _ in points] for _ in points])
        one_way = ring(rng, size, unit)
        fields = {"travel": rng.choice((travel, travel, np.minimum(travel, travel.T), one_way))}
    if rng.random() < 0.5:
        fields["services"] = [rng.randrange(2) for _ in points]
        fields["skills"] = [{v % 2, rng.choice((0, 1, v % 2))} for v in range(vehicles)]
        if rng.random() < 0.5:  # no vehicle has service 2, and no node needs service 3
            for node in rng.choice(([0], [-1], [0, -1], [0, 1])):
                fields["services"][node] = 2
            fields["skills"][-1] = rng.choice((set(), {3}, {0, 1, 3}, fields["skills"][-1]))
    kind = Instance
    if rule in ("all", "any") and rng.random() < 0.1:
        kind, fields["depot_profit"] = BenchmarkInstance, profit(rng)

    def window():
        opens = rng.randint(0, 5)
        has_one = rule == "together" and rng.random() < 0.85
        return (opens * unit, (opens + rng.choice((0, 1, 2, 3, 99))) * unit) if has_one else None

    return kind(
        rule="sequence" if rule == "waiting" else rule,
        allow_waiting=rule == "waiting" or (rule != "sequence" and rng.random() < 0.1),
        clusters=[Cluster(profit(rng), group, window()) for group in groups],
        # At times tmax lies just inside or just outside the checker's allowance for rounding.
        tmax=rng.randint(0, 11) * unit * rng.choice((1, 1, 1, 1 - 8e-12, 1 - 2e-11, 1 - 1e-8)),
        vehicles=vehicles,
        durations=durations,
        **fields,
    )


def feasible_solutions(instance):
    """As pairs of profit and routes. The checker alone decides."""
    customers = range(1, instance.size - 1)
    legs = instance.travel_times(np.arange(instance.size)[:, None], np.arange(instance.size))
    steps = (legs + instance.durations[:, None]).tolist()

    def plausible(vehicle, route):
        length = sum(steps[a][b] for a, b in pairwise((0, *route, instance.size - 1)))
        able = all(instance.can_serve(vehicle, node) for node in route)
        return not route or (able and length <= 1.01 * instance.tmax)

    for count in range(len(customers) + 1):
        for order in permutations(customers, count):
            for cuts in combinations_with_replacement(range(count + 1), instance.vehicles - 1):
                stops = [order[a:b] for a, b in pairwise((0, *cuts, count))]
                if all(map(plausible, range(instance.vehicles), stops)):
                    if (profit := profit_of(instance, stops)) is not None:
                        yield profit, stops


def methods_for(instance):
    methods = {"cp-sat": strategy.direct, "exact": strategy.prove}
    if instance.rule != "together":  # "exact" proves the course problem before it needs this
        methods["master"] = strategy.master
    elif assets_of(problem_of(instance)):
        methods |= {"flows": stoptw.by_flows, "vertices": stoptw.by_vertices}
    kinds = problems_of(instance) if instance.skills is None else []
    if "SOP" in kinds:
        methods |= {"mtz": sop.with_mtz, "planes": sop.by_cutting_planes, "sop-cut": sop.enhanced}
    if "COP" in kinds:
        methods |= {"cop-basic": cop_basic.prove, "cop-cut": cop_cut.prove}
    if "CluTOP" in kinds:
        methods["clutop-cuts"] = clutop_cuts.prove
    if "TOP" in kinds:
        methods["top-cuts"] = top_cuts.prove
    return methods


def run_case(seed, instance=None):
    """Raises AssertionError for anything wrong. Returns how often each outcome occurred."""
    instance, rng, outcomes = instance or awkward_instance(seed), Random(seed), Counter()
    problem, solutions = problem_of(instance), list(feasible_solutions(instance))
    best = max((profit for profit, _ in solutions), default=-math.inf)
    if best > instance.depot_profit:
        found = solve(instance, iterations=300, threads=1, backend="none", seed=seed)
        assert found.profit > instance.depot_profit, f"seed {seed}: the search serves nothing"
    # Sums of decimal profits that are equal on paper can differ in their last bit.
    last_bits = 4 * math.ulp(max(best, 0))
    least = best - (last_bits if instance.depot_profit else min(problem.profit_step / 2, last_bits))
    cheap = knapsack_bound(problem)
    assert cheap + instance.depot_profit >= least, (
        f"seed {seed}: the cheap bound {cheap} is below {best}"
    )
    if cheap == -math.inf or (cheap == 0 and not problem.must_drive):
        return Counter(["decided by the cheap bound"])
    starts = [[[]] * instance.vehicles, *(stops for profit, stops in solutions if profit < best)]
    for name, method in methods_for(instance).items():
        for backend in ("ortools",) if name == "cp-sat" else ("auto", "ortools"):
            run = run_of(instance, rng.choice((starts[0], rng.choice(starts))), 20, backend)
            method(run)
            case = f"seed {seed}, {name} on {backend}"
            assert run.incumbent.bound >= least, f"{case}: a bound below {best}"
            assert run.incumbent.profit <= best, f"{case}: above {best}"
            if run.proved:
                assert run.incumbent.profit >= least, f"{case}: a false proof of {run.profit}"
            outcomes["proved" if run.proved else f"open: {case}"] += 1
    return outcomes


if __name__ == "__main__":
    totals = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            totals += run_case(seed)
        except Exception as error:
            totals["WRONG"] += 1
            print(f"seed {seed}: {error!r}", flush=True)
    print(dict(totals))
    sys.exit(totals["WRONG"] > 0)
