"""Finding a day's sheets among those of a workbook, or among the files of a folder.

One that looks like ours but would not be used is refused, since it may hold the day's rules.
"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from clutopss.formats.instances.days.columns import COLUMNS, NEEDED_SHEETS, OWN_WORD, SHEETS
from clutopss.formats.io.cells import text_of
from clutopss.formats.io.csv_files import read_csv
from clutopss.formats.io.headings import parse_heading
from clutopss.formats.io.sheets import MAX_MEGABYTES, Sheet
from clutopss.formats.io.text import Text
from clutopss.formats.io.workbook_reader import read_workbook
from clutopss.model.errors import InputError, InputErrors
from clutopss.model.names import hint

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
LIKE_A_TYPO = 0.85


def role_of(name: str) -> str | None:
    """Return which of our sheets a name stands for, if any.

    Spreadsheets export "day - places.csv", "day-places.csv" or "places-Table 1.csv".
    """
    words = [*parse_heading(name).words]
    if words[-2:-1] == ["table"] and words[-1].isdecimal():
        del words[-2:]
    if words[-2:] in (["travel", "times"], ["travel", "time"]):
        del words[-1]
    is_copy = parse_heading(name).unit.isdecimal()  # as in "visits (1).csv"
    return words[-1] if words and words[-1] in SHEETS and not is_copy else None


def csv_files_in(folder: Path) -> list[Path]:
    """Return the folder's CSV files that are named as sheets of a day."""
    return [file for file in _tables_in(folder) if _is_csv(file) and role_of(file.stem)]


def is_day_folder(path: Path) -> bool:
    """Say whether it is a folder with two or more of the sheets that a day needs."""
    roles = {role_of(file.stem) for file in csv_files_in(path)} if path.is_dir() else set()
    return len(roles.intersection(NEEDED_SHEETS)) > 1


def find_sheets(path: Path) -> dict[str, Sheet]:
    """Return the day's sheets by their roles, from a workbook or a folder, or raise InputError."""
    all_sheets = _read_folder(path) if path.is_dir() else read_workbook(path)
    found, unused, errors = dict[str, Sheet](), list[Sheet](), list[str]()
    for sheet in all_sheets:
        if parse_heading(sheet.name).words[:1] == (OWN_WORD,):
            continue
        role = role_of(sheet.name) if sheet.rows or not path.is_dir() else None
        if not role:
            unused.append(sheet)
        elif (first := found.setdefault(role, sheet)) is not sheet:
            errors.append(
                f"{first.where} and {sheet.where} could both be the day's {role}; delete the "
                f"one that is not, or begin its name with {OWN_WORD!r}"
            )
    for sheet in unused:
        if role := _likely_role(sheet, found):
            name = f"{role}.csv" if path.is_dir() else repr(role)
            errors.append(
                f"{sheet.where}: it looks like the day's {role}, but would not be used; name it "
                f"{name}, or begin its name with {OWN_WORD!r} if it is your own"
            )
    if errors:
        raise InputErrors(errors)
    if missing := [role for role in NEEDED_SHEETS if role not in found]:
        what = " or ".join(
            f"{role}.csv" if path.is_dir() else f"sheet {role!r}" for role in missing
        )
        example = "'clutop generate --kind day -o day.xlsx' writes an example"
        raise InputError(f"{path}: not a day: it has no {what}; {example}")
    return found


def _tables_in(folder: Path) -> list[Path]:
    return [
        file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in TABLE_SUFFIXES and file.is_file()
        if not file.name.startswith((".", "~$"))  # what editors leave beside an open file
    ]


def _is_csv(file: Path) -> bool:
    return file.suffix.lower() == ".csv"


def _read_folder(folder: Path) -> list[Sheet]:
    """A file that is not CSV, or is none of ours and cannot be read, gets a sheet without rows."""
    sheets = []
    for file in _tables_in(folder):
        sheet = Sheet(file.stem, str(file), {})
        if _is_csv(file):
            with suppress(*([] if role_of(file.stem) else [InputError])):
                sheet = read_csv(Text.load(file, MAX_MEGABYTES), file.stem)
        sheets.append(sheet)
    return sheets


def _likely_role(sheet: Sheet, found: dict[str, Sheet]) -> str | None:
    """Return the role that an unused sheet seems to have, by its name or by its top rows."""
    header = sheet.best_header(lambda cells: len(COLUMNS["visits"].locate(cells)))
    if header and {"vehicle", "cluster", "visit"} <= set(map(text_of, sheet.rows[header])):
        return None  # a schedule
    for word in parse_heading(sheet.name).words:
        for role in SHEETS:
            if word == role or hint(word, [role], LIKE_A_TYPO):
                return role
    top = list(sheet.rows.values())[:5]
    for role in ("vehicles", "visits", "settings"):
        if any(COLUMNS[role].locate(cells).keys() >= set(COLUMNS[role].needed) for cells in top):
            return role
    return "travel" if "travel" not in found and _is_square(sheet, top) else None


def _is_square(sheet: Sheet, top: Sequence[Sequence[object]]) -> bool:
    """Say whether the same names stand across the top and down the side."""
    down = {cell for cells in sheet.rows.values() for cell in cells[:2] if isinstance(cell, str)}
    names = {cell for cell in down if any(map(str.isalpha, cell))}
    return any(len(names.intersection(cells[2:])) >= 2 for cells in top)
