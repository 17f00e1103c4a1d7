"""What the user has typed for the main command, and the files that the run may write."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from clutopss.cli.steering import parameters_from, single_values
from clutopss.formats import overwriting
from clutopss.formats.instances.any_format import instance_name
from clutopss.formats.overwriting import require_replaceable
from clutopss.methods.table import why_no_effect
from clutopss.model.errors import InputError
from clutopss.runtime.options import Options
from clutopss.solving.options import OPTION_NAMES, make_options


@dataclass(frozen=True)
class Request:
    """The run's `options`, and what only the command has: its files, and what it prints."""

    file: Path
    options: Options
    vehicles: int | None = None
    allow_waiting: bool = False
    parameter_file: Path | None = None
    output: str | None = None
    schedule: Path | None = None
    trace: Path | None = None
    sparse: bool = False
    stats: bool = False
    as_json: bool = False
    quiet: bool = False


def make_request(given: dict[str, Any]) -> Request:
    """Return the request for the command's arguments, by their names, or raise InputError."""
    given = {name: value for name, value in given.items() if value is not None}
    if given.get("mend") and "initial" not in given:
        raise InputError("--mend repairs the solution that --initial names, and there is none")
    if "now" in given and "initial" not in given:
        raise InputError("--now goes on from the plan that --initial names, and there is none")
    assignments = given.pop("assignments", ())
    if values := parameters_from(given.get("parameter_file"), assignments):
        given["parameters"] = single_values(values)
    options = make_options(**{name: given.pop(name) for name in OPTION_NAMES & given.keys()})
    for name in parameters_from(None, assignments):  # a file may well hold those of other runs
        if why := why_no_effect(name, options):
            raise InputError(f"--set {name} would have no effect: {why}")
    return Request(options=options, **given)


def claim_outputs(request: Request) -> Path:
    """Return the path of the .sol file, once it is certain that the run may write all its files.

    The initial solution may be replaced, but only by a file of its own kind.
    """
    others: dict[str, Path | None] = {
        "the input": request.file,
        "the parameters": request.parameter_file,
    }
    if request.file.is_dir():
        from clutopss.formats.instances.days.finding import csv_files_in

        others |= {f"the input's {file.name}": file for file in csv_files_in(request.file)}
    path = _solution_path(request)
    if path.suffix.lower() == ".xlsx":
        raise InputError(f"{path}: -o writes a .sol file; for a workbook, use --schedule")
    require_replaceable(path, overwriting.SOL, "-o", others)
    others["the .sol file"] = path
    if request.schedule:
        require_replaceable(request.schedule, overwriting.SCHEDULE, "--schedule", others)
    if request.trace:
        initial = request.options.initial if isinstance(request.options.initial, Path) else None
        others |= {"the schedule": request.schedule, "the initial solution": initial}
        require_replaceable(request.trace, overwriting.TRACE, "--trace", others)
    return path


def _solution_path(request: Request) -> Path:
    """Return where the .sol file goes. `-o` may name a file or a folder.

    A folder is made if its name ends in a slash.
    """
    name, output = f"{instance_name(request.file)}.sol", request.output
    if not output or not (os.path.isdir(output) or output.endswith(("/", os.sep))):
        return Path(output or name)
    try:
        Path(output).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{Path(output)}: cannot write there: {error.strerror}") from None
    return Path(output, name)
