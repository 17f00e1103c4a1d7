"""Refusing the keywords that a reader would otherwise pass over in silence."""

import re
from collections.abc import Collection, Iterable

from clutopss.formats.io.text import Line

HARMLESS = frozenset(
    "name comment title author source date version optimum optimal best_known tspsol".split()
)
"""Keywords that describe a file, and leave its problem as it is."""
# Words from the routing formats, which mark a line as a setting even where a title may stand.
_RULE = re.compile(
    r"\w*(vehicle|truck|capacit|demand|depot|service|window|distance|duration|limit|budget|speed"
    r"|wait|weight|mandatory|required|preceden|skill|tmax)\w*"
)


def refuse_unknown(rows: Iterable[Line], known: Collection[str]) -> None:
    """Refuse a row that is neither a known nor a harmless keyword.

    Above the first known keyword a row may be a title, unless it looks like a rule.
    """
    in_title = True
    for row in rows:
        if row.key in known:
            in_title = False
        elif row.key not in HARMLESS and (not in_title or _sets_a_rule(row)):
            raise row.error(
                f"{row.words[0][:40]} is not supported in this format, and ignoring it could "
                "change the problem; if it is only a remark, put # in front"
            )


def _sets_a_rule(row: Line) -> bool:
    if row.key.endswith("_section"):
        return True
    valued = len(row.words) == 2 and re.fullmatch(
        r"[-+.,\d]+|yes|no|true|false", row.words[1], re.I
    )
    return bool(valued and _RULE.fullmatch(row.key))
