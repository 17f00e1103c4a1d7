"""Every exact method and the cheap bound against brute force, on awkward numbers.

`python tests/soundness.py FIRST LAST` runs the cases of those seeds; the tests run a few.
"""

import math
import sys
from collections import Counter
from itertools import combinations_with_replacement, pairwise, permutations
from random import Random

import numpy as np

from clutopss import Cluster, Instance
from clutopss.exact import papers, strongest
from clutopss.exact.attempt import Attempt, Order
from clutopss.exact.bounds import quick_bound
from clutopss.methods import problems_of
from clutopss.model.problem import Problem
from clutopss.runtime.job import Options
from clutopss.search.proving import mend

from support import RULES, Reports, profit_of

TIME_UNITS = (1, 1, 1 / 3, 1 / 7, 0.1, 1e-7, 1e9 / 7)
PROFITS = (
    lambda dice: dice.randint(0, 40),
    lambda dice: dice.randint(1, 9) * 1e-8,
    lambda dice: dice.randint(1, 9) * 1e11 + dice.randint(0, 3),
    lambda dice: 1 + dice.randint(0, 20) * 1e-6,
    lambda dice: dice.randint(1, 9) / 7,
    lambda dice: dice.random(),
    lambda dice: dice.randint(1, 9) * 10.0 ** dice.choice((-8, -4, 0, 6, 11)),
)


def awkward_instance(seed):
    """Any matrix or shared points, times of 0, fractions, and profits of every scale."""
    dice = Random(seed)
    rule, unit, profit = RULES[seed % len(RULES)], dice.choice(TIME_UNITS), dice.choice(PROFITS)
    vehicles = dice.choice((1, 2, 2, 3))
    customers = dice.randint(2, 7 - vehicles)
    size, nodes, groups = customers + 2, list(range(1, customers + 1)), []
    largest = dice.choice((1, vehicles if rule == "together" else 3))
    while nodes:
        groups.append(nodes[: dice.randint(1, largest)])
        del nodes[: len(groups[-1])]
    points = [(dice.randint(0, 4) * unit, dice.randint(0, 2) * unit) for _ in range(size)]
    lengths = dice.choice(((0,), (0, 0, 1, 2), (1, 2), (0, 1e-9, 1e-12, 1)))
    durations = [0, *(dice.choice(lengths) * unit for _ in range(customers)), 0]
    if dice.random() < 0.4:
        points[-1] = points[0]
    for group in groups:
        if rule == "all" and largest > 1 and dice.random() < 0.5:
            group[:] = sorted({*group, dice.randint(1, customers)})
        elif dice.random() < 0.6:
            for node in group:
                points[node] = points[group[0]]
                durations[node] = durations[group[0] if rule == "together" else node]
    fields = {"coordinates": points, "metric": "euclidean"}
    if unit == 1:
        fields["metric"] = dice.choice(("truncated", "rounded", "ceiling", "euclidean"))
    if dice.random() < 0.5:
        legs = dice.choice(((0, 1, 2, 3, 5, 99), (0, 0, 1, 4), (1, 2, 3, 4)))
        travel = np.array([[dice.choice(legs) * unit for _ in points] for _ in points])
        fields = {"travel": dice.choice((travel, np.minimum(travel, travel.T)))}
    if dice.random() < 0.5:
        fields["services"] = [dice.randrange(2) for _ in points]
        fields["skills"] = [{v % 2, dice.choice((0, 1, v % 2))} for v in range(vehicles)]

    def window():
        opens = dice.randint(0, 5)
        return (opens * unit, (opens + dice.randint(0, 3)) * unit) if rule == "together" else None

    return Instance(
        rule="sequence" if rule == "waiting" else rule,
        allow_waiting=rule == "waiting",
        clusters=[Cluster(profit(dice), group, window()) for group in groups],
        # At times tmax lies just inside or just outside the checker's allowance for rounding.
        tmax=dice.randint(0, 11) * unit * dice.choice((1, 1, 1, 1 - 8e-12, 1 - 2e-11, 1 - 1e-8)),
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
    methods = {"cp-sat": strongest.direct, "exact": strongest.prove}
    if instance.rule != "together":
        methods["master"] = strongest.master
    kinds = problems_of(instance) if instance.skills is None else []
    if "COP" in kinds or "SOP" in kinds:
        methods["subtours"] = papers.subtours_only
    if "COP" in kinds:
        methods["cop-cut"] = papers.cop_cut
    if "CluTOP" in kinds:
        methods["clutop-cuts"] = lambda attempt: papers.clutop_cuts(attempt, mend)
    if "TOP" in kinds:
        methods["top-cuts"] = papers.top_cuts
    return methods


def run_case(seed):
    """Raises AssertionError for anything wrong. Returns how often each outcome occurred."""
    instance, dice, outcomes = awkward_instance(seed), Random(seed), Counter()
    problem, solutions = Problem(instance), list(feasible_solutions(instance))
    best = max((profit for profit, _ in solutions), default=-math.inf)
    # Sums of decimal profits that are equal on paper can differ in their last bit.
    least = best - min(problem.profit_step / 2, 4 * math.ulp(max(best, 0)))
    cheap = quick_bound(problem)
    assert cheap >= least, f"seed {seed}: the cheap bound {cheap} is below {best}"
    if cheap == -math.inf or (cheap == 0 and not problem.must_drive):
        return Counter(["decided by the cheap bound"])
    starts = [[[]] * instance.vehicles, *(stops for profit, stops in solutions if profit < best)]
    for name, method in methods_for(instance).items():
        for backend in ("ortools",) if name == "cp-sat" else ("auto", "ortools"):
            reports, start = Reports(), dice.choice((starts[0], dice.choice(starts)))
            attempt = Attempt(problem, reports, Order(start, 20, Options(backend=backend)))
            method(attempt)
            case = f"seed {seed}, {name} on {backend}"
            assert all(bound >= least for bound in reports.bounds), f"{case}: bound below {best}"
            assert attempt.profit <= best, f"{case}: above {best}"
            if attempt.proved:
                assert attempt.profit >= least, f"{case}: a false proof of {attempt.profit}"
            outcomes["proved" if attempt.proved else f"open: {case}"] += 1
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
