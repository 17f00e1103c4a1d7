"""Sharing the time out between operators, by what each has earned for its cost."""

from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

from clutopss.search.parameters import Parameter, Values

FLOOR = Parameter("floor", 0.01, 0.001, 0.5, "The least share of the time for each operator")
MEMORY = Parameter("memory", 0.2, 0.001, 10, "The share of a run in which an earning fades to half")


class Choice(Protocol):
    """Something that a selector can choose: an operator, or the start of an anneal."""

    @property
    def weight(self) -> float:
        """Its part of the time, against the others', before it has earned any."""

    def is_ready(self) -> bool:
        """Say whether it can run now."""


Chosen = TypeVar("Chosen", bound=Choice)


class Selector(Generic[Chosen]):
    """Shares the time between choices, by their weights and by what each has earned of late.

    It draws no random numbers. Costs are shares of the budget, so they are steps where the run
    counts those.
    """

    def __init__(self, choices: Sequence[Chosen], parameters: Values) -> None:
        self.choices = choices
        self.floor, self.half_life = FLOOR.value_in(parameters), MEMORY.value_in(parameters)
        self.earned = dict.fromkeys(choices, 0.0)
        self.cost = dict.fromkeys(choices, 0.0)
        self.successes = 0.0
        self._due = dict.fromkeys(choices, 0.0)
        self._now = 0.0

    def choose(self) -> Chosen | None:
        """Return the choice that is furthest behind its share, or None if none is ready."""
        ready = [choice for choice in self.choices if choice.is_ready()]
        if chosen := min(ready, key=self._due.__getitem__, default=None):
            # One that was not ready has not saved its turns up.
            self._now = self._due[chosen] = max(self._due[chosen], self._now)
        return chosen

    def learn(self, chosen: Chosen, earned: float, cost: float) -> None:
        """Record what one call has earned and cost. Older calls count less and less."""
        fading = 0.5 ** (cost / self.half_life)
        for choice in self.choices:
            self.earned[choice] *= fading
            self.cost[choice] *= fading
        self.earned[chosen] += earned
        self.cost[chosen] += cost
        self.successes = fading * self.successes + (earned > 0)
        self._due[chosen] += cost / self.share(chosen)

    def share(self, chosen: Chosen) -> float:
        """Return the share of the time that the choice is due at present."""
        claims = [choice.weight * self._yield(choice) for choice in self.choices]
        return max(chosen.weight * self._yield(chosen) / sum(claims), self.floor)

    def _yield(self, choice: Chosen) -> float:
        """Return what a choice has earned, against the average earning for that cost.

        One average success is added to both, so that a single lucky call changes little.
        """
        earned, cost = sum(self.earned.values()), sum(self.cost.values())
        if not earned or not cost:
            return 1.0
        typical = earned / self.successes
        return (self.earned[choice] + typical) / (earned * self.cost[choice] / cost + typical)
