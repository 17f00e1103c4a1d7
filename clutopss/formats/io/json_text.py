"""JSON with limits, and with errors that name a line."""

import json
import re
from typing import Any

import numpy as np

from clutopss.formats.io.text import Text

MAX_DEPTH = 16
_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*+"')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DECODER = json.JSONDecoder()
_GAP = re.compile(r"[\s,:]*")


def load(text: Text) -> Any:
    """Return the value of a JSON text. A key that is given twice is refused."""
    _refuse_deep_nesting(text)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key in found if keys.count(key) > 1)
            raise KeyError(twice)
        return found

    try:
        return json.loads(text.content.replace("\xa0", " "), object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise text.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except KeyError as error:
        line = text.line_at(text.content.rfind(json.dumps(error.args[0])))
        raise text.error(f"the key {error.args[0]!r} is given twice", line) from None
    except ValueError:
        raise text.error("not valid JSON: a number has too many digits") from None


def line_of(text: Text, key: str, index: int | None = None) -> int | None:
    """Return the line of a top-level key, or of one item of its list."""
    found = re.search(rf'"{re.escape(key)}"\s*:\s*', text.content)
    if not found:
        return None
    offset = found.end()
    if index is not None and text.content.startswith("[", offset):
        offset = _skip_gap(text.content, offset + 1)
        try:
            for _ in range(index):
                offset = _skip_gap(text.content, _DECODER.raw_decode(text.content, offset)[1])
        except ValueError:
            offset = found.end()
    return text.line_at(offset)


def _skip_gap(content: str, offset: int) -> int:
    gap = _GAP.match(content, offset)
    return gap.end() if gap else offset


def _refuse_deep_nesting(text: Text) -> None:
    bare = _STRING.sub("", text.content).encode(errors="replace").translate(None, _NOT_BRACKETS)
    brackets = np.frombuffer(bare, np.uint8)
    # Bit 1 is set in the codes of [ and {, and clear in ] and }. A depth can only wrap
    # round in eight bits after it has passed the limit.
    depths = np.cumsum((brackets & 2).view(np.int8) - np.int8(1), dtype=np.int8)
    if depths.max(initial=0) > MAX_DEPTH:
        raise text.error(f"the JSON is nested deeper than the limit of {MAX_DEPTH} levels")
