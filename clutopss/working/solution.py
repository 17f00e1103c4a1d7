"""A solution that a user's own search can change, and that is feasible after every call."""

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import Any, Self

from clutopss.kernels.feasible.editor import Editor
from clutopss.model import arguments
from clutopss.model.checker import check, profit_of
from clutopss.model.errors import InputError, NoSolutionError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution, Stops
from clutopss.problems.routing import RoutingProblem
from clutopss.working.improving import descend, solve_freed


class _SetUp:
    """An instance as the kernels take it, which all of its working solutions share.

    Attributes:
        number: For each cluster that can be served at all, the kernels' number for it.
        overlaps: Whether some node belongs to several clusters.
    """

    def __init__(self, instance: Instance) -> None:
        self.problem = problem = RoutingProblem(instance)
        self.number = {cluster: k for k, cluster in enumerate(problem.candidates)}
        self.overlaps = len(problem.membership[1]) > len(problem.nodes)


# A user's operator makes a working solution at each call, and must not pay for the set-up again.
_set_up = lru_cache(maxsize=2)(_SetUp)


class WorkingSolution:
    """A solution that can be changed, and is feasible after every call.

    It serves the course problem, TOP, OP, COP, CluTOP and SOP. A cluster is given by its index in
    `instance.clusters`. Use each working solution in one thread at a time.

    Args:
        instance: A problem without time windows.
        solution: A feasible solution to begin with; by default no vehicle serves anything.
        seed: Of the moves that `improve` tries.

    Raises:
        InputError: The instance has windows, or the solution is infeasible.
        NoSolutionError: There is no `solution`, and the direct way to the end is too long.
    """

    def __init__(
        self, instance: Instance, solution: Solution | None = None, *, seed: int = 0
    ) -> None:
        if arguments.of_type(instance, Instance, "instance").has_windows:
            raise InputError(
                "a WorkingSolution takes no time windows, so no day, TOPTW or STOPTW; "
                "give solve() an operator of your own instead"
            )
        self._set_up, self._seed = _set_up(instance), arguments.whole(seed, "seed")
        self._editor = Editor(self._set_up.problem)
        if solution is not None:
            if violations := check(instance, solution).violations:
                raise InputError(f"the solution is infeasible: {violations[0]}")
            self._load(instance.timing.stops_of(solution))
            self._editor.drop_until_feasible()  # visits that pay nothing have been left out
        if not self._editor.state.feasible():
            raise NoSolutionError(
                "the direct way to the end takes longer than tmax, so every vehicle must serve "
                "something: begin with a solution from solve()"
            )

    @property
    def profit(self) -> float:
        """What the served clusters pay."""
        return profit_of(self._set_up.problem.instance, self.served)

    @property
    def served(self) -> list[int]:
        """A new list of the served clusters, in rising order."""
        candidates = self._set_up.problem.candidates
        return [candidates[k] for k in self._editor.served()]

    @property
    def unserved(self) -> list[int]:
        """A new list of all other clusters, in rising order."""
        served = set(self.served)
        return [c for c in range(len(self._set_up.problem.clusters)) if c not in served]

    @property
    def solution(self) -> Solution:
        """The routes with their times, for `check`, `write_solution` or `solve(initial=...)`."""
        return self._set_up.problem.instance.timing.earliest(self._stops)

    def insert(self, cluster: int) -> bool:
        """Serve a cluster in the best places found and return True, or change nothing.

        A cluster that is served already gives False.
        """
        if self._insert(cluster, keep=True) is None:
            return False
        if self._set_up.overlaps:  # its nodes may complete other clusters too
            self._load(self._stops)
        return True

    def insertion_cost(self, cluster: int) -> float | None:
        """Return the driving and service time that `insert` would add, or None if it would fail."""
        ticks = self._insert(cluster, keep=False)
        return None if ticks is None else ticks / self._set_up.problem.scale

    def remove(self, *clusters: int) -> list[int]:
        """Take clusters out, and return all that are served no more, in rising order.

        Without waiting, the vehicles then arrive sooner, which can break the order of other
        clusters. Those are inserted anew, or else removed too. Clusters that are not served are
        passed over. Nothing is removed if a vehicle would be left with no way to the end.
        """
        editor, problem = self._editor, self._set_up.problem
        leaving = {k for k in self._numbers(clusters) if editor.is_served(k)}
        before = self._stops if problem.must_drive or self._set_up.overlaps else []
        were_served = editor.served()
        for number in sorted(leaving | self._covering(leaving)):
            editor.drop(number)
        displaced = editor.drop_until_feasible()
        if not editor.state.feasible():
            self._load(before)
            return []
        if self._set_up.overlaps:  # inserting one again could serve a cluster that has to go
            self._load(self._stops)
        else:
            for number in reversed(displaced):
                editor.insert(number, True)
        return [problem.candidates[k] for k in were_served if not editor.is_served(k)]

    def improve(self) -> bool:
        """Run a local search until no move helps, and return whether any did.

        A move helps if it raises the profit, or keeps it and shortens the routes. Afterwards no
        cluster that pays can be inserted.
        """
        problem, has_helped = self._set_up.problem, False
        while True:
            while self._fill():
                has_helped = True
            state = self._editor.state
            found = descend(problem, self._stops, state.length(), self._seed)
            if found is None:
                return has_helped
            self._load(found)
            has_helped = True

    def repair(self, clusters: Iterable[int], time_limit: float) -> bool:
        """Free these clusters, served or not, and solve that part as a MILP.

        The rest keeps its vehicles and its order. Gurobi solves the model if its licence allows,
        and otherwise OR-Tools. Returns whether that has raised the profit; if not, nothing changes.
        """
        free = sorted(set(self._numbers(arguments.items(clusters, "clusters"))))
        if not (seconds := arguments.number(time_limit, "time_limit")) > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
        found = solve_freed(self._set_up.problem, self._stops, free, seconds) if free else None
        if found is None:
            return False
        trial = self._with(found)
        if not trial._editor.state.feasible() or trial.profit <= self.profit:
            return False
        self._editor = trial._editor
        return True

    def copy(self) -> Self:
        """Return a copy that can be changed on its own."""
        return self._with(self._stops)

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        make = partial(type(self), seed=self._seed)
        return make, (self._set_up.problem.instance, self.solution)

    def __repr__(self) -> str:
        served, count = len(self.served), len(self._set_up.problem.clusters)
        return f"<WorkingSolution: profit {self.profit:.15g}, {served} of {count} clusters served>"

    @property
    def _stops(self) -> Stops:
        return self._editor.state.routes.stops()

    def _load(self, stops: Stops) -> None:
        self._editor.state.load(stops)

    def _with(self, stops: Stops) -> Self:
        """Return a working solution like this one, but with these routes."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), _editor=Editor(self._set_up.problem))
        other._load(stops)
        return other

    def _numbers(self, clusters: Iterable[object]) -> list[int]:
        """Check the user's indices, and return the kernels' numbers of those that can be served."""
        count, number = len(self._set_up.problem.clusters), self._set_up.number
        indices = [c if type(c) is int else arguments.whole(c, "a cluster") for c in clusters]
        for index in indices:
            if not 0 <= index < count:
                raise InputError(f"there is no cluster {index}: they go from 0 to {count - 1}")
        return [number[index] for index in indices if index in number]

    def _insert(self, cluster: int, *, keep: bool) -> int | None:
        numbers = self._numbers([cluster])
        if not numbers or self._editor.is_served(numbers[0]):
            return None
        return self._editor.insert(numbers[0], keep)

    def _fill(self) -> bool:
        """Insert every cluster that pays and fits, the richest first. Say whether any did."""
        profits = self._set_up.problem.profit
        paying = sorted((c for c in self.unserved if profits[c] > 0), key=lambda c: -profits[c])
        return sum(map(self.insert, paying)) > 0

    def _covering(self, leaving: set[int]) -> set[int]:
        """Return the clusters that must go too, since they would keep all nodes of one visited."""
        if not self._set_up.overlaps:
            return set()
        problem, staying = self._set_up.problem, set(self._editor.served()) - leaving
        nodes = {k: problem.clusters[problem.candidates[k]] for k in staying | leaving}
        covering = set[int]()
        for number in sorted(leaving):
            holders = (
                {k for k in staying - covering if node in nodes[k]} for node in nodes[number]
            )
            covering |= min(holders, key=len)
        return covering
