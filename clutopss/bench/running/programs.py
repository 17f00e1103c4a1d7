"""Somebody else's solver: its command, and what tells whether it has changed."""

import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from clutopss.model.errors import InputError

PLACEHOLDERS = ("file", "seconds", "seed", "threads", "output")
_PLACEHOLDER = re.compile(r"(?<!\$)\{([a-z]+)\}")


@dataclass(frozen=True)
class Program:
    """A solver that is run by a command.

    `arguments` have absolute paths, since a run takes place in a folder of its own. `module_folder`
    is where `python -m` would have found its module.
    """

    name: str
    command: str
    arguments: tuple[str, ...]
    module_folder: str | None = None

    @classmethod
    def parse(cls, option: str) -> "Program":
        """Return the program of an option NAME=COMMAND, or raise InputError."""
        name, equals, command = (part.strip() for part in option.partition("="))
        try:
            words = split_command(command, backslash_escapes=os.name != "nt")
        except ValueError as error:
            raise InputError(f"--solver {name}: cannot split the command: {error}") from None
        if not (name and equals and words) or re.search(r"\s-|\{", name):
            raise InputError(
                "--solver takes NAME=COMMAND, as in 'team3=java -jar team3.jar -t {seconds} "
                f"-f {{file}}', not {option!r}"
            )
        program = os.path.expanduser(words[0])
        found = shutil.which(program) or (program if os.path.exists(program) else None)
        arguments, folder = [os.path.abspath(found) if found else program], None
        for before, word in pairwise(words):
            module = word.split(".")[0]
            if before == "-m" and "python" in program:
                if os.path.isdir(module) or os.path.isfile(f"{module}.py"):
                    folder = os.getcwd()
                arguments.append(word)
            else:
                arguments.append(_anchored(word))
        return cls(name, command, tuple(arguments), folder)

    @property
    def unknown_placeholders(self) -> list[str]:
        """The words in braces that look like placeholders, but are none."""
        return [word for word in _PLACEHOLDER.findall(self.command) if word not in PLACEHOLDERS]

    def filled(self, values: Mapping[str, str]) -> list[str]:
        """Return the arguments with their placeholders replaced. Braces in a value stay text."""
        return [
            _PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), argument)
            for argument in self.arguments
        ]

    def fingerprint(self, results: Path) -> bytes:
        """Return a digest of the command, and of every file that it names but for the results."""
        digest = hashlib.sha256(repr(self.arguments).encode(errors="replace"))
        for path in self._named_paths():
            for file in _files_in(path, results.resolve()):
                with suppress(OSError), file.open("rb") as content:
                    digest.update(hashlib.file_digest(content, "sha256").digest())
        with suppress(OSError), open(self.arguments[0], "rb") as launcher:
            if launcher.read(2) == b"#!":  # installing a package again rewrites just the same text
                digest.update(str(os.stat(self.arguments[0]).st_mtime_ns).encode())
        return digest.digest()

    def _named_paths(self) -> Iterator[Path]:
        for before, argument in pairwise(("", *self.arguments)):
            if before == "-m" and self.module_folder:
                module = Path(self.module_folder, argument.split(".")[0])
                yield from (module, module.with_suffix(".py"))
            for part in _split_option(argument)[1].split(os.pathsep):
                if os.path.isabs(part):
                    yield Path(part.removesuffix("*"))


def split_command(command: str, *, backslash_escapes: bool) -> list[str]:
    """Split a command into words as a shell does. On Windows a backslash is part of a path."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", "\\" * backslash_escapes
    return list(lexer)


def _split_option(word: str) -> tuple[str, str]:
    found = re.fullmatch(r"(-[\w.-]+=)(.*)", word)
    return (found[1], found[2]) if found else ("", word)


def _anchored(word: str) -> str:
    """Return the word with its relative paths made absolute, also in `-x=path` and `a:b`."""
    option, value = _split_option(word)
    parts = [value] if os.path.exists(value) else value.split(os.pathsep)
    return option + os.pathsep.join(map(_absolute_if_path, parts))


def _absolute_if_path(word: str) -> str:
    path = os.path.expanduser(word)
    is_path = os.path.exists(path) or os.path.isdir(os.path.dirname(path))
    is_switch = os.name == "nt" and word.startswith("/")
    if not is_path or is_switch or word.isdecimal():
        return word
    return os.path.join(os.getcwd(), path)


def _files_in(path: Path, results: Path) -> Iterator[Path]:
    if os.path.isfile(path):
        yield path
    if path.parent == path:  # the root, as in a URL
        return
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith((".", "__pycache__")) and Path(folder, name).resolve() != results
        )
        yield from filter(os.path.isfile, (Path(folder, name) for name in sorted(names)))
