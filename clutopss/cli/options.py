"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

SEARCH, PROBLEM, OUTPUT = "Search", "Problem", "Output"

InstanceFile = Annotated[Path, Argument(metavar="INSTANCE", help="The instance file.")]
SolutionFile = Annotated[
    Path, Argument(metavar="SOLUTION", help="A .sol file, a schedule, or a VRPLIB list.")
]
Seconds = Annotated[
    float, Option("--time-limit", "-t", metavar="SECONDS", help="Wall-clock limit of a run.")
]
Seed = Annotated[
    int, Option(metavar="N", help="Seed of the random choices.", rich_help_panel=SEARCH)
]
Threads = Annotated[
    int | None,
    Option(
        metavar="N", help="Search threads; by default all usable cores.", rich_help_panel=SEARCH
    ),
]
Iterations = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Stop after N iterations. With --threads 1, a seed then always gives one solution.",
        rich_help_panel=SEARCH,
    ),
]
Backend = Annotated[
    str,
    Option(metavar="NAME", help="Solver: auto, gurobi, ortools or none.", rich_help_panel=SEARCH),
]
ParameterFile = Annotated[
    Path | None,
    Option("--parameters", metavar="FILE.toml", help="Lines NAME = VALUE.", rich_help_panel=SEARCH),
]
AllowWaiting = Annotated[
    bool,
    Option("--allow-waiting", help="Let vehicles wait for a service.", rich_help_panel=PROBLEM),
]
Vehicles = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Share the fleet's time between N vehicles (COP to CluTOP); in TOPTW, the fleet.",
        rich_help_panel=PROBLEM,
    ),
]
ArcNames = Annotated[
    str | None,
    Option(metavar="PATTERN", help="The arc variables of another model's .sol: 'x[{i},{j},{v}]'."),
]
Patience = Annotated[
    float | None,
    Option(
        metavar="SECONDS", help="Stop after this long without improvement.", rich_help_panel=SEARCH
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Now = Annotated[
    str | None,
    Option(
        metavar="TIME",
        help="As in 11:00: what began before then has happened.",
        rich_help_panel=PROBLEM,
    ),
]
