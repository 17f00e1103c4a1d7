"""The kernels of the route bound and of route packing, against plain enumeration."""

from itertools import combinations, pairwise, permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from clutopss.kernels.proof.packing import SetPacking
from clutopss.kernels.proof.pricing import RouteLabels

seeds = st.integers(0, 10**6)


def labelled(seed, size=6):
    """The kernel, the customers' worths, and the time of a route; customer -1 is the depot."""
    rng = np.random.default_rng(seed)
    points, duration = rng.integers(0, 8, (size + 1, 2)), rng.integers(0, 3, size + 1)
    ways, duration[-1], horizon = np.abs(points[:, None] - points).sum(axis=2), 0, rng.integers(35)
    steps = ways + duration[:, None]
    steps[:-1] += 1  # so that no cycle is free
    labels = RouteLabels(
        steps[:-1, :-1].copy(), steps[:-1, -1].copy(), horizon - ways[-1, :-1], 10**5
    )

    def fits(route):
        return sum(steps[a, b] for a, b in pairwise((-1, *route, -1))) <= horizon

    return labels, rng.integers(0, 6, size).astype(float), fits


@given(seed=seeds, remembers_all=st.booleans())
def test_no_route_is_worth_more_than_the_richest_label(seed, remembers_all):
    labels, worth, fits = labelled(seed)
    for node, other in permutations(range(6), 2) if remembers_all else ():
        labels.remember(node, other)
    assert labels.run(worth, 0)
    for first, label in enumerate(labels.richest):
        others = [node for node in range(6) if node != first]
        routes = [(first, *rest) for count in range(6) for rest in permutations(others, count)]
        best = max((worth[list(route)].sum() for route in routes if fits(route)), default=-1)
        value = labels.value[label] if label >= 0 else -1
        assert value == best if remembers_all else value >= best


@given(seed=seeds, margin=st.sampled_from((0, 0.5)))
def test_every_label_is_a_route_that_fits(seed, margin):
    labels, worth, fits = labelled(seed, size=20)
    assert labels.run(worth, margin)
    for label in range(min(labels.count, 300)):
        route = labels.route(label)
        assert fits(route) and worth[route].sum() == labels.value[label]


def test_endless_cycles_run_out_of_labels():
    nothing = np.zeros(20, np.int64)
    labels = RouteLabels(np.zeros((20, 20), np.int64), nothing, nothing, 1000)
    assert not labels.run(np.ones(20), 0)


@given(seed=seeds, vehicles=st.integers(1, 4))
def test_packing_meets_every_choice_of_the_wanted_gain(seed, vehicles):
    rng = np.random.default_rng(seed)
    members = np.zeros((16, 70), bool)
    customers = rng.choice(70, 9, replace=False)
    for row in members:
        row[rng.choice(customers, rng.integers(1, 4))] = True
    profit = np.where(members.any(axis=0), rng.integers(1, 9, 70), 0).astype(float)
    prices = profit * rng.choice((0.5, 0.9, 1), 70)
    by_price = np.argsort(-prices)
    members = members[np.argsort(members[:, by_price].argmax(axis=1))]
    gains, values = members @ profit, members @ (profit - prices)
    choices = {
        chosen: gains[list(chosen)].sum()
        for count in range(1, vehicles + 1)
        for chosen in combinations(range(16), count)
        if members[list(chosen)].sum(axis=0).max() == 1
    }
    words = np.packbits(np.pad(members, ((0, 0), (0, 58))), axis=1, bitorder="little").view("<u8")
    lead = members[:, by_price].argmax(axis=1)
    packing = SetPacking(words, gains, values.max() - values, lead, prices, by_price, vehicles)
    packing.bound = prices.sum() + vehicles * values.max()
    packing.wanted = wanted = max(choices.values()) - seed % 4
    met = set()
    while not packing.exhausted:
        met.add(tuple(packing.explore(10)))
    assert met - {()} == {chosen for chosen, gain in choices.items() if gain >= wanted}
