"""The command that makes instances."""

from pathlib import Path
from typing import Annotated

from typer import Option
from typer.models import OptionInfo

from clutopss.cli import console
from clutopss.cli.solve.progress import describe
from clutopss.formats.instances import any_format as instances
from clutopss.formats.instances import course, json_format
from clutopss.formats.io.files import require_writable, write_atomically
from clutopss.formats.io.text import printable
from clutopss.formats.overwriting import generated_as, require_replaceable
from clutopss.model.errors import InputError
from clutopss.model.validation import MAX_CLUSTERS, MAX_NODES, MAX_VEHICLES

COURSE, COP, STOPTW = "For --kind course", "For --kind cop", "For --kind stoptw"
TAKES = {
    "course": {"seed", "clusters", "vehicles", "tightness", "services", "skills", "nodes", "apart"}
    | {"shortest", "work", "towns", "profits", "prize", "tmax"},
    "cop": {"source", "clusters", "vehicles", "tightness", "profits", "tour_length"},
    "day": {"seed", "clusters", "vehicles"},
    "stoptw": {"source", "seed", "clusters", "fleet"},
}


def _count(help: str, lowest: int, highest: int, panel: str | None = None) -> OptionInfo:
    return Option(metavar="N", min=lowest, max=highest, help=help, rich_help_panel=panel)


def generate(
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A .txt, .json or .xlsx file; else stdout."),
    ] = None,
    kind: Annotated[str, Option(metavar="NAME", help="course, cop, day or stoptw.")] = "course",
    source: Annotated[
        Path | None,
        Option("--from", metavar="FILE", help="A TSPLIB file (cop) or a Solomon file (stoptw)."),
    ] = None,
    seed: Annotated[int | None, _count("Seed of the random choices.", 0, 2**64)] = None,
    clusters: Annotated[int | None, _count("Clusters, or assets.", 0, MAX_CLUSTERS)] = None,
    vehicles: Annotated[int | None, _count("Vehicles.", 1, MAX_VEHICLES)] = None,
    tightness: Annotated[
        float | None, Option(metavar="SHARE", help="The share of all work that fits into tmax.")
    ] = None,
    services: Annotated[int | None, _count("Service types.", 1, 100, COURSE)] = None,
    skills: Annotated[int | None, _count("Services of each vehicle.", 1, 100, COURSE)] = None,
    nodes: Annotated[int | None, _count("Nodes, with the depots.", 2, MAX_NODES, COURSE)] = None,
    apart: Annotated[
        bool, Option("--apart", help="Spread each cluster's nodes out.", rich_help_panel=COURSE)
    ] = False,
    shortest: Annotated[int | None, _count("Fewest nodes in a cluster.", 1, 100, COURSE)] = None,
    towns: Annotated[int | None, _count("Group the clusters in towns.", 1, 1000, COURSE)] = None,
    work: Annotated[
        float | None,
        Option(metavar="TIME", help="A node's mean service time.", rich_help_panel=COURSE),
    ] = None,
    prize: Annotated[
        float | None, Option(metavar="PROFIT", help="What cluster 0 pays.", rich_help_panel=COURSE)
    ] = None,
    tmax: Annotated[
        float | None,
        Option(metavar="TIME", help="In place of --tightness.", rich_help_panel=COURSE),
    ] = None,
    profits: Annotated[
        str | None,
        Option(
            metavar="RULE", help="course: even, heavy-tail or far. cop: unit (g1) or varied (g2)."
        ),
    ] = None,
    tour_length: Annotated[
        float | None,
        Option(
            metavar="LENGTH", help="The optimal tour's; else searched for.", rich_help_panel=COP
        ),
    ] = None,
    fleet: Annotated[
        str | None,
        Option(metavar="A,B,C", help="Vehicles of each type.", rich_help_panel=STOPTW),
    ] = None,
) -> None:
    """Make a seeded instance like the course's, or one by the recipe of a paper."""
    given = {
        name: value
        for name, value in locals().items()
        if name not in ("output", "kind") and value is not None and value is not False
    }
    if kind not in TAKES:
        raise InputError(f"the kind must be one of {', '.join(TAKES)}, not {kind!r}")
    for name in sorted(set(given) - TAKES[kind]):
        flag = "from" if name == "source" else name.replace("_", "-")
        raise InputError(f"--{flag} has no meaning for --kind {kind}")
    if tightness is not None and not 0 < tightness <= 100:
        raise InputError(f"the tightness must be above 0 and at most 100, not {tightness}")
    if output:
        require_writable(output)
    from clutopss import generators

    instance = generators.KINDS[kind](**given)
    if output is None:
        console.say(
            (course if kind == "course" else json_format).render(instance).rstrip(), verbatim=True
        )
    else:
        content = instances.render(instance, output)
        require_replaceable(output, generated_as(content), "-o", {"the input": source})
        write_atomically(output, content)
        console.say(f"Wrote {describe(instance.replace(name=printable(str(output))))}")
