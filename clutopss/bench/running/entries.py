"""Which of the files and folders given to a batch are instances, and their benchmark values."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from clutopss.bench.values import keys_of
from clutopss.formats.instances import json_format
from clutopss.formats.instances.any_format import MAX_MEGABYTES, instance_name, recognise
from clutopss.formats.io.text import Text
from clutopss.formats.solutions import sol, vrplib
from clutopss.formats.solutions.schedule_reader import is_schedule
from clutopss.model.errors import InputError

OTHER_SUFFIXES = frozenset(
    ".sol .md .rst .log .lp .mps .png .svg .jpg .pdf .html .xml .tex .docx .xlsx .zip .py".split()
)
Notify = Callable[[str], None]


@dataclass(frozen=True)
class Entry:
    """One instance of a batch. `label` is its name, or its path where two have one name."""

    path: Path
    label: str
    benchmark: float | None


def find_entries(paths: list[Path], values: dict[str, float] | None, notify: Notify) -> list[Entry]:
    """Return the instances among these files and in these folders, with their values."""
    files = list({file.resolve(): file for path in paths for file in _files(path, notify)}.values())
    if not files:
        raise InputError("there is no instance in " + ", ".join(map(str, paths)))
    names = Counter(map(instance_name, files))
    for name, count in names.items():
        if count > 1:
            notify(f"{count} files are named {name}: each is run, and listed by its path")
    entries, known = [], {name.casefold(): value for name, value in (values or {}).items()}
    for file in files:
        name = instance_name(file)
        keys = keys_of(file)
        # Among files of one name, a value for the path goes before one for the name.
        keys = keys[:1] if names[name] > 1 and keys[0] in known else keys
        value = max((known[key] for key in keys if key in known), default=None)
        entries.append(Entry(file, name if names[name] == 1 else str(file), value))
        if values is not None and not value:
            what = "no benchmark value" if value is None else "the benchmark value 0"
            notify(f"{entries[-1].label} has {what}, so it has no gap and is not in the mean gap")
    return entries


def _files(path: Path, notify: Notify) -> Iterator[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if not path.is_dir():
        yield path
        return
    for file in sorted(path.iterdir()):
        if file.is_dir():
            notify(f"passing over the folder {file}")
        elif _is_something_else(file):
            notify(f"passing over {file}, which is not an instance")
        else:
            yield file


def _is_something_else(file: Path) -> bool:
    """Say whether a file is clearly no instance.

    When in doubt it is one, so that a broken instance fails instead of going unnoticed.
    """
    if file.name.startswith(".") or file.suffix.lower() in OTHER_SUFFIXES or file.is_fifo():
        return True
    try:
        text = Text.load(file, MAX_MEGABYTES)
    except InputError:
        return False
    parser = recognise(text)
    if parser is json_format.parse:
        return not re.search(r'clutop-instance|"(tmax|clusters)"', text.content)
    rows = list(islice(text.rows(), 200))
    numbers = sum(
        row.numeric and not re.search("[a-z]{2}", "".join(row.words), re.I) for row in rows
    )
    lists_routes = vrplib.matches(text) or is_schedule(text)
    if sol.OBJECTIVE.search(text.content, 0, 4096) or (lists_routes and not parser):
        return True
    return 2 * numbers < len(rows) and (parser is None or (not numbers and len(rows) > 12))
