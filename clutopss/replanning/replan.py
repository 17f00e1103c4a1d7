"""Planning again from start to end: from an old plan to a day to solve, and from there back."""

from collections.abc import Collection, Sequence

from clutopss.days.day import Day
from clutopss.days.notices import notices_about
from clutopss.formats.io.sheets import Sheet
from clutopss.formats.solutions.any_format import Source
from clutopss.formats.solutions.schedule_reader import read_rows
from clutopss.model.instance import Instance
from clutopss.model.names import listed
from clutopss.model.solution import Solution
from clutopss.plans.rows import PlanRow
from clutopss.plans.unserved import Unserved
from clutopss.replanning import joining
from clutopss.replanning.old_plan import moment_of, prepare_rows, read_old_rows, require_day
from clutopss.replanning.past import describe, pasts_of
from clutopss.replanning.promises import rest_with_promises
from clutopss.replanning.rest import Rest
from clutopss.runtime.options import Options


class Replanning:
    """Wraps an ordinary run: solve `rest.day` from the routes `start`, and give it the solution.

    Without `now` nothing has happened yet, and only the locked rows bind.
    """

    def __init__(
        self, day: Day, rows: Sequence[PlanRow], now: float | None, options: Options
    ) -> None:
        self.day, self.now, self.old_rows = day, now, prepare_rows(day, rows, now)
        self.pasts = pasts_of(day, self.old_rows, now)
        self.rest, self.start = rest_with_promises(self._make_rest, options)

    def _make_rest(self, promised: Collection[str], held: Collection[int]) -> Rest:
        return Rest(self.day, self.old_rows, self.pasts, self.now, promised, held)

    def notices(self) -> list[str]:
        """Return what the user should be told about the day, and about its old plan."""
        notices = [*notices_about(self.day, self.now or 0.0), *self.rest.notices]
        had_visits = {row.vehicle for row in self.old_rows if row.cluster}
        if gone := sorted(had_visits - set(self.day.names.vehicles)):
            kept = "; what they did is kept in the schedule alone" * (self.now is not None)
            notices.append(
                f"the day no longer has the vehicles {listed(list(map(repr, gone)))}{kept}"
            )
        ahead = (row for past in self.pasts.values() for row in past.ahead)
        return notices + [
            f"{row.where}: {row.title} is locked, but the day no longer has it"
            for row in ahead
            if row.locked and row.cluster and not row.node
        ]

    def describe_past(self) -> list[str]:
        """Return a line for each crew on what it is taken to have done, and where it is."""
        if self.now is None:
            return []
        return [describe(self.day, name, past, self.now) for name, past in self.pasts.items()]

    def join(self, solution: Solution) -> tuple[Solution, list[PlanRow]]:
        """Return the solution and the rows of the whole day, for a solution of the rest."""
        rows = joining.joined_rows(self.rest, self.pasts, solution)
        return joining.solution_of_joined_rows(self.day, rows), rows

    def join_unserved(self, unserved: Sequence[Unserved]) -> tuple[Unserved, ...]:
        """Return the unserved jobs of the whole day, for those of the rest."""
        return joining.joined_unserved(self.rest, unserved)


def replanning_for(
    instance: Instance, initial: Solution | Source, options: Options
) -> Replanning | None:
    """Return the replanning, if the options give a `now`, or the plan has locks or told facts."""
    if options.now is None:
        rows = read_rows(initial, instance, needs_times=False) if isinstance(initial, Sheet) else []
        if not any(row.locked or row.is_told for row in rows):
            return None
    day = require_day(instance, "locked rows and facts are" if options.now is None else "--now is")
    now = None if options.now is None else moment_of(day, options.now)
    namings = [options.arc_names] if options.arc_names else []
    return Replanning(day, read_old_rows(day, initial, namings), now, options)
