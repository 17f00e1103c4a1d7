"""What this installation is and can do."""

import math
import platform

from clutopss import __version__
from clutopss.cli import console
from clutopss.methods import METHODS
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


def version() -> None:
    from importlib.metadata import version as installed

    from clutopss.kernels import compiled

    build = "compiled" if compiled() else "NOT compiled: install the package with pip"
    console.say(f"clutop {__version__}")
    console.say(f"kernels: {build} (Python {platform.python_version()}, {platform.machine()})")
    if fault := backends.fault_of("gurobi"):
        console.say(f"Gurobi: cannot run ({fault})")
    else:
        size = backends.gurobi_capacity()
        licence = (
            "full licence" if math.isinf(size) else f"licence limited to {size:,.0f} variables"
        )
        console.say(f"Gurobi: {installed('gurobipy')}, {licence}")
    fault = backends.fault_of("ortools")
    console.say(f"OR-Tools: {f'cannot run ({fault})' if fault else installed('ortools')}")
