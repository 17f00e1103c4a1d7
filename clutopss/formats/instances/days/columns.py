"""The sheets of a day, and the columns of each. docs/days.md explains them."""

from clutopss.formats.io.headings import Columns

MOST_REPEATS = 20
"""How many breaks a vehicle's row may have, and how many windows a visit's."""
NO_END, NO_SKILLS = "none", "none"
OWN_WORD = "note"
"""A heading or a sheet's name that begins with this word is the user's own, whatever it holds."""


def numbered(word: str) -> list[str]:
    """Return "window", "window 2", "window 3" and so on."""
    return [word, *(f"{word} {k}" for k in range(2, MOST_REPEATS + 1))]


def _repeated(word: str, *parts: str) -> list[str]:
    return [f"{stem} {part}" for stem in numbered(word) for part in parts]


COLUMNS = {
    "places": Columns(
        ["name"], ["lat", "lon", "x", "y"], dict(place="name", latitude="lat", longitude="lon")
    ),
    "vehicles": Columns(
        ["name", "start", "shift start"],
        [
            "shift end",
            "end",
            "skills",
            "capacity",
            *_repeated("break", "from", "until", "duration"),
        ],
        dict(vehicle="name", crew="name"),
    ),
    "visits": Columns(
        ["job", "profit", "place"],
        [
            *("service", "duration", *_repeated("window", "from", "until")),
            *("least gap", "most gap", "load", "vehicles", "required", "same vehicle"),
        ],
        dict(cluster="job"),
    ),
    "settings": Columns(["setting", "value"], [], {}),
}
NEEDED_SHEETS = ("places", "vehicles", "visits")
SHEETS = (*NEEDED_SHEETS, "travel", "settings")
TIMES_OF_DAY = frozenset(
    [
        "shift start",
        "shift end",
        *_repeated("break", "from", "until"),
        *_repeated("window", "from", "until"),
    ]
)
DURATIONS = frozenset(["duration", "least gap", "most gap", *_repeated("break", "duration")])
