"""Starting the command, and turning its errors into exit codes."""

import io
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from clutopss.cli import console
from clutopss.cli.solve import command
from clutopss.cli.solve.request import make_request
from clutopss.model.errors import InputError, InputErrors, NoSolutionError

# Typer takes a quarter of a second to load, which a short limit cannot spare. So a command of
# these options alone, which is what graders and batches give, goes round it.
VALUES: dict[str, tuple[str, Callable[[str], object]]] = {
    "-f": ("file", Path),
    "--file": ("file", Path),
    "-t": ("time_limit", float),
    "--time-limit": ("time_limit", float),
    "-o": ("output", str),
    "--output": ("output", str),
    "--seed": ("seed", int),
    "--threads": ("threads", int),
    "--method": ("method", str),
    "--backend": ("backend", str),
    "--target": ("target", float),
    "--operators": ("operators", str),
    "--set": ("assignments", str),
    "--trace": ("trace", Path),
    "--schedule": ("schedule", Path),
    "--initial": ("initial", Path),
    "--now": ("now", str),
}
FLAGS = {
    "--stats": "stats",
    "-q": "quiet",
    "--quiet": "quiet",
    "--json": "as_json",
    "--sparse": "sparse",
}


def run() -> None:
    """Run the command, and turn an error that the user can act on into a message."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        words = as_a_shell_would(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
        if given := parse_common_options(words):
            command.execute(make_request(given))
        from clutopss.cli.app import app

        app(words, prog_name="clutop", windows_expand_args=False)
    except (InputError, NoSolutionError) as error:
        for message in error.messages if isinstance(error, InputErrors) else [str(error)]:
            console.complain(message)
        console.leave(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        console.complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        console.leave(2)
    except MemoryError:
        console.complain("there is not enough memory for this instance")
        console.leave(2)


def as_a_shell_would(words: list[str]) -> list[str]:
    """Expand ~ and wildcards, which Windows' shells leave to the program.

    Brackets stay as they are, since they are common in names.
    """
    from glob import glob

    expanded = []
    for word in map(os.path.expanduser, words):
        matches = sorted(glob(word.replace("[", "[[]"))) if {*"*?"} & {*word} else []
        expanded += matches or [word]
    return expanded


def parse_common_options(words: list[str]) -> dict[str, Any] | None:
    """Return the main command's arguments, or None for anything that Typer must look at."""
    arguments: dict[str, Any] = {}
    rest = iter(words)
    for word in rest:
        option, equals, value = word.partition("=") if word.startswith("--") else (word, "", "")
        if word in FLAGS:
            arguments[FLAGS[word]] = True
            continue
        try:
            name, convert = VALUES[option]
            given = convert(value if equals else next(rest))
        except (KeyError, ValueError, StopIteration):
            return None
        arguments[name] = [*arguments.get(name, ()), given] if option == "--set" else given
    return arguments if "file" in arguments else None
