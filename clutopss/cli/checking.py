"""The command that checks a solution, or a folder of them."""

from pathlib import Path
from typing import Annotated, Any

import typer

from clutopss.cli import console
from clutopss.cli import options as shared
from clutopss.cli.solutions import read_checked
from clutopss.formats.instances.any_format import instance_name, read
from clutopss.formats.instances.days.finding import is_day_folder
from clutopss.formats.io.text import printable
from clutopss.formats.solutions.any_format import advice_on_times
from clutopss.model.errors import InputError
from clutopss.model.names import counted

MOST_VIOLATIONS = 50
Result = dict[str, Any]


def check(
    file: Annotated[
        Path, typer.Argument(metavar="INSTANCE", help="An instance, or a folder of them.")
    ],
    solution: Annotated[
        Path,
        typer.Argument(
            metavar="SOLUTION", help="A solution, or a folder of them named as the instances."
        ),
    ],
    allow_waiting: shared.AllowWaiting = False,
    vehicles: shared.Vehicles = None,
    arc_names: shared.ArcNames = None,
    as_json: shared.Json = False,
    now: shared.Now = None,
) -> None:
    """Test a solution, and name each constraint that it breaks."""

    numbered: set[str] = set()  # the solutions whose violations have the brief's numbers

    def checked(file: Path, solution: Path) -> Result:
        instance = read(file, vehicles=vehicles, allow_waiting=allow_waiting)
        for notice in instance.notices() if now is None else ():
            console.notice(notice)
        routes, verdict = read_checked(instance, solution, arc_names, now)
        advice = None if verdict.feasible or now else advice_on_times(instance, routes)
        if any(violation.constraint for violation in verdict.violations):
            numbered.add(str(solution))
        return _result(file, solution, verdict.profit, list(map(str, verdict.violations)), advice)

    if not solution.is_dir():
        if file.is_dir() and not is_day_folder(file):
            raise InputError(f"{solution}: a folder of instances needs a folder of solutions")
        report = checked(file, solution)
        lines = _lines(report, numbered)
    else:
        results = []
        for instance_file, answers in _pairs(file, solution):
            try:
                if len(answers) != 1:
                    count = counted(len(answers), "solution") if answers else "no solution"
                    raise InputError(f"{solution} has {count} of that name")
                results.append(checked(instance_file, answers[0]))
            except InputError as error:
                results.append(
                    _result(instance_file, next(iter(answers), None), 0, [str(error)], None)
                )
        report = {"feasible": all(one["feasible"] for one in results), "results": results}
        lines = [line for one in results for line in _lines(one, numbered, f"{one['instance']}: ")]
        lines.append(_tally(results))
    if as_json:
        console.say_json(report)
    else:
        console.say("\n".join(map(printable, lines)))
    if not report["feasible"]:
        raise typer.Exit(1)


def _tally(results: list[Result]) -> str:
    feasible, missing = (sum(one[key] for one in results) for key in ("feasible", "missing"))
    others = {"infeasible": len(results) - feasible - missing, "missing": missing}
    counts = "".join(f", {count} {what}" for what, count in others.items() if count)
    return f"{feasible} of {len(results)} feasible{counts}"


def _pairs(instances: Path, folder: Path) -> list[tuple[Path, list[Path]]]:
    """Return each instance with the files of its name; a .sol file goes before any other."""
    from clutopss.bench.running.entries import find_entries

    files = [entry.path for entry in find_entries([instances], None, lambda notice: None)]
    taken = {file.resolve() for file in files}
    others = [path for path in sorted(folder.iterdir()) if path.resolve() not in taken]
    pairs = []
    for file in files:
        names = (instance_name(file).casefold(), file.name.casefold())
        one = [path for path in others if instance_name(path).casefold() in names]
        pairs.append((file, [path for path in one if path.suffix.lower() == ".sol"] or one))
    return pairs


def _result(
    file: Path, solution: Path | None, profit: float, violations: list[str], advice: str | None
) -> Result:
    return {
        "instance": instance_name(file),
        "solution": solution and str(solution),
        "feasible": not violations,
        "missing": solution is None,
        "profit": None if violations else int(profit) if profit % 1 == 0 else profit,
        "violations": violations,
        "advice": advice,
    }


def _lines(result: Result, numbered: set[str], prefix: str = "") -> list[str]:
    if result["feasible"]:
        return [f"{prefix}feasible, profit {result['profit']:.15g}"]
    if result["missing"]:
        return [f"{prefix}missing"]
    violations, more = (
        result["violations"][:MOST_VIOLATIONS],
        result["violations"][MOST_VIOLATIONS:],
    )
    key = "; the numbers are those of the constraints in the course brief" * (
        result["solution"] in numbered
    )
    return [
        f"{prefix}infeasible{key}",
        *(f"  {violation}" for violation in violations),
        *([f"  and {len(more)} more"] if more else []),
        *filter(None, [result["advice"]]),
    ]
