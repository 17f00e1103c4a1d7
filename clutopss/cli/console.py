"""Printing that survives a closed pipe and keeps text from files from acting on the terminal."""

import errno
import json
import os
import shutil
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, NoReturn

from clutopss.formats.io.text import printable

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
"""These lose output that somebody wants, unlike a pipe that was closed."""


def say(text: str, *, error: bool = False, verbatim: bool = False) -> None:
    """Print a line to stdout, or with `error` to stderr.

    On a terminal it wraps at spaces, so that no number is broken, unless it must stay `verbatim`.
    """
    stream = sys.stderr if error else sys.stdout
    if stream is None:
        return
    try:
        if not verbatim and stream.isatty():
            text = _wrapped(text, shutil.get_terminal_size().columns)
        print(text, file=stream, flush=True)
    except OSError as fault:
        # Nothing more can go there; without this Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not error and fault.errno in NO_ROOM:
            complain(f"cannot write the output: {fault.strerror}")
            leave(1)


def _wrapped(text: str, width: int) -> str:
    import textwrap

    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    wrapper.subsequent_indent = "      "
    return "\n".join(map(wrapper.fill, text.split("\n")))


def say_json(report: object) -> None:
    """Print one JSON object on one line."""
    say(json.dumps(report), verbatim=True)


def notice(message: str) -> None:
    """Tell the user something that does not stop the command."""
    say(f"note: {printable(message)}", error=True)


def complain(message: str) -> None:
    """Print an error message."""
    say(f"error: {printable(message)}", error=True)


def rich_console(*, error: bool = False) -> "Console":
    """Return a console for tables and progress bars, which reads no markup in users' text."""
    from rich.console import Console

    stream = sys.stderr if error else sys.stdout
    width = None if stream and stream.isatty() else 200
    return Console(stderr=error, markup=False, emoji=False, highlight=False, width=width)


def show(renderable: "RenderableType") -> None:
    """Print one of rich's objects, such as a table."""
    console = rich_console()
    with console.capture() as captured:
        console.print(renderable)
    say("\n".join(line.rstrip() for line in captured.get().splitlines()), verbatim=True)


def leave(code: int) -> NoReturn:
    """Exit now, without waiting for threads or for the interpreter to tidy up."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    os._exit(code)
