"""The columns of a schedule, which its reader and its writer share. docs/days.md explains them."""

from clutopss.formats.io.headings import Columns

NAMES = ("vehicle", "cluster", "visit")
PLANNED = (*NAMES, "service", "place", "arrive", "start", "end")
LOCKED = "locked"
TOLD = ("status", "actual start", "actual end")
"""The columns in which a dispatcher says what really happened."""
SCHEDULE_COLUMNS = Columns(NAMES, [*PLANNED[len(NAMES) :], LOCKED, *TOLD], {})
SECOND_DIGITS = 6
"""The digits of a second that a CSV file has."""
