"""The value of a routing state, worked out in plain Python."""

from itertools import pairwise

from hypothesis import assume

from clutopss.problems.choice import problem_of

from support import tiny


def tiny_problem(*arguments, roomy=1, **shape):
    instance = tiny(*arguments, **shape)
    problem = problem_of(instance.replace(tmax=roomy * instance.tmax))
    assume(problem.candidates)
    return problem


def length(problem, route):
    legs = sum(problem.leg(a, b) for a, b in pairwise([0, *route, problem.end]))
    return legs + sum(int(problem.duration[node]) for node in route)


def naive_charge(problem, timing, ticks, node):
    if ticks <= problem.tolerance:
        return 0
    charge = (
        timing.base_charge + min(ticks, timing.flat_from) + max(ticks - timing.flat_from, 0) // 32
    )
    return int(charge * timing.weight[node])


def naive_cost(problem, state, vehicle, end):
    in_reserve = min(end, problem.horizon) - (problem.horizon - state.reserve)
    cost = state.length_price * end + state.reserve_price[vehicle] * max(in_reserve, 0) ** 2
    if end > problem.horizon:
        cost += state.overtime_penalty[vehicle] * (end - problem.horizon)
    return cost


def naive_value(problem, state):
    """Profit less the prices of the routes' time and of earliness, from the routes alone."""
    stops, start, arrival, ends = state.routes.stops(), {}, {}, []
    for _ in range(problem.size if state.waiting else 1):
        ready = {
            b: start.get(a, 0) + int(problem.duration[a])
            for nodes in problem.clusters
            for a, b in pairwise(nodes)
            if state.waiting
        }
        ends = []
        for route in stops:
            clock = 0
            for last, node in pairwise([0, *route, problem.end]):
                arrival[node] = clock = (
                    clock + int(problem.duration[last]) + problem.leg(last, node)
                )
                start[node] = clock = max(clock, ready.get(node, 0))
            ends.append(clock)
    judged = arrival if state.timing.charges_waits else start
    early = sum(
        naive_charge(problem, state.timing, start[a] + int(problem.duration[a]) - judged[b], b)
        for nodes in problem.clusters
        for a, b in pairwise(nodes)
        if problem.ordered and a in start
    )
    assert list(state.routes.length) == [length(problem, route) for route in stops]
    assert state.timing.earliness == early
    driving = sum(naive_cost(problem, state, vehicle, end) for vehicle, end in enumerate(ends))
    return state.profit - driving - state.earliness_penalty * early
