"""The policy of the search, on scripted outcomes."""

from collections import Counter
from dataclasses import dataclass
from random import Random

import pytest

from clutopss.search.pool import Individual, Pool
from clutopss.search.selector import Selector


@dataclass(eq=False)
class Scripted:
    cost: float = 0.001
    earns: float = 0.0
    weight: float = 1.0
    ready: bool = True

    def is_ready(self):
        return self.ready


def time_of(selector, budget=1.0):
    """Each choice's share of that budget."""
    spent = Counter()
    while spent.total() < budget:
        choice = selector.choose()
        selector.learn(choice, choice.earns, choice.cost)
        spent[choice] += choice.cost
    return [spent[choice] / budget for choice in selector.choices]


def test_without_earnings_time_goes_by_weight_whatever_a_call_costs():
    choices = [Scripted(cost=0.01, weight=3), Scripted(cost=0.0001)]
    assert time_of(Selector(choices, {})) == pytest.approx([0.75, 0.25], abs=0.02)


def test_time_goes_by_what_is_earned_for_its_cost():
    choices = [Scripted(earns=1), Scripted(earns=1, cost=0.003)]
    assert time_of(Selector(choices, {})) == pytest.approx([0.75, 0.25], abs=0.04)


@pytest.mark.parametrize("floor", (0.05, 0.2))
def test_one_that_never_earns_keeps_the_floor(floor):
    choices = [Scripted(earns=1), Scripted(weight=0.01)]
    assert time_of(Selector(choices, {"floor": floor}))[1] == pytest.approx(floor, rel=0.2)


def test_old_earnings_fade():
    early, late = Scripted(earns=1), Scripted()
    selector = Selector([early, late], {"memory": 0.05})
    assert time_of(selector, 0.3)[0] > 0.8
    early.earns, late.earns = 0, 1
    time_of(selector, 0.3)
    assert time_of(selector, 0.3)[1] > 0.8


def test_each_has_a_turn_before_any_has_two_and_none_saves_turns_up():
    choices = [
        Scripted(weight=50),
        Scripted(weight=0.1),
        absent := Scripted(weight=50, ready=False),
    ]
    selector = Selector(choices, {})
    assert time_of(selector, 0.002) == [0.5, 0.5, 0]
    time_of(selector, 0.5)
    absent.ready = True
    assert time_of(selector, 0.2)[2] == pytest.approx(0.5, abs=0.03)
    for choice in choices:
        choice.ready = False
    assert selector.choose() is None


def test_a_solution_competes_only_with_its_own_family():
    pool = Pool(2, Individual(-1, 0, [[]]))
    for profit in (5, 7, 7, 1):
        pool.offer(Individual(profit, 9, [[profit]]))

    def members():
        return sorted({pool.pick(Random(seed), 1).merit for seed in range(30)})

    assert members() == [(5, -9), (7, -9)]
    for profit, length in ((6, 9), (7, 8), (-1, 0)):
        pool.offer(Individual(profit, length, [[]]).as_child_of(pool.best))
    assert members() == [(5, -9), (7, -8)]
