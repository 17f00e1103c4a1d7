"""Each kernel against a naive twin in plain Python."""

import itertools
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from clutopss import Cluster, Instance
from clutopss.kernels.feasible.best_insertion import BestInsertion
from clutopss.kernels.rng import RandomNumberGenerator
from clutopss.kernels.routing.annealer import MOVES, Annealer
from clutopss.kernels.routing.routes import Routes
from clutopss.kernels.routing.sequence_insertion import SequenceInserter
from clutopss.kernels.routing.state import State
from clutopss.kernels.routing.tour import TourOptimiser
from clutopss.kernels.splitting.beam import GiantTour
from clutopss.kernels.splitting.set_split import SetSplit
from clutopss.model.checker import paid_clusters
from clutopss.problems.choice import problem_of

from naive_state import length, naive_cost, naive_value, tiny_problem
from support import profit_of, tiny

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("rule", ("sequence", "waiting", "charged waits", "all", "any"))
@given(seed=seeds, vehicles=st.integers(1, 4))
def test_a_move_gains_what_it_promises_or_changes_nothing(rule, seed, vehicles):
    charges = rule == "charged waits"
    problem = tiny_problem("sequence" if charges else rule, seed, 14, vehicles, roomy=2)
    annealer = Annealer(problem.with_waiting(True) if charges else problem, seed, {"add": 1})
    rng, state, unit = Random(seed), annealer.state, 1 / problem.scale
    state.timing.charges_waits = charges
    state.base_relief = rng.choice((0.0, 1.0, 1e300))
    state.length_price, state.earliness_penalty, state.focus = 0.1 * unit, unit, 0.5
    state.timing.base_charge, state.timing.flat_from = 1 + seed % 2 * 10**10, rng.randrange(10**13)
    np.asarray(state.overtime_penalty)[:] = [unit * rng.uniform(0.2, 2) for _ in range(vehicles)]
    state.reserve = rng.randrange(problem.horizon + 1)
    np.asarray(state.reserve_price)[:] = rng.choice((0, 0.3 * unit / max(state.reserve, 1)))
    state.reprice()
    annealer.cluster_moves.polish = not problem.ordered and seed % 3 == 0
    annealer.route_moves.timely_share = 0.5 * problem.ordered
    kinds = len(MOVES) - problem.ordered  # kicks are for routes without precedence
    value = naive_value(problem, state)
    for _ in range(120):
        before, least = state.routes.stops(), -rng.expovariate(0.5)
        if not annealer.move(rng.choice((0, rng.randrange(kinds))), least):
            assert state.routes.stops() == before
            continue
        after = naive_value(problem, state)
        assert after >= value + least - 1e-6
        value, stops = after, state.routes.stops()
        paid = paid_clusters(problem.instance, {node for route in stops for node in route})
        assert state.profit <= problem.profit[paid].sum() + 1e-9
        assert state.feasible() == (profit_of(problem.instance, stops) is not None)
        if rng.random() < 0.3:
            state.timing.reweigh(1.5, 0.9)
            state.reprice()
            value = naive_value(problem, state)


def test_three_opt_moves_a_long_stretch_without_turning_it():
    """Two rows of pairs, the far one first. Each pair must be served from left to right."""
    points = [(x, 0) for x in range(26)]
    pairs = [Cluster(1, (node, node + 1)) for node in range(1, 25, 2)]
    problem = problem_of(Instance(clusters=pairs, tmax=99, vehicles=1, coordinates=points))
    annealer = Annealer(problem, 0, {"three_opt": 1})
    annealer.route_moves.reach, annealer.state.length_price = 24, 1 / problem.scale
    annealer.state.load([[*range(13, 25), *range(1, 13)]])
    for _ in range(2000):
        annealer.move(MOVES.index("three_opt"), 30)  # no shorter stretch gains so much
    assert annealer.state.routes.stops() == [list(range(1, 25))]


@pytest.mark.parametrize("is_timely", (False, True))
def test_only_a_timely_move_puts_a_service_between_far_nodes(is_timely):
    points = [(0, 0), (50, 0), (51, 0), (0, 40), (0, 41), (0, 42), (0, 0)]
    clusters = [Cluster(1, nodes) for nodes in ((1,), (2,), (3,), (4, 5))]
    problem = problem_of(Instance(clusters=clusters, tmax=999, vehicles=2, coordinates=points))
    annealer = Annealer(problem, 0, {"relocate": 1})
    annealer.route_moves.reach, annealer.route_moves.timely_share = 1, is_timely
    reached = []
    for _ in range(5000):
        annealer.state.load([[1, 2], [3, 4, 5]])
        annealer.move(MOVES.index("relocate"), -1e9)
        reached.append(annealer.state.routes.stops())
    assert ([[1, 3, 2], [4, 5]] in reached) == is_timely


def test_only_an_early_node_gains_weight_and_it_fades_again():
    instance = Instance(
        clusters=[Cluster(1, (1, 2)), Cluster(1, (3, 4))],
        tmax=20,
        vehicles=1,
        coordinates=[(x, 0) for x in range(6)],
    )
    state = State(problem_of(instance))
    state.load([[2, 1, 3, 4]])
    assert state.timing.reweigh(4, 0.5)
    assert list(state.timing.weight[1:5]) == [1, 4, 1, 1]
    assert state.timing.early_nodes == 1
    assert not state.timing.reweigh(1000, 0.5)
    state.load([[1, 2, 3, 4]])
    assert state.timing.reweigh(4, 0.125)
    assert list(state.timing.weight[1:5]) == [1, 12.5, 1, 1]


@pytest.mark.parametrize("rule", ("sequence", "waiting", "all", "any"))
@given(seed=seeds)
def test_the_record_of_an_anneal_is_feasible(rule, seed):
    problem = tiny_problem(rule, seed, 20, 3, roomy=2)
    weights = dict.fromkeys(MOVES[: len(MOVES) - problem.ordered], 1)
    annealer = Annealer(problem, seed, weights)
    annealer.price_unit = annealer.state.earliness_penalty = 1 / problem.scale
    annealer.run(1000, 2.0)
    annealer.run(1000, 0.5)
    stops = annealer.best.stops()
    assert profit_of(problem.instance, stops) >= annealer.best.profit - 1e-9
    assert annealer.best.length == sum(length(problem, route) for route in stops)


@given(seed=seeds)
def test_a_sequence_at_one_point_goes_to_the_cheapest_place(seed):
    rng = Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(7)]
    instance = Instance(
        coordinates=[*points[:6], points[5], points[5], points[6]],
        durations=[0, *[0.1] * 7, 0],
        clusters=[*(Cluster(9, (node,)) for node in range(1, 5)), Cluster(9, (5, 6, 7))],
        vehicles=1,
        tmax=50,
    )
    problem, route = problem_of(instance), rng.sample(range(1, 5), 4)
    state = State(problem)
    state.length_price = 1 / problem.scale
    state.load([route])
    inserter = SequenceInserter(problem, state, RandomNumberGenerator(seed))
    inserter.blink_share = inserter.ban_share = 0
    assert inserter.add(4, -1e9) and state.try_commit(-1e9) and state.feasible()
    options = ([*route[:at], 5, 6, 7, *route[at:]] for at in range(5))
    assert state.length() == min(length(problem, option) for option in options)


@given(seed=seeds)
def test_a_sequence_goes_to_the_vehicle_whose_time_is_cheapest(seed):
    rng = Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(7)]
    instance = Instance(
        coordinates=[*points[:6], points[5], points[6]],
        durations=[0, *[0.3] * 6, 0],
        clusters=[*(Cluster(9, (node,)) for node in range(1, 5)), Cluster(9, (5, 6))],
        vehicles=2,
        tmax=3.5,
    )
    problem, order = problem_of(instance), rng.sample(range(1, 5), 4)
    state, stops = State(problem), [order[: 1 + seed % 3], order[1 + seed % 3 :]]
    unit = 1 / problem.scale
    state.length_price, state.earliness_penalty = 0.1 * unit, 1e6 * unit
    np.asarray(state.overtime_penalty)[:] = [unit * rng.uniform(2, 4) for _ in stops]
    state.load(stops)
    inserter = SequenceInserter(problem, state, RandomNumberGenerator(seed))
    inserter.blink_share = inserter.ban_share = 0
    assert inserter.add(4, -1e9)

    def cost(routes):
        return sum(naive_cost(problem, state, v, length(problem, r)) for v, r in enumerate(routes))

    on_one_vehicle = (
        [[*r[:at], 5, 6, *r[at:]] if r is route else r for r in stops]
        for route in stops
        for at in range(len(route) + 1)
    )
    assert cost(state.routes.stops()) <= min(map(cost, on_one_vehicle)) + 1e-9


def test_random_numbers_follow_their_recurrence():
    rng, state = RandomNumberGenerator(5), 5
    for count in range(1, 200):
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        assert rng.below(count) == (state >> 32) * count >> 32


@given(seed=seeds)
def test_the_tour_optimiser_keeps_the_nodes_and_finds_the_shortest_order(seed):
    problem = tiny_problem("all", 2 * seed, 6, 1, skilled=False, roomy=9)
    routes = Routes(problem)
    for node in problem.nodes:
        routes.insert(node, routes.heads)
    routes.commit()
    TourOptimiser(routes, RandomNumberGenerator(seed)).improve(0, 300, True)
    [route] = routes.stops()
    assert sorted(route) == problem.nodes
    shortest = min(length(problem, order) for order in itertools.permutations(route))
    assert routes.length[0] == length(problem, route) == shortest


@given(seed=seeds, operator=st.integers(0, 2))
def test_packing_inserts_at_the_cheapest_feasible_place(seed, operator):
    problem = tiny_problem("all", seed, 9, single=True, skilled=False)
    inserter = BestInsertion(problem, seed)
    for k, cluster in enumerate(problem.candidates):
        [node], stops = problem.clusters[cluster], inserter.state.routes.stops()
        total = sum(length(problem, route) for route in stops)
        options = [
            total - length(problem, route) + longer
            for route in stops
            for at in range(len(route) + 1)
            if (longer := length(problem, [*route[:at], node, *route[at:]])) <= problem.horizon
        ]
        assert inserter.add(k, operator) == bool(options)
        assert inserter.state.length() == min(options, default=total)


@given(seed=seeds)
def test_after_two_opt_no_reversal_shortens_a_route(seed):
    problem = tiny_problem("all", seed, 9, 1, single=True, skilled=False, roomy=20)
    inserter, nodes = (
        BestInsertion(problem, seed),
        Random(seed).sample(problem.nodes, len(problem.nodes)),
    )
    inserter.state.load([nodes])
    assume(inserter.state.feasible())
    inserter.shorten()
    [route] = inserter.state.routes.stops()
    assert sorted(route) == problem.nodes and length(problem, route) <= length(problem, nodes)
    for a, b in itertools.combinations(range(len(route) + 1), 2):
        turned = [*route[:a], *route[a:b][::-1], *route[b:]]
        assert length(problem, turned) >= length(problem, route)


@given(seed=seeds)
def test_a_shift_fails_only_if_some_set_has_no_better_position(seed):
    problem = tiny_problem("any", seed, 9, 1, skilled=False)
    assume(count := len(problem.candidates))
    splitter = SetSplit(problem, State(problem), RandomNumberGenerator(seed))
    order = Random(seed).sample(range(count), count)

    def fitness(tour):
        splitter.split(np.array(tour, np.int32), count, 0.0)
        return splitter.profit, -splitter.length

    def shifted(moved):
        rest = [cluster for cluster in order if cluster != moved]
        return [[*rest[:k], moved, *rest[k:]] for k in range(count)]

    if splitter.shift(tour := np.array(order, np.int32), count):
        assert fitness(tour) > fitness(order)
        assert any(tour.tolist() in shifted(moved) for moved in order)
    else:
        assert tour.tolist() == order
        assert any(max(map(fitness, shifted(moved))) == fitness(order) for moved in order)


@given(seed=seeds)
def test_the_set_split_finds_the_best_route_along_the_order(seed):
    problem = tiny_problem("any", seed, 9, 1, skilled=False)
    order = Random(seed).sample(range(len(problem.candidates)), len(problem.candidates))
    splitter = SetSplit(problem, State(problem), RandomNumberGenerator(seed))
    splitter.split(np.array(order, np.int32), len(order), 0.0)
    choices = itertools.product(*([0, *problem.clusters[problem.candidates[k]]] for k in order))
    profits = (profit_of(problem.instance, [[node for node in c if node]]) or 0 for c in choices)
    assert splitter.profit == max(profits) == profit_of(problem.instance, [splitter.route()])


@given(seed=seeds)
def test_the_beam_bound_is_no_lower_than_any_completion(seed):
    instance = tiny("all", 2 * seed, 8, skilled=False).replace(metric="ceiling")
    problem, rng = problem_of(instance), Random(seed)
    assume(problem.candidates and problem.leg(0, problem.end) == 0)
    tour = GiantTour(State(problem), rng.sample(problem.nodes, len(problem.nodes)))
    decided = np.array([rng.choice((-1, 0, 0, 1)) for _ in problem.candidates], np.int8)
    for choice in itertools.product(*((-1, 1) if d == 0 else (d,) for d in decided)):
        complete = np.array(choice, np.int8)
        if (worth := tour.bound(complete)) >= 0:
            assert worth == problem.profit[problem.candidates][complete > 0].sum()
            assert profit_of(instance, tour.stops(complete)) >= worth
            assert tour.bound(decided) >= worth - 1e-9
            routes = tour.stops(complete)[::-1]
            order = [node for route in routes for node in route]
            cuts = itertools.combinations_with_replacement(range(len(order) + 1), len(routes) - 1)
            splits = ([order[a:b] for a, b in itertools.pairwise((0, *c, None))] for c in cuts)
            lengths = [[length(problem, route) for route in split] for split in splits]
            shortest = min(sum(each) for each in lengths if max(each) <= problem.horizon)
            assert sum(length(problem, route) for route in routes) == shortest


@pytest.mark.parametrize("rule", ("all", "any"))
@given(seed=seeds)
def test_kicks_keep_the_nodes_and_lengthen_no_route(rule, seed):
    problem = tiny_problem(rule, seed, 20, 2, roomy=4)
    annealer = Annealer(problem, seed, {"add": 1, "swap": 1})
    annealer.run(300, 1e300)
    before = annealer.state.routes.stops()
    annealer.shorten(10)
    naive_value(problem, annealer.state)
    for old, new in zip(before, annealer.state.routes.stops()):
        assert sorted(new) == sorted(old) and length(problem, new) <= length(problem, old)


def test_an_anneal_is_the_same_however_its_steps_are_sliced():
    problem = problem_of(tiny("sequence", 2, 14, 2))
    whole, sliced = (Annealer(problem, 0, {"add": 1, "drop": 1}) for _ in range(2))
    whole.run(1000, 1.0)
    for _ in range(100):
        sliced.run(10, 1.0)
    assert list(sliced.state.overtime_penalty) == list(whole.state.overtime_penalty) != [1, 1]
    assert sliced.state.routes.stops() == whole.state.routes.stops()
