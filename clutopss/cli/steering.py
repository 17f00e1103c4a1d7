"""The parameters that --parameters and --set give."""

from collections.abc import Sequence
from pathlib import Path

from clutopss.formats.io.text import Text
from clutopss.model.errors import InputError

MAX_MEGABYTES = 1


def parameters_from(file: Path | None, assignments: Sequence[str]) -> dict[str, list[object]]:
    """Return the checked values of each parameter. An assignment goes before the file."""
    given = {name: [value] for name, value in (_read(file) if file else {}).items()}
    for assignment in assignments:
        name, equals, values = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {assignment!r}")
        given[name] = [_number(value) for value in values.split(",")]
        for value in given[name]:
            _require_valid(name, value)
    return given


def single_values(given: dict[str, list[object]]) -> dict[str, object]:
    """Return the one value of each parameter, or raise InputError if one has several."""
    for name, values in given.items():
        if values[1:]:
            raise InputError(f"{name} takes one value here; 'clutop bench' compares several")
    return {name: values[0] for name, values in given.items()}


def _require_valid(name: str, value: object) -> None:
    from clutopss.search.operators.table import checked_parameters  # which imports the search

    checked_parameters({name: value})


def _number(word: str) -> object:
    """Return a word as a number. Anything else stays text, for the parameter to refuse."""
    try:
        number = float(word)
    except ValueError:
        return word
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _read(file: Path) -> dict[str, object]:
    import tomllib

    text = Text.load(file, MAX_MEGABYTES)
    try:
        values = tomllib.loads(text.content)
    except (ValueError, RecursionError) as error:
        raise text.error(f"not valid TOML: {error}") from None
    for name, value in values.items():
        try:
            _require_valid(name, value)
        except InputError as error:
            line = next((n for n, line in text.lines() if name in line.partition("#")[0]), None)
            raise text.error(str(error), line) from None
    return values
