"""The commands that look at one instance or solution: plot and export."""

from pathlib import Path
from typing import Annotated

from typer import Option

from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.formats.instances.any_format import instance_name, read
from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import printable
from clutopss.formats.overwriting import MODEL, PICTURE, require_replaceable
from clutopss.formats.solutions.any_format import load, read_and_check
from clutopss.model.checker import Verdict
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.replanning.checking import check_from
from clutopss.replanning.old_plan import moment_of, read_old_rows, require_day
from clutopss.solvers import backends


def plot(
    file: shared.InstanceFile,
    solution: shared.SolutionFile,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")
    ] = None,
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
    arc_names: shared.ArcNames = None,
    now: shared.Now = None,
) -> None:
    """Draw the routes on the map, beside each vehicle's timeline, and mark what is broken."""
    path, kind = _destination(output, solution, ("png", "svg", "pdf"))
    require_replaceable(path, PICTURE, "-o", {"the instance": file, "the solution": solution})
    instance = read(file, vehicles=vehicles, allow_waiting=allow_waiting)
    routes, verdict = read_checked(instance, solution, arc_names, now)
    from clutopss.pictures.solution import draw

    moment = None if now is None else moment_of(require_day(instance, "--now is"), now)
    write_atomically(path, draw(instance, routes, verdict, moment, kind))
    if not verdict.feasible:
        console.notice(f"not a feasible solution: {verdict.violations[0]}")
    console.say(f"Wrote {printable(str(path))}")


def read_checked(
    instance: Instance, file: Path, arc_names: str | None, now: str | None
) -> tuple[Solution, Verdict]:
    """Read a solution file and check it: all of it, or only what follows `now`."""
    namings = [arc_names] if arc_names else []
    if now is None:
        return read_and_check(instance, file, namings)
    day = require_day(instance, "--now is")
    return check_from(day, read_old_rows(day, load(file), namings), moment_of(day, now))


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
    require_replaceable(path, MODEL, "-o", {"the input": file})
    from clutopss.exact.models.brief import BriefModel
    from clutopss.solvers.model_files import render_lp, render_mps

    brief = BriefModel(read(file, vehicles=vehicles, allow_waiting=allow_waiting))
    render = render_lp if kind == "lp" else render_mps
    write_atomically(path, render(brief.model, brief.column_names, brief.rows()))
    console.say(
        f"Wrote {printable(str(path))}: {len(brief.column_names):,} variables, "
        f"{brief.row_count:,} constraints"
    )
    size = max(len(brief.column_names), brief.row_count)
    if not backends.fault_of("gurobi") and size > (most := backends.gurobi_capacity()):
        console.notice(
            f"the model is too large for the Gurobi licence here, which solves up to {most:,.0f} "
            "variables and as many constraints"
        )
    if loop := brief.zero_loop():
        console.notice(
            f"the brief's model admits closed loops of length 0, such as through the nodes "
            f"{', '.join(map(str, loop[:10]))}; they are no routes, so its optimum may be too high"
        )
    if relaxation:
        value = brief.relaxation()
        console.say(f"LP relaxation: {'infeasible' if value is None else f'{value:.10g}'}")


def _destination(output: Path | None, source: Path, kinds: tuple[str, ...]) -> tuple[Path, str]:
    path = output or Path(f"{instance_name(source)}.{kinds[0]}")
    kind = path.suffix.lower().lstrip(".")
    if kind not in kinds:
        raise InputError(f"{path}: the name must end in .{', .'.join(kinds[:-1])} or .{kinds[-1]}")
    return path, kind
