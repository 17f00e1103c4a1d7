"""Reading an instance of any format, recognised by its content, and writing one."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from clutopss.days.day import Day
from clutopss.formats.instances import chao, course, json_format, oplib, sets, toptw, tsiligirides
from clutopss.formats.instances.build import is_setting, split_header
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import FilePath, Text, as_path
from clutopss.formats.io.workbook_reader import is_workbook
from clutopss.model import arguments
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance

MAX_MEGABYTES = 64
Parser = Callable[[Text, str], Instance]


def read(path: FilePath, *, vehicles: int | None = None, allow_waiting: bool = False) -> Instance:
    """Read an instance file. Its format is recognised by its content.

    Args:
        path: A course, TOP, TOPTW, OP, OPLib, COP, SOP or JSON file, which may be gzipped; or a
            day as an .xlsx workbook, or as a folder of CSV files.
        vehicles: Share the fleet's total time out between this many vehicles. That turns a COP
            instance into the CluTOP instance of Yahiaoui, Moukrim and Serairi. In a TOPTW file,
            each of them has the whole day.
        allow_waiting: Let vehicles wait before a service.

    Returns:
        An `Instance`, named after the file; a `Day` for JSON version 2, sheets and TOPTW.

    Raises:
        InputError: The file cannot be read or is faulty; the message names the line and the cause.
    """
    if as_path(path).is_dir() or is_workbook(Path(path)):
        from clutopss.formats.instances.days.sheet_reader import read_day  # only sheets pay for it

        instance: Instance = read_day(Path(path), instance_name(path))
    else:
        instance = _read_text(path)
    if (
        vehicles is not None
        and (count := arguments.whole(vehicles, "vehicles")) != instance.vehicles
    ):
        instance = instance.with_fleet(count)
    if arguments.flag(allow_waiting, "allow_waiting") and not instance.allow_waiting:
        instance = instance.replace(allow_waiting=True)
    return instance


def _read_text(path: FilePath) -> Instance:
    text = Text.load(path, MAX_MEGABYTES)
    parser = recognise(text)
    if parser is None:
        raise text.error(
            "not an instance: expected the header of a course file (c, v, s, n, tmax), "
            "a TOP file (n, m, tmax), an OP file (tmax paths), a TOPTW, OPLib, .cops or .sop "
            "file, or JSON",
            next((row.line for row in text.rows()), 1),
        )
    return parser(text, instance_name(path))


def recognise(text: Text) -> Parser | None:
    """Return the parser for the text's format, or None if it is no instance."""
    if re.match(r"\s*[{\[]\s*[\"{}\[]", text.content) or json_format.FORMAT in text.content[:4096]:
        return json_format.parse
    above, _ = split_header(text)
    keys = {row.key for row in above}
    if "dimension" in keys:
        if "cost_limit" in keys:
            return oplib.parse
        if keys & {"subgroups", "clusters"}:
            return sets.parse_cop
        return sets.parse_sop if "sets" in keys else _refuse_plain_tsplib
    if not keys & {"tmax", "n"} and tsiligirides.matches(text):
        return tsiligirides.parse
    if not keys & {"tmax", "n"} and toptw.matches(text):
        return toptw.parse
    if not keys & {"tmax", "n"} and chao.has_bare_header(text):
        return chao.parse_bare
    settings = [row.key for row in above[-5:] if is_setting(row)]
    named = {row.key for row in above if is_setting(row)}
    if "m" in named and not {"c", "v", "s"} & named:
        return chao.parse
    if {*course.HEADER} & {row.key for row in above if len(row.words) <= 2}:
        return course.parse
    return (
        course.parse
        if len(settings) == 5 and len(above) < 10 and above[-1].line < text.last_line
        else None
    )


def instance_name(path: FilePath) -> str:
    """Return the file's name without its last suffix, and without .gz."""
    file = Path(os.path.abspath(path))  # a folder may be named "."
    return Path(file.stem).stem if file.suffix.lower() == ".gz" else file.stem


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write an instance as a file that `read` reads. A file of that name is replaced.

    Args:
        instance: Any instance or day.
        path: A name that ends in .json gives JSON, which holds every problem, and .xlsx gives a
            day's workbook. Any other name gives the course format.

    Raises:
        InputError: The format cannot hold this instance, or the file cannot be written.
    """
    arguments.of_type(instance, Instance, "instance")
    write_atomically(as_path(path), render(instance, as_path(path)))


def render(instance: Instance, path: Path) -> bytes:
    """Return JSON or a workbook if the name ends in .json or .xlsx, and else the course format."""
    if isinstance(instance, toptw.BenchmarkDay):
        instance = instance.as_plain_day()
    if path.suffix.lower() != ".xlsx":
        return (json_format if path.suffix.lower() == ".json" else course).render(instance).encode()
    from clutopss.formats.instances.days import sheet_writer

    if not isinstance(instance, Day):
        raise InputError(f"{path}: only a day can be a workbook; name a .txt or .json file")
    return sheet_writer.render(instance)


def _refuse_plain_tsplib(text: Text, name: str) -> Instance:
    if re.search("node_score_section", text.content, re.IGNORECASE):
        return oplib.parse(text, name)  # which names what is missing
    raise text.error(
        "a plain TSPLIB file has no clusters or time limit; "
        "make an instance of it with 'clutop generate --kind cop --from FILE'",
        1,
    )
