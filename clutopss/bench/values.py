"""Benchmark values from value files and from batches, of which the highest counts."""

import re
from collections.abc import Iterable
from pathlib import Path

from clutopss.bench import records
from clutopss.formats import benchmark_values as value_files
from clutopss.formats.instances.any_format import instance_name
from clutopss.formats.io.csv_files import read_csv, render_csv
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.headings import Columns
from clutopss.formats.io.sheets import cell_at
from clutopss.formats.io.text import Text, format_number, read_bytes
from clutopss.formats.overwriting import Kind, require_replaceable
from clutopss.model.errors import InputError

_RUNS_HEADER = re.compile(
    r"^(?=.*\binstance\b)(?=.*\bseed\b)(?=.*\bstatus\b)(?=.*\bprofit\b).*", re.I | re.M
)


def highest_values(paths: Iterable[Path]) -> dict[str, float]:
    """Return the highest value of each instance in these files, by its name as first written."""
    names: dict[str, str] = {}
    highest: dict[str, float] = {}
    for name, value in (pair for path in paths for pair in _values_in(path)):
        name = names.setdefault(name.casefold(), name)
        highest[name] = max(highest.get(name, value), value)
    return highest


def keys_of(file: Path) -> list[str]:
    """Return the names, in lower case, under which an instance's value may stand."""
    name = instance_name(file)
    return [key.casefold() for key in (str(file), file.name, name, f"{name}.txt")]


def raise_values(batches: list[Path], path: Path) -> list[str]:
    """Write a value file, or raise the values in it, and return a line on each change."""
    inputs = (batch / records.SUMMARY if batch.is_dir() else batch for batch in batches)
    # Reading the old values below refuses a file of any other kind, and says why.
    any_kind = Kind("a file of values", lambda _: True)
    require_replaceable(path, any_kind, "-o", {f"the input {file}": file for file in inputs})
    found = highest_values(batches)
    if not found:
        raise InputError("there is no valid run in " + ", ".join(map(str, batches)))
    if not path.exists():
        rows = [(name, int(value) if value % 1 == 0 else value) for name, value in found.items()]
        write_atomically(path, render_csv([("instance", "value"), *rows]))
        return [f"{name}: {format_number(value)} (new)" for name, value in found.items()]
    text = Text.load(path, value_files.MAX_MEGABYTES)
    old, changes, higher = value_files.parse(text), [], {}
    by_stem = {instance_name(key): key for key in old}
    for name, value in found.items():
        key = name.casefold() if name.casefold() in old else by_stem.get(name.casefold(), name)
        if key not in old or value > old[key]:
            higher[key], now = value, format_number(value)
            changes.append(
                f"{name}: {format_number(old[key])} -> {now}"
                if key in old
                else f"{name}: {now} (new)"
            )
    if higher:
        line_end = "\r\n" if b"\r" in read_bytes(path, value_files.MAX_MEGABYTES) else "\n"
        write_atomically(path, value_files.with_raised_values(text, higher).replace("\n", line_end))
    return changes


def _values_in(path: Path) -> Iterable[tuple[str, float]]:
    text = Text.load(path / records.SUMMARY if path.is_dir() else path, records.MAX_MEGABYTES)
    if text.content.lstrip().startswith("{"):
        return [(run.instance, run.counted_profit) for run in records.parse(text)[1] if run.good]
    if not _RUNS_HEADER.search(text.content, 0, 2000):
        return value_files.read_values(path).items()
    sheet, columns = read_csv(text), Columns(("instance", "status", "profit"), (), {})
    header = sheet.best_header(lambda cells: len(columns.locate(cells))) or 0
    positions = [columns.locate(sheet.rows[header]).get(name) for name in columns.needed]
    profits = []
    for line, cells in sheet.below(header):
        name, status, profit = (str(cell_at(cells, position)) for position in positions)
        if status.lower() in records.GOOD:
            profits.append((name, text.number(profit, "the profit", line)))
    return profits
