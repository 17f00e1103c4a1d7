"""Keeping an old plan's start times, against trying every choice of the promises to keep."""

from itertools import combinations, pairwise
from random import Random

from hypothesis import given
from hypothesis import strategies as st

from clutopss import Day, Job, Place, Vehicle, Visit, check
from clutopss.days.carryover import Carryover
from clutopss.kernels.day.plan import Plan
from clutopss.problems.choice import problem_of

SHIFT_END = 400


def promised_day(seed):
    """One crew that serves the visits in their order, with a promised start for each."""
    rng = Random(seed)
    count = rng.randint(1, 6)
    places = [Place(f"p{k}", x=rng.randrange(20), y=0) for k in range(count + 1)]
    visits = [Visit(place.name, duration=rng.randrange(5, 30)) for place in places[1:]]
    day = Day(
        places=places,
        vehicles=[Vehicle("van", "p0", (0, SHIFT_END))],
        clusters=[Job(visit.place, 1, [visit]) for visit in visits],
    )
    starts = dict(enumerate(sorted(rng.sample(range(SHIFT_END), count)), start=1))
    return day.with_carryover(Carryover(promised_starts=starts), day.names.nodes), starts


def driven(day, promises, is_kept):
    """The starts if the crew waits for each promise for which `is_kept(node, arrival)` holds."""
    time, starts = 0, {}
    for last, node in pairwise(range(day.size)):
        time += day.durations[last] + abs(day.places[last].x - day.places[node % (day.size - 1)].x)
        if node in promises and is_kept(node, time):
            time = max(time, promises[node])
        starts[node] = time
    return starts


def can_keep(day, promises, nodes):
    starts = driven(day, promises, lambda node, arrival: node in nodes)
    return starts[day.size - 1] <= SHIFT_END and all(starts[n] == promises[n] for n in nodes)


@given(st.integers(0, 10**6))
def test_no_further_promise_could_be_kept(seed):
    day, promises = promised_day(seed)
    solution = day.timing.preferred(day.timing.earliest([list(promises)]))
    kept = {node for node, start in zip(promises, solution.times[0][1:]) if start == promises[node]}
    assert check(day, solution).feasible
    assert not any(can_keep(day, promises, kept | {node}) for node in promises.keys() - kept)


@given(st.integers(0, 10**6))
def test_the_kernel_counts_the_promises_that_waiting_in_turn_keeps(seed):
    day, promises = promised_day(seed)
    plan = Plan(problem_of(day))
    assert plan.load([list(promises)])

    def gets_home(node, arrival):
        alone = driven(day, promises, lambda other, _: other == node)
        return alone[day.size - 1] <= SHIFT_END

    starts = driven(day, promises, gets_home)
    assert plan.punctual == sum(
        starts[node] == at for node, at in promises.items() if gets_home(node, 0)
    )
    choices = (c for size in range(len(promises) + 1) for c in combinations(promises, size))
    assert plan.punctual <= max(len(c) for c in choices if can_keep(day, promises, c))
