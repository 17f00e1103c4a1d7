"""The one rule for replacing a user's file, which every command keeps.

A file is replaced only if it is of the kind being written, and is not another input of the run.
"""

import os
import re
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from clutopss.formats.instances.any_format import recognise
from clutopss.formats.io.files import is_device, require_writable
from clutopss.formats.io.seal import is_sealed
from clutopss.formats.io.sheets import Sheet
from clutopss.formats.io.workbook_reader import is_workbook
from clutopss.formats.solutions import any_format as solutions
from clutopss.formats.solutions.schedule_reader import has_additions
from clutopss.formats.solutions.sol import OBJECTIVE
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance

HEAD_BYTES = 4096


class Kind(NamedTuple):
    """A kind of output: what a message calls it, and the test for an existing file of that kind."""

    name: str
    recognises: Callable[[Path], bool]


def kind_with_head(name: str, pattern: bytes) -> Kind:
    """Return the kind of the files whose first bytes hold a match for this regular expression."""
    return Kind(name, lambda path: bool(re.search(pattern, _head(path))))


def require_replaceable(
    path: Path, kind: Kind, option: str, others: Mapping[str, Path | None]
) -> None:
    """Raise InputError unless the run may write a file of this kind there.

    `others` are the run's other files, by what a message calls them. `option` names the path.
    """
    require_writable(path)
    advice = f"name another file with {option}"
    for what, other in others.items():
        if other and is_same_file(path, other) and not is_device(path):
            raise InputError(f"{path}: that is {what}, so writing there would destroy it; {advice}")
    if path.is_file() and path.stat().st_size and not kind.recognises(path):
        raise InputError(
            f"{path}: that file exists, and is not {kind.name}; delete it, or {advice}"
        )


def is_same_file(path: Path, other: Path) -> bool:
    """Say whether two paths lead to one file, which need not exist yet."""
    with suppress(OSError):
        return path.samefile(other)
    return os.path.normcase(os.path.realpath(path)) == os.path.normcase(os.path.realpath(other))


def keep_copy_if_edited(schedule: Path, instance: Instance) -> Path | None:
    """Copy a schedule that may hold somebody's notes before it is replaced, and return the copy."""
    if not schedule.is_file() or not schedule.stat().st_size or _is_as_written(schedule, instance):
        return None
    stems = (f"{schedule.stem}.old{f'-{k}' * (k > 1)}" for k in count(1))
    for copy in map(schedule.with_stem, stems):
        if not copy.exists():
            shutil.copy2(schedule, copy)
        if copy.is_file() and copy.read_bytes() == schedule.read_bytes():
            return copy
    return None


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def _is_sol(path: Path) -> bool:
    """Say whether it is a .sol file. The name is enough for one that may just be damaged."""
    if OBJECTIVE.search(_head(path).decode(errors="replace")):
        return True
    if path.suffix.lower() != ".sol" or is_workbook(path):
        return False
    with suppress(InputError):
        source = solutions.load(path)
        return not isinstance(source, Sheet) and recognise(source) is None
    return True


def _is_picture(path: Path) -> bool:
    """Say whether matplotlib has made the file. A PDF tells that only near its end."""
    head = _head(path)
    return b"Matplotlib" in head or (
        head.startswith(b"%PDF") and b"/Creator (Matplotlib" in path.read_bytes()
    )


def _is_schedule(path: Path) -> bool:
    with suppress(InputError):
        return is_sealed(path, "schedule") or isinstance(solutions.load(path), Sheet)
    return False


def _is_as_written(schedule: Path, instance: Instance) -> bool:
    """Say whether a schedule holds nothing but what a run writes, and could write again."""
    if is_workbook(schedule):
        return is_sealed(schedule, "schedule")
    sheet = solutions.load(schedule)
    return isinstance(sheet, Sheet) and not has_additions(sheet, instance)


SOL = Kind("a .sol file", _is_sol)
SCHEDULE = Kind("a schedule", _is_schedule)
TRACE = kind_with_head("a trace", rb"\A\W*seconds\W+thread\W+operator")
PICTURE = Kind("a picture of ours", _is_picture)
MODEL = kind_with_head("a model of ours", rb"\A(Maximize\s+profit:|NAME clutop)")
REPORT = kind_with_head(
    "a report of ours",
    rb"<title>clutop: "
    rb"|\A(## |\\paragraph\*\{|\\subsection\*\{)(Results|Table for a paper|Instances)(\}|\s+\|)"
    rb'|\A"(Instance|Class)",(.* Gap %"|"Nodes"),',
)


def generated_as(content: bytes) -> Kind:
    """Return the kind of the instances that `generate` may replace with this one.

    Somebody may have typed or edited any other, so only the very same counts, or a workbook that
    nobody has saved since we wrote it.
    """
    return Kind(
        "this generated instance",
        lambda path: is_sealed(path, "day") or path.read_bytes() == content,
    )
