"""The commands that look at one instance or solution: check, plot and export."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.formats.files import require_other, require_writable, write_atomically
from clutopss.formats.instances import instance_name, read
from clutopss.formats.solutions import advice_on_times, read_and_check, read_solution
from clutopss.formats.text import printable
from clutopss.model.errors import InputError
from clutopss.model.instance import notices_about

MOST_VIOLATIONS = 50


def check(
    file: shared.InstanceFile,
    solution: shared.SolutionFile,
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
    arc_names: shared.ArcNames = None,
) -> None:
    """Test a solution, and name each constraint that it breaks."""
    instance = read(file, vehicles=vehicles, allow_waiting=allow_waiting)
    for notice in notices_about(instance):
        console.notice(notice)
    routes, verdict = read_and_check(instance, solution, [arc_names] if arc_names else [])
    if verdict.feasible:
        console.say(f"feasible, profit {verdict.profit:.15g}")
        return
    numbered = any(violation.constraint for violation in verdict.violations)
    key = "; the numbers are those of the constraints in the course brief" if numbered else ""
    console.say(f"infeasible{key}")
    for violation in verdict.violations[:MOST_VIOLATIONS]:
        console.say(f"  {printable(str(violation))}")
    if len(verdict.violations) > MOST_VIOLATIONS:
        console.say(f"  and {len(verdict.violations) - MOST_VIOLATIONS} more")
    if advice := advice_on_times(instance, routes):
        console.say(advice)
    raise typer.Exit(1)


def plot(
    file: shared.InstanceFile,
    solution: shared.SolutionFile,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .png or .svg file.")
    ] = None,
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
    arc_names: shared.ArcNames = None,
) -> None:
    """Draw the routes on the map, beside each vehicle's timeline."""
    path, kind = _destination(output, solution, ("png", "svg"))
    instance = read(file, vehicles=vehicles, allow_waiting=allow_waiting)
    routes = read_solution(instance, solution, arc_names=arc_names)
    from clutopss.pictures.solution import draw

    write_atomically(path, draw(instance, routes, kind))
    console.say(f"Wrote {printable(str(path))}")


def export(
    file: shared.InstanceFile,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .lp or .mps file.")
    ] = None,
    relaxation: Annotated[
        bool, Option("--relaxation", help="Also solve the LP relaxation and print its value.")
    ] = False,
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
) -> None:
    """Write the course brief's model (1)-(12), with the variable names of the .sol file."""
    path, kind = _destination(output, file, ("lp", "mps"))
    from clutopss.exact.models.brief import BriefModel
    from clutopss.solvers.model_files import render_lp, render_mps

    brief = BriefModel(read(file, vehicles=vehicles, allow_waiting=allow_waiting))
    render = render_lp if kind == "lp" else render_mps
    write_atomically(path, render(brief.model, brief.column_names, brief.row_names))
    console.say(
        f"Wrote {printable(str(path))}: {len(brief.column_names):,} variables, "
        f"{len(brief.row_names):,} constraints"
    )
    if loop := brief.zero_loop():
        console.notice(
            f"the brief's model admits closed loops of length 0, such as through the nodes "
            f"{', '.join(map(str, loop[:10]))}; they are no routes, so its optimum may be too high"
        )
    if relaxation:
        value = brief.relaxation()
        console.say(f"LP relaxation: {'infeasible' if value is None else f'{value:.10g}'}")


def _destination(output: Path | None, source: Path, kinds: tuple[str, str]) -> tuple[Path, str]:
    path = output or Path(f"{instance_name(source)}.{kinds[0]}")
    kind = path.suffix.lower().lstrip(".")
    if kind not in kinds:
        raise InputError(f"{path}: the name must end in .{kinds[0]} or .{kinds[1]}")
    require_writable(path)
    require_other(path, source)
    return path, kind
