"""Times of day as people write them. Inside the program they are minutes from midnight."""

import datetime
import re

from clutopss.model import arguments
from clutopss.model.errors import PartError

CLOCK = re.compile(
    r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(?:\s*([ap])\.?\s?m\.?)?",
    re.IGNORECASE,
)
MINUTES_A_DAY = 1440


class ClockTime(float):
    """Minutes that were given as a clock time, and so are shown as one."""


def time_of_day(value: object, what: str) -> float:
    """Return the minutes of a number, or of a clock time such as "08:30" or "25:30"."""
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
    """Return the minutes of a clock time such as "08:30" or "2:15 pm", or None for other text."""
    if not (match := CLOCK.fullmatch(text.strip())):
        return None
    hours = int(match[1])
    if half := match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half.lower() == "p")
    return ClockTime(60 * hours + int(match[2]) + float(match[3] or 0) / 60)


def clock_text(minutes: float, digits: int = 0) -> str:
    """Return a clock time such as "08:30". Any seconds follow, rounded to that many digits."""
    whole, part = divmod(round(minutes * 60 * 10**digits), 60 * 10**digits)
    seconds, fraction = divmod(part, 10**digits)
    text = f"{whole // 60:02d}:{whole % 60:02d}" + f":{seconds:02d}" * bool(part)
    return text + f".{fraction:0{digits}d}".rstrip("0") * bool(fraction)


def advice_on_bare_time(number: float) -> str:
    """Return the message for a bare number among clock times, with what it may stand for.

    14 may be 14:00, 13.30 may be 13:30, and 900 may be 09:00 or 900 minutes after midnight.
    """
    hours, minutes = divmod(round(100 * number) if number < 48 else round(number), 100)
    readings = [60.0 * hours + minutes] if minutes < 60 and hours < 48 else []
    readings += [number if number >= 48 else MINUTES_A_DAY * number] * (not 1 <= number < 48)
    examples = " or ".join(dict.fromkeys(map(clock_text, readings or [60 * number])))
    return f"among clock times, the bare number {number:g} could mean several; type {examples}"
