"""The one place that chooses which kind of problem an instance becomes."""

from clutopss.days.day import Day
from clutopss.model.instance import Instance
from clutopss.problems.day import DayProblem
from clutopss.problems.problem import Problem
from clutopss.problems.routing import RoutingProblem
from clutopss.problems.teams import TeamProblem


def problem_of(instance: Instance) -> Problem:
    """Return the instance as arrays, of the kind that suits its rules."""
    if isinstance(instance, Day):
        return DayProblem(instance)
    return TeamProblem(instance) if instance.in_teams else RoutingProblem(instance)
