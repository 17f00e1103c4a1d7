"""The `clutop` command: its options and its subcommands."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from clutopss.cli import about, batch, checking, generate, results, solutions
from clutopss.cli import options as shared
from clutopss.cli.help import MainCommand, Subcommand
from clutopss.cli.options import OUTPUT, SEARCH
from clutopss.cli.solve import command
from clutopss.cli.solve.request import make_request
from clutopss.model.errors import InputError
from clutopss.runtime import signals

EXAMPLES = """Examples:

clutop -t 60 -f inst.txt    solve for a minute, and write inst.sol

clutop check inst.txt inst.sol    test a solution against every constraint

clutop generate -o example.txt    make an instance to try

clutop bench instances -t 10 --benchmarks benchmarks.txt --max-gap 5    grade a folder"""


app = typer.Typer(
    cls=MainCommand,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for subcommand in (
    checking.check,
    batch.bench,
    results.report,
    results.values,
    about.describe,
    solutions.plot,
    solutions.export,
    generate.generate,
    about.methods,
    about.parameters,
):
    app.command(cls=Subcommand)(subcommand)


@app.callback(invoke_without_command=True, epilog=EXAMPLES)
def main(
    context: typer.Context,
    file: Annotated[
        Path | None, Option("--file", "-f", metavar="FILE", help="The instance to solve.")
    ] = None,
    time_limit: shared.Seconds = 60.0,
    output: Annotated[
        str | None,
        Option(
            "--output", "-o", metavar="PATH", help="File or folder for the .sol; by default here."
        ),
    ] = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    iterations: shared.Iterations = None,
    method: Annotated[
        str, Option(metavar="NAME", help="See 'clutop methods'.", rich_help_panel=SEARCH)
    ] = "auto",
    backend: shared.Backend = "auto",
    operators: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help="Run only these, as in shake,repair or default,my_ideas.py:swap.",
            rich_help_panel=SEARCH,
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="See 'clutop parameters'. Repeat it for more.",
            rich_help_panel=SEARCH,
        ),
    ] = None,
    parameter_file: shared.ParameterFile = None,
    initial: Annotated[
        Path | None,
        Option(metavar="FILE", help="Go on from this solution.", rich_help_panel=SEARCH),
    ] = None,
    mend: Annotated[
        bool,
        Option(
            "--mend", help="Repair it if it no longer fits the instance.", rich_help_panel=SEARCH
        ),
    ] = False,
    now: shared.Now = None,
    arc_names: shared.ArcNames = None,
    target: Annotated[
        float | None, Option(metavar="PROFIT", help="Stop at this profit.", rich_help_panel=SEARCH)
    ] = None,
    patience: shared.Patience = None,
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
    schedule: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Also write who is where, and when: .csv or .xlsx.",
            rich_help_panel=OUTPUT,
        ),
    ] = None,
    stats: Annotated[
        bool, Option("--stats", help="Also print a table of the operators.", rich_help_panel=OUTPUT)
    ] = False,
    trace: Annotated[
        Path | None,
        Option(
            metavar="FILE.csv", help="Write a row for each operator call.", rich_help_panel=OUTPUT
        ),
    ] = None,
    sparse: Annotated[
        bool, Option("--sparse", help="Leave the zeros out of the .sol.", rich_help_panel=OUTPUT)
    ] = False,
    as_json: Annotated[
        bool, Option("--json", help="Print the result as one JSON object.", rich_help_panel=OUTPUT)
    ] = False,
    quiet: Annotated[
        bool, Option("--quiet", "-q", help="No progress and no summary.", rich_help_panel=OUTPUT)
    ] = False,
    version: Annotated[
        bool, Option("--version", help="Show the version, the build and the back ends.")
    ] = False,
) -> None:
    """Solve the Clustered Team Orienteering Problem with Services Sequence within a time limit,
    and write the best solution as a Gurobi .sol file.

    OP, TOP, TOPTW, COP, CluTOP, SOP and STOPTW files work too, and so does a real crew's day in
    a workbook, CSV files or JSON: the format is recognised by its content.
    """
    given = {name: value for name, value in locals().items() if name not in ("context", "version")}
    if context.invoked_subcommand:
        _refuse_stray_options(context)
        signals.interrupt_on_signal()
    elif version:
        about.version()
    elif file is None:
        raise InputError("name an instance, as in 'clutop -t 60 -f inst.txt'; --help says more")
    else:
        command.execute(make_request(given))


def _refuse_stray_options(context: typer.Context) -> None:
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if source is not None and source.name == "COMMANDLINE":
            raise InputError(
                f"{'/'.join(option.opts)} stands before '{context.invoked_subcommand}', where it "
                "has no effect: put a command's options after its name"
            )
