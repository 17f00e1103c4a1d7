"""The commands that describe this installation, or an instance."""

import math
import platform
import textwrap
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from clutopss import __version__
from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.cli.solve import progress
from clutopss.formats.instances.any_format import read
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import printable
from clutopss.formats.overwriting import REPORT, require_replaceable
from clutopss.methods.table import METHODS
from clutopss.solvers import backends


def methods() -> None:
    """List the methods, their sources and the problems they take."""
    from rich.table import Table

    table = Table("Method", "What it is", "Source", "Problems", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for method in METHODS.values():
        summary = f"{method.summary} (proves optimality)" if method.exact else method.summary
        table.add_row(method.name, summary, method.source, ", ".join(method.problems))
    console.show(table)


def parameters(as_json: shared.Json = False) -> None:
    """List the search's parameters, which --set and --parameters change."""
    from rich.table import Table

    from clutopss.search.operators.table import PARAMETERS

    if as_json:
        return console.say_json({name: vars(parameter) for name, parameter in PARAMETERS.items()})
    table = Table("Parameter", "Default", "Range", "Meaning", box=None, pad_edge=False)
    for column in table.columns[:3]:
        column.no_wrap = True
    for parameter in PARAMETERS.values():
        limits = f"{parameter.lowest:g} to {parameter.highest:g}"
        table.add_row(parameter.name, f"{parameter.default:g}", limits, parameter.meaning)
    console.show(table)


def describe(
    paths: Annotated[
        list[Path],
        Argument(metavar="FILES_OR_DIRS...", help="An instance, or several for a table."),
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the table: .html, .md, .tex or .csv."),
    ] = None,
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
    as_json: shared.Json = False,
) -> None:
    """Print the sizes, profit, chain lengths, reach, skills and tightness of instances."""
    from clutopss.bench.properties import LABELS, MEANINGS, properties_of
    from clutopss.bench.reporting.analysis import properties_table
    from clutopss.bench.running.entries import find_entries
    from clutopss.cli import tables
    from clutopss.formats.instances.days.finding import is_day_folder

    load = partial(read, vehicles=vehicles, allow_waiting=allow_waiting)
    is_one = len(paths) == 1 and (not paths[0].is_dir() or is_day_folder(paths[0]))
    if is_one:
        found = {(instance := load(paths[0])).name: properties_of(instance)}
    else:
        entries = find_entries(paths, None, console.notice)
        found = {entry.label: properties_of(load(entry.path)) for entry in entries}
    if output:
        require_replaceable(output, REPORT, "-o", {f"the input {path}": path for path in paths})
        write_atomically(output, tables.render(properties_table(found), output))
    if as_json:  # JSON has no infinity, which is the tmax of a day without an end
        rows = [
            {"instance": name} | {key: x if x < math.inf else None for key, x in values.items()}
            for name, values in found.items()
        ]
        console.say_json(rows[0] if is_one else {"instances": rows})
    elif output:
        console.say(f"Wrote {printable(str(output))}")
    elif is_one:
        console.say(progress.describe(instance))
        for key, label in LABELS.items():
            console.say(f"  {label:<22}{round(found[instance.name][key], 2):.12g}")
        console.say(textwrap.fill(MEANINGS, 80))
    else:
        tables.show(properties_table(found))
        console.say(textwrap.fill(MEANINGS, 80))


def version() -> None:
    """Print the version, whether the kernels are compiled, and which solvers can run."""
    from importlib.metadata import version as installed

    from clutopss.kernels import compiled

    build = "compiled" if compiled() else "NOT compiled: install the package with pip"
    console.say(f"clutop {__version__}")
    console.say(f"kernels: {build} (Python {platform.python_version()}, {platform.machine()})")
    if fault := backends.fault_of("gurobi"):
        console.say(f"Gurobi: cannot run ({fault})")
    else:
        licence = "a licence of your own, on its own terms"
        if backends.is_gurobi_for_evaluation():
            licence = (
                f"the free licence for {backends.gurobi_capacity():,.0f} variables. It is for "
                "evaluation outside production, and forbids publishing benchmarks of Gurobi. "
                "Days use OR-Tools unless you pass --backend gurobi."
            )
        console.say(f"Gurobi: {installed('gurobipy')}, {licence}")
    fault = backends.fault_of("ortools")
    console.say(f"OR-Tools: {f'cannot run ({fault})' if fault else installed('ortools')}")
