"""The commands that describe this installation, or an instance."""

import json
import platform
import textwrap

from clutopss import __version__
from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.cli.solve import progress
from clutopss.formats.instances.any_format import read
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


def parameters() -> None:
    """List the search's parameters, which --set and --parameters change."""
    from rich.table import Table

    from clutopss.search.operators.table import PARAMETERS

    table = Table("Parameter", "Default", "Range", "Meaning", box=None, pad_edge=False)
    for column in table.columns[:3]:
        column.no_wrap = True
    for parameter in PARAMETERS.values():
        limits = f"{parameter.lowest:g} to {parameter.highest:g}"
        table.add_row(parameter.name, f"{parameter.default:g}", limits, parameter.meaning)
    console.show(table)


def describe(
    file: shared.InstanceFile,
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
    as_json: shared.Json = False,
) -> None:
    """Print an instance's sizes, chain lengths, reach, skills and tightness."""
    from clutopss.bench.properties import LABELS, MEANINGS, properties_of

    instance = read(file, vehicles=vehicles, allow_waiting=allow_waiting)
    properties = properties_of(instance)
    if as_json:
        return console.say(json.dumps({"instance": instance.name, **properties}))
    console.say(progress.describe(instance))
    for key, label in LABELS.items():
        console.say(f"  {label:<22}{round(properties[key], 2):g}")
    console.say(textwrap.fill(MEANINGS, 100))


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
