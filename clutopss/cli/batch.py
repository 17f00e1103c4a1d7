"""The command that runs a batch."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.cli.batch_output import conclude, follow
from clutopss.cli.steering import parameters_from
from clutopss.model.errors import InputError
from clutopss.model.names import listed
from clutopss.runtime.cores import usable_cores
from clutopss.solvers import backends
from clutopss.solving.options import make_options

# The bench package is imported late, to keep it out of the main job's time limit.
if TYPE_CHECKING:
    from clutopss.bench.running.programs import Program
    from clutopss.bench.running.variants import Variant

GATE, SOLVERS = "Benchmarks and gates", "Other solvers"
Baseline = Annotated[
    str | None,
    Option(
        metavar="NAME", help="Compare with this one; by default the first.", rich_help_panel=SOLVERS
    ),
]


def bench(
    paths: Annotated[list[Path], Argument(metavar="FILES_OR_DIRS...", help="The instances.")],
    seconds: shared.Seconds = 60.0,
    out: Annotated[
        Path, Option(metavar="DIR", help="Where results go; an interrupted batch resumes from it.")
    ] = Path("results"),
    runs: Annotated[
        int, Option(metavar="N", min=1, max=10_000, help="Seeds for each instance.")
    ] = 1,
    jobs: Annotated[
        int, Option(metavar="N", min=1, help="Runs at once; they share the cores.")
    ] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    benchmarks: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Values, or a batch's results. If repeated, the highest counts.",
            rich_help_panel=GATE,
        ),
    ] = None,
    max_gap: Annotated[
        float | None,
        Option(
            metavar="PERCENT", help="Fail unless the mean gap is under this.", rich_help_panel=GATE
        ),
    ] = None,
    max_instance_gap: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            help="Fail if any instance's gap is above this.",
            rich_help_panel=GATE,
        ),
    ] = None,
    max_shortfall: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            help="Fail if the mean gap, with gains as 0, is above this.",
            rich_help_panel=GATE,
        ),
    ] = None,
    require_values: Annotated[
        bool,
        Option("--require-values", help="Fail if an instance has no value.", rich_help_panel=GATE),
    ] = False,
    stop_at_benchmark: Annotated[
        bool,
        Option(
            "--stop-at-benchmark", help="End a run at its benchmark value.", rich_help_panel=GATE
        ),
    ] = False,
    method: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Repeat it to compare methods.", rich_help_panel=shared.SEARCH),
    ] = None,
    operators: Annotated[
        list[str] | None,
        Option(
            metavar="NAMES",
            help="Run only these. Repeat it to compare lists.",
            rich_help_panel=shared.SEARCH,
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=A,B,C",
            help="A parameter's value, or several to compare.",
            rich_help_panel=shared.SEARCH,
        ),
    ] = None,
    parameters: shared.ParameterFile = None,
    solver: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=COMMAND",
            help="A program to run, with {file}, {seconds}, {seed}, {threads} and {output} in its "
            "command. Repeat it for more.",
            rich_help_panel=SOLVERS,
        ),
    ] = None,
    baseline: Baseline = None,
    max_loss: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            help="Fail a solver that is further behind the baseline.",
            rich_help_panel=SOLVERS,
        ),
    ] = None,
    grace: Annotated[
        float,
        Option(metavar="SECONDS", help="How late is still in time.", rich_help_panel=SOLVERS),
    ] = 0.0,
    arc_names: Annotated[
        list[str] | None,
        Option(
            metavar="PATTERN",
            help="The arc variables in their .sol files: 'x[{i},{j},{v}]'. Repeat it for more.",
            rich_help_panel=SOLVERS,
        ),
    ] = None,
    backslash: Annotated[
        bool,
        Option(
            "--backslash",
            help="Begin {file}'s name with one, for the course's Java reader.",
            rich_help_panel=SOLVERS,
        ),
    ] = False,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    iterations: shared.Iterations = None,
    patience: shared.Patience = None,
    backend: shared.Backend = "auto",
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
) -> None:
    """Solve many instances, check each solution, and compare with benchmark values."""
    from clutopss.bench.records import Settings
    from clutopss.bench.reporting.gates import Gates
    from clutopss.bench.running import pools
    from clutopss.bench.running.batch import Batch, require_own_folder
    from clutopss.bench.running.earlier import join_earlier
    from clutopss.bench.running.entries import find_entries
    from clutopss.bench.running.programs import Program
    from clutopss.bench.values import highest_values
    from clutopss.formats.solutions.arc_names import compile_names

    make_options(
        time_limit=seconds,
        seed=seed,
        threads=threads,
        iterations=iterations,
        backend=backend,
        patience=patience,
    )
    solvers = _solvers(
        method or [], operators or [], parameters, assignments or [], solver or [], backend
    )
    if not 0 <= grace < math.inf:
        raise InputError(f"the grace must be 0 or more seconds, not {grace}")
    for names in arc_names or ():
        compile_names(names)
    gates = Gates(max_gap, max_instance_gap, max_loss, max_shortfall, require_values or None)
    if gates.need_values and not (benchmarks and all(map(math.isfinite, gates.given.values()))):
        raise InputError("a gate needs a number of per cent, and --benchmarks FILE")
    if scheduler:
        threads = threads or 1
    else:
        backends.require(backend)
        jobs, threads = _share_cores(jobs, threads)
    entries = find_entries(
        paths, highest_values(benchmarks) if benchmarks else None, console.notice
    )
    settings = Settings(
        time_limit=seconds,
        threads=threads,
        iterations=iterations,
        backend=backend,
        allow_waiting=allow_waiting,
        vehicles=vehicles,
        grace=grace,
        arc_names=arc_names or [],
        solvers={
            name: given.command for name, given in solvers.items() if isinstance(given, Program)
        },
        variants={
            name: " ".join(given.flags)
            for name, given in solvers.items()
            if not isinstance(given, Program) and given.flags
        },
        backslash=backslash,
        gates=gates.given,
        baseline=baseline,
        patience=patience,
        stop_at_benchmark=stop_at_benchmark,
    )
    require_own_folder(out)
    settings, earlier = join_earlier(out, settings, solvers)
    others = list(dict.fromkeys(run.method for run in earlier))
    require_baseline(baseline, [*others, *solvers])
    if max_loss is not None and not (len(others) + len(solvers) > 1 and math.isfinite(max_loss)):
        raise InputError("--max-loss needs a number of per cent, and two solvers to compare")
    batch = Batch(out, settings, earlier)
    if others:
        console.notice(f"keeping the results of {listed(others)}, which {out} already holds")
    batch.plan(entries, solvers, range(seed, seed + runs))
    if batch.reused:
        console.notice(f"resuming: {batch.reused} runs are already done in {out}")
    if scheduler:
        follow(batch, pools.run_on_cluster(batch.jobs(), scheduler, console.notice))
    else:
        follow(batch, pools.run_locally(batch.jobs(), jobs))
    conclude(batch, solvers, has_values=bool(benchmarks))


def _solvers(
    method_names: list[str],
    operators: list[str],
    parameter_file: Path | None,
    assignments: list[str],
    commands: list[str],
    backend: str,
) -> dict[str, "Program | Variant"]:
    from clutopss.bench.running.programs import PLACEHOLDERS, Program
    from clutopss.bench.running.variants import variants_of

    values = parameters_from(parameter_file, assignments)
    if not method_names and (operators or values or not commands):
        method_names = ["auto"]
    solvers: dict[str, Program | Variant] = {
        **variants_of(method_names, operators, values, backend)
    }
    flags = [flag for variant in solvers.values() for flag in getattr(variant, "flags", ())]
    for name in parameters_from(None, assignments):
        if not any(flag.startswith(f"--set={name}=") for flag in flags):
            raise InputError(
                f"--set {name} would have no effect with these operators and this back end"
            )
    for program in map(Program.parse, commands):
        if solvers.setdefault(program.name, program) is not program:
            raise InputError(f"two solvers are named {program.name}")
        for word in program.unknown_placeholders:
            known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
            console.notice(f"{program.name} gets {{{word}}} as it is; the placeholders are {known}")
    return solvers


def require_baseline(baseline: str | None, names: list[str]) -> None:
    """Refuse a baseline that is none of these solvers."""
    if baseline is not None and baseline not in names:
        raise InputError(f"the baseline must be one of {', '.join(names)}, not {baseline!r}")


def _share_cores(jobs: int, threads: int | None) -> tuple[int, int]:
    cores = usable_cores()
    threads = threads or max(cores // jobs, 1)
    if jobs > (most := max(cores // threads, 1)):
        console.notice(f"running {most} at once, not {jobs}: there are {cores} cores")
    return min(jobs, most), threads
