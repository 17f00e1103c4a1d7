"""Times of day as people write them. Inside they are minutes from midnight."""

import datetime
import re

from clutopss.model import arguments
from clutopss.model.errors import PartError

CLOCK = re.compile(
    r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\s*([ap])\.?m\.?)?", re.ASCII | re.IGNORECASE
)


class ClockTime(float):
    """Minutes that were given as a clock time, and so are shown as one."""


def time_of_day(value: object, what: str) -> float:
    """A plain number, or a clock time such as "08:30", or "25:30" past midnight."""
    if isinstance(value, ClockTime):
        return value
    if isinstance(value, datetime.time):
        value = value.isoformat()
    if not isinstance(value, str):
        return arguments.number(value, what)
    if (minutes := minutes_of(value)) is None:
        raise PartError(f"{what} must be a number or a clock time such as 08:30, not {value!r:.60}")
    return minutes


def minutes_of(text: str) -> ClockTime | None:
    """None if it is no clock time."""
    if not (match := CLOCK.fullmatch(text.strip())):
        return None
    hours = int(match[1])
    if half := match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half.lower() == "p")
    return ClockTime(60 * hours + int(match[2]) + float(match[3] or 0) / 60)


def clock_text(minutes: float, digits: int = 0) -> str:
    """As in 08:30, with seconds only if there are any. Those are rounded to that many digits."""
    whole, part = divmod(round(minutes * 60 * 10**digits), 60 * 10**digits)
    seconds, fraction = divmod(part, 10**digits)
    text = f"{whole // 60:02d}:{whole % 60:02d}" + f":{seconds:02d}" * bool(part)
    return text + f".{fraction:0{digits}d}".rstrip("0") * bool(fraction)
